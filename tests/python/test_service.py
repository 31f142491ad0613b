"""`smpw serve`, over real HTTP on loopback."""

import concurrent.futures
import contextlib
import hashlib
import io
import os
import re
import socket
import statistics
import subprocess
import sys
import time

import pandas
import pytest
import requests
import yaml
from support import (
    ROOT,
    SATELLITE,
    command,
    counter_bundle,
    counter_files,
    events,
    lone_model,
    satellite_files,
    wait_until,
)

import smpw

DESCRIPTION = ROOT / "crates/server/openapi.yaml"
COUNT = "/Rig/Counter.count"


@pytest.fixture
def rig(serve):
    service = serve()
    return service, service.create(service.upload(counter_files()))


def test_python_the_service_and_the_command_agree_on_the_satellite(serve, tmp_path):
    flags = ["--for=7h", "--set=/Sat/Battery.capacity=18.3", "--record=/Sat/**", "--every=1min"]
    command("run", SATELLITE, *flags, "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    expected = (tmp_path / "a.csv").read_bytes()
    assert b"Safe" in expected

    service = serve()
    scenario = service.upload(satellite_files())
    assert scenario["warnings"] == [] and all(".smpb/" in package for package in scenario["packages"])
    remote = service.create(scenario)
    service.ask("PATCH", f"{remote}/values", 204, json=[{"path": "/Sat/Battery.capacity", "value": 18.3}])
    service.ask("POST", f"{remote}/run", json={"for": "7h", "record": ["/Sat/**"], "every": "1min"})
    assert service.ask("GET", f"{remote}/recording").content == expected

    sim = smpw.load(SATELLITE)
    sim.Sat.Battery.capacity = 18.3
    frame = sim.run("7h", record="Sat/**", every="1min").to_pandas()
    read = pandas.read_csv(io.BytesIO(expected), index_col="time", engine="pyarrow")
    pandas.testing.assert_frame_equal(frame, read, check_exact=True, check_dtype=False, check_index_type=False)
    values = service.ask("GET", f"{remote}/values", params={"path": "/Sat/**"})["values"]
    assert {path: tuple(it) if isinstance(it, list) else it for path, it in values.items()} == sim.values("/Sat/**")

    logged = [data for _, kind, data in events(service.ask("GET", f"{remote}/events?follow=false")) if kind == "log"]
    assert any(log["sender"] == "/Sat/Computer" and "safe mode" in log["message"] for log in logged)


def test_a_simulation_is_stepped_written_invoked_and_restored(rig):
    service, sim = rig
    assert [service.ask("POST", f"{sim}/step", json=body)["time"] for body in [{}, {}, {"instants": 3}]] == [0, 1, 4]
    assert service.ask("GET", sim)["ending"] == "condition_met"
    assert "under /v1" in service.ask("GET", sim.replace("v1", "v2"), 404)["message"]
    stored = service.ask("GET", f"{sim}/breakpoint").content
    service.ask("PATCH", f"{sim}/values", 204, json=[{"path": "Rig/Gain.gain", "value": 2}])
    assert service.ask("POST", f"{sim}/invoke", json={"path": "/Rig/Gain.Apply", "arguments": {"x": 4}}) == {
        "return": 8
    }
    assert service.ask("POST", f"{sim}/invoke", json={"path": "/Rig/Counter.Reset"}) == {}

    both = [{"path": COUNT, "value": 9}, {"path": COUNT, "value": 0.5}]
    assert service.ask("PATCH", f"{sim}/values", 422, json=both)["exception"] == "InvalidFieldValue"
    assert "did you mean `count`" in service.ask("GET", f"{sim}/values?path=Rig/Counter.cont", 422)["message"]
    assert service.ask("PUT", f"{sim}/breakpoint", 422, data=stored[:-1])["exception"] == "CannotRestore"
    assert service.read(sim, COUNT) == 0
    service.ask("PUT", f"{sim}/breakpoint", data=stored)
    assert service.read(sim, COUNT) == 5
    assert len(service.ask("GET", f"{sim}/inventory")["instances"]) == 3

    scenario = "/v1/scenarios/" + service.ask("GET", sim)["scenario"]
    service.ask("DELETE", scenario, 409)
    for path in [sim, scenario]:
        service.ask("DELETE", path, 204)
        service.ask("DELETE", path, 404)


def test_a_run_is_streamed_read_and_held(rig):
    service, sim = rig
    stream = events(service.ask("GET", f"{sim}/events", stream=True))
    service.ask("POST", f"{sim}/run", 202, json={"speed": 20, "record": [COUNT]})
    samples = ((number, data) for number, kind, data in stream if kind == "sample")
    (first, sample), (second, _) = next(samples), next(samples)
    assert sample == {"time": 0, "values": {COUNT: 1}}
    assert service.read(sim, COUNT) >= 2
    service.ask("POST", f"{sim}/run", 409, json={})
    service.ask("GET", f"{sim}/breakpoint", 409)

    held = service.ask("POST", f"{sim}/hold")
    assert (held["state"], held["ending"]) == ("Standby", "interrupted")
    service.ask("POST", f"{sim}/hold")
    assert service.ask("POST", f"{sim}/run", json={"for": "3s"})["ending"] == "completed"
    resumed = service.ask("GET", f"{sim}/events?follow=false", headers={"Last-Event-ID": str(first)})
    assert next(events(resumed))[0] == second
    service.ask("DELETE", sim, 204)
    assert list(stream)[-1][2]["state"] == "Exiting"


def test_every_route_but_health_needs_the_token(rig):
    service, sim = rig
    assert service.ask("GET", "/openapi.yaml").content == DESCRIPTION.read_bytes()
    paths = yaml.safe_load(DESCRIPTION.read_text())["paths"]
    assert set(re.findall(r'route\("(.*?)"', (ROOT / "crates/server/src/routes.rs").read_text())) == set(paths)
    for path in [*paths, "/unknown"]:
        url = service.url + path.replace("{id}", sim.rpartition("/")[2])
        for method in ["GET"] if path == "/health" else ["GET", "POST", "PUT", "PATCH", "DELETE"]:
            for header in [None, "Bearer", f"Bearer {service.token[:-1]}", f"Basic {service.token}"]:
                status = requests.request(method, url, headers={"Authorization": header}, timeout=60).status_code
                assert status == (200 if path == "/health" else 401), (method, path)


def test_without_a_token_web_pages_are_refused(serve):
    service = serve("--no-token")
    service.ask("GET", "/v1/simulations")
    service.ask("GET", "/v1/simulations", 403, headers={"Origin": "http://page.invalid"})
    service.ask("GET", "/v1/simulations", 403, headers={"Host": "page.invalid"})


def test_an_upload_reaches_no_file_of_the_server(serve, tmp_path):
    service, files = serve(), counter_files()
    (tmp_path / "there.smpasb").write_bytes(files["rig.smpasb"])
    manifest = f"version = 1\ninputs = ['blocks.wasm', '{tmp_path}/there.smpasb']"
    assert "no such file" in service.upload({**files, "smpw.toml": manifest}, 422)["message"]

    manifest = (
        f"version = 1\ninputs = {list(files)}\n[run]\nout = '{tmp_path}/a.csv'\nrestore = '{tmp_path}/there.smpasb'\n"
    )
    manifest += f"[defaults]\nfolders = [{{ host = '{tmp_path}', guest = '/', writable = true }}]"
    scenario = service.upload({**files, "smpw.toml": manifest})
    assert len(scenario["warnings"]) == 2
    service.ask("POST", f"{service.create(scenario)}/run", json={"for": "1s", "record": [COUNT]})
    assert [file.name for file in tmp_path.iterdir()] == ["there.smpasb"]


def test_with_trust_only_signed_code_is_taken(serve, tmp_path):
    bundle = counter_bundle(tmp_path)
    service = serve("--trust", tmp_path / "own.pub")
    signed = {name: (tmp_path / name).read_bytes() for name in ["counter.smpb", "counter.smpb.minisig"]}
    sim = service.create(service.upload(signed))
    service.ask("POST", f"{sim}/run", json={"for": "3s"})
    assert (service.read(sim, COUNT), service.read(sim, "/Rig/Gain.offset")) == (4, 1)
    assert service.ask("GET", f"{sim}/inventory")["bundles"][0]["signer"]["verified_with"]

    digest = hashlib.sha256(bundle.read_bytes()).hexdigest()
    pinned = f"version = 1\n[[package]]\nfile = 'counter.smpb'\nsha256 = '{digest}'"
    for files in [
        counter_files(),
        {"counter.smpb": bundle.read_bytes()},
        {"counter.smpb": bundle.read_bytes(), "smpw.toml": pinned},
        {**signed, "counter.smpb": bundle.read_bytes() + b" "},
        # It trusts the key that it brings.
        satellite_files(),
    ]:
        assert "refused" in service.upload(files, 422)["message"]


def test_slow_clients_lose_their_connections_to_those_that_wait(serve):
    service = serve("--max-connections=3", "--max-idle-time=1s")
    token = f"Authorization: Bearer {service.token}\r\n"
    health = "GET /health HTTP/1.1\r\nHost: a\r\n\r\n"

    def connect(text):
        client = sockets.enter_context(socket.create_connection(("127.0.0.1", service.url.rpartition(":")[2]), 60))
        client.sendall(text.encode())
        return client

    def rest(client):
        """All that comes until the service closes the connection."""
        return b"".join(iter(lambda: client.recv(4096), b"")).decode()

    with contextlib.ExitStack() as sockets:
        start = time.monotonic()
        silent, half_a_head = connect(""), connect("GET /health HT")
        body = "Content-Type: application/json\r\nContent-Length: 9\r\n\r\n{"
        half_a_body = connect(f"POST /v1/simulations HTTP/1.1\r\nHost: a\r\n{token}{body}")
        assert rest(connect(health)).startswith("HTTP/1.1 200")
        assert time.monotonic() - start >= 1, "it was served beyond the limit"
        assert rest(silent) == rest(half_a_head) == "" and "nothing has come for 1s" in rest(half_a_body)

        # Only the token keeps a connection open after an answer, and then only for the idle time.
        listing = "GET /v1/simulations HTTP/1.1\r\nHost: a\r\n{}\r\n"
        for request, answers in [(health, 1), (listing.format(""), 1), (listing.format(token), 2)]:
            assert rest(connect(2 * request)).count("HTTP/1.1 ") == answers


def test_a_stream_and_a_long_run_outlast_the_idle_time(serve):
    service = serve("--max-idle-time=1s")
    # A connection that is kept between requests could be closed just as it is used again.
    service.session.headers["Connection"] = "close"
    sim = service.create(service.upload(counter_files()))
    stream = events(service.ask("GET", f"{sim}/events", stream=True))
    assert service.ask("POST", f"{sim}/run", json={"for": "2s", "speed": 1})["ending"] == "completed"
    service.ask("DELETE", sim, 204)
    assert list(stream)[-1][2]["state"] == "Exiting"


def test_limits_hold_whatever_an_upload_says(serve):
    flags = [
        "--max-upload=1",
        "--max-scenarios=2",
        "--max-simulations=2",
        "--max-run-time=300ms",
        "--max-call-time=200ms",
    ]
    service = serve(*flags, "--max-sandboxes=2")
    assert "1 MiB" in service.upload({"large.wasm": bytes(2**20 + 1)}, 413)["message"]
    files = counter_files()
    crowded = service.upload(
        {**files, "smpw.toml": f"version = 1\ninputs = {list(files)}\n[defaults]\nisolate = 'instance'"}
    )
    refusal = service.session.post(f"{service.url}/v1/simulations", json={"scenario": crowded["id"]}, timeout=60)
    assert refusal.status_code in (409, 422) and "sandboxes" in refusal.text
    service.ask("DELETE", f"/v1/scenarios/{crowded['id']}", 204)

    counter, files = service.upload(files), lone_model("misbehaving", "Rogue")
    files["smpw.toml"] = f"version = 1\ninputs = {list(files)}\n[defaults]\ncall_time = '1h'\nfuel = {2**62}"
    sim, rogue = service.create(counter), service.create(service.upload(files))
    service.upload(counter_files(), 429)
    service.ask("POST", "/v1/simulations", 429, json={"scenario": counter["id"]})
    assert service.ask("POST", f"{sim}/run", json={"wait": True})["ending"] == "time_limit"
    assert "call_time" in service.ask("POST", f"{rogue}/invoke", 409, json={"path": "/M.Spin"})["message"]
    service.ask("DELETE", rogue, 204)
    service.create(counter)


def test_one_spinning_simulation_stalls_none_of_a_hundred(serve):
    service = serve("--max-call-time=1h")
    counter = service.upload(counter_files())
    files = lone_model("misbehaving", "Rogue")
    files["smpw.toml"] = f"version = 1\ninputs = {list(files)}\n[defaults]\ncall_time = '2min'"
    sims, rogue = [service.create(counter) for _ in range(100)], service.create(service.upload(files))
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        headers = service.session.headers
        spin = thread.submit(
            requests.post, f"{service.url}{rogue}/invoke", json={"path": "/M.Spin"}, headers=headers, timeout=150
        )
        time.sleep(0.3)
        waits = []
        for sim in sims * 5:
            start = time.perf_counter()
            assert service.read(sim, COUNT) == 0
            waits.append(1000 * (time.perf_counter() - start))
        assert service.ask("GET", rogue)["state"] == "Standby" and not spin.done()
        service.process.kill()
    print(f"a read takes {statistics.median(waits):.2f} ms, and {statistics.quantiles(waits, n=100)[98]:.2f} ms at p99")


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_sigterm_completes_the_answers_under_way(rig):
    service, sim = rig
    stream = events(service.ask("GET", f"{sim}/events", stream=True))
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        body, headers = {"speed": 1, "wait": True}, service.session.headers
        run = thread.submit(requests.post, f"{service.url}{sim}/run", json=body, headers=headers, timeout=60)
        wait_until(lambda: service.ask("GET", sim)["state"] == "Executing")
        service.process.terminate()
        assert run.result().json()["ending"] == "interrupted"
    assert list(stream)[-1][2]["state"] == "Exiting"
    assert service.process.wait(60) == 0


@pytest.mark.parametrize("live", [True, False], ids=["within a simulation", "elsewhere"])
def test_schemathesis_finds_no_error(serve, tmp_path, live):
    service = serve("--max-run-time=100ms")
    sim = service.create(service.upload(satellite_files() if live else counter_files()))
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    arguments = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "run",
        DESCRIPTION,
        f"--url={service.url}",
        f"--checks={checks}",
    ]
    arguments += [
        f"--header=Authorization: Bearer {service.token}",
        "--seed=1",
        "--max-examples=25",
        "--request-timeout=60",
    ]
    arguments += ["--phases=examples,coverage,fuzzing", "--suppress-health-check=all", "--max-redirects=0"]
    # A stream that is followed never ends.
    settings = '[parameters]\n"query.follow" = "false"\n"query.wait" = "false"\n'
    if live:
        # With an unknown id, a request would not get past the router.
        settings += f'"path.id" = "{sim.rpartition("/")[2]}"'
    (tmp_path / "schemathesis.toml").write_text(settings)
    arguments.append(f"--{'include' if live else 'exclude'}-path-regex=simulations/.id./")
    subprocess.run(arguments, cwd=tmp_path, check=True, timeout=300)
    service.ask("GET", sim if live else "/health")
