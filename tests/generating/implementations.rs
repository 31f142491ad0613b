//! Several implementations of one model, which packages of SMP 2.0 tell apart by their UUIDs.

use super::build;
use crate::support::Folder;

fn document(kind: &str, name: &str, body: &str) -> String {
    format!(
        "<{kind}:{kind} Id='{name}' Name='{name}' xmlns:{kind}='http://www.esa.int/2005/10/Smdl/{kind}' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xlink='http://www.w3.org/1999/xlink'>\
         {body}</{kind}:{kind}>"
    )
}

#[test]
fn implementations_of_one_model_hold_each_other() {
    const PUMP: &str = "xlink:title='Pump' xlink:href='m.cat#Pump'";
    let folder = Folder::new();
    let model = "<Namespace Id='n' Name='n'><Type xsi:type='Catalogue:Model' Id='Pump' Name='Pump'>\
        <Uuid>7e57c0de-0000-4000-8000-0000000000ff</Uuid><Container Id='Pump.stages' Name='stages' Lower='0' Upper='-1'>\
        <Type xlink:title='Pump' xlink:href='#Pump'/></Container></Type></Namespace>";
    folder.write("m.cat", document("Catalogue", "m", model));
    let languages = ["c", "cpp", "rust"];
    let uuid = |index: usize| format!("7e57c0de-0000-4000-8000-00000000000{}", index % languages.len() + 1);
    for (index, language) in languages.iter().enumerate() {
        let implementation = format!("<Implementation Uuid='{}'><Type {PUMP}/></Implementation>", uuid(index));
        folder.write("p.pkg", document("Package", "p", &implementation));
        folder.smpw(&format!("new in_{language} --lang {language} --from p.pkg")).ok();
        build(&folder, &format!("in_{language}"));
    }
    let kind = |index| format!("<Model {PUMP}/><Implementation>{}</Implementation>", uuid(index));
    let nested = (1..=languages.len()).rev().fold(String::new(), |inner, index| {
        let container = "<Container xlink:title='stages' xlink:href='m.cat#Pump.stages'/>";
        format!("<ModelInstance Id='S{index}' Name='S{index}'>{}{inner}{container}</ModelInstance>", kind(index))
    });
    folder.write("a.asb", document("Assembly", "Top", &(kind(0) + &nested)));
    let shown = folder.smpw("inspect in_c/in_c.wasm in_cpp/in_cpp.wasm in_rust/in_rust.wasm a.asb").ok();
    assert!(shown.contains("/Top/S1/S2/S3  n::Pump"), "{shown}");
}
