"""`smpw serve INPUT...`, and `smpw.connect`."""

import datetime
import logging
import math
import os
import signal
import socket
import subprocess
import threading

import pytest
import requests
from support import ROOT, SATELLITE, SMPW, TRAIN, events, guest, lone_model, wait_until, write

import smpw


@pytest.fixture(params=["local", "served"])
def open_simulation(request, serve):
    """One procedure, against both."""
    return smpw.load if request.param == "local" else lambda *inputs: smpw.connect(serve(*inputs).app)


def test_a_served_satellite_gives_the_table_and_the_values_of_a_local_one(serve):
    service = serve(SATELLITE)
    local, served = smpw.load(SATELLITE), smpw.connect(service.url, service.token)
    for sim in [local, served]:
        sim.Sat.WingA.open_circuit = True
        sim.run("10min", record="Sat/**", every="7s")
    assert served.recording == local.recording and served.recording.units == local.recording.units
    assert served.recording.to_numpy().dtype == local.recording.to_numpy().dtype
    assert served.values("Sat/**") == local.values("Sat/**")
    assert served.store() == local.store()
    assert dir(served.Sat.Battery) == dir(local.Sat.Battery) and served.links() == local.links()
    assert served.children("Sat/Battery") == local.children("Sat/Battery")


def test_values_that_json_lacks_go_both_ways(open_simulation):
    tug = open_simulation(*TRAIN).Tug
    date = datetime.datetime(2031, 2, 3, 4, 5, 6, 7, datetime.timezone.utc)
    tug.built, tug.load, tug.laps, tug.speed = date, (-0.0, -math.inf), -(2**63), math.nan
    assert (tug.built, tug.load[1], tug.laps, tug.grip) == (date, -math.inf, -(2**63), 0.10000000149011612)
    assert math.isnan(tug.speed) and math.copysign(1, tug.load[0]) == -1
    with pytest.raises(TypeError):
        tug.laps = object()
    with pytest.raises(AttributeError, match="did you mean `laps`"):
        tug.lapz = 1


def test_a_structure_keeps_the_order_of_its_members(open_simulation, tmp_path):
    model = open_simulation(*write(tmp_path, lone_model("restless", "Restless"))).M
    model.pair_in = {"counts": range(3), "level": 2}
    assert list(model.pair_in.items()) == [("level", 2), ("counts", (0, 1, 2))]


def test_a_run_ends_on_its_condition_or_on_what_that_raises(open_simulation):
    sim = open_simulation(*TRAIN)
    assert sim.run("3s", until=lambda: sim.Tug.laps == 3).ending == "condition_met"
    with pytest.raises(ZeroDivisionError):
        sim.run("1h", until=lambda: 0 / (5 - sim.Tug.laps), record="Tug.laps")
    assert (sim.state, sim.recording["Tug.laps"].tolist()) == ("Standby", [4, 5])


def test_a_fault_names_its_model(open_simulation):
    sim = open_simulation(*TRAIN)
    sim.run(2)
    with pytest.raises(smpw.ModelFault) as caught:
        sim.Tug.Cart.Crash()
    assert (caught.value.model, caught.value.time) == ("/Tug/Cart", 2)


def test_breakpoints_are_files_too(open_simulation, tmp_path):
    sim = open_simulation(*TRAIN)
    sim.step(2)
    sim.store(tmp_path / "new/two")
    sim.step()
    sim.restore(tmp_path / "new/two")
    assert sim.run(2, record="Tug.laps", every=1)["time"].tolist() == [3, 4]


def test_the_log_has_the_warning_of_a_linked_input(open_simulation, caplog):
    with caplog.at_level(logging.INFO, "smpw"):
        open_simulation(*TRAIN).Tug.Cart.force = 2
    assert [(record.levelname, "`/Tug.thrust` overwrites" in record.message) for record in caplog.records] == [
        ("WARNING", True)
    ]


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_holds_the_run(open_simulation):
    sim = open_simulation(*TRAIN)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.7, os.kill, [os.getpid(), signal.SIGINT]).start()
            sim.run(speed=1000, record="Tug.laps", every="100s")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (sim.state, sim.recording.ending) == ("Standby", "interrupted")
    assert sim.recording["Tug.laps"].tolist() == list(range(0, int(sim.time) + 1, 100))


def test_load_and_campaigns_set_fields_before_configure():
    sim = smpw.load(*TRAIN, set={"Tug.mass": 2})
    sim.run(3)
    assert sim.Tug.speed == 1.5
    scenario = smpw.Scenario(*TRAIN)
    table = smpw.sweep(scenario, 3, grid={"Tug.mass": [1, 2, 4]}, measure="Tug.speed")
    assert table["Tug.speed"].tolist() == [3, 1.5, 0.75]
    with pytest.warns(smpw.InputWarning, match="`/Tug.thrust` overwrites"):
        smpw.Campaign(scenario, 3, grid={"Tug/Cart.force": [2, 5]}, measure="Tug.speed")


def test_two_scripts_see_each_others_runs(serve):
    service = serve(*TRAIN, "--set", "/Tug.mass=2")
    with smpw.connect(service.app) as watcher:
        speeds = watcher.subscribe("Tug.speed")
        with smpw.connect(service.app) as driver:
            driver.run(2)
            driver.Tug.jammed = True
            driver.step()
        assert speeds.take()["Tug.speed"].tolist() == [0.5, 1, 1]
        assert (watcher.state, watcher.Tug.jammed) == ("Standby", True)


def test_one_script_holds_the_run_of_another(serve):
    service = serve(*TRAIN)
    driver, other = smpw.connect(service.app), smpw.connect(service.app)
    runner = threading.Thread(target=lambda: driver.run(speed=1), daemon=True)
    runner.start()
    wait_until(lambda: other.state == "Executing")
    other.hold()
    runner.join(60)
    assert driver.recording.ending == "interrupted"


def test_a_served_model_starts_a_run_from_a_zulu_event_in_standby(serve):
    sim = smpw.connect(serve(*TRAIN).app)
    sim.Tug.Keeper.RunSoon()
    wait_until(lambda: sim.time > 10)
    sim.hold()
    assert (sim.state, sim.Tug.Keeper.resumed) == ("Standby", 1)


def test_the_inputs_get_the_folders_that_an_upload_is_denied(serve, tmp_path):
    manifest = b"version = 1\ninputs = ['operated.wasm', 'a.smpasb']\nbreakpoints = 'kept'"
    write(tmp_path, {"operated.wasm": guest("operated"), "a.smpasb": TRAIN[1].read_bytes(), "smpw.toml": manifest})
    sim = smpw.connect(serve(tmp_path).app)
    sim.Tug.Keeper.way, sim.Tug.Keeper.stores = 1, True
    assert sim.run(3).ending == "completed"
    sim.restore(tmp_path / "kept/held.bp")
    assert sim.time == 2


def test_the_routes_record_steps_and_start_after_a_breakpoint(serve):
    service = serve(*TRAIN)
    sim = "/v1/simulations/" + service.ask("GET", "/v1/simulations")[0]["id"]
    service.ask("POST", f"{sim}/step", json={"instants": 2, "record": ["/Tug.laps"]})
    streamed = events(service.ask("GET", f"{sim}/events?follow=false"))
    assert [data["values"]["/Tug.laps"] for _, kind, data in streamed if kind == "sample"] == [1, 2]
    assert "ending" not in service.ask("PUT", f"{sim}/breakpoint", data=service.ask("GET", f"{sim}/breakpoint").content)
    service.ask("POST", f"{sim}/run", json={"for": "2s", "record": ["/Tug.laps"], "every": "1s"})
    assert service.ask("GET", f"{sim}/recording").text == "time,/Tug.laps\n3,3\n4,4\n"


def test_a_run_that_idles_and_then_works_is_held_at_its_time_limit(serve):
    service = serve("--max-run-time=1s")
    sim = service.create(service.upload(lone_model("operated", "Sprinter")))
    assert service.ask("POST", f"{sim}/run", json={"for": "1000d"})["ending"] == "time_limit"


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_holds_a_run_that_idles_and_then_works(tmp_path):
    sim = smpw.load(*write(tmp_path, lone_model("operated", "Sprinter")))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
            sim.run("1000d")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert sim.state == "Standby" and sim.time > 1000


def patient_rogue(name):
    """A scenario whose model spins for ten minutes: in `Spin`, and in Connect if that is its name."""
    files = lone_model("misbehaving", "Rogue")
    files["a.smpasb"] = files["a.smpasb"].replace(b'Name="M"', f'Name="{name}"'.encode())
    return {**files, "smpw.toml": f"version = 1\ninputs = {list(files)}\n[defaults]\ncall_time = '10min'"}


def test_a_simulation_that_spins_gives_up_its_place_when_it_is_deleted_or_abandoned(serve):
    service = serve("--max-call-time=1h", "--max-simulations=1")
    spinning, stuck = (service.upload(patient_rogue(name)) for name in ["M", "InConnect"])

    def abandon(route, body):
        with pytest.raises(requests.Timeout):
            requests.post(service.url + route, json=body, headers=service.session.headers, timeout=1)

    sim = service.create(spinning)
    abandon(f"{sim}/invoke", {"path": "/M.Spin"})
    service.ask("DELETE", sim, 204)
    abandon("/v1/simulations", {"scenario": stuck["id"]})
    wait_until(lambda: service.session.post(f"{service.url}/v1/simulations", json={"scenario": spinning["id"]}).ok)


def test_a_reader_that_stalls_loses_its_connection(serve):
    service = serve("--max-connections=1", "--max-idle-time=1s")
    request = f"GET /openapi.yaml HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {service.token}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", service.url.rpartition(":")[2]), 60) as stalled:
        # The answers to these fill the buffers of both sides, and it reads none.
        stalled.sendall(2000 * request.encode())
        service.ask("GET", "/health")


def test_a_token_that_was_given_is_never_printed(tmp_path):
    token = "given-0123456789abcdef"
    arguments = [SMPW, "serve", *TRAIN, "--address=127.0.0.1:0", "-v"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, env={**os.environ, "SMPW_TOKEN": token}, **pipes) as process:
        try:
            lines = [process.stdout.readline().strip() for _ in range(2)]
            assert [line.partition("=")[0] for line in lines] == ["SMPW_URL", "SMPW_APP"]
            app = lines[1].removeprefix("SMPW_APP=")
            with pytest.raises(smpw.ServiceError, match="token"):
                smpw.connect(app, "wrong-0123456789abcdef")
            assert smpw.connect(app, token).time == 0
        finally:
            process.terminate()
        assert token not in "".join([*lines, *process.communicate(timeout=60)])


def test_without_a_token_only_the_services_own_pages_are_served(serve):
    service = serve("--no-token")
    service.ask("GET", "/v1/simulations", headers={"Origin": service.url})
    for origin in ["http://127.0.0.1:1", "null", service.url.replace("http", "https")]:
        service.ask("GET", "/v1/simulations", 403, headers={"Origin": origin})
    service.ask("GET", "/v1/simulations", 403, headers={"Origin": "http://page.invalid", "Host": "page.invalid"})


def test_no_answer_without_the_token_keeps_its_connection(serve):
    service = serve()
    for method, path in [("POST", "/health"), ("POST", "/app/"), ("GET", "/app/nothing"), ("GET", "/v1/scenarios")]:
        assert requests.request(method, service.url + path, timeout=60).headers["Connection"] == "close", path


def test_connect_says_what_is_missing(serve):
    service = serve()
    with pytest.raises(smpw.InputError, match="0 simulations"):
        smpw.connect(service.app)
    with pytest.raises(smpw.InputError, match="address"):
        smpw.connect("127.0.0.1")


def test_inputs_that_are_wrong_end_the_command_before_it_prints():
    arguments = [SMPW, "serve", *TRAIN, "--address=127.0.0.1:0", "--set=/Tug.mas=1"]
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=120, cwd=ROOT)
    assert (done.returncode, done.stdout) == (1, "") and "did you mean `mass`" in done.stderr
