"""What was written for the first release still works, and the listings notice what would break it."""

import os
import shutil
import subprocess
import sys

import pytest
from released import rust, rustdoc
from support import ROOT, SMPW

FROZEN = ROOT / "tests/frozen"


def run_client(name, folder, **variables):
    command = [sys.executable, FROZEN / "1-api" / name]
    return subprocess.check_output(command, cwd=folder, env=os.environ | variables, text=True, timeout=300)


def test_the_python_client_still_works(tmp_path):
    assert run_client("client.py", shutil.copytree(FROZEN / "1", tmp_path / "1")) == "done\n"


def test_the_http_client_still_works(serve):
    service = serve()
    assert run_client("client_http.py", FROZEN / "1", SMPW_URL=service.url, SMPW_TOKEN=service.token) == "done\n"


def guard(interface, root=ROOT, command=SMPW):
    variables = {"PYTHONPATH": str(ROOT / "crates/xtask"), "SMPW": str(command)}
    arguments = [sys.executable, "-m", "released", interface, "--root", root]
    return subprocess.run(arguments, env=os.environ | variables, capture_output=True, text=True)


def test_the_flags_have_only_grown():
    checked = guard("flags")
    assert checked.returncode == 0, checked.stderr


def test_the_guard_fails_when_a_flag_is_removed(tmp_path):
    command = tmp_path / "smpw"
    command.write_text(f'#!/bin/sh\n"{SMPW}" "$@" | sed s/--no-batch/--unbatched/\n')
    command.chmod(0o755)
    checked = guard("flags", command=command)
    assert checked.returncode == 1 and "smpw run --no-batch takes no value" in checked.stderr


@pytest.mark.parametrize(
    "interface, sources, old, new, lost",
    [
        ("python", "crates/python/python", '    "sweep",\n', "", "smpw.sweep\n"),
        ("python", "crates/python/python", "def hold(self)", "def hold(self, why)", "Simulation.hold() requires []"),
        ("python", "crates/python/python", "def hold(self)", "def hold(self, why=None)", None),
        ("routes", "crates/server", "/{id}/hold:", "/{id}/pause:", "POST /v1/simulations/{id}/hold"),
        ("routes", "crates/server", "required: [scenario]", "required: [scenario, seed]", "requires [scenario]"),
        ("javascript", "web/src", "\n  hold(", "\n  pause(", "smpw.Simulation.hold()"),
    ],
)
def test_the_guard_lets_an_interface_grow_but_not_shrink(tmp_path, interface, sources, old, new, lost):
    for folder in ["crates/python/python", "crates/server", "sdk/python", "tests/frozen/1-api"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copytree(ROOT / "web", tmp_path / "web", ignore=shutil.ignore_patterns("node_modules", "dist"))
    (tmp_path / "web/node_modules").symlink_to(ROOT / "web/node_modules")
    if interface == "javascript" and not (
        shutil.which("node") and (ROOT / "web/node_modules/.package-lock.json").exists()
    ):
        pytest.skip("there is no Node.js with TypeScript; `cargo xtask lint` installs them")
    for file in (tmp_path / sources).rglob("*"):
        if file.suffix in (".py", ".yaml", ".ts"):
            file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
    checked = guard(interface, tmp_path)
    assert checked.returncode == (1 if lost else 0) and (lost or "") in checked.stderr, checked.stderr


ITEMS = """
    pub type Outcome<T> = Result<T, Kind>;
    #[derive(Clone)] pub struct Run { pub speed: f64, hidden: u8 }
    impl Run { pub fn new(speed: f64) -> Outcome<Self> { loop {} } #[doc(hidden)] pub fn inner() {} }
    pub enum Kind { One, Two(u8) }
    pub trait Sink { fn row(&mut self); }
"""


@pytest.fixture
def rust_facts(tmp_path):
    """The listing of a crate `top` that re-exports some items, from a module of its own or from another crate."""

    def facts(items, in_another_crate=False):
        exports = "pub use inner::{Kind as Sort, Run, Sink};"
        (tmp_path / "inner.rs").write_text(f"mod deep {{ {items} }} pub use deep::*;")
        (tmp_path / "top.rs").write_text(exports if in_another_crate else f"mod inner {{ {items} }} {exports}")
        subprocess.run(["rustc", "--crate-type=lib", "--edition=2024", "-Awarnings", "inner.rs"], cwd=tmp_path)
        flags = {"inner": [], "top": [f"--extern=inner={tmp_path}/libinner.rlib"]}

        def describe(name):
            return rustdoc.describe(name, tmp_path / f"{name}.rs", "2024", flags[name], {}) if name in flags else None

        return set(rust.Listing("top", describe).facts())

    return facts


def test_the_rust_listing_does_not_depend_on_where_an_item_is_defined(rust_facts):
    facts = rust_facts(ITEMS)
    assert "top::Run::new: fn(f64) -> Result<top::Run, top::Sort>" in facts
    assert not [fact for fact in facts if "inner" in fact or "hidden" in fact]
    assert rust_facts(ITEMS, in_another_crate=True) == facts


@pytest.mark.parametrize(
    "old, new, lost",
    [
        ("pub fn new", "fn new", "top::Run::new: fn(f64) -> Result<top::Run, top::Sort>"),
        ("pub fn new", "#[doc(hidden)] pub fn new", "top::Run::new: fn(f64) -> Result<top::Run, top::Sort>"),
        ("new(speed: f64)", "new(speed: f32)", "top::Run::new: fn(f64) -> Result<top::Run, top::Sort>"),
        ("#[derive(Clone)]", "", "top::Run implements Clone"),
        ("hidden: u8", "hidden: std::cell::Cell<u8>", "top::Run implements Sync"),
        ("One,", "One, Three,", "top::Sort has only the variants One, Two"),
        ("fn row", "fn end(&self); fn row", "top::Sink requires [row] and extends []"),
        ("fn row", "fn end(&self) {} fn row", None),
        ("hidden: u8", "pub more: u8, hidden: u8", None),
    ],
)
def test_the_rust_listing_loses_a_fact_with_each_break(rust_facts, old, new, lost):
    before = rust_facts(ITEMS, in_another_crate=True)
    assert before - rust_facts(ITEMS.replace(old, new), in_another_crate=True) == ({lost} if lost else set())
