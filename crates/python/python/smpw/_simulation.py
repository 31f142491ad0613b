"""One simulation."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, overload

from ._backend import Backend, Order
from ._exploring import Entry, Event, Link, ask, entries
from ._table import Table
from ._tree import Node
from ._values import File, Time, listed, time_text, whole
from .exceptions import ModelFault

#: Whom a feature is meant for. A viewer of one kind also sees the kinds after it.
View = Literal["none", "debug", "expert", "all"]


class Subscription:
    """Fields that are sampled during all runs, whoever starts them. `Simulation.subscribe` makes one."""

    def __init__(self, backend: Backend, number: int) -> None:
        self._backend = backend
        self._number = number

    def take(self) -> Table:
        """The rows since the last call."""
        return Table(self._backend.take(self._number))

    def cancel(self) -> None:
        """Takes no further samples. The end of a `with` block does this too."""
        self._backend.unsubscribe(self._number)

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, *_: object) -> None:
        self.cancel()


class Simulation(Node):
    """A simulator with its models, which are its attributes. `smpw.load` makes one, and `smpw.connect` finds one.

    Any thread may use it. While one runs a simulation of this process, the others wait, except in `hold` and
    `set_speed`.
    """

    def __init__(self, native: Backend) -> None:
        self._native = native
        self._path = "/"
        self._recording: Table | None = None
        self._numbers = itertools.count(1)

    @property
    def time(self) -> float:
        """The simulation time in seconds."""
        return self._native.time()

    @property
    def state(self) -> str:
        """The state of the simulator, such as "Standby"."""
        return self._native.state()

    @property
    def faults(self) -> list[ModelFault]:
        """The faults that have led to a quarantine."""
        return list(self._native.faults())

    @property
    def recording(self) -> Table | None:
        """What the latest run recorded, even if it ended in an exception or in Ctrl-C."""
        return self._recording

    def run(
        self,
        duration: Time | None = None,
        *,
        until: Callable[[], object] | None = None,
        record: str | Iterable[str] = (),
        every: Time | None = None,
        speed: float | None = None,
    ) -> Table:
        """Runs every event up to and including `duration` from now, or until no event is left, and holds.

        `until` ends the run sooner. It is called at the start and after each instant that has events.
        The paths of `record` are sampled at each multiple of `every`, or else after each such instant.
        `speed` is the simulated seconds in a real one.
        """
        length, period = time_text(duration), time_text(every)
        return self._run(
            Order(duration=length, instants=None, speed=speed, record=listed(record), every=period, until=until)
        )

    def step(self, instants: int = 1, *, record: str | Iterable[str] = (), every: Time | None = None) -> Table:
        """Runs so many instants that have events, and holds. It records as `run` does."""
        count, period = whole("instants", instants, 1), time_text(every)
        return self._run(
            Order(duration=None, instants=count, speed=None, record=listed(record), every=period, until=None)
        )

    def _run(self, order: Order) -> Table:
        rows, ending, error = self._native.run(order)
        self._recording = table = Table(rows, ending)
        if error is not None:
            raise error
        return table

    def hold(self) -> None:
        """Ends the run under way, if there is one, after its present instant."""
        self._native.hold()

    def set_speed(self, speed: float | None) -> None:
        """Changes the speed of the run under way, from its `until` or from another thread. None is full speed."""
        self._native.set_speed(speed)

    def subscribe(self, paths: str | Iterable[str], *, every: Time | None = None) -> Subscription:
        """Samples fields during all further runs, at each multiple of `every` or else as `run` does."""
        number = next(self._numbers)
        self._native.subscribe(number, listed(paths), time_text(every))
        return Subscription(self._native, number)

    def children(self, path: str = "/", *, view: View = "all") -> list[Entry]:
        """The features and then the components directly below a component, or the parts of a field."""
        return entries(ask(self._native, "children", path=path, view=view))

    def search(self, words: str, *, view: View = "all") -> list[Entry]:
        """The components and features whose paths hold all these words, in any case."""
        return entries(ask(self._native, "search", query=words, view=view))

    def links(self, path: str = "/") -> list[Link]:
        """The links that have an end in a component, or below it."""
        return [Link(it["kind"], it["from"], it["to"]) for it in ask(self._native, "links", path=path)["items"]]

    def events(self) -> list[Event]:
        """The events that wait, the next one first."""
        return [Event(it["time"], it["path"], it["cycle"], it["repeat"]) for it in ask(self._native, "events")["items"]]

    def values(self, *paths: str) -> dict[str, Any]:
        """The values that paths with wildcards select, by absolute path. One in quarantine is None."""
        return dict(self._native.values(paths))

    def force(self, path: str, value: object = None) -> None:
        """Keeps a simple field at a value, or at its present one, whatever is written to it."""
        self._native.force(path, value)

    def unforce(self, path: str) -> None:
        """Ends the forcing of a field."""
        self._native.unforce(path)

    @overload
    def store(self) -> bytes: ...
    @overload
    def store(self, file: File) -> None: ...
    def store(self, file: File | None = None) -> bytes | None:
        """Writes a breakpoint to a file, or returns it."""
        if file is None:
            return self._native.store()
        self._native.store_file(file)
        return None

    def restore(self, breakpoint: bytes | bytearray | memoryview | File) -> None:
        """Goes back to a breakpoint of this scenario, given as its bytes or its file."""
        if isinstance(breakpoint, bytes | bytearray | memoryview):
            self._native.restore(bytes(breakpoint))
        else:
            self._native.restore_file(breakpoint)

    def reset(self, *, set: Mapping[str, object] | None = None) -> None:
        """Starts again from the scenario, after a fault too. Models have the fields of `set` before their Configure."""
        self._native.reset(list((set or {}).items()))

    def exit(self) -> None:
        """Disconnects the models. Values can still be read. Unless it is served, a `with` block ends in this."""
        self._native.exit()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self._native.leave()

    def __repr__(self) -> str:
        return f"<smpw.Simulation in {self.state} at {self.time}s>"
