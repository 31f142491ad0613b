//! Makes the package of `handmade.wat`, and runs it in our engine and in wasmtime's component API.

use std::sync::LazyLock;

use smpw_kernel::Result;
use smpw_kernel::backend::Key;
use smpw_sandbox::{Code, Settings};
use wasmtime::component::{Component, Instance, Linker, Val};
use wasmtime::{Engine, Store};

use crate::support::*;

pub const ENCODINGS: [&str; 3] = ["utf8", "utf16", "latin1+utf16"];

#[derive(Clone)]
pub struct Handmade {
    /// What the component has ahead of its main module.
    pub before: String,
    /// Further items of that module, and further exports of the instance `host` that it imports from.
    pub module: String,
    pub given: String,
    /// The code under test.
    pub run: String,
    /// The canonical options of `invoke`.
    pub invoke: String,
    pub encoding: &'static str,
}

impl Handmade {
    pub fn running(run: &str) -> Self {
        Self {
            before: String::new(),
            module: String::new(),
            given: String::new(),
            run: run.into(),
            invoke: "@OPTIONS@".into(),
            encoding: "utf8",
        }
    }

    /// One whose module imports the core function `$f`, which `before` defines, with the given type.
    pub fn calling(before: &str, ty: &str, run: &str) -> Self {
        Self {
            before: before.into(),
            module: format!(r#"(import "host" "f" (func $f {ty}))"#),
            given: r#"(export "f" (func $f))"#.into(),
            ..Self::running(run)
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let text = include_str!("handmade.wat")
            .replace("@BEFORE@", &self.before)
            .replace("@MODULE@", &self.module)
            .replace("@GIVEN@", &self.given)
            .replace("@RUN@", &self.run)
            .replace("@INVOKE@", &self.invoke)
            .replace("@OPTIONS@", &format!("(memory $memory) (realloc $realloc) string-encoding={}", self.encoding));
        wat::parse_str(text).unwrap()
    }

    pub fn code(&self) -> Code {
        Code::compile("handmade", &self.bytes(), &Settings::default()).unwrap()
    }

    pub fn component(&self) -> Component {
        Component::new(&ENGINE, self.bytes()).unwrap()
    }
}

/// Runs the code under test in a fresh sandbox whose memory starts with `image`, and gives the memory after that.
pub fn run(rig: &Rig, code: &Code, image: &[u8]) -> Result<Vec<u8>> {
    let mut memory = image.to_vec();
    rig.start(code)?.invoke(rig.port(), Key(1), &mut memory)?;
    Ok(memory)
}

pub static ENGINE: LazyLock<Engine> = LazyLock::new(Engine::default);

/// An instance in wasmtime's component API. Its store has the arguments of each import that has been called.
pub struct Oracle {
    pub store: Store<Vec<Vec<Val>>>,
    instance: Instance,
}

pub fn list_of(bytes: &[u8]) -> Val {
    Val::List(bytes.iter().copied().map(Val::U8).collect())
}

impl Oracle {
    /// Gives each import a function that notes its arguments. One that should give a result then traps.
    pub fn linker(component: &Component) -> Linker<Vec<Vec<Val>>> {
        use wasmtime::component::types::ComponentItem;

        let mut linker = Linker::<Vec<Vec<Val>>>::new(&ENGINE);
        for (interface, import) in component.component_type().imports(&ENGINE) {
            let ComponentItem::ComponentInstance(ty) = import.ty else { continue };
            let mut defined = linker.instance(interface).unwrap();
            for (name, _) in ty.exports(&ENGINE).filter(|(_, it)| matches!(it.ty, ComponentItem::ComponentFunc(_))) {
                let note = defined.func_new(name, |mut store, _, arguments, results| {
                    store.data_mut().push(arguments.to_vec());
                    wasmtime::ensure!(results.is_empty(), "the oracle has no result to give");
                    Ok(())
                });
                note.unwrap();
            }
        }
        linker
    }

    pub fn with(linker: &Linker<Vec<Vec<Val>>>, component: &Component) -> Self {
        let mut store = Store::new(&ENGINE, Vec::new());
        let instance = linker.instantiate(&mut store, component).unwrap();
        Self { store, instance }
    }

    pub fn new(component: &Component) -> Self {
        Self::with(&Self::linker(component), component)
    }

    /// Calls a function of an interface of `wit/`, or with an empty `interface` one of the component itself.
    pub fn call(&mut self, interface: &str, name: &str, arguments: &[Val]) -> wasmtime::Result<Option<Val>> {
        let parent = self.instance.get_export_index(&mut self.store, None, &format!("smpw:smp/{interface}@1.0.0"));
        let index = self.instance.get_export_index(&mut self.store, parent.as_ref(), name).unwrap();
        let function = self.instance.get_func(&mut self.store, index).unwrap();
        let mut results = vec![Val::Bool(false); function.ty(&self.store).results().len()];
        function.call(&mut self.store, arguments, &mut results)?;
        Ok(results.pop())
    }

    /// Puts `image` at the start of the memory, runs the code under test if asked to, and gives the memory.
    pub fn invoke(&mut self, runs: bool, image: &[u8]) -> wasmtime::Result<Vec<u8>> {
        let result = self.call("features", "invoke", &[Val::U32(runs.into()), list_of(image)])?;
        let Some(Val::Result(Ok(Some(list)))) = result else { panic!("{result:?}") };
        let Val::List(bytes) = *list else { panic!("{list:?}") };
        Ok(bytes.iter().map(|byte| if let Val::U8(byte) = byte { *byte } else { panic!("{byte:?}") }).collect())
    }
}

/// Whether our engine has refused a value, as opposed to the simulator's refusing what it means.
pub fn is_refusal<T>(result: &Result<T>) -> bool {
    matches!(result, Err(smpw_kernel::Error::Fault(fault)) if fault.message.starts_with("it gave "))
}
