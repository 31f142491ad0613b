"""What a simulation tells of its tree, its links and its events."""

import json
from typing import Any, NamedTuple

from ._backend import Backend


class Entry(NamedTuple):
    """A model, a service, a feature, or a part of a field."""

    path: str
    name: str
    #: Such as "model", "field", "failure", "property", "operation" or "entry point".
    kind: str
    #: A model's implementation, the type of a value, or an operation's signature.
    type: str
    unit: str
    description: str
    #: Those that apply of "input", "output", "transient", "read-only" and "write-only".
    flags: tuple[str, ...]


class Link(NamedTuple):
    """A link, by the paths of its ends."""

    #: "field", "event" or "interface".
    kind: str
    #: The output, the event source or the reference.
    source: str
    #: The input, the event sink or the component.
    target: str


class Event(NamedTuple):
    """An event that waits on the scheduler. Times are seconds."""

    #: The simulation time at which it is due, or None on Zulu time.
    time: float | None
    #: The path of its entry point or its task.
    path: str
    cycle: float
    #: How often it comes again after that; -1 for ever.
    repeat: int


def ask(backend: Backend, question: str, **details: object) -> Any:
    return json.loads(backend.explore(json.dumps({question: details})))


def entries(page: dict[str, Any]) -> list[Entry]:
    return [
        Entry(it["path"], it["name"], it["kind"], it["type"], it["unit"], it["description"], tuple(it["flags"]))
        for it in page["items"]
    ]
