"""Runs rustdoc on crates of the workspace, and reads its JSON.

The ecosystem's checkers do not follow a re-export into another crate, which is where most of our public types are
defined. `cargo doc` would check wasmtime once more, with other features, so this reuses a build that is there.
"""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Json = dict[str, Any]


def describe(name: str, source: Path, edition: str, flags: Iterable[str], variables: dict[str, str]) -> Json:
    """All items of one crate, private and hidden ones too."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["rustdoc", str(source), f"--crate-name={name}", f"--edition={edition}", "--cap-lints=allow"]
        command += ["-Zunstable-options", "--output-format=json", f"--out-dir={folder}"]
        command += ["--document-private-items", "--document-hidden-items", *flags]
        # JSON output is not stable yet.
        subprocess.run(command, check=True, env={**os.environ, **variables, "RUSTC_BOOTSTRAP": "1"})
        description: Json = json.loads(Path(folder, f"{name}.json").read_bytes())
        return description


class Workspace:
    """The packages of a workspace, and the libraries that a build has made of them and of their dependencies."""

    def __init__(self, root: Path, built: Path) -> None:
        command = ["cargo", "metadata", "--format-version=1", "--filter-platform=host-tuple"]
        metadata = json.loads(subprocess.check_output(command, cwd=root))
        self._nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
        self._members = {
            package["name"].replace("-", "_"): package
            for package in metadata["packages"]
            if package["id"] in metadata["workspace_members"]
        }
        self._libraries: dict[str, list[Json]] = {}
        self._scripts: dict[str, Json] = {}
        for message in map(json.loads, built.read_text("utf-8").splitlines()):
            if message["reason"] == "build-script-executed":
                self._scripts[message["package_id"]] = message
            is_library = {"lib", "rlib", "proc-macro"} & set(message.get("target", {}).get("kind", []))
            if message["reason"] == "compiler-artifact" and is_library and not message["profile"]["test"]:
                self._libraries.setdefault(message["package_id"], []).append(message)

    def _library(self, package: str) -> Json:
        """A package may be built twice: once for the program, and once, without optimisation, for build scripts."""

        def fitness(library: Json) -> tuple[bool, bool]:
            is_checked = all(file.endswith(".rmeta") for file in library["filenames"])
            is_macro = "proc-macro" in library["target"]["kind"]
            return is_checked != is_macro, library["profile"]["opt_level"] != "0"

        return max(self._libraries[package], key=fitness)

    def has(self, crate: str) -> bool:
        return (
            crate in self._members and "proc-macro" not in self._library(self._members[crate]["id"])["target"]["kind"]
        )

    def describe(self, crate: str) -> Json:
        package = self._members[crate]
        library = self._library(package["id"])
        flags = [f'--cfg=feature="{feature}"' for feature in library["features"]]
        for dependency in self._nodes[package["id"]]["deps"]:
            if dependency["pkg"] in self._libraries and any(not use["kind"] for use in dependency["dep_kinds"]):
                file = Path(self._library(dependency["pkg"])["filenames"][0])
                folder = file.parent if file.parent.name == "deps" else file.parent / "deps"
                flags += [f"--extern={dependency['name']}={file}", f"-Ldependency={folder}"]
        variables = {
            "CARGO_MANIFEST_DIR": str(Path(package["manifest_path"]).parent),
            "CARGO_PKG_NAME": package["name"],
            "CARGO_PKG_VERSION": package["version"],
        }
        if script := self._scripts.get(package["id"]):
            variables |= {"OUT_DIR": script["out_dir"], **dict(script["env"])}
            flags += [f"--cfg={setting}" for setting in script["cfgs"]]
        return describe(crate, Path(library["target"]["src_path"]), package["edition"], flags, variables)
