//! Catalogues as C and C++.

use super::{assert_matches_catalogues, awkward, build, catalogue::*, instances};
use crate::support::{Folder, schedule};

/// Gives the stub whose name ends in `name` a body.
pub fn fill(folder: &Folder, file: &str, name: &str, body: &str) {
    let text = folder.read(file);
    let rest = &text[text.find(&format!("{name}(")).unwrap_or_else(|| panic!("no `{name}` in {text}"))..];
    let stub = &rest[..rest.find("\n}").unwrap()];
    folder.edit(file, stub, &format!("{}\n{body}", stub.lines().next().unwrap()));
}

fn awkward_in(language: &str) -> Folder {
    let folder = Folder::new();
    folder.write("c.smpcat", awkward::text());
    folder.smpw(&format!("new odd --lang {language} --from c.smpcat")).ok();
    folder.smpw("new odd --from c.smpcat").ends(0, &["odd is up to date"]);
    folder
}

fn assert_behaves(folder: &Folder) {
    build(folder, "odd");
    let simulation = awkward::check(folder, "odd/odd.wasm");
    // 40 + 2, the length of "abc", the attached field, 1.5 moved by one of two calls, and the refusal.
    let simulator = simulation.simulator();
    let said = simulator.call_with(simulator.find(smpw::ObjectId::SIMULATOR, "/User.Try", &[]).unwrap(), &[]).unwrap();
    assert_eq!(said, [smpw::AnySimple::from("42 3 42 2.5 no").into()]);
}

#[test]
fn names_that_mean_something_to_the_language_or_the_sdk_are_kept_apart() {
    let words = "EOF NULL errno assert Smp Smpw GetName Disconnect uuid SMP_INPUT smp_emit result component create \
        sender registry Uuid_Fields IWordsProxy FieldsGen int8_t";
    let each = |make: &dyn Fn(&str) -> String| words.split_whitespace().map(make).collect::<Vec<_>>();
    let parameters: Vec<_> = words.split_whitespace().map(|word| (word, "inout", "Smp.Int8")).collect();
    let users = [
        ty("Catalogue:Interface", "IWords", &each(&|word| operation(word, &parameters))),
        ty("Catalogue:Model", "Fields", &each(&|word| field(word, "Smp.Int8"))),
        ty("Catalogue:Model", "Operations", &[link("Interface", "IWords")]),
    ];
    let (folder, types) = (Folder::new(), each(&|word| ty("Types:Integer", word, &[])));
    folder.write("c.smpcat", catalogue(&[namespace("n", &[&users[..], &types].concat())]));
    for language in ["c", "cpp"] {
        folder.smpw(&format!("new {language} --lang {language} --from c.smpcat")).ok();
        build(&folder, language);
        let models = instances(&folder, &["n::Fields", "n::Operations"]);
        assert_matches_catalogues(&folder, &format!("{language}/{language}.wasm {models} c.smpcat"));
    }
}

#[test]
fn names_of_the_c_library_are_dodged() {
    let models = [("system", "A"), ("random", "B"), ("time", "C"), ("FILE", "D"), ("y0", "E"), ("clock", "gettime")];
    let folder = Folder::new();
    let namespaces = models.map(|(outer, name)| namespace(outer, &[ty("Catalogue:Model", name, &[])]));
    folder.write("c.smpcat", catalogue(&namespaces));
    let names = models.map(|(outer, name)| format!("{outer}::{name}"));
    let assemblies = instances(&folder, &names.each_ref().map(String::as_str));
    for language in ["c", "cpp"] {
        folder.smpw(&format!("new {language} --lang {language} --from c.smpcat")).ok();
        let headers = "flags = ['-includemath.h', '-includetime.h', '-includestdio.h', ";
        folder.edit(&format!("{language}/smpw-package.toml"), "flags = [", headers);
        build(&folder, language);
        assert_matches_catalogues(&folder, &format!("{language}/{language}.wasm {assemblies} c.smpcat"));
    }
}

#[test]
fn a_package_from_a_catalogue_can_be_packed() {
    let folder = Folder::new();
    folder.write("c.smpcat", catalogue(&[namespace("n", &[ty("Catalogue:Model", "M", &[])])]));
    folder.smpw("new vendor --lang c --from c.smpcat").ok();
    build(&folder, "vendor");
    folder.smpw("pack vendor --out vendor.smpb").ok();
    assert!(folder.smpw("inspect vendor.smpb").ok().starts_with("bundle vendor 0.1.0"));
}

#[test]
fn an_awkward_catalogue_builds_and_behaves_in_cpp() {
    let folder = awkward_in("cpp --smp none");
    let fill = |model: &str, name, body| fill(&folder, &format!("odd/src/odd/{model}.cpp"), name, body);
    fill("Device", "::Add", r#"return x < 1 ? Smp::Throw<int>(TooLow(this, "no")) : held += x;"#);
    fill("Device", "::Add_2", "return __builtin_strlen(x);");
    fill("Store_2", "::Move", "point->x += Smpw::ObjectOf(by) == this;");
    let attempt = r#"IBoth *both = store->at(0);
        Point point;
        both->Move(&point, dynamic_cast<Smp::IObject *>(both)->smpHandle);
        both->Move(&point, 0);
        both->Add(0);
        const char *refusal = Smp::Catch<Refused>()->GetMessage();
        int sum = both->Add(2), length = both->Add_2("abc"), level = both->get_level();
        static char said[64];
        __builtin_snprintf(said, sizeof said, "%d %d %d %g %s", sum, length, level, point.x, refusal);
        return said;"#;
    fill("User", "::Try", attempt);
    folder.edit("odd/src/odd/Device.cpp", "\n#include", "\n#include <odd/TooLow.h>\n#include");
    folder.edit("odd/src/odd/User.cpp", "\n#include", "\n#include <odd/Refused.h>\n#include");
    assert_behaves(&folder);
}

#[test]
fn an_awkward_catalogue_builds_and_behaves_in_the_standards_form() {
    let folder = awkward_in("cpp");
    let fill = |model: &str, name, body| fill(&folder, &format!("odd/src/odd/{model}.cpp"), name, body);
    fill("Device", "::Add", r#"if (x < 1) throw TooLow(this, "no", 1); return held += x;"#);
    folder.edit("odd/src/odd/Device.cpp", "(Smp::String8 x) {", "(Smp::String8 x) { return __builtin_strlen(x);");
    // The fields of the class are private, and so are out of the model's reach.
    fill("Store_2", "::Move", "moves += Smpw::HandleOfAny(&by) == Smpw::HandleOf(this);");
    folder.edit("odd/src/odd/Store_2.h", "  public:", "  public:\n    static inline double moves = 1.5;");
    let attempt = r#"IBoth *both = store->at(0);
        Point point;
        both->Move(&point, *both);
        static char said[64];
        try {
            both->Add(0);
        } catch (const Refused &refusal) {
            int sum = both->Add(2), length = both->Add("abc"), level = both->get_level();
            __builtin_snprintf(said, sizeof said, "%d %d %d %g %s", sum, length, level, Store_2::moves, refusal.what());
        }
        return said;"#;
    fill("User", "::Try", attempt);
    folder.edit("odd/src/odd/Device.cpp", "\n#include", "\n#include <odd/TooLow.h>\n#include");
    folder.edit("odd/src/odd/User.cpp", "\n#include", "\n#include <odd/Refused.h>\n#include <odd/Store_2.h>\n#include");
    assert_behaves(&folder);
}

#[test]
fn an_awkward_catalogue_builds_and_behaves_in_c() {
    let folder = awkward_in("c");
    let fill = |model: &str, name, body| fill(&folder, &format!("odd/src/odd_{model}.c"), name, body);
    fill("Store", "_Add", r#"if (x < 1) smp_throw(odd_TooLow_NAME, "no"); return self->held += x;"#);
    fill("Store", "_Add_2", "return __builtin_strlen(x);");
    fill("Store", "_Move", "point->x += by == smp_this();");
    let attempt = r#"smp_object store = smp_at(self->store, 0);
        odd_Point point = {1.5, 2};
        odd_IRight_Move(store, &point, store);
        odd_IRight_Move(store, &point, 0);
        odd_ILeft_Add(store, 0);
        const char *refusal = smp_catch(odd_TooLow_NAME)->message;
        int sum = odd_ILeft_Add(store, 2), length = odd_ILeft_Add_2(store, "abc"), level = odd_IBase_get_level(store);
        static char said[64];
        __builtin_snprintf(said, sizeof said, "%d %d %d %g %s", sum, length, level, point.x, refusal);
        return said;"#;
    fill("User", "_Try", attempt);
    assert_behaves(&folder);
}

#[test]
fn members_that_are_not_public_are_protected_in_the_pending_form() {
    let folder = Folder::new();
    let public = |feature: String| feature.replacen(" Name=", " Visibility=\"public\" Name=", 1);
    let features = [
        field("hidden", "Smp.Int8"),
        public(field("shown", "Smp.Int8")),
        operation("Inner", &[]),
        public(operation("Outer", &[])),
    ];
    folder.write("c.smpcat", catalogue(&[namespace("n", &[ty("Catalogue:Model", "M", &features)])]));
    folder.smpw("new p --lang cpp --smp none --from c.smpcat").ok();
    let outsider =
        |body| folder.write("p/src/peek.cpp", format!("#include <n/M.h>\nvoid peek(n::M &m) {{ {body} }}\n"));
    outsider("m.shown++; m.Outer();");
    build(&folder, "p");
    outsider("m.hidden++; m.Inner();");
    folder.smpw("build p").ends(1, &["'hidden' is a protected member", "'Inner' is a protected member"]);
}

#[test]
fn the_users_code_is_kept_and_still_runs() {
    for (language, file, name, level) in
        [("c", "plant_Tank.c", "_Fill", "self->level"), ("cpp", "plant/Tank.cpp", "::_Fill", "level")]
    {
        let (folder, file) = (Folder::new(), format!("plant/src/{file}"));
        let describe = |entry_points: &[&str], start| {
            let mut features: Vec<_> = entry_points.iter().map(|name| feature("EntryPoint", name, "", "")).collect();
            features.push(preset("level", "Int32", start));
            folder.write("c.smpcat", catalogue(&[namespace("plant", &[ty("Catalogue:Model", "Tank", &features)])]));
        };
        describe(&["Fill"], "5");
        folder.smpw(&format!("new plant --lang {language} --from c.smpcat")).ok();
        fill(
            &folder,
            &file,
            name,
            &format!("// void plant_Tank_Drain() {{}} and Tank::_Drain() {{}} are yet to come\n{level}++;"),
        );
        // As an editor on Windows saves it.
        folder.write(&file, format!("\u{feff}{}", folder.read(&file).replace('\n', "\r\n")));
        let before = folder.read(&file);

        describe(&["Drain", "Fill"], "100");
        folder.smpw("new plant --from c.smpcat").ends(0, &["stubs for", "_Drain`"]);
        let after = folder.read(&file);
        assert!(after.starts_with(&before) && after.matches('\n').count() == after.matches("\r\n").count(), "{after}");
        folder.smpw("new plant --from c.smpcat").ends(0, &["plant is up to date"]);
        folder.smpw("new plant --from c.smpcat --lang rust").ends(1, &[&format!("is in {language}, not in rust")]);

        build(&folder, "plant");
        folder.write("s.smpsed", schedule(&["/Tank.Fill", "/Tank.Drain"], "PT1S", "PT1S", -1));
        let inputs = format!("plant/plant.wasm {} s.smpsed", instances(&folder, &["plant::Tank"]));
        assert_matches_catalogues(&folder, &format!("{inputs} c.smpcat"));
        assert_eq!(
            folder.confined_and_free(&format!("run {inputs} --for 4s --print /Tank.level")).ok(),
            "/Tank.level = 104\n"
        );
    }
}
