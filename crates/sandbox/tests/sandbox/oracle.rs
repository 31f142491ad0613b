//! Our canonical ABI beside that of wasmtime's component API, on guests that are valid and guests that are not.

use smpw_kernel::backend::{Key, Transition};
use wasmtime::component::{Component, Val};
use wit_parser::abi::{AbiVariant, WasmType};

use crate::handmade::*;
use crate::support::*;

/// Where `restore` puts the bytes that it is given: 17 numbers of 8 bytes, and then what they may point to.
const IMAGE: u32 = 4096;
const IMAGE_BYTES: u32 = 512;

/// Numbers that are often a length, a case or an address, and sometimes just not.
fn image(random: &mut Random) -> Vec<u8> {
    let noise = random.pick(&[2, 10, 40]);
    let mut word = || match random.below(100) {
        chance if chance < noise => {
            random.pick(&[2, 3, 5, 15, 255, 256, 65_528, 65_535, 65_536, 65_537, IMAGE + 137, 1 << 31, u32::MAX])
        }
        ..50 => random.pick(&[1, 1, 4, 8, IMAGE + 136, IMAGE + 256]),
        _ => 0,
    };
    (0..IMAGE_BYTES / 4).flat_map(|_| word().to_le_bytes()).collect()
}

/// A guest whose entry point with the key `n` calls the `n`th import of `wit/` with the numbers of the image, and
/// whose other exports return the first of those.
fn caller_of_everything() -> (Guest, Vec<String>) {
    let (resolve, world) = &*WIT;
    let mut imports = functions(resolve.worlds[*world].imports.iter());
    imports.retain(|(_, interface, _)| interface.starts_with("smpw:"));
    let mut go = String::new();
    for (key, (id, _, function)) in imports.iter().enumerate() {
        let signature = resolve.wasm_signature(*world, AbiVariant::GuestImport, function);
        go += &format!("(if (i32.eq (local.get $key) (i32.const {key})) (then ");
        for (place, ty) in signature.params.iter().enumerate() {
            let address = IMAGE as usize + 8 * place;
            go += &match ty {
                _ if signature.retptr && place + 1 == signature.params.len() => "(i32.const 128)".to_owned(),
                WasmType::I64 | WasmType::PointerOrI64 => format!("(i64.load (i32.const {address}))"),
                WasmType::F32 => format!("(f32.load (i32.const {address}))"),
                WasmType::F64 => format!("(f64.load (i32.const {address}))"),
                _ => format!("(i32.load (i32.const {address}))"),
            };
        }
        go += &format!("(call {id} ) (return)))");
    }
    let more = format!(
        "(func $component.restore (param i32 i32 i32 i32 i32) (result i32)
            (memory.copy (i32.const {IMAGE}) (local.get 3) (local.get 4)) (i32.const 0))
         (func $component.publish (param i32) (result i32) (i32.load (i32.const {IMAGE})))
         (func $features.get-property (param i32) (result i32) (i32.load (i32.const {IMAGE})))"
    );
    (Guest::new("a", &go).with(|a| a.more = more), imports.into_iter().map(|(id, ..)| id).collect())
}

#[test]
fn arguments_and_results_are_refused_exactly_if_wasmtime_refuses_them() {
    let (guest, names) = caller_of_everything();
    let code = guest.code();
    let component = Component::new(&ENGINE, guest.bytes()).unwrap();
    let linker = Oracle::linker(&component);
    let mut refusals = 0;
    let seeds = seeds(6000);
    for seed in seeds.clone() {
        let random = &mut Random(seed);
        let image = image(random);
        let rig = Rig::empty();
        let sandbox = rig.start(&code).unwrap();
        sandbox.restore(rig.port(), Key(0), "", &image).unwrap();
        let mut oracle = Oracle::with(&linker, &component);
        oracle.call("component", "restore", &[Val::U32(0), Val::String(String::new()), list_of(&image)]).unwrap();

        let (name, ours, theirs) = match random.below(10) {
            0 => {
                let ours = sandbox.transition(rig.port(), Key(0), Transition::Publish);
                ("publish", is_refusal(&ours), oracle.call("component", "publish", &[Val::U32(0)]).is_err())
            }
            1 => {
                let ours = sandbox.get_property(rig.port(), Key(0));
                ("get-property", is_refusal(&ours), oracle.call("features", "get-property", &[Val::U32(0)]).is_err())
            }
            _ => {
                let key = random.below(names.len());
                let ours = sandbox.execute(rig.port(), Key(key as u32));
                let _ = oracle.call("features", "execute", &[Val::U32(key as u32)]);
                (names[key].as_str(), is_refusal(&ours), oracle.store.data().is_empty())
            }
        };
        assert_eq!(ours, theirs, "{name} with seed {seed}");
        refusals += u64::from(ours);
    }
    let count = seeds.end - seeds.start;
    assert!((count / 20..count / 2).contains(&refusals), "{refusals} of {count} were refused");
}

#[test]
fn a_string_in_any_encoding_is_what_wasmtime_makes_of_it() {
    for encoding in ENCODINGS {
        let log = "(call $log (i32.const 0) (i32.load (i32.const 0)) (i32.load (i32.const 4)) (i32.const 0))";
        let package = Handmade { encoding, ..Handmade::running(log) };
        let (code, component) = (package.code(), package.component());
        let mut taken = 0;
        for seed in seeds(400) {
            let random = &mut Random(seed);
            let address: u32 = random.pick(&[8, 8, 8, 9, 10, 65_534, 65_536, 65_538]);
            let length = random.below(6) as u32 | random.pick(&[0, 0, 1 << 31]);
            let text = (0..12).map(|_| random.pick(b"aaaaab\xc3\xa9\xd8\xdc"));
            let image: Vec<u8> = address.to_le_bytes().into_iter().chain(length.to_le_bytes()).chain(text).collect();

            let rig = Rig::empty();
            let ours = run(&rig, &code, &image);
            let mut oracle = Oracle::new(&component);
            assert_eq!(is_refusal(&ours), oracle.invoke(true, &image).is_err(), "{encoding} with seed {seed}");
            if let [arguments] = &oracle.store.data()[..] {
                assert_eq!(Val::String(rig.messages().concat()), arguments[1], "{encoding} with seed {seed}");
                taken += 1;
            }
        }
        assert!(taken > 50, "{encoding}: {taken}");
    }
}

/// A package whose `invoke` has the function `f` of this module as its allocator, or to free its result.
fn with_option(option: &str, module: &str) -> Handmade {
    let before = format!(
        r#"(core module $m (import "host" "log" (func $log (param i32 i32 i32 i32))) {module})
           (core instance $m (instantiate $m (with "host" (instance (export "log" (func $log))))))
           (alias core export $m "f" (core func $f))"#
    );
    let others = if option == "realloc" { "(memory $memory)" } else { "@OPTIONS@" };
    Handmade { before, invoke: format!("{others} ({option} $f)"), ..Handmade::running("") }
}

#[test]
fn a_bad_allocator_or_an_import_while_a_value_is_passed_traps_as_in_wasmtime() {
    let log = "(call $log (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 0))";
    let realloc = |body: &str| {
        with_option("realloc", &format!(r#"(func (export "f") (param i32 i32 i32 i32) (result i32) {body})"#))
    };
    let post_return = |body: &str| with_option("post-return", &format!(r#"(func (export "f") (param i32) {body})"#));
    for (package, cause) in [
        (realloc("(i32.const 65533)"), "out of the bounds"),
        (realloc("(i32.const -2)"), "out of the bounds"),
        (realloc(&format!("{log} (i32.const 0)")), "called an import while"),
        (post_return(log), "called an import while"),
        // It must be given what was returned.
        (post_return("(if (i32.eq (local.get 0) (i32.const 240)) (then unreachable))"), "unreachable"),
    ] {
        assert!(Oracle::new(&package.component()).invoke(true, b"four").is_err());
        assert_has(fault(run(&Rig::empty(), &package.code(), b"four")), cause);
    }
    let last_bytes = realloc("(i32.const 65532)");
    let expected = Oracle::new(&last_bytes.component()).invoke(true, b"four").unwrap();
    assert_eq!(run(&Rig::empty(), &last_bytes.code(), b"four").unwrap(), expected);
}

#[test]
fn a_place_for_a_result_must_be_aligned_and_in_memory() {
    // `option<object>` has 8 bytes, aligned to 4.
    for (address, cause) in [(130, "not aligned"), (65_532, "out of the bounds"), (-4, "out of the bounds")] {
        let go = format!("(call $resolver.resolve-absolute «/a» (i32.const {address}))");
        assert_has(fault_of(Guest::new("a", &go)), cause);
    }
    Rig::new([Guest::new("a", "(call $resolver.resolve-absolute «/a» (i32.const 65528))")]).go("a").unwrap();
}
