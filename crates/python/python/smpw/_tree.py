"""Models and their features as attributes."""

from typing import Any

from . import _native
from .exceptions import InputError

_CALLABLE = ("Operation", "EntryPoint")
_VALUES = ("Field", "Failure", "Property")


class Node:
    """What has members: a simulation or a component. Its own attributes start with `_`, as no SMP name does."""

    _native: _native.Simulation
    _path: str

    def _below(self, name: str) -> str:
        return name if name.startswith("/") else f"{self._path.rstrip('/')}/{name}"

    def __getitem__(self, path: str) -> Any:
        """What a path leads to from here, such as `"Sat/Orbit.position[2]"`."""
        kind, path = self._native.find(self._below(path))
        if kind in _VALUES:
            return self._native.get(path)
        if kind in _CALLABLE:
            return Operation(self._native, path)
        if kind in ("Container", "Reference"):
            return tuple(Component(self._native, held) for held in self._native.components(path))
        return Component(self._native, path)

    def __setitem__(self, path: str, value: object) -> None:
        self._native.set(self._below(path), value)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except InputError as error:
            raise _no_attribute(error) from None

    def __setattr__(self, name: str, value: object) -> None:
        if name.startswith("_") or hasattr(type(self), name):
            return super().__setattr__(name, value)
        try:
            self[name] = value
        except InputError as error:
            raise _no_attribute(error) from None

    def __dir__(self) -> list[str]:
        return [*(name for name in dir(type(self)) if not name.startswith("_")), *self._native.names(self._path)]

    def _ipython_key_completions_(self) -> list[str]:
        return self._native.names(self._path)


def _no_attribute(error: InputError) -> AttributeError:
    return AttributeError(str(error).removeprefix("error: "))


class Component(Node):
    """A model or a service. `str()` gives its path.

    Its children, fields, failures, properties, operations, entry points, containers and references are attributes.
    """

    def __init__(self, native: _native.Simulation, path: str) -> None:
        self._native = native
        self._path = path

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Component) and (other._native, other._path) == (self._native, self._path)

    def __hash__(self) -> int:
        return hash(self._path)

    def __str__(self) -> str:
        return self._path

    def __repr__(self) -> str:
        return f"<smpw.Component {self._path}>"


class Operation:
    """An operation or an entry point.

    It takes its arguments by position or by name. It returns nothing, its one result, or a `Structure` of its results.
    """

    def __init__(self, native: _native.Simulation, path: str) -> None:
        self._native = native
        self._path = path
        self.__doc__ = native.description(path)

    def __call__(self, /, *positional: object, **named: object) -> Any:
        return self._native.invoke(self._path, positional, list(named.items()))

    def __repr__(self) -> str:
        return f"<smpw.Operation {self._path}>"
