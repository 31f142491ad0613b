"""Models and their features as attributes."""

from typing import Any

from ._backend import Backend
from ._exploring import ask
from .exceptions import InputError

_CALLABLE = ("operation", "entry point")
_VALUES = ("field", "failure", "property")


class Node:
    """What has members: a simulation or a component. Its own attributes start with `_`, as no SMP name does."""

    _native: Backend
    _path: str

    def _below(self, name: str) -> str:
        return name if name.startswith("/") else f"{self._path.rstrip('/')}/{name}"

    def __getitem__(self, path: str) -> Any:
        """What a path leads to from here, such as `"Sat/Orbit.position[2]"`."""
        kind, path = self._native.locate(self._below(path))
        if kind in _VALUES:
            return self._native.get(path)
        if kind in _CALLABLE:
            return Operation(self._native, path)
        if kind in ("container", "reference"):
            return tuple(Component(self._native, held) for held in ask(self._native, "components", path=path))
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
        return [*(name for name in dir(type(self)) if not name.startswith("_")), *self._ipython_key_completions_()]

    def _ipython_key_completions_(self) -> list[str]:
        return list(ask(self._native, "names", path=self._path))


def _no_attribute(error: InputError) -> AttributeError:
    return AttributeError(str(error).removeprefix("error: "))


class Component(Node):
    """A model or a service. `str()` gives its path.

    Its children, fields, failures, properties, operations, entry points, containers and references are attributes.
    """

    def __init__(self, native: Backend, path: str) -> None:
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

    def __init__(self, native: Backend, path: str) -> None:
        self._native = native
        self._path = path
        self.__doc__ = ask(native, "entry", path=path)["description"]

    def __call__(self, /, *positional: object, **named: object) -> Any:
        results = self._native.invoke(self._path, positional, list(named.items()))
        return results if len(results) > 1 else next((results[name] for name in results), None)

    def __repr__(self) -> str:
        return f"<smpw.Operation {self._path}>"
