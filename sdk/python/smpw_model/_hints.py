"""From type hints to SMP types."""

from __future__ import annotations

import dataclasses
import enum
import functools
import math
import typing
from typing import Annotated, Any

from smpw_wit.imports import type_registry as registry

from ._values import BoundedText, Enumeration, Handle, Items, Kind, Number, Options, Primitive, String8, Structure

#: These are the primitive types (Table 5-1) that `bool`, `int` (Int64) and `float` (Float64) do not stand for.
Char8 = Annotated[int, Primitive.CHAR8]
Int8 = Annotated[int, Primitive.INT8]
UInt8 = Annotated[int, Primitive.UINT8]
Int16 = Annotated[int, Primitive.INT16]
UInt16 = Annotated[int, Primitive.UINT16]
Int32 = Annotated[int, Primitive.INT32]
UInt32 = Annotated[int, Primitive.UINT32]
UInt64 = Annotated[int, Primitive.UINT64]
Float32 = Annotated[float, Primitive.REAL32]
#: Nanoseconds.
Duration = Annotated[int, Primitive.DURATION]
#: Nanoseconds since 2000-01-01T12:00:00Z.
DateTime = Annotated[int, Primitive.DATE_TIME]

PLAIN = {bool: Primitive.BOOLEAN, int: Primitive.INT64, float: Primitive.REAL64}
#: The types that the package registers even if no model uses them.
REGISTERED: list[Any] = []


@dataclasses.dataclass(frozen=True)
class Array:
    """`Annotated[list[float], Array(3)]` is an array. A `simple` one is an ISimpleArrayField."""

    count: int
    simple: bool = False


@dataclasses.dataclass(frozen=True)
class Text:
    """`Annotated[str, Text(16)]` is a string of at most 16 bytes of UTF-8."""

    length: int


@dataclasses.dataclass(frozen=True)
class Named:
    """In `Annotated`, gives a type a qualified name and a UUID, and a number also a unit and a range."""

    name: str
    uuid: str
    description: str = ""
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    min_inclusive: bool = True
    max_inclusive: bool = True

    def _limits(self, primitive: Primitive) -> registry.Definition:
        low, high = self.minimum, self.maximum
        if primitive in (Primitive.REAL32, Primitive.REAL64):
            low, high = -math.inf if low is None else float(low), math.inf if high is None else float(high)
            real = registry.FloatType(primitive, low, high, self.min_inclusive, self.max_inclusive, self.unit)
            return registry.Definition_Real(real)
        low, high = -(2**63) if low is None else int(low), 2**63 - 1 if high is None else int(high)
        return registry.Definition_Integer(registry.IntegerType(primitive, low, high, self.unit))


def register(*hints: Any) -> None:
    """Has the package register these types even if no model uses them."""
    REGISTERED.extend(hints)


def initial(hint: Any, parts: dict[tuple[str | int, ...], Any] | None = None) -> Any:
    """The default of a type, with the parts changed that these attribute names and indexes lead to."""
    whole = kind_of(hint).zero()
    for (*path, last), part in (parts or {}).items():
        at = functools.reduce(lambda it, step: it[step] if isinstance(step, int) else getattr(it, step), path, whole)
        if isinstance(last, int):
            at[last] = part
        else:
            setattr(at, last, part)
    return whole


def options_of(default: object) -> Options:
    return default.metadata.get("smp", Options()) if isinstance(default, dataclasses.Field) else Options()


def sized(hint: Any) -> Kind:
    """The type of a field, a member or an item."""
    kind = kind_of(hint)
    if isinstance(kind, String8):
        raise TypeError("text needs a greatest length: write `Annotated[str, Text(32)]`")
    if isinstance(kind, Handle):
        raise TypeError("a component is no value: use a `Reference`")
    return kind


@functools.cache
def kind_of(hint: Any) -> Kind:
    from ._objects import Object

    base, *notes = typing.get_args(hint) if typing.get_origin(hint) is Annotated else [hint]
    note: dict[type, Any] = {type(each): each for each in notes}
    named: Named | None = note.get(Named)
    kind: Kind
    if base in PLAIN:
        primitive = note.get(Primitive, PLAIN[base])
        kind = Number(primitive, named._limits(primitive) if named else None)
    elif base is str:
        kind = BoundedText(note[Text].length) if Text in note else String8()
    elif typing.get_origin(base) is list and Array in note:
        kind = Items(sized(typing.get_args(base)[0]), note[Array].count, note[Array].simple)
    elif base in (Object, Object | None):
        kind = Handle(Object)
    elif isinstance(base, type) and issubclass(base, enum.Enum):
        kind, named = Enumeration(base), vars(base).get("__smp_named__")
    elif isinstance(base, type) and dataclasses.is_dataclass(base):
        hints = typing.get_type_hints(base, include_extras=True)
        members = {it.name: (sized(hints[it.name]), options_of(it)) for it in dataclasses.fields(base)}
        kind, named = Structure(base, members, vars(base).get("__smp_class__", False)), vars(base).get("__smp_named__")
    elif hasattr(base, "__value__"):
        # The alias of a `type` statement.
        return kind_of(Annotated[(base.__value__, *notes)] if notes else base.__value__)
    else:
        raise TypeError(
            f"{hint!r} is no SMP type: use a number, bool, `Annotated[str, Text(N)]`, `Annotated[list[T], Array(N)]`, "
            "an enumeration or a dataclass; a member whose name starts with `_` may be anything"
        )
    if named:
        kind.identity = (named.uuid, named.name, named.description)
    return kind
