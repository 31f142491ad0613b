"""A program written against the first release's routes. It runs in tests/frozen/1, with SMPW_URL and SMPW_TOKEN."""

import json
import os
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

RACK = ["hosted.wasm", "in_c.wasm", "in_cpp.wasm", "in_rust.wasm", "in_speeds.wasm", "rack.smpasb", "rack.smpsed"]


def ask(method, path, body=None, status=200, kind="application/json"):
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    headers = {"Authorization": f"Bearer {os.environ['SMPW_TOKEN']}", "Content-Type": kind}
    try:
        answer = urlopen(Request(os.environ["SMPW_URL"] + path, data, headers, method=method), timeout=120)
    except HTTPError as error:
        answer = error
    content = answer.read()
    assert answer.status == status, (method, path, answer.status, content)
    return json.loads(content) if answer.headers["Content-Type"] == "application/json" else content


assert ask("GET", "/health")["status"] == "ok"
assert ask("GET", "/openapi.yaml").startswith(b"openapi: 3")

PART = b'--a-boundary\r\nContent-Disposition: form-data; name="file"; filename="%s"\r\n\r\n%s\r\n'
form = b"".join(PART % (name.encode(), Path(name).read_bytes()) for name in RACK) + b"--a-boundary--\r\n"
scenario = ask("POST", "/v1/scenarios", form, 201, "multipart/form-data; boundary=a-boundary")["id"]
assert [each["id"] for each in ask("GET", "/v1/scenarios")] == [scenario]
sim = "/v1/simulations/" + ask("POST", "/v1/simulations", {"scenario": scenario}, 201)["id"]
assert [each["state"] for each in ask("GET", "/v1/simulations")] == ["Standby"]

ended = ask("POST", f"{sim}/run", {"for": "4s", "record": ["/Rack/Rust.count"], "every": "2s"})
assert (ended["state"], ended["time"], ended["ending"]) == ("Standby", 4, "completed")
assert ask("GET", f"{sim}/recording") == b"time,/Rack/Rust.count\n0,0\n2,2\n4,4\n"
assert ask("GET", f"{sim}/events?follow=false").count(b"event: sample") == 3

before = ask("GET", f"{sim}/breakpoint")
ask("PATCH", f"{sim}/values", [{"path": "/Rack/C.count", "value": 100}], 204)
ask("POST", f"{sim}/run", {"for": "1s"})
assert ask("GET", f"{sim}/values?path=/Rack/Cpp.u")["values"] == {"/Rack/Cpp.u": 101}
assert ask("POST", f"{sim}/invoke", {"path": "/Rack/C.Add", "arguments": {"x": 21}}) == {"return": 42}
assert ask("PUT", f"{sim}/breakpoint", before, kind="application/octet-stream")["time"] == 4
assert ask("POST", f"{sim}/step", {"instants": 2})["time"] > 4
assert len(ask("GET", f"{sim}/inventory")["packages"]) == 5

ask("POST", f"{sim}/run", {"speed": 0.001}, 202)
assert ask("POST", f"{sim}/hold")["state"] == ask("GET", sim)["state"] == "Standby"
assert ask("GET", f"{sim}/values?path=/Rack/Nothing", status=422)["kind"] == "input"
ask("DELETE", sim, status=204)
ask("DELETE", f"/v1/scenarios/{scenario}", status=204)
assert ask("GET", sim, status=404)["kind"] == "request"
print("done")
