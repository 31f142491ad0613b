"""The command, the service and small scenarios."""

import json
import os
import subprocess
import time
from pathlib import Path

import requests

ROOT = Path(__file__).parents[2]
SATELLITE = ROOT / "examples/satellite"
COUNTER = ROOT / "examples/counter"
TRAIN = [ROOT / "target/guests/operated.wasm", ROOT / "tests/fronts/train.smpasb"]
SMPW = os.environ.get("SMPW", str(ROOT / "target/release/smpw"))


def command(*arguments):
    return subprocess.run(
        [SMPW, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True, timeout=300
    ).stdout


def wait_until(happened):
    deadline = time.monotonic() + 120
    while not happened():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def guest(name):
    return (ROOT / f"target/guests/{name}.wasm").read_bytes()


def counter_files():
    documents = {name: (COUNTER / name).read_bytes() for name in ["rig.smpasb", "rig.smpsed"]}
    return {"blocks.wasm": guest("blocks"), **documents}


def satellite_files():
    files = [path for path in SATELLITE.rglob("*") if path.is_file() and path.parent.name != "out"]
    return {path.relative_to(SATELLITE).as_posix(): path.read_bytes() for path in files}


def lone_model(package, model):
    """The files of a scenario whose only model is `/M`."""
    assembly = f"""<Assembly:Assembly Id="A" Name="A" xmlns:Assembly="http://www.ecss.nl/smp/2025/Smdl/Assembly">
        <Model Name="M" Implementation="{package}::{model}"/></Assembly:Assembly>"""
    return {f"{package}.wasm": guest(package), "a.smpasb": assembly.encode()}


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return [folder / name for name in files]


def counter_bundle(folder):
    """`counter.smpb` with a scenario of its own, signed beside it by `own.key`. `other.pub` has signed nothing."""
    files = counter_files()
    scenario = f"version = 1\ninputs = {list(files)}\n[run]\nfor = '3s'\nset = {{ '/Rig/Gain.offset' = 1 }}"
    manifest = "Bundle-ManifestVersion: 2\nBundle-SymbolicName: counter\nBundle-Version: 1.0.0\n"
    manifest += "".join(f"Bundle-{key}: Test\n" for key in ["Name", "Description", "Vendor", "Copyright"])
    write(folder / "counter", {**files, "smpw.toml": scenario.encode(), "SMP.MF": manifest.encode()})
    command("pack", folder / "counter", "--out", folder / "counter.smpb")
    for name in ["own", "other"]:
        command("keygen", folder / name, "--no-password")
    command("sign", folder / "counter.smpb", "--key", folder / "own.key")
    return folder / "counter.smpb"


class Service:
    """`smpw serve` on a free port of loopback."""

    def __init__(self, *flags):
        arguments = [SMPW, "serve", "--address", "127.0.0.1:0", *flags]
        self.process = subprocess.Popen(
            arguments, stdout=subprocess.PIPE, text=True, env={**os.environ, "SMPW_TOKEN": ""}
        )
        self.url = self._line("SMPW_URL=http://127.0.0.1:").removeprefix("SMPW_URL=")
        self.session = requests.Session()
        if "--no-token" not in flags:
            self.token = self._line("SMPW_TOKEN=").removeprefix("SMPW_TOKEN=")
            self.session.headers["Authorization"] = f"Bearer {self.token}"
        self.app = self._line("SMPW_APP=").removeprefix("SMPW_APP=")

    def _line(self, start):
        line = self.process.stdout.readline().strip()
        assert line.startswith(start), line
        return line

    def ask(self, method, path, status=200, **more):
        response = self.session.request(method, self.url + path, timeout=120, **more)
        assert response.status_code == status, response.text
        return response.json() if response.headers.get("content-type") == "application/json" else response

    def upload(self, files, status=201):
        return self.ask("POST", "/v1/scenarios", status, files=[("file", item) for item in files.items()])

    def create(self, scenario):
        """The path of a new simulation."""
        return "/v1/simulations/" + self.ask("POST", "/v1/simulations", 201, json={"scenario": scenario["id"]})["id"]

    def read(self, simulation, path):
        return self.ask("GET", f"{simulation}/values", params={"path": path})["values"][path]

    def close(self):
        self.session.close()
        self.process.kill()
        self.process.communicate()


def events(response):
    """Each server-sent event as its id, kind and data."""
    fields = {}
    for line in response.iter_lines(chunk_size=None):
        name, _, value = line.decode().partition(": ")
        fields[name] = value
        if not line and "data" in fields:
            yield int(fields["id"]), fields["event"], json.loads(fields.pop("data"))
