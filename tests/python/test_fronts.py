"""The scenarios of tests/fronts/suite.json, which tests/fronts.rs explains: local, connected, and over HTTP."""

import concurrent.futures
import json

import pytest
import requests
from support import ROOT, TRAIN, Service, wait_until

import smpw

SUITE = json.loads((ROOT / "tests/fronts/suite.json").read_text())


class RefusedError(Exception):
    """Its argument is the class of an SMP exception, or else "input" or "fault"."""


def check(front, step):
    details = {key: value for key, value in step.items() if key not in ("do", "gives", "refused", "command")}
    try:
        answer = front.take_step(step["do"], details)
    except RefusedError as refusal:
        assert refusal.args[0] == step.get("refused"), step
        return
    expected = step.get("gives")
    assert "refused" not in step, step
    assert ({key: answer[key] for key in expected} if isinstance(expected, dict) else answer) == expected, step


class Package:
    """The steps as calls of a `smpw.Simulation`."""

    def __init__(self, sim):
        self.sim = sim

    def take_step(self, verb, details):
        try:
            return json.loads(json.dumps(getattr(self, verb)(**details)))
        except smpw.Error as error:
            kinds = {smpw.InputError: "input", smpw.ModelFault: "fault"}
            raise RefusedError(kinds.get(type(error), type(error).__name__)) from error

    def run(self, duration, speed=None, meanwhile=()):
        waiting = list(meanwhile)

        def steer():
            while waiting:
                check(self, waiting.pop(0))

        ending = self.sim.run(duration, speed=speed, until=steer if waiting else None).ending
        return {"ending": ending, "time": self.sim.time}

    def step(self, instants):
        return {"ending": self.sim.step(instants).ending, "time": self.sim.time}

    def hold(self):
        self.sim.hold()

    def speed(self, speed):
        self.sim.set_speed(speed)

    def status(self):
        return {"state": self.sim.state, "time": self.sim.time}

    def get(self, path):
        return self.sim[path]

    def set(self, path, value):
        self.sim[path] = value

    def force(self, path, value):
        self.sim.force(path, value)

    def unforce(self, path):
        self.sim.unforce(path)

    def invoke(self, path, arguments):
        return self.sim[path](**arguments)

    def subscribe(self, paths, every=None):
        self.subscription = self.sim.subscribe(paths, every=every)

    def take(self):
        table = self.subscription.take()
        return {"times": table["time"].tolist(), "values": [table[name].tolist() for name in table.columns[1:]]}

    def store(self):
        self.breakpoint = self.sim.store()

    def restore(self):
        self.sim.restore(self.breakpoint)

    def reset(self, set=None):
        self.sim.reset(set=set)

    def children(self, path):
        return [entry.path for entry in self.sim.children(path)]

    def search(self, query):
        return [entry.path for entry in self.sim.search(query)]

    def links(self, path):
        return self.sim.links(path)

    def events(self):
        return [(event.time, event.path) for event in self.sim.events()]


class Http:
    """The steps as any client would send them to `POST …/session`."""

    def __init__(self, service, route):
        self.headers, self.url = service.session.headers, service.url + route

    def send(self, method, route, **more):
        response = requests.request(method, f"{self.url}/{route}", headers=self.headers, timeout=120, **more)
        if not response.ok:
            raise RefusedError(response.json().get("exception", response.json()["kind"]))
        return response

    def ask(self, verb, details):
        return self.send("POST", "session", json={verb: details}).json()["value"]

    def take_step(self, verb, details):
        if verb in ("children", "search", "links", "events"):
            keys = {"links": ["kind", "from", "to"], "events": ["time", "path"]}.get(verb)
            items = self.ask("explore", {verb: details})["items"]
            return [[item[key] for key in keys] if keys else item["path"] for item in items]
        if hasattr(self, verb):
            return getattr(self, verb)(**details)
        answer = self.ask(verb, details)
        return None if verb == "hold" else answer

    def run(self, meanwhile=(), **details):
        with concurrent.futures.ThreadPoolExecutor(1) as thread:
            run = thread.submit(self.ask, "run", details)
            if meanwhile:
                wait_until(lambda: self.ask("status", {})["state"] == "Executing")
            for step in meanwhile:
                check(self, step)
            return run.result()

    def invoke(self, path, arguments):
        return self.ask("invoke", {"path": path, "named": arguments}).get("return")

    def subscribe(self, **details):
        self.ask("subscribe", {"id": 1, "kept": True, **details})

    def take(self):
        return self.ask("take", {"id": 1})

    def store(self):
        self.breakpoint = self.send("GET", "breakpoint").content

    def restore(self):
        assert "ending" not in self.send("PUT", "breakpoint", data=self.breakpoint).json()

    def reset(self, set=None):
        self.ask("reset", {"set": [f"{path}={value}" for path, value in (set or {}).items()]})


@pytest.fixture(scope="module")
def service():
    service = Service(*TRAIN)
    yield service
    service.close()


@pytest.fixture(scope="module")
def scenario():
    return smpw.Scenario(*TRAIN)


@pytest.fixture(params=["in this process", "connected", "over HTTP"])
def front(request, service, scenario):
    if request.param == "in this process":
        yield Package(scenario.simulation())
        return
    route = service.create(service.ask("GET", "/v1/scenarios")[0])
    if request.param == "connected":
        with smpw.connect(service.url, service.token, simulation=route.rpartition("/")[2]) as sim:
            yield Package(sim)
    else:
        yield Http(service, route)
    service.ask("DELETE", route, 204)


@pytest.mark.parametrize("name", SUITE)
def test_every_front_gives_the_answers_of_the_suite(front, name):
    for step in SUITE[name]:
        check(front, step)
