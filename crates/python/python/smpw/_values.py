"""Python's types as those of SMP."""

import enum
import math
import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta, timezone
from typing import Any, NoReturn

import numpy as np

from .exceptions import InputError

File = str | os.PathLike[str]
#: Text with a unit, such as "1h30m", or a number of seconds.
Time = str | float | timedelta


class Structure(Mapping[str, Any]):
    """A copy of a structure's value. Its members are both keys and attributes."""

    __slots__ = ("_members",)
    _members: dict[str, Any]

    def __init__(self, members: dict[str, Any]) -> None:
        object.__setattr__(self, "_members", members)

    def __getitem__(self, name: str) -> Any:
        return self._members[name]

    def __getattr__(self, name: str) -> Any:
        if name not in self._members:
            raise AttributeError(f"the structure has no member {name!r}")
        return self._members[name]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f'this is a copy; set the member by its path: sim["Model.field.{name}"] = value')

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __dir__(self) -> list[str]:
        return list(self._members)

    def __reduce__(self) -> tuple[type["Structure"], tuple[dict[str, Any]]]:
        return Structure, (self._members,)

    def __repr__(self) -> str:
        return f"Structure({self._members!r})"


def date(unix_nanos: int) -> datetime:
    return datetime(1970, 1, 1, tzinfo=timezone.utc) + timedelta(microseconds=unix_nanos // 1000)


def literal(value: object) -> str | None:
    """The name of an enumeration's member. Flags are numbers."""
    return value.name if isinstance(value, enum.Enum) and not isinstance(value, enum.IntFlag) else None


def plain(value: object) -> object:
    """A value in built-in types, or None if it has no such form."""
    if isinstance(value, np.timedelta64):
        # Numpy lets nanoseconds overflow in silence. What has too many, or is NaT, is refused as this text.
        seconds = value / np.timedelta64(1, "s")
        return f"{value // np.timedelta64(1, 'ns')}ns" if abs(seconds) < 9e9 else f"{seconds:f}s"
    if isinstance(value, np.datetime64):
        return f"{np.datetime_as_string(value, unit='ns')}Z"
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, timedelta):
        # That of pandas has nanoseconds too.
        return f"{value // timedelta(microseconds=1) * 1000 + getattr(value, 'nanoseconds', 0)}ns"
    if isinstance(value, datetime):
        # A date without a zone is taken as UTC, so that results do not depend on the machine.
        utc = value.astimezone(timezone.utc) if value.tzinfo else value
        return f"{utc.replace(tzinfo=None).isoformat()}Z"
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.ndarray):
        # Of times, `tolist` may make plain integers.
        return list(value) if value.dtype.kind in "mM" else value.tolist()
    return list(value) if isinstance(value, range | bytes) else None


def time_text(time: Time | None) -> str | None:
    if time is None or isinstance(time, str):
        return time
    if isinstance(time, timedelta | np.timedelta64):
        return str(plain(time))
    # In a type of numpy, the product would overflow or be rounded.
    seconds = float(str(time)) if isinstance(time, np.generic) else time
    return f"{round(seconds * 1_000_000_000)}ns" if math.isfinite(seconds) else f"{seconds}s"


def whole(name: str, number: int | None, least: int = 0) -> int | None:
    if number is not None and not least <= operator.index(number) < 2**64:
        raise InputError(f"{name} must be a whole number from {least} to 2**64 - 1, not {number}")
    return number


def listed(paths: str | Iterable[str]) -> list[str]:
    return [paths] if isinstance(paths, str) else list(paths)
