"""A simulation of `smpw serve`, driven by the protocol of its session."""

import json
import os
import secrets
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

from . import _logs, _native
from ._backend import Order
from ._http import Service, exception
from ._simulation import Simulation
from ._values import File, Structure, date
from .exceptions import Error, InputError, ModelFault, ServiceError, SmpException

# The number of the subscription that a run's `record` makes. Those of `subscribe` count from 1.
_RECORDING = 0
_NESTED = "this cannot be done from within a run"


def connect(url: str | None = None, token: str | None = None, *, simulation: str | None = None) -> Simulation:
    """Attaches to a simulation of `smpw serve`. It has the attributes of one that `load` gives.

    `url` is the service's SMPW_URL or SMPW_APP, and `token` its SMPW_TOKEN. Both default to the environment.
    `simulation` is an id, and is needed if the service has several and the address names none.
    """
    printed = [os.environ[name] for name in ("SMPW_APP", "SMPW_URL") if os.environ.get(name)]
    url = url or next(iter(printed), None)
    # The token of the environment belongs to its service, and is sent to no other.
    if url in printed:
        token = token or os.environ.get("SMPW_TOKEN")
    address = urlsplit(url or "")
    if address.scheme not in ("http", "https") or not address.hostname:
        raise InputError("connect needs the address that `smpw serve` has printed, such as http://127.0.0.1:4007")
    token = token or next(iter(parse_qs(address.fragment).get("token", [])), None)
    simulation = simulation or next(iter(parse_qs(address.query).get("simulation", [])), None)
    root = address.path.rstrip("/").removesuffix("/app")
    service = Service(address._replace(path=root, query="", fragment=""), token)
    if simulation is None:
        ids = [status["id"] for status in service.request("GET", "simulations")]
        if len(ids) != 1:
            hint = f"; name one with simulation=: {', '.join(ids[:10])}" if ids else "; start it with an INPUT"
            raise InputError(f"the service has {len(ids)} simulations{hint}")
        simulation = ids[0]
    elif not simulation.isalnum():
        raise InputError(f"{simulation!r} is no id of a simulation")
    return Simulation(Served(service, simulation))


def _value(sent: Any) -> Any:
    """A value in the protocol's dialect for Python."""
    if isinstance(sent, list):
        return tuple(map(_value, sent))
    if not isinstance(sent, dict):
        return sent
    if "#members" in sent:
        return Structure({name: _value(member) for name, member in sent["#members"]})
    return date(int(sent["#date"])) if "#date" in sent else float(sent["#"])


def _given(value: object) -> Any:
    return json.loads(_native.value_json(value))


class Rows:
    """The answers to some `take` requests, as the columns of one table."""

    def __init__(self) -> None:
        self._columns: list[dict[str, Any]] = []
        self._kinds: list[str] = []
        self._times: list[float] = []
        self._values: list[list[Any]] = []

    def extend(self, taken: dict[str, Any]) -> None:
        self._columns, self._kinds = taken["columns"], taken["kinds"]
        self._times += taken["times"]
        self._values = self._values or [[] for _ in self._columns]
        for earlier, later in zip(self._values, taken["values"], strict=False):
            earlier += later

    def headings(self) -> list[tuple[str, str]]:
        return [("time", "s"), *((column["path"], column["unit"]) for column in self._columns)]

    def column(self, index: int) -> tuple[str, list[Any]]:
        if index == 0:
            return "float64", self._times
        kind, values = self._kinds[index - 1], list(map(_value, self._values[index - 1]))
        if self._columns[index - 1]["literals"] or kind in ("Char8", "String8", "DateTime"):
            return "object", values
        if kind in ("Float32", "Float64", "Duration") or None in values:
            return "float64", values
        return {"Bool": "bool", "UInt64": "uint64"}.get(kind, "int64"), values


class Served:
    """The `Backend` of a served simulation."""

    def __init__(self, service: Service, simulation: str) -> None:
        self._service = service
        self._route = f"simulations/{simulation}"
        self._client = secrets.randbits(52) + 1
        self._reading = threading.Lock()
        self._running = threading.RLock()
        self._is_running = False
        self._outcome: dict[str, Any] | None = None
        # What has been logged before now is none of this client's business.
        self._position: int = self._messages(2**63, wait=False)["position"]

    def _ask(self, verb: str, *, wait: bool = True, **details: object) -> Any:
        body = json.dumps({verb: details}).encode()
        query = {"client": self._client, "dialect": "python", "wait": str(wait).lower()}
        answer = self._service.request("POST", f"{self._route}/session", body, **query)
        return answer if isinstance(answer, bytes) else answer["value"]

    def _change(self, verb: str, **details: object) -> Any:
        """Asks for what may call a model, and delivers what that has logged."""
        answer = self._ask(verb, wait=True, **details)
        self._catch_up()
        return answer

    def _messages(self, after: int, *, wait: bool) -> Any:
        query = {"client": self._client, "after": after, "wait": str(wait).lower()}
        return self._service.request("GET", f"{self._route}/messages", None, **query)

    def _catch_up(self, *, wait: bool = False) -> None:
        """Delivers the log, and notes how this client's run has ended."""
        with self._reading:
            news = self._messages(self._position, wait=wait)
            self._position = news["position"]
            for message in news["messages"]:
                if outcome := message.get("outcome"):
                    self._outcome = {"error": exception(outcome["error"])} if "error" in outcome else outcome
            status = news["status"]
            is_over = status["state"] != "Executing" and not status.get("waiting")
            if self._outcome is None and news["lost"] and is_over:
                self._outcome = {"value": status}
        lines = [line for message in news["messages"] if "changed" not in message for line in message.get("log", [])]
        if news["lost"]:
            lost = f"{news['lost']} messages came faster than they were fetched"
            lines.insert(0, {"time": status["time"], "sender": "smpw", "kind": "Warning", "message": lost})
        parts = ("sender", "kind", "message")
        _logs.deliver([(line["time"], [_native.printable(line[part]) for part in parts]) for line in lines])
        if news["closed"] and wait and self._outcome is None:
            raise ServiceError("the simulation has been deleted")

    def time(self) -> float:
        return float(self._ask("status")["time"])

    def state(self) -> str:
        return str(self._ask("status")["state"])

    def faults(self) -> list[Error]:
        return [exception(fault) for fault in self._ask("faults")]

    def locate(self, path: str) -> tuple[str, str]:
        found = self._ask("explore", locate={"path": path})
        return found["kind"], found["path"]

    def explore(self, query: str) -> str:
        return json.dumps(self._ask("explore", **json.loads(query)))

    def get(self, path: str) -> Any:
        return _value(self._ask("get", path=path))

    def values(self, patterns: Sequence[str]) -> list[tuple[str, Any]]:
        return [(path, _value(value)) for path, value in self._ask("values", paths=list(patterns))]

    def set(self, path: str, value: object) -> None:
        self._change("set", path=path, value=_given(value))

    def force(self, path: str, value: object) -> None:
        self._change("force", path=path, value=None if value is None else _given(value))

    def unforce(self, path: str) -> None:
        self._change("unforce", path=path)

    def invoke(self, path: str, positional: Sequence[object], named: Sequence[tuple[str, object]]) -> Any:
        by_name = {name: _given(value) for name, value in named}
        return _value(self._change("invoke", path=path, positional=list(map(_given, positional)), named=by_name))

    def run(self, order: Order) -> tuple[Rows, str | None, BaseException | None]:
        # As in this process, the run of another thread is waited for.
        with self._running:
            if self._is_running:
                raise exception({"kind": "exception", "exception": "InvalidSimulatorState", "message": _NESTED})
            rows = Rows()
            if order["record"]:
                self.subscribe(_RECORDING, order["record"], order["every"])

            def gather() -> None:
                if order["record"]:
                    rows.extend(self._ask("take", id=_RECORDING))

            self._is_running = True
            try:
                ending, error = self._carry_out(order, gather)
                gather()
            finally:
                self._is_running = False
                if order["record"]:
                    self.unsubscribe(_RECORDING)
            self._catch_up()
            return rows, ending, error

    def _carry_out(self, order: Order, gather: Callable[[], None]) -> tuple[str | None, BaseException | None]:
        """Starts a run, which may be refused, and gives its ending and what is to be raised after it."""
        until = order["until"]
        speed = None if order["speed"] is None else _given(order["speed"])
        self._catch_up()
        self._outcome = None
        if order["instants"] is not None:
            self._ask("step", wait=False, instants=order["instants"])
        else:
            self._ask("run", wait=False, duration=order["duration"], speed=speed, pausing=until is not None)
        try:
            while self._outcome is None:
                self._catch_up(wait=True)
                gather()
            outcome = self._outcome
            while until is not None and outcome.get("value", {}).get("paused"):
                outcome = self._go_on("conclude" if until() else "proceed")
                gather()
        except BaseException as error:
            # Ctrl-C, or what the condition has raised, must not leave the run going.
            held = self._ask("hold")
            return held.get("ending") if isinstance(error, KeyboardInterrupt) else None, error
        if "error" in outcome:
            return None, outcome["error"]
        return outcome["value"].get("ending", "interrupted"), None

    def _go_on(self, verb: str) -> dict[str, Any]:
        """The outcome of the next part of a run that has paused."""
        try:
            return {"value": self._ask(verb)}
        except (InputError, ModelFault, SmpException) as error:
            return {"error": error}

    def hold(self) -> None:
        self._ask("hold")

    def set_speed(self, speed: float | None) -> None:
        self._ask("speed", speed=None if speed is None else _given(speed))

    def subscribe(self, id: int, paths: Sequence[str], every: str | None) -> None:
        self._ask("subscribe", id=id, paths=list(paths), every=every, kept=True)

    def take(self, id: int) -> Rows:
        rows = Rows()
        rows.extend(self._ask("take", id=id))
        return rows

    def unsubscribe(self, id: int) -> None:
        self._ask("unsubscribe", id=id)

    def store(self) -> bytes:
        return bytes(self._change("store"))

    def store_file(self, file: File) -> None:
        _native.write_file(file, self.store())

    def restore(self, breakpoint: bytes) -> None:
        self._service.request("PUT", f"{self._route}/breakpoint", breakpoint, client=self._client)
        self._catch_up()

    def restore_file(self, file: File) -> None:
        try:
            breakpoint = Path(file).read_bytes()
        except OSError as error:
            raise InputError(f"cannot read `{file}`: {error.strerror}") from None
        self.restore(breakpoint)

    def reset(self, values: Sequence[tuple[str, object]]) -> None:
        self._change("reset", set=[f"{path}={_native.value_text(value)}" for path, value in values])

    def exit(self) -> None:
        self._change("exit")

    def leave(self) -> None:
        """Others may be attached too, so the end of a `with` block leaves the simulation as it is."""
        self._ask("leave")
        self._service.close()
