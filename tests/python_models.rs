//! Models in Python. A package is slow to build and to compile, so one serves all tests but that of the example.

mod building;
mod polyglot;
mod running;

use std::fs;
use std::sync::OnceLock;

use crate::generating::awkward;
use crate::support::{Folder, Output, root};

/// Runs the command with the componentize-py that `cargo xtask test` installs.
pub fn smpw(folder: &Folder, line: &str) -> Output {
    let tool = if cfg!(windows) { "Scripts/componentize-py.exe" } else { "bin/componentize-py" };
    let mut command = folder.command(line.split_whitespace());
    command.env("SMPW_COMPONENTIZE_PY", root().join("target/venv").join(tool)).output().unwrap().into()
}

/// Replaces the body of a stub in the package `demo`.
fn fill(folder: &Folder, module: &str, method: &str, body: &str) {
    let file = format!("demo/src/models/{module}.py");
    let text = folder.read(&file);
    let stub: String =
        text[text.find(&format!("def {method}(")).expect(&text)..].split_inclusive('\n').take(2).collect();
    folder.edit(&file, &stub, &format!("{}\n        {body}\n", stub.lines().next().unwrap()));
}

/// The package `demo`: the counter of `smpw new`, the manual's code, `probe.py`, and the awkward catalogue.
fn build_demo() -> Vec<u8> {
    let folder = Folder::new();
    folder.write("c.smpcat", awkward::text());
    folder.smpw("new first/demo --lang python").ok();
    folder.smpw("new demo --lang python --from c.smpcat").ok();
    let add =
        "if x < 1:\n            raise generated.odd_TooLow('no')\n        self.held += x\n        return self.held";
    fill(&folder, "odd_device", "Add", add);
    fill(&folder, "odd_device", "Add_2", "return len(x)");
    fill(&folder, "odd_store", "Move", "point.value.x += by == self.this");
    let attempt = "store, point = self.store_[0], smp.InOut(generated.odd_Point())
        store.Move(point, store)
        store.Move(point, None)
        try:
            store.Add(0)
        except generated.odd_Refused as error:
            return f\"{store.Add(2)} {store.Add_2('abc')} {store.level} {point.value.x} {error.name} {error}\"";
    fill(&folder, "odd_user", "Try", attempt);

    folder.write("demo/src/counter.py", folder.read("first/demo/src/counter.py"));
    // As an editor on Windows may save it.
    folder.write(
        "demo/src/probe.py",
        format!("\u{feff}{}", include_str!("python_models/probe.py").replace('\n', "\r\n")),
    );
    let manual = include_str!("../docs/python-models.md");
    for (index, block) in manual.split("```python").skip(1).enumerate() {
        folder.write(&format!("demo/src/manual/part{index}.py"), block.split_once("```").unwrap().0);
    }
    smpw(&folder, "build demo --out first/demo/demo.wasm").ok();
    // This also fills the code cache, before the tests would each compile the package.
    assert_eq!(folder.confined_and_free("run first/demo").ok(), "/Counter.count = 10\n");
    fs::read(folder.path("first/demo/demo.wasm")).unwrap()
}

/// A folder with `demo.wasm`.
fn with_demo() -> Folder {
    static BUILT: OnceLock<Option<Vec<u8>>> = OnceLock::new();
    let (built, folder) = (BUILT.get_or_init(|| std::panic::catch_unwind(build_demo).ok()), Folder::new());
    folder.write("demo.wasm", built.as_ref().expect("the package could not be built: see the first failure"));
    folder
}
