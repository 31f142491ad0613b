//! One catalogue with all that is hard to map, and behaviour that uses what was generated from it.

use smpw::{AnySimple, Simulation, Value};

use super::{assert_matches_catalogues, build, catalogue::*, instances};
use crate::support::{Folder, opener};

/// Valid SMP names that mean something to Rust, the SDK or the generator, or that differ only in their form.
const WORDS: &str = "type self Self super crate fn impl match async gen mod ref use u8 f64 usize str std core smpw_guest \
    models generated Result Option Some None Ok Err Vec Box String Default Clone From Debug Model Object Value Persist \
    Duration M T own connect store into clone deref lend publication model value zero UUID SIZE HOOKS SmpStep Step step \
    fooBar foo_bar FooBar foo__bar foo_bar_ foo_bar_2 Thing ThingRef";

const ODD_TEXT: &str =
    "<Description>Ends */ and \"quotes\" \\ {braces} ``` &#x202e;back&#13;&#10;#![no_std] é {</Description>";

fn named_after_words() -> Vec<String> {
    let each = |make: &dyn Fn(usize, &str) -> String| -> Vec<String> {
        WORDS.split_whitespace().enumerate().map(|(index, word)| make(index, word)).collect()
    };
    let (fields, operations) = (each(&|_, word| field(word, "Smp.Int8")), each(&|_, word| operation(word, &[])));
    let parameters: Vec<_> = WORDS.split_whitespace().map(|word| (word, "inout", "Smp.Int8")).collect();
    let constants = each(&|_, word| feature("Constant", word, "Smp.Int8", &value("Value", "Int8", "-128")));
    let users = [
        ty(
            "Types:Enumeration",
            "Literals",
            &each(&|index, word| feature("Literal", &format!("{word} Value=\"{index}\""), "", "")),
        ),
        ty("Types:Structure", "Members", &fields),
        ty("Catalogue:Interface", "IWords", &[operations, vec![operation("all", &parameters)]].concat()),
        ty(
            "Catalogue:Model",
            "Fields",
            &[fields, vec![field("literal", "Literals"), field("members", "Members")]].concat(),
        ),
        ty("Catalogue:Model", "Operations", &[link("Interface", "IWords")]),
        ty("Catalogue:Model", "Constants", &constants),
        ty(
            "Catalogue:Model",
            "Steps",
            &[&[link("Base", "Constants")], &each(&|_, word| feature("EntryPoint", word, "", ""))[..]].concat(),
        ),
    ];
    let kind = |word: &str| match word {
        "Thing" | "M" | "Clone" => "Catalogue:Interface",
        "Object" | "self" | "Persist" | "Model" | "Box" | "Duration" => "Catalogue:Model",
        _ => "Types:Integer",
    };
    let namespaces = each(&|index, word| namespace(word, &[ty("Types:Float", &format!("In{index}"), &[])]));
    let words = namespace("words", &each(&|_, word| ty(kind(word), word, &[])));
    [vec![namespace("users", &users), words], namespaces].concat()
}

fn types() -> Vec<String> {
    let item =
        |field: &str, text| format!(r#"<FieldValue xsi:type="Types:Float64Value" Field="{field}" Value="{text}"/>"#);
    let origin = format!(r#"<Default xsi:type="Types:StructureValue">{}</Default>"#, item("y", "-INF"));
    vec![
        ty(
            "Types:Class",
            "Point",
            &[ODD_TEXT.into(), preset("x", "Float64", "1.5"), preset("y", "Float64", "2"), operation("Norm", &[])],
        ),
        ty("Types:Class", "Tagged", &[link("Base", "Point"), preset("tag", "String8", "a &quot;b\\")]),
        ty("Types:Structure", "Line", &[feature("Field", "from", "Tagged", &origin), field("to", "Point")]),
        ty("Types:Structure", "Nothing", &[]),
        ty("Types:Array", "Memory Size=\"4000000\"", &[flag("SimpleArray"), link("ItemType", "Smp.UInt8")]),
        ty("Types:Exception", "Refused", &[link("Base", "Smp.Exception")]),
        ty("Types:Exception", "TooLow", &[link("Base", "Refused"), field("least", "Smp.Int32")]),
        ty("Types:NativeType", "File", &[r#"<Platform Name="cpp" Type="FILE *"/>"#.into()]),
        ty("Types:NativeType", "Count", &[r#"<Platform Name="cpp" Type="size_t"/>"#.into()]),
        ty("Types:ValueReference", "PointPointer", &[link("Type", "Point")]),
    ]
}

fn components() -> Vec<String> {
    let attached = |head, ty, field| feature("Property", head, ty, &link("AttachedField", field));
    let number = |name, ty| operation(name, &[("x", "in", ty), ("return", "return", "Smp.Int32")]);
    vec![
        ty(
            "Catalogue:Interface",
            "IBase",
            &[link("Base", "Smp.IModel"), feature("Property", "level Access=\"readOnly\"", "Smp.Int32", "")],
        ),
        ty(
            "Catalogue:Interface",
            "ILeft",
            &[link("Base", "IBase"), number("Add", "Smp.Int32"), number("Add#2", "Smp.String8")],
        ),
        ty(
            "Catalogue:Interface",
            "IRight",
            &[link("Base", "IBase"), operation("Move", &[("point", "in", "PointPointer"), ("by", "in", "IBase")])],
        ),
        ty("Catalogue:Interface", "IBoth", &[link("Base", "ILeft"), link("Base", "IRight")]),
        ty(
            "Catalogue:Model",
            "Device",
            &[
                flag("Abstract"),
                link("Interface", "ILeft"),
                attached("level", "Smp.Int32", "Device.held"),
                preset("held", "Int32", "40"),
                preset("secret", "Int8", "1"),
            ],
        ),
        ty(
            "Catalogue:Model",
            "Store",
            &[
                ODD_TEXT.into(),
                link("Base", "Device"),
                link("Interface", "IBoth"),
                link("Interface", "Smp.IPersist"),
                link("Interface", "Smp.ILinkingComponent"),
                attached("Note", "Smp.String8", "Store.note"),
                operation("Log", &[("file", "in", "File")]),
                operation("Size", &[("count", "out", "Count"), ("line", "in", "Line"), ("return", "return", "Memory")]),
                preset("note", "String8", "é&#10;{"),
                preset("secret", "Int8", "2"),
                preset("mark", "Char8", "'"),
                preset("most", "UInt64", "18446744073709551615"),
                preset("wait", "Duration", "-PT1.5S"),
                preset("unknown", "Float32", "NaN"),
                feature("Field", "broken", "Smp.Bool", &(flag("Failure") + &value("Default", "Bool", "true"))),
                field("line", "Line"),
                field("nothing", "Nothing"),
                field("memory", "Memory"),
                field("kind", "Smp.Services.TimeKind"),
                feature("Association", "origin", "Point", ""),
            ],
        ),
        ty(
            "Catalogue:Model",
            "User",
            &[
                feature("Container", "devices", "Device", ""),
                feature("Reference", "store", "IBoth", ""),
                feature("Reference", "logger Lower=\"0\"", "Smp.Services.ILogger", ""),
                operation("Try", &[("return", "return", "Smp.String8")]),
            ],
        ),
        ty("Catalogue:Service", "Registry", &[preset("entries", "Int32", "3")]),
    ]
}

/// Replaces the stub that starts with `start`, up to the end of its body.
fn fill(folder: &Folder, model: &str, start: &str, function: &str) {
    let file = format!("odd/src/models/odd/{model}.rs");
    let text = folder.read(&file);
    let rest = &text[text.find(start).unwrap_or_else(|| panic!("no `{start}` in {text}"))..];
    folder.edit(&file, &rest[..=rest.find('}').unwrap()], function);
}

fn write_behaviour(folder: &Folder) {
    let add = r#"fn add(model: &mut impl crate::odd::AsDevice, x: i32) -> Result<i32> {
        if x < 1 { return Err(crate::odd::TooLow { least: 1 }.with("no")); }
        *model.held() += x;
        Ok(*model.held())
    }"#;
    fill(folder, "device", "fn add(", add);
    fill(folder, "store", "fn add_2(", "fn add_2(&mut self, x: &str) -> Result<i32> { Ok(x.len() as i32) }");
    let moved = "fn move_(&mut self, point: &mut crate::odd::Point, by: Option<Object>) -> Result<()> {
        point.x += f64::from(u8::from(by == Some(self.this())));
        Ok(())
    }";
    fill(folder, "store", "fn move_(", moved);
    let attempt = r#"fn try_(&mut self) -> Result<String> {
        let (store, mut point) = (self.store.get()?, crate::odd::Point::default());
        let right = store.cast::<dyn crate::odd::IRight>()?;
        right.move_(self, &mut point, Some(store.into()))?;
        right.move_(self, &mut point, None)?;
        let refusal = store.add(self, 0).unwrap_err();
        let (sum, length, level) = (store.add(self, 2)?, store.add_2(self, "abc")?, store.level(self)?);
        Ok(format!("{sum} {length} {level} {} {} {}", point.x, crate::odd::Refused::matches(&refusal), refusal.message()))
    }"#;
    fill(folder, "user", "fn try_(", attempt);
}

#[track_caller]
fn assert_holds(simulation: &Simulation, path: &str, value: impl Into<AnySimple>) {
    assert_eq!(simulation.get(path).unwrap(), Value::from(value.into()), "{path}");
}

pub fn text() -> String {
    catalogue(&[named_after_words(), vec![namespace("odd", &[types(), components()].concat())]].concat())
}

/// Checks a package that was made from the catalogue in any language, and gives a simulation of its models.
pub fn check(folder: &Folder, package: &str) -> Simulation {
    folder.write("c.smpcat", text());
    let link = r#"<Link xsi:type="LinkBase:InterfaceLink"><OwnerPath>.</OwnerPath><ClientPath>Store</ClientPath><Reference>store</Reference></Link>"#;
    let store = r#"<Model Name="Store" Container="devices" Implementation="odd::Store"/>"#;
    folder.write(
        "a.smpasb",
        assembly("A", &format!(r#"<Model Name="User" Implementation="odd::User">{store}{link}</Model>"#)),
    );
    let others = instances(folder, &["users::Fields", "users::Operations", "users::Steps", "words::self"]);
    let inputs = format!("{package} a.smpasb {others}");
    assert_matches_catalogues(folder, &format!("{inputs} c.smpcat"));

    let scenario = opener().0.open(inputs.split_whitespace().map(|name| folder.path(name))).unwrap();
    let simulation = scenario.simulation().unwrap();
    let store = |name: &str| format!("/User/Store.{name}");
    assert_holds(&simulation, &store("line.from.x"), 1.5);
    assert_holds(&simulation, &store("line.from.y"), f64::NEG_INFINITY);
    assert_holds(&simulation, &store("line.from.tag"), "a \"b\\");
    assert_holds(&simulation, &store("line.to.y"), 2.0);
    assert_holds(&simulation, &store("Note"), "é\n{");
    assert_holds(&simulation, &store("secret"), 2_i8);
    assert_holds(&simulation, &store("secret_2"), 1_i8);
    assert_holds(&simulation, &store("mark"), AnySimple::Char8(b'\''));
    assert_holds(&simulation, &store("most"), u64::MAX);
    assert_holds(&simulation, &store("wait"), smpw::Duration::from_millis(-1500));
    assert_holds(&simulation, &store("broken"), true);
    assert_holds(&simulation, &store("memory[3999999]"), 0_u8);
    assert_holds(&simulation, "/Registry.entries", 3_i32);
    // Each field is its own, however alike their names are.
    for (word, number) in WORDS.split_whitespace().zip(0_i8..) {
        simulation.set(&format!("/Fields.{word}"), number).unwrap();
    }
    for (word, number) in WORDS.split_whitespace().zip(0_i8..) {
        assert_holds(&simulation, &format!("/Fields.{word}"), number);
    }
    let simulator = simulation.simulator();
    let find = |path| simulator.find(smpw::ObjectId::SIMULATOR, path, &[]).unwrap();
    let description = "Ends */ and \"quotes\" \\ {braces} ``` \\u{202e}back #![no_std] é {";
    assert_eq!(simulator.factory_of(find("/User/Store")).unwrap().unwrap().description, description);

    simulation.set(&store("level"), 7_i32).unwrap();
    assert_holds(&simulation, &store("held"), 7_i32);
    simulation.set(&store("held"), 40_i32).unwrap();
    simulation
}

#[test]
fn an_awkward_catalogue_builds_and_behaves() {
    let folder = Folder::new();
    folder.write("c.smpcat", text());
    let reported = [
        "`Norm` of `odd::Point`: a value type holds only data",
        "`tag` of `odd::Tagged`: a published value has a fixed size",
        "`least` of `odd::TooLow`: an exception travels as text",
        "`Add` of `odd::ILeft`: a name is published once",
        "`secret` of `odd::Device`: a name is published once",
        "`Move` of `odd::IRight`: a pointer cannot leave its sandbox",
        "`Move` of `odd::IRight`: a pointer to a component travels as its handle",
        "`Log` of `odd::Store`: a native type cannot cross",
        "`Size` of `odd::Store`: a native type is replaced",
        "`origin` of `odd::Store`: an association",
    ];
    folder.smpw("new odd --from c.smpcat").ends(0, &reported);
    folder.smpw("new odd --from c.smpcat").ends(0, &["odd is up to date"]);
    write_behaviour(&folder);
    build(&folder, "odd");

    let simulation = check(&folder, "odd/odd.wasm");
    // 40 + 2 by the base's behaviour, the length of "abc", the attached field, and 1.5 moved by one of two calls.
    let simulator = simulation.simulator();
    let said = AnySimple::from("42 3 42 2.5 true no: TooLow { least: 1 }");
    assert_eq!(
        simulator.call_with(simulator.find(smpw::ObjectId::SIMULATOR, "/User.Try", &[]).unwrap(), &[]).unwrap(),
        [Value::from(said)]
    );
}
