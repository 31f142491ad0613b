"""A program written against the first release's Python interface. It runs in a copy of tests/frozen/1."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import smpw

RACK = ["hosted.wasm", "in_c.wasm", "in_cpp.wasm", "in_rust.wasm", "in_speeds.wasm", "rack.smpasb", "rack.smpsed"]

scenario = smpw.Scenario(*RACK, isolate="instance", on_fault="stop", strict=False, seed=1, batch=True)
with scenario.simulation() as sim:
    assert (sim.state, sim.time, sim.faults) == ("Standby", 0, [])
    table = sim.run("4s", record=["Rack/Rust.count"], every=timedelta(seconds=2))
    assert (table.columns, len(table), table.ending) == (["time", "/Rack/Rust.count"], 3, "completed")
    assert list(table["Rack/Rust.count"]) == list(table.to_pandas().index) == [0, 2, 4]
    assert sim.recording == table and table.units["time"] == "s"

    assert sim.run(until=lambda: sim.Rack.Rust.count == 6).ending == "condition_met"
    assert isinstance(sim.Rack.Rust, smpw.Component) and sim.Rack.Rust.peer == (sim.Rack.C,)
    assert isinstance(sim.Rack.C.note, smpw.Structure)
    assert dict(sim.Rack.C.note) == {"parity": "Even", "values": (6, 1.5), "label": "C"}

    before = sim.store()
    sim.Rack.C.count = 100
    sim.force("Rack/C.u", 7)
    sim.run(1)
    assert sim.values("Rack/C*.u") == {"/Rack/C.u": 7, "/Rack/Cpp.u": 101}
    sim.unforce("Rack/C.u")
    assert sim.Rack.C.Add(21) == sim["Rack/C.Add"](x=21) == 42
    sim.restore(before)
    assert (sim.time, sim["Rack/Rust.count"]) == (6, 6)

for wrong, error in [
    (lambda: smpw.load("nothing.wasm"), smpw.InputError),
    (lambda: sim.Rack.Nothing, AttributeError),
    (lambda: sim.run(1), smpw.exceptions.InvalidSimulatorState),
]:
    try:
        wrong()
    except error:
        continue
    raise AssertionError(f"no {error.__name__}")

assert smpw.load(".").time == 4.5
assert smpw.load("frozen.smpb", trust="frozen.pub").run("10s").ending == "completed"

design = {"grid": {"Rack/Rust.count": [10, 20]}, "measure": ["Rack/C.u", "max(Rack/Cpp.count)"]}
cases = smpw.sweep(scenario, "3s", workers=2, out="cases.parquet", progress=lambda done, count: None, **design)
assert list(cases["status"]) == ["ok", "ok"] and list(cases["/Rack/C.u"]) == [13, 23]
campaign = smpw.Campaign(scenario, "3s", **design)
assert len(campaign) == 2 and campaign.simulation(1).Rack.Rust.count == 20
with ThreadPoolExecutor(1) as executor:
    assert campaign.run(executor=executor) == cases
print("done")
