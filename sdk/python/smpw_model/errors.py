"""SMP exceptions (5.1.5). `errors.NAME` is the class of those of that name, such as `errors.InvalidEventTime`."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._objects import Object

__all__ = ["SmpError"]

_classes: dict[str, type[SmpError]] = {}


class SmpError(Exception):
    """An exception that reaches the caller, in any language. A subclass gives it its name and its description."""

    name = "Exception"
    description = ""
    sender: Object | None = None

    def __init_subclass__(cls, name: str | None = None) -> None:
        cls.name = name or cls.__name__
        cls.description = " ".join((cls.__doc__ or "").split())
        _classes[cls.name] = cls


def _named(name: str) -> type[SmpError]:
    return _classes.get(name) or type(name, (SmpError,), {})


def __getattr__(name: str) -> type[SmpError]:
    if not name[:1].isupper():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _named(name)
