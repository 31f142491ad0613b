"""The Python package, on real components."""

import datetime
import enum
import os
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from support import COUNTER, ROOT, SATELLITE, lone_model, wait_until, write

import smpw


def test_models_and_features_are_attributes(rig):
    gain = rig.Rig.Gain
    gain.gain, gain.u = np.float32(2), 3
    gain.Step()
    assert gain.y == rig["Rig/Gain.y"] == rig.Rig["Gain.y"] == 6
    assert gain.Apply(4) == gain.Apply(x=4) == 8
    assert rig.Rig.children == (rig.Rig.Counter, gain)
    assert {"Rig", "run"} <= set(dir(rig))
    assert set(dir(gain)) == {"u", "y", "gain", "offset", "Step", "Apply"}
    assert rig.values("Rig/*.count") == {"/Rig/Counter.count": 0}


def test_a_slip_is_an_error_and_changes_nothing(rig):
    with pytest.raises(AttributeError, match="did you mean `gain`"):
        rig.Rig.Gain.gian = 2
    with pytest.raises(AttributeError, match="did you mean `Counter`"):
        _ = rig.Rig.Countr
    with pytest.raises(AttributeError):
        rig.time = 3
    for wrong in [1.5, 2**63, "many", [1]]:
        with pytest.raises(smpw.exceptions.InvalidFieldValue):
            rig.Rig.Counter.count = wrong
    with pytest.raises(TypeError):
        rig.Rig.Counter.count = object()
    endless = []
    endless.append(endless)
    with pytest.raises(ValueError, match="nested"):
        rig.Rig.Counter.count = endless
    for positional, named in [((), {}), ((1, 2), {}), ((1,), {"x": 1}), ((), {"z": 1})]:
        with pytest.raises(smpw.exceptions.InvalidParameterCount) as caught:
            rig.Rig.Gain.Apply(*positional, **named)
    assert type(pickle.loads(pickle.dumps(caught.value))) is caught.type
    with pytest.raises(smpw.InputError, match="no such file"):
        smpw.load("missing.wasm")
    with pytest.raises(smpw.InputError):
        rig.run("3 parsecs")
    assert (rig.Rig.Counter.count, rig.time) == (0, 0)


def test_values_of_every_shape_go_both_ways(tmp_path):
    sat = smpw.load(SATELLITE).Sat
    sat.Battery.cell_curve = np.full(11, 4.0)
    sat["Battery.cell_curve[1]"] = 3
    sat.Computer.mode, sat.Computer.safe_mode_time, sat.WingA.open_circuit = "Safe", datetime.timedelta(minutes=1), True
    assert sat.Battery.cell_curve[:3] == (4, 3, 4)
    assert sat.Battery.open_circuit_voltage == 8 * 4
    assert (sat.Computer.mode, sat.Computer.safe_mode_time, sat.WingA.open_circuit) == ("Safe", 60, True)

    model = smpw.load(*write(tmp_path, lone_model("restless", "Restless"))).M
    model.pair_in = {"counts": range(3), "level": 2}
    model.pair_out, model.seed = model.pair_in, 2**64 - 1
    assert (model.pair_out, model.pair_out.counts, model.seed) == (
        {"level": 2, "counts": (0, 1, 2)},
        (0, 1, 2),
        2**64 - 1,
    )
    with pytest.raises(AttributeError, match="copy"):
        model.pair_in.level = 1


def test_a_recording_converts_to_numpy_and_pandas(rig):
    rig.Rig.Gain.u = 0.5
    table = rig.run(datetime.timedelta(seconds=4), record=["Rig/Counter", "Rig/Gain.y"], every=2)
    assert (table.ending, len(table), table["Rig/Counter.count"].dtype) == ("completed", 3, np.int64)
    assert np.asarray(table).tolist() == [[0, 1, 0.5], [2, 3, 0.5], [4, 5, 0.5]]
    assert table.to_numpy()["/Rig/Counter.count"].tolist() == [1, 3, 5]
    assert table.to_pandas().loc[2.0, "/Rig/Counter.count"] == 3
    with pytest.raises(KeyError, match="did you mean /Rig/Gain.y"):
        table["/Rig/Gain.x"]


def test_a_run_ends_on_its_condition_or_on_what_that_raises(rig):
    assert rig.run(until=lambda: rig.Rig.Counter.count == 5).ending == "condition_met"
    assert rig.time == 4
    with pytest.raises(ZeroDivisionError):
        rig.run("1h", until=lambda: 0 / (7 - rig.Rig.Counter.count), record="Rig/Counter")
    assert (rig.state, rig.recording["Rig/Counter.count"].tolist()) == ("Standby", [6, 7])
    for nested in [lambda: rig.run("1s"), rig.exit, rig.store]:
        with pytest.raises(smpw.exceptions.InvalidSimulatorState):
            rig.run("1s", until=nested)


def test_breakpoints_are_bytes_or_files(rig, tmp_path):
    rig.run("2s")
    rig.store(tmp_path / "three")
    for stored in [rig.store(), tmp_path / "three", str(tmp_path / "three")]:
        other = smpw.load(COUNTER)
        other.restore(stored)
        other.run("1s")
        assert (other.time, other.Rig.Counter.count) == (3, 4)
    with pytest.raises(smpw.exceptions.CannotRestore):
        rig.restore(b"no breakpoint")


def test_a_forced_field_keeps_its_value(rig):
    rig.force("Rig/Gain.u", 7)
    rig.Rig.Gain.u = 1
    rig.run(0)
    assert rig.Rig.Gain.y == 7
    rig.unforce("Rig/Gain.u")
    rig.Rig.Gain.u = 2
    rig.run(1)
    assert rig.Rig.Gain.y == 2


def test_keys_refuse_what_they_have_not_signed():
    key = SATELLITE / "demo-only.pub"
    assert smpw.load(SATELLITE, trust=key).state == "Standby"
    with pytest.raises(smpw.InputError, match="refused"):
        smpw.load(COUNTER, trust=[key])


def test_a_fault_is_an_exception(tmp_path):
    write(tmp_path, lone_model("misbehaving", "Rogue"))
    (tmp_path / "smpw.toml").write_text(
        "version = 1\ninputs = ['misbehaving.wasm', 'a.smpasb']\n[defaults]\ncall_time = '50ms'"
    )
    sim = smpw.load(tmp_path)
    with pytest.raises(smpw.ModelFault, match="call_time") as caught:
        sim.M.Spin()
    assert (caught.value.model, sim.state) == ("/M", "Aborting")


def test_other_threads_go_on_during_a_run(rig):
    # Without a duration, this run ends only if the main thread gets the GIL to hold it.
    runner = threading.Thread(target=rig.run, daemon=True)
    runner.start()
    wait_until(lambda: rig.hold() or not runner.is_alive())
    assert rig.recording.ending == "interrupted"
    assert rig.run("1s").ending == "completed"


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_holds_a_run_and_keeps_its_rows(rig):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
            rig.run(record="Rig/Counter", every="100s")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert rig.state == "Standby"
    assert rig.recording["Rig/Counter.count"].tolist() == list(range(1, int(rig.time) + 2, 100))
    assert rig.run("1s").ending == "completed"


def test_the_stub_matches_the_extension():
    arguments = [sys.executable, "-m", "mypy.stubtest", "smpw._native"]
    subprocess.run(arguments, cwd=ROOT / "target/tmp", check=True, timeout=300)


@pytest.mark.parametrize("time", [np.int32(3600), np.float32(100), np.float32(0.1), np.uint8(200)])
def test_seconds_in_a_type_of_numpy_are_exact(rig, time):
    rig.run(time)
    assert rig.time == float(str(time))


def test_times_that_do_not_fit_are_refused(rig):
    for time in [np.timedelta64("NaT"), np.timedelta64(700 * 365, "D"), float("inf")]:
        with pytest.raises(smpw.InputError):
            rig.run(time)
    assert smpw._values.plain(np.datetime64("2700-01-01")) == "2700-01-01T00:00:00.000000000Z"


def test_an_enum_goes_by_its_name_and_into_an_integer_by_its_number(rig):
    computer = smpw.load(SATELLITE).Sat.Computer
    for kind in [enum.IntEnum("M", {"Safe": 0, "Nominal": 1}), enum.Enum("M", {"Safe": "s", "Nominal": "n"}, type=str)]:
        for member in kind:
            computer.mode = member
            assert computer.mode == member.name
    rig.Rig.Counter.count = enum.IntEnum("Count", {"Dozen": 12}).Dozen
    assert rig.Rig.Counter.count == 12


def test_a_wrong_option_is_an_input_error():
    for options in [{"trust": "missing.pub"}, {"isolate": "x"}, {"seed": -1}]:
        with pytest.raises(smpw.InputError):
            smpw.load(SATELLITE, **options)
    with pytest.raises(smpw.InputError, match="workers"):
        smpw.sweep(SATELLITE, "1s", workers=0)
