//! Clause 6.1: a catalogue as C++ in the standard's form, and proxies for code that is in that form already.

use smpw::{AnySimple, ObjectId, Value};

use super::c_family::fill;
use super::{assert_matches_catalogues, build, catalogue::*};
use crate::support::{Folder, opener};

fn attribute(name: &str, kind: &str, text: &str) -> String {
    flag(name).replace(&value("Value", "Bool", "true"), &value("Value", kind, text))
}

fn flags(names: &str) -> String {
    names.split_whitespace().map(flag).collect()
}

fn public(element: &str, head: &str, ty: &str, children: &str) -> String {
    feature(element, &format!("{head} Visibility='public'"), ty, children)
}

/// A public operation, from its attributes, and the name, direction, type and attributes of each parameter.
fn method(head: &str, attributes: &str, parameters: &[(&str, &str, &str, &str)]) -> String {
    let parameter = |(name, direction, ty, attributes): &(&str, &str, &str, &str)| {
        feature("Parameter", &format!("{name} Direction='{direction}'"), ty, &flags(attributes))
    };
    public("Operation", head, "", &(attributes.to_owned() + &parameters.iter().map(parameter).collect::<String>()))
}

fn returning<'a>(ty: &'a str, attributes: &'a str) -> (&'a str, &'a str, &'a str, &'a str) {
    ("result", "return", ty, attributes)
}

fn base_class() -> String {
    attribute("BaseClass", "String8", "legacy::Counted")
}

fn values() -> Vec<String> {
    let other = ("other", "in", "Vector", "Const ByReference");
    let literal = |head| feature("Literal", head, "", "");
    let vector = [
        public("Field", "x", "Smp.Float64", ""),
        field("y", "Smp.Float64"),
        public("Field", "made", "Smp.Int32", &flag("Static")),
        public("Property", "height", "Smp.Float64", &(flag("ConstGetter") + &link("AttachedField", "Vector.y"))),
        method("Vector", &flag("Constructor"), &[("a", "in", "Smp.Float64", ""), ("b", "in", "Smp.Float64", "")]),
        method("Norm", &flag("Const"), &[returning("Smp.Float64", "")]),
        method("Unit", &flag("Static"), &[returning("Vector", "")]),
        method("Add", &attribute("Operator", "Enumeration", "4"), &[other, returning("Vector", "ByReference")]),
        method(
            "Equals",
            &(attribute("Operator", "Enumeration", "11") + &flag("Const")),
            &[other, returning("Smp.Bool", "")],
        ),
    ];
    let overheated = [
        link("Base", "Fault"),
        public("Field", "kelvin", "Smp.Float64", ""),
        method("IsSevere", &flag("Const"), &[returning("Smp.Bool", "")]),
    ];
    let most = feature("Constant", "most", "Smp.Int32", &value("Value", "Int32", "3"));
    vec![
        ty("Types:Integer", "Count", &[]),
        ty("Types:Float", "Volts", &[]),
        ty("Types:Float", "Ratio", &[link("PrimitiveType", "Smp.Float32")]),
        ty("Types:Enumeration", "Mode", &[literal("Off Value='0'"), literal("On Value='5'")]),
        ty("Types:String", "Label Length='8'", &[]),
        ty("Types:Array", "Pair Size='2'", &[link("ItemType", "Volts")]),
        ty("Types:Structure", "Sample", &[most, field("volts", "Volts"), field("mode", "Mode")]),
        ty("Types:Class", "Vector", &vector),
        ty("Types:Class", "Marked", &[link("Base", "Vector"), field("label", "Label"), field("ratio", "Ratio")]),
        ty("Types:Class", "Abstracted Abstract='true'", &[method("Do", &flag("Abstract"), &[])]),
        ty("Types:Class", "Sealed", &[flags("NoConstructor NoDestructor")]),
        ty("Types:Class", "Handle", &[base_class(), public("Association", "file", "File", &flag("ByPointer"))]),
        ty("Types:Exception", "Fault Abstract='true'", &[base_class()]),
        ty("Types:Exception", "Overheated", &overheated),
        ty("Types:NativeType", "File", &["<Platform Name='cpp' Type='FILE' Location='stdio.h'/>".into()]),
        ty("Types:NativeType", "Size", &["<Platform Name='cpp' Type='size_t'/>".into()]),
        ty("Catalogue:EventType", "Reading", &[link("EventArgs", "Volts")]),
    ]
}

fn interfaces() -> Vec<String> {
    let scale = feature("Parameter", "value", "Smp.Float64", "")
        + &feature("Parameter", "by", "Smp.Float64", &value("Default", "Float64", "1.5"))
        + &feature("Parameter", "result Direction='return'", "Smp.Float64", "");
    let meter = [
        link("Base", "ISource"),
        public("Constant", "channels", "Smp.Int32", &value("Value", "Int32", "2")),
        feature("Property", "range", "Pair", &flags("Const ConstGetter ByReference")),
        feature("Property", "peer Access='readOnly'", "ISource", ""),
        method(
            "Directions",
            "",
            &[
                ("a", "in", "Sample", ""),
                ("b", "out", "Sample", ""),
                ("c", "inout", "Sample", ""),
                returning("Sample", ""),
            ],
        ),
        method(
            "Components",
            "",
            &[("a", "in", "ISource", ""), ("b", "inout", "ISource", ""), returning("ISource", "")],
        ),
        method(
            "Attributes",
            &flag("Const"),
            &[
                ("a", "in", "Sample", "Const ByReference"),
                ("b", "in", "Count", "ByPointer"),
                ("c", "in", "Count", "Const ByPointer"),
                ("d", "inout", "Count", "ByReference"),
                returning("Pair", "Const ByReference"),
            ],
        ),
        method("Classes", "", &[("a", "in", "Vector", ""), ("b", "inout", "Vector", ""), returning("Vector", "")]),
        method("Natives", "", &[("a", "out", "File", "")]),
        method("Sizes", "", &[("a", "in", "Size", ""), returning("Size", "")]),
        feature("Operation", "Scale", "", &scale),
        method("Scale#2", "", &[("text", "in", "Smp.String8", ""), returning("Smp.Int32", "")]),
    ];
    vec![ty("Catalogue:Interface", "ISource", &[operation("Read", &[])]), ty("Catalogue:Interface", "IMeter", &meter)]
}

fn components() -> Vec<String> {
    let member = |field: &str, kind: &str, text: &str| {
        value("FieldValue", kind, text).replace("/>", &format!(" Field='{field}'/>"))
    };
    let start = format!("<Default xsi:type='Types:StructureValue'>{}</Default>", member("y", "Float64", "9"));
    let second = format!(
        "<Default xsi:type='Types:Float64ArrayValue'><StartIndex>1</StartIndex>{}</Default>",
        value("ItemValue", "Float64", "6")
    );
    let device = [
        base_class(),
        feature("Constant", "secret", "Smp.Int32", &value("Value", "Int32", "1")),
        public("Field", "shown", "Mode", &value("Default", "Enumeration", "5")),
        feature("Field", "shared Visibility='protected'", "Pair", &second),
        feature("Field", "hidden", "Marked", &start),
        public("Field", "instances", "Smp.Int32", &(flag("Static") + &value("Default", "Int32", "11"))),
        public("Field", "reads", "Smp.Int32", &flag("Mutable")),
        feature("Property", "inner", "Mode", &link("AttachedField", "Device.shown")),
        public("Property", "total", "Smp.Int32", &(flag("Static") + &link("AttachedField", "Device.instances"))),
        operation("Inner", &[]),
        method("Instances", &flag("Static"), &[returning("Smp.Int32", "")]),
        method("Direct", &attribute("Virtual", "Bool", "false"), &[]),
        public("Association", "source", "ISource", ""),
        public("Association", "origin", "Vector", ""),
        public("Association", "latest", "Sample", &flags("Const ByPointer")),
        public("Association", "common", "Sample", &flags("Static ByPointer")),
        public("Association", "cached", "Count", &flag("Mutable")),
    ];
    let bench = [
        feature("EntryPoint", "Run", "", ""),
        feature("EventSink", "heard", "Reading", ""),
        feature("EventSource", "said", "Reading", ""),
        feature("Container", "devices Lower='0'", "Device", ""),
        feature("Reference", "meter", "IMeter", ""),
        method("Try", "", &[returning("Smp.String8", "")]),
    ];
    let realization = feature("Realization", "port", "", &link("Interface", "IMeter"));
    let clock = [base_class(), feature("EntryPoint", "Tick", "", ""), public("Field", "ticks", "Smp.Int32", "")];
    vec![
        ty("Catalogue:Model", "Device", &device),
        ty("Catalogue:Model", "Probe", &[link("Base", "Device"), realization]),
        ty("Catalogue:Model", "Bench", &bench),
        ty("Catalogue:Service", "Clock", &clock),
    ]
}

/// A folder with the catalogue, and an assembly in which a bench refers to the probe that it holds.
fn laboratory() -> Folder {
    let folder = Folder::new();
    let deep = namespace("deep", &[ty("Types:Integer", "Level", &[link("PrimitiveType", "Smp.UInt8")])]);
    folder.write(
        "c.smpcat",
        catalogue(&[namespace("lab", &[vec![deep], values(), interfaces(), components()].concat())]),
    );
    let model = "<Model Name='Bench' Implementation='lab::Bench'><Model Name='Probe' Container='devices' \
        Implementation='lab::Probe'/><Link xsi:type='LinkBase:InterfaceLink'><OwnerPath>.</OwnerPath>\
        <ClientPath>Probe</ClientPath><Reference>meter</Reference></Link></Model>";
    folder.write("a.smpasb", assembly("A", model));
    folder
}

/// Generates a package, and gives its classes and models their behaviour.
fn generate(folder: &Folder, package: &str, arguments: &str) {
    folder.smpw(&format!("new {package} --lang cpp {arguments}")).ok();
    folder.write(&format!("{package}/src/legacy/Counted.h"), "#pragma once\nnamespace legacy { struct Counted {}; }");
    let write = |class: &str, name, body| {
        let file = format!("{package}/src/lab/{class}.cpp");
        if folder.path(&file).exists() {
            fill(folder, &file, name, body);
        }
    };
    write("Vector", "Vector::Vector", "x = a; y = b;");
    write("Vector", "::Norm", "return __builtin_sqrt(x * x + y * y);");
    write("Probe", "::Read", "throw Overheated(this, \"hot\", 400);");
    write("Probe", "::Directions", "b->volts = 10; c->volts += a.volts; a.volts = 5; return a;");
    write("Probe", "::Components", "return !b && Smpw::HandleOfAny(&a) == Smpw::HandleOf(this) ? this : nullptr;");
    write("Probe", "::Attributes", "d += a.volts + *b + *c; return shared;");
    write("Probe", "::Classes", "b->set_height(b->get_height() + a.x); return a;");
    write("Probe", "::Sizes", "return a + 1;");
    write("Probe", "Float64 Probe::Scale", "return value * by;");
    write("Probe", "Int32 Probe::Scale", "return __builtin_strlen(text);");
    write("Probe", "::get_range", "return shared;");
    write("Probe", "::set_range", "shared = value;");
    write("Bench", "::Try", include_str!("mapping/try.cpp"));
    for class in ["Probe", "Bench"] {
        let file = format!("{package}/src/lab/{class}.cpp");
        if folder.path(&file).exists() {
            folder.edit(&file, "\n#include", "\n#include <lab/Overheated.h>\n#include <sstream>\n#include");
        }
    }
}

/// What `Try` says, up to the field of the exception.
const SAID: &str = "5 10 3 1 6 7 5 4 21 3 20 4 7 Overheated:hot";

fn try_with(folder: &Folder, packages: &[&str]) -> Vec<Value> {
    let inputs = packages.iter().chain(&["a.smpasb"]).map(|name| folder.path(name));
    let simulation = opener().0.open(inputs).unwrap().simulation().unwrap();
    let simulator = simulation.simulator();
    simulator.call_with(simulator.find(ObjectId::SIMULATOR, "/Bench.Try", &[]).unwrap(), &[]).unwrap()
}

#[test]
fn a_catalogue_is_declared_as_clause_6_1_says() {
    let folder = laboratory();
    generate(&folder, "lab", "--from c.smpcat");
    folder.smpw("new lab --from c.smpcat").ends(0, &["lab is up to date"]);
    folder.write("lab/src/declarations.cpp", include_str!("mapping/declarations.cpp"));
    build(&folder, "lab");
    assert_eq!(try_with(&folder, &["lab/lab.wasm"]), [AnySimple::from(format!("{SAID} 400").as_str()).into()]);

    let prints = ["shown", "shared", "hidden.y", "total", "inner"].map(|name| format!(" --print /Bench/Probe.{name}"));
    let printed = folder.confined_and_free(&format!("run lab/lab.wasm a.smpasb --for 1s{}", prints.concat())).ok();
    let values: Vec<_> = printed.lines().map(|line| line.split_once(" = ").unwrap().1).collect();
    assert_eq!(values, ["On", "[0, 6]", "9", "11", "On"]);
    folder.edit("a.smpasb", "lab::Probe", "lab::Device");
    folder.smpw("check lab/lab.wasm a.smpasb").ends(1, &["does not implement"]);
    folder.edit("a.smpasb", "lab::Device", "lab::Bench");
    folder.smpw("check lab/lab.wasm a.smpasb").ends(1, &["does not implement lab::Device"]);
}

fn package_document(folder: &Folder, name: &str, models: &[&str]) {
    let implementations: String =
        models.iter().map(|model| link("Implementation", model).replace("\"#", "\"c.smpcat#")).collect();
    let start = "Package:Package Id='p' Name='p' xmlns:Package='http://www.ecss.nl/smp/2019/Smdl/Package' \
        xmlns:xlink='http://www.w3.org/1999/xlink'";
    folder.write(name, format!("<{start}>{implementations}</Package:Package>"));
}

#[test]
fn every_kind_of_parameter_crosses_between_packages_of_both_issues() {
    let folder = laboratory();
    package_document(&folder, "caller.smppkg", &["Bench", "Overheated"]);
    package_document(&folder, "callee.smppkg", &["Device", "Probe", "Overheated"]);
    generate(&folder, "caller", "--from caller.smppkg --smp 2025");
    generate(&folder, "callee", "--from callee.smppkg --smp 2020");
    build(&folder, "caller");
    build(&folder, "callee");
    // An exception keeps its class and its message, but not its fields.
    let said = try_with(&folder, &["caller/caller.wasm", "callee/callee.wasm"]);
    assert_eq!(said, [AnySimple::from(format!("{SAID} 0").as_str()).into()]);
}

#[test]
fn a_realization_is_checked_as_an_interface_is() {
    let folder = laboratory();
    folder.smpw("new p --lang c --from c.smpcat").ok();
    build(&folder, "p");
    assert_matches_catalogues(&folder, "p/p.wasm a.smpasb");
}

#[test]
fn a_vendors_model_calls_and_is_called_through_the_proxies_of_its_catalogue() {
    let folder = Folder::new();
    let heat = [
        ("watts", "in", "Smp.Float64", "Const ByReference"),
        ("by", "in", "ISwitch", ""),
        returning("Smp.Float64", ""),
    ];
    let heater = [
        feature("Property", "gain", "Smp.Float64", &flag("ConstGetter")),
        method("Heat", "", &heat),
        method("Describe", "", &[("text", "in", "Text", "")]),
    ];
    let panel = [
        link("Interface", "ISwitch"),
        feature("Container", "parts", "Heater", ""),
        feature("Reference", "meter", "IHeater", ""),
        method("Try", "", &[returning("Smp.Float64", "")]),
    ];
    let model = ty("Catalogue:Model", "Heater", &[link("Interface", "IHeater")]);
    let uuid = model.split_once("Uuid=").unwrap().1.split(' ').next().unwrap().to_owned();
    let types = [
        ty(
            "Types:NativeType",
            "Text",
            &["<Platform Name='cpp' Type='string' Namespace='std' Location='string'/>".into()],
        ),
        ty("Catalogue:Interface", "ISwitch", &[method("Duty", &flag("Const"), &[returning("Smp.Float64", "")])]),
        ty("Catalogue:Interface", "IHeater", &heater),
        ty("Catalogue:Interface", "IAbsent", &[]),
        ty("Catalogue:Model", "Bench", &panel),
        model,
    ];
    folder.write("c.smpcat", catalogue(&[namespace("plant", &types)]));

    let header = |name: &str, methods: &str| {
        let start = "#pragma once\n#include <Smp/PrimitiveTypes.h>\n#include <string>\nnamespace plant {";
        folder.write(
            &format!("vendor/plant/{name}.h"),
            format!("{start} struct ISwitch; struct {name} {{ {methods} }}; }}"),
        );
    };
    header("ISwitch", "virtual double Duty() const = 0;");
    header(
        "IHeater",
        "virtual double get_gain() const = 0; virtual void set_gain(double) = 0;
         virtual double Heat(const double &, const ISwitch &) = 0; virtual void Describe(const std::string) = 0;",
    );
    folder.write("vendor/src/heater.cpp", include_str!("mapping/vendor.cpp").replace("HEATER_UUID", &uuid));
    let manifest = "version = 1\n[package]\nname = 'vendor'\nversion = '1'\nsmp = '2020'\n\
                    [build]\ninclude = ['.']\ncatalogues = ['../c.smpcat']";
    folder.write("vendor/smpw-package.toml", manifest);
    build(&folder, "vendor");

    package_document(&folder, "bench.smppkg", &["Bench"]);
    folder.smpw("new bench --lang c --from bench.smppkg").ok();
    fill(&folder, "bench/src/plant_Bench.c", "_Duty", "return 0.25;");
    let attempt = "smp_object heater = smp_at(self->meter, 0);
        plant_IHeater_set_gain(heater, 3);
        return plant_IHeater_Heat(heater, 8, smp_this()) + 100 * plant_IHeater_get_gain(heater);";
    fill(&folder, "bench/src/plant_Bench.c", "_Try", attempt);
    build(&folder, "bench");
    let rig = "<Model Name='Bench' Implementation='plant::Bench'><Model Name='H' Container='parts' \
        Implementation='plant::Heater'/><Link xsi:type='LinkBase:InterfaceLink'><OwnerPath>.</OwnerPath>\
        <ClientPath>H</ClientPath><Reference>meter</Reference></Link></Model>";
    folder.write("a.smpasb", assembly("A", rig));
    // 3 * 8 * 0.25, and the gain in the hundreds.
    assert_eq!(try_with(&folder, &["vendor/vendor.wasm", "bench/bench.wasm"]), [AnySimple::from(306.0).into()]);
}
