//! Packages that are composed of several components, and whatever else a component's structure may hold.

use smpw_sandbox::{Code, Settings};
use wasmtime::component::{Component, Type, Val};

use crate::handmade::*;
use crate::support::*;

/// The text of a random type. Those that must have a name are defined and exported in `named`.
fn random_type(random: &mut Random, depth: u32, named: &mut Vec<String>) -> String {
    let simple =
        ["bool", "u8", "s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "char", "string", "string"];
    let choice = if depth == 0 { 0 } else { random.below(9) };
    let count = 1 + random.below(3);
    let many = random.pick(&[1, 8, 9, 17, 32]);
    let mut inner = || random_type(random, depth - 1, named);
    let names = |count| (0..count).map(|n| format!(r#" "n{n}""#)).collect::<String>();
    let definition = match choice {
        0 => return random.pick(&simple).to_owned(),
        1 => return format!("(list {})", inner()),
        2 => return format!("(option {})", inner()),
        3 => return format!("(result {} (error {}))", inner(), inner()),
        4 => return format!("(tuple {})", (0..count).map(|_| inner() + " ").collect::<String>()),
        5 => format!("(record {})", (0..count).map(|n| format!(r#"(field "f{n}" {})"#, inner())).collect::<String>()),
        6 => {
            let cases: String = (0..count).map(|n| format!(r#"(case "c{n}" {})"#, inner())).collect();
            format!(r#"(variant (case "none") {cases})"#)
        }
        7 => format!("(enum {})", names(many * 10)),
        _ => format!("(flags {})", names(many)),
    };
    let n = named.len();
    named.push(format!(r#"(type $d{n} {definition}) (export $t{n} "t{n}" (type $d{n}))"#));
    format!("$t{n}")
}

fn random_value(random: &mut Random, ty: &Type) -> Val {
    let bits = random.bits();
    let boxed = |random: &mut Random, ty: Option<Type>| ty.map(|ty| Box::new(random_value(random, &ty)));
    match ty {
        Type::Bool => Val::Bool(bits & 1 == 1),
        Type::U8 => Val::U8(bits as _),
        Type::S8 => Val::S8(bits as _),
        Type::U16 => Val::U16(bits as _),
        Type::S16 => Val::S16(bits as _),
        Type::U32 => Val::U32(bits as _),
        Type::S32 => Val::S32(bits as _),
        Type::U64 => Val::U64(bits),
        Type::S64 => Val::S64(bits as _),
        Type::Float32 => Val::Float32(f32::from_bits(bits as _)),
        Type::Float64 => Val::Float64(f64::from_bits(bits)),
        Type::Char => Val::Char(random.pick(&['a', '€', '🛰'])),
        Type::String => Val::String(random.pick(&["", "orbit", "café", "10 €", "🛰 up"]).into()),
        Type::List(list) => Val::List((0..bits % 4).map(|_| random_value(random, &list.ty())).collect()),
        Type::Tuple(tuple) => Val::Tuple(tuple.types().map(|ty| random_value(random, &ty)).collect()),
        Type::Record(record) => {
            Val::Record(record.fields().map(|field| (field.name.into(), random_value(random, &field.ty))).collect())
        }
        Type::Option(option) => Val::Option(boxed(random, (bits & 1 == 1).then(|| option.ty()))),
        Type::Result(result) if bits & 1 == 1 => Val::Result(Ok(boxed(random, result.ok()))),
        Type::Result(result) => Val::Result(Err(boxed(random, result.err()))),
        Type::Variant(variant) => {
            let case = variant.cases().nth(random.below(variant.cases().len())).unwrap();
            Val::Variant(case.name.into(), boxed(random, case.ty))
        }
        Type::Enum(cases) => Val::Enum(cases.names().nth(random.below(cases.names().len())).unwrap().into()),
        Type::Flags(flags) => Val::Flags(flags.names().filter(|_| random.below(2) == 0).map(Into::into).collect()),
        other => panic!("{other:?}"),
    }
}

/// A package that sends the value whose address is at 0 to a second memory and back, and leaves the new address there.
/// Its own exports `put` and `get` let the oracle place a value and read one.
fn echo(random: &mut Random) -> Handmade {
    let mut named = Vec::new();
    // With these numbers it is too long to be flat, so the core types are the same for any type.
    let ty = format!("(tuple {} {})", random_type(random, 3, &mut named), "u8 ".repeat(16));
    let before = format!(
        r#"{} (type $t {ty})
           (core instance $other (instantiate $heap))
           (alias core export $other "memory" (core memory $other-memory))
           (alias core export $other "realloc" (core func $other-realloc))
           (func $echo (param "a" $t) (result $t) (canon lift (core func $other "same")
              (memory $other-memory) (realloc $other-realloc) string-encoding={}))
           (core func $f (canon lower (func $echo) @OPTIONS@))
           (func (export "put") (param "a" $t) (result u32) (canon lift (core func $heap "same") @OPTIONS@))
           (func (export "get") (param "a" u32) (result $t) (canon lift (core func $heap "same") @OPTIONS@))"#,
        named.concat(),
        random.pick(&ENCODINGS)
    );
    let run = "(local.set $key (i32.and (i32.add (global.get $end) (i32.const 7)) (i32.const -8)))
               (global.set $end (i32.add (local.get $key) (i32.const 1024)))
               (call $f (i32.load (i32.const 0)) (local.get $key))
               (i32.store (i32.const 0) (local.get $key))";
    Handmade { encoding: random.pick(&ENCODINGS), ..Handmade::calling(&before, "(param i32 i32)", run) }
}

/// The value that wasmtime finds in a memory, at the address that the memory starts with.
fn value_in(component: &Component, memory: &[u8]) -> wasmtime::Result<Option<Val>> {
    let mut oracle = Oracle::new(component);
    oracle.invoke(false, memory)?;
    oracle.call("", "get", &[Val::U32(u32::from_le_bytes(*memory.first_chunk().unwrap()))])
}

#[test]
fn values_of_any_type_pass_between_components_as_wasmtime_reads_them() {
    let (mut passed, mut refused) = (0, 0);
    for seed in seeds(60) {
        let random = &mut Random(seed);
        let package = echo(random);
        let (code, component) = (package.code(), package.component());
        let (put, _) = component.get_export(None, "put").unwrap();
        let wasmtime::component::types::ComponentItem::ComponentFunc(put) = put else { panic!() };
        let (_, ty) = put.params().next().unwrap();
        for changes in [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 4, 4] {
            let mut oracle = Oracle::new(&component);
            let Some(Val::U32(address)) = oracle.call("", "put", &[random_value(random, &ty)]).unwrap() else {
                panic!()
            };
            let mut image = oracle.invoke(false, &address.to_le_bytes()).unwrap();
            for _ in 0..changes {
                let place = 256 + random.below(image.len() - 256);
                image[place] = random.pick(&[1, 2, 0x80, 0xd8, 0xff]);
            }
            let ours = run(&Rig::empty(), &code, &image);
            match value_in(&component, &image) {
                Ok(expected) => {
                    assert_eq!(value_in(&component, &ours.unwrap()).unwrap(), expected, "seed {seed}");
                    passed += 1;
                }
                Err(cause) => {
                    assert!(is_refusal(&ours), "seed {seed}: {cause:#}");
                    refused += 1;
                }
            }
        }
    }
    assert!(passed > refused && refused > 0, "{passed} passed and {refused} were refused");
}

/// Two nested components. One has a module through an outer alias, and takes flat values of every width.
const NESTED: &str = r#"
    (core module $checker
      (import "heap" "memory" (memory 1))
      (func (export "check") (param i32 i32 i32 i32 i64 i32 i32) (result i32)
        (if (i32.ne (local.get 0) (i32.const -1)) (then unreachable))
        (if (i32.ne (local.get 1) (i32.const 0x2345)) (then unreachable))
        (if (i32.ne (local.get 2) (i32.const 1)) (then unreachable))
        (if (i32.ne (local.get 3) (i32.const 1)) (then unreachable))
        (if (i64.ne (local.get 4) (i64.const 0x3f800000)) (then unreachable))
        (i32.add (i32.load8_u (local.get 5)) (local.get 6))))
    (component $callee
      (core instance $own (instantiate $heap))
      (alias core export $own "memory" (core memory $memory))
      (alias core export $own "realloc" (core func $realloc))
      (core instance $checker (instantiate $checker (with "heap" (instance $own))))
      (func (export "check") (param "a" s8) (param "b" u16) (param "c" bool) (param "d" (result u64 (error f32)))
        (param "e" string) (result s8) (canon lift (core func $checker "check") (memory $memory) (realloc $realloc))))
    (component $wrapper
      (instance $inner (instantiate $callee))
      (export "inner" (instance $inner)))
    (instance $wrapper (instantiate $wrapper))
    (core func $f (canon lower (func $wrapper "inner" "check") @OPTIONS@))"#;

fn nested() -> Handmade {
    // Each number has bits that its type has no use for. The callee gives 'z' + 6, which as an s8 is -128.
    let run = "(i32.store (i32.const 0) (call $f (i32.const 0x1ff) (i32.const 0x12345) (i32.const 256)
                 (i32.const 1) (i64.const 0x773f800000) (i32.const 4) (i32.const 6)))";
    Handmade::calling(NESTED, "(param i32 i32 i32 i32 i64 i32 i32) (result i32)", run)
}

#[test]
fn flat_values_pass_into_a_nested_component() {
    let rig = Rig::empty();
    let code = nested().code();
    assert_eq!(run(&rig, &code, b"....zenith").unwrap()[..4], (-128i32).to_le_bytes());
    assert!(rig.start(&code).unwrap().memory().is_none(), "it has two");
}

#[test]
fn a_handle_that_one_component_borrows_and_drops_stays_open_for_its_owner() {
    let before = r#"
        (import "wasi:io/poll@0.2.0" (instance $poll
          (export "pollable" (type $p (sub resource)))
          (export "[method]pollable.ready" (func (param "self" (borrow $p)) (result bool)))))
        (alias export $poll "pollable" (type $pollable))
        (import "wasi:clocks/monotonic-clock@0.2.0" (instance $clock
          (export "subscribe-duration" (func (param "when" u64) (result (own $pollable))))))
        (core func $make (canon lower (func $clock "subscribe-duration")))
        (core func $ready (canon lower (func $poll "[method]pollable.ready")))
        (core func $drop (canon resource.drop $pollable))
        (func $borrow (param "a" (borrow $pollable)) (canon lift (core func $drop)))
        (core func $lend (canon lower (func $borrow)))"#;
    let names = [
        ("make", "(param i64) (result i32)"),
        ("ready", "(param i32) (result i32)"),
        ("drop", "(param i32)"),
        ("lend", "(param i32)"),
    ];
    let package = |then: &str| Handmade {
        before: before.into(),
        module: names.map(|(name, ty)| format!(r#"(import "host" "{name}" (func ${name} {ty}))"#)).concat(),
        given: names.map(|(name, _)| format!(r#"(export "{name}" (func ${name}))"#)).concat(),
        ..Handmade::running(&format!(
            "(local.set $key (call $make (i64.const 0))) (call {then} (local.get $key))
             (i32.store (i32.const 0) (call $ready (local.get $key)))"
        ))
    };
    assert_eq!(run(&Rig::empty(), &package("$lend").code(), &[]).unwrap()[0], 1);
    assert_has(fault(run(&Rig::empty(), &package("$drop").code(), &[])), "a handle that it does not hold");
}

fn refusal(before: String) -> String {
    let bytes = Handmade { before, ..Handmade::running("") }.bytes();
    Code::compile("handmade", &bytes, &Settings::default()).unwrap_err().cause
}

#[test]
fn a_small_file_that_unfolds_without_end_is_refused() {
    let chain = |length: usize, copies: usize, first: &str| {
        let link =
            |n: usize| format!("(component $c{} {})", n + 1, format!("(instance (instantiate $c{n}))").repeat(copies));
        format!(
            "(component $c0 {first}) {} (instance (instantiate $c{length}))",
            (0..length).map(link).collect::<String>()
        )
    };
    assert_has(refusal(chain(30, 2, "")), "too many parts, once its components are unfolded");
    assert_has(refusal(chain(100, 1, "")), "too many components inside one another");
    assert_has(refusal(chain(10, 2, "(core module $m) (core instance (instantiate $m))")), "too many core instances");
    assert_has(refusal("(component (component) (component))".repeat(400)), "too many modules and components");
}

#[test]
fn an_import_with_a_wrong_type_or_of_a_wrong_kind_is_named() {
    for (import, cause) in [
        (
            r#""smpw:smp/resolver@1.0.0" (instance (export "resolve-absolute" (func (param "path" u32))))"#,
            "`resolve-absolute` of `smpw:smp/resolver@1.0.0` with a wrong type",
        ),
        (
            r#""wasi:random/random@0.2.0" (instance (export "get-random-u64" (func (result u32))))"#,
            "`get-random-u64` of `wasi:random/random@0.2.0` with a wrong type",
        ),
        (r#""wasi:random/random@0.2.0" (instance (export "get-lucky" (func)))"#, "which this simulator does not offer"),
        (r#""smpw:smp/resolver@1.0.0" (func)"#, "imports `smpw:smp/resolver@1.0.0` as no interface"),
    ] {
        assert_has(refusal(format!("(import {import})")), cause);
    }
}

#[test]
fn a_changed_structure_loads_only_if_it_is_valid_and_never_panics() {
    let good = nested().bytes();
    let mut loaded = 0;
    for seed in seeds(1500) {
        let random = &mut Random(seed);
        let mut bytes = good.clone();
        let place = 8 + random.below(bytes.len() - 8);
        // Most numbers in it are small indices, which a step of one often leaves valid.
        bytes[place] = bytes[place].wrapping_add(random.pick(&[1, 1, 255, 255, 2, 128]));
        let settings = {
            let mut settings = Settings::default();
            settings.call_time = std::time::Duration::from_millis(50);
            settings
        };
        match Code::compile("changed", &bytes, &settings) {
            Ok(code) => {
                let mut validator = wasmparser::Validator::new();
                assert!(validator.validate_all(&bytes).is_ok(), "seed {seed}");
                let _ = run(&Rig::empty(), &code, b"....zenith");
                loaded += 1;
            }
            Err(error) => assert!(!error.cause.contains("does not define"), "seed {seed}: {error}"),
        }
    }
    assert!(loaded > 0);
}
