"""Handles to the simulator's objects, and the features through which a model reaches others."""

from __future__ import annotations

import functools
import struct
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from smpw_wit.imports import collections, events, failures, fields, invocation, objects, resolver, type_registry, types

from . import errors
from ._declare import Interface, Model
from ._hints import Named, kind_of
from ._host import ask, leave, wit_uuid
from ._values import Handle, Kind

if TYPE_CHECKING:
    from ._layout import Method

T = TypeVar("T")


class Object:
    """A component or a feature, in any package (5.2.1). A breakpoint holds its path."""

    def __init__(self, handle: int) -> None:
        self._handle = handle

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Object) and self._handle == other._handle

    def __hash__(self) -> int:
        return self._handle

    def __repr__(self) -> str:
        return Object.path(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _find_again, (Object.path(self), getattr(self, "_interface", None))

    def name(self) -> str:
        """IObject::GetName."""
        return ask(objects.get_name, self._handle)

    def path(self) -> str:
        """Its absolute path (5.1.3)."""
        return ask(objects.get_path, self._handle)

    def parent(self) -> Object | None:
        """IObject::GetParent."""
        return found(ask(objects.get_parent, self._handle))

    def resolve(self, path: str) -> Object | None:
        """What a path leads to from here (5.3.5c)."""
        return found(ask(resolver.resolve_relative, path, self._handle))

    def cast(self, interface: type[T]) -> T | None:
        """The component as one that has an interface, if it implements that."""
        implements = ask(objects.implements, self._handle, wit_uuid(uuid_of(interface)))
        return wrap(interface, self._handle) if implements else None

    def get(self) -> Any:
        """The value of a simple field (5.2.11.1b)."""
        return leave(fields.get_value, self._handle).value

    def read(self, hint: Any) -> Any:
        """The value of a field whose type is equivalent to `hint`."""
        return self._typed(hint).unpack(leave(fields.read, self._handle))

    def write(self, hint: Any, value: Any) -> None:
        """Sets a field whose type is equivalent to `hint` (5.2.11.1c)."""
        leave(fields.write, self._handle, self._typed(hint).pack(value))

    def force(self, hint: Any, value: Any) -> None:
        """IForcibleField::Force (5.2.11.6b)."""
        leave(fields.force, self._handle, kind_of(hint).to_simple(value))

    def unforce(self) -> None:
        """IForcibleField::Unforce (5.2.11.6c)."""
        leave(fields.unforce, self._handle)

    def push(self) -> None:
        """IDataflowField::Push (5.2.11.7c)."""
        leave(fields.push, self._handle)

    def execute(self) -> None:
        """IEntryPoint::Execute (5.2.7.1b)."""
        leave(objects.execute, self._handle)

    def fail(self, failed: bool = True) -> None:
        """IFailure::Fail, or Unfail (5.2.10.1)."""
        leave(failures.fail if failed else failures.unfail, self._handle)

    def _typed(self, hint: Any) -> Kind:
        return _checked(self._handle, ask(fields.describe_field, self._handle).type_id, kind_of(hint))


def _checked(handle: int, type_id: int, kind: Kind) -> Kind:
    if not ask(type_registry.are_equivalent, type_id, kind.type_id()):
        raise errors.InvalidFieldValue(f"{Object(handle)} is not of a type equivalent to the one asked for")
    return kind


def found(handle: int | None) -> Object | None:
    return None if handle is None else Object(handle)


def _find_again(path: str, interface: type | None) -> Any:
    """Breakpoints name this function and its module, so neither may change."""
    handle = ask(resolver.resolve_absolute, path)
    if handle is None:
        raise errors.CannotRestore(f"the model has kept `{path}`, which is not there")
    return wrap(interface, handle)


def uuid_of(target: Any) -> str | None:
    """The UUID of an interface, of a model, or of `Annotated[Object, Named(…)]`."""
    notes = [getattr(target, "__smp_named__", None), *getattr(target, "__metadata__", ())]
    return next((note.uuid for note in notes if isinstance(note, Named)), None)


@functools.cache
def _bound(component: int, method: Method) -> int:
    """Each name is resolved and checked once for a component."""
    if method.mark.kind == "operation":
        signature = [(direction, kind.type_id()) for _, direction, kind in method.published()]
        return ask(invocation.bind_operation, component, method.name, signature)
    handle = ask(objects.get_child, component, method.name, objects.ObjectKind.PROPERTY)
    if handle is None or method.result is None:
        raise errors.InvalidOperationName(f"{Object(component)} has no property `{method.name}`")
    _checked(handle, ask(invocation.describe_property, handle)[0], method.result)
    return handle


def _caller(method: Method) -> Any:
    def call(self: Object, /, *values: Any, **named: Any) -> Any:
        if named or len(values) != len(method.parameters):
            given = method.signature.bind(self, *values, **named)
            given.apply_defaults()
            values = given.args[1:]
        pairs = list(zip(method.parameters, values, strict=True))
        data = b"".join(
            kind.pack(value if direction is types.Direction.IN else value.value)
            for (_, direction, kind), value in pairs
            if direction is not types.Direction.OUT
        )
        data, offset = leave(invocation.invoke, _bound(self._handle, method), data), 0
        for (_, direction, kind), value in pairs:
            if direction is not types.Direction.IN:
                value.value, offset = kind.take(data, offset)
        return method.result.take(data, offset)[0] if method.result else None

    def get(self: Object) -> Any:
        assert method.result is not None
        return method.result.take(leave(invocation.get_property, _bound(self._handle, method)), 0)[0]

    def put(self: Object, value: Any) -> None:
        assert method.result is not None
        leave(invocation.set_property, _bound(self._handle, method), method.result.pack(value))

    return call if method.mark.kind == "operation" else property(get, put)


@functools.cache
def proxy_of(target: Any) -> Any:
    """The class of handles to an interface or a model, which has their operations and properties."""
    from ._layout import methods_of

    if not isinstance(target, type) or not issubclass(target, (Interface, Model)):
        return Object
    methods = [it for it in methods_of(target).values() if it.mark.kind in ("operation", "property")]
    return type(target.__name__, (Object,), {"_interface": target} | {it.attribute: _caller(it) for it in methods})


def wrap(target: Any, handle: int) -> Any:
    return proxy_of(target)(handle)


class EventSource(Generic[T]):
    """An event source (5.2.6.2): `EventSource[float]`, or `EventSource[None]` for events without an argument."""

    def __init__(self, handle: int, kind: Kind | None) -> None:
        self._handle, self._kind = handle, kind

    def emit(self, argument: T | None = None) -> None:
        """Notifies each sink in turn."""
        if (argument is None) != (self._kind is None) and not isinstance(self._kind, Handle):
            raise TypeError(f"{Object(self._handle)} takes {'an' if self._kind else 'no'} argument")
        try:
            simple = self._kind.to_simple(argument) if self._kind else None
        except struct.error as error:
            raise TypeError(f"{Object(self._handle)} cannot carry {argument!r}: {error}") from None
        leave(events.emit, self._handle, simple)


class _Holder(Sequence[T]):
    def __init__(self, handle: int, target: Any) -> None:
        self._handle, self._target = handle, target

    def _components(self) -> list[T]:
        return [wrap(self._target, each) for each in ask(collections.get_components, self._handle)]

    def __len__(self) -> int:
        return len(self._components())

    def __iter__(self) -> Iterator[T]:
        return iter(self._components())

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...

    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        return self._components()[index]

    def add(self, component: Object) -> None:
        """AddComponent (5.2.4.2d, 5.2.5.2d)."""
        leave(collections.add_component, self._handle, component._handle)


class Reference(_Holder[T]):
    """A reference (5.2.4.2): a sequence of the components that are linked to it."""

    _known: list[T] | None = None

    def _components(self) -> list[T]:
        if self._known is None:
            self._known = super()._components()
        return self._known

    def remove(self, component: Object) -> None:
        """RemoveComponent (5.2.4.2e)."""
        leave(collections.remove_component, self._handle, component._handle)


class Container(_Holder[T]):
    """A container (5.2.5.2): a sequence of the model's children."""

    def delete(self, component: Object) -> None:
        """DeleteComponent (5.2.5.2h)."""
        leave(collections.delete_component, self._handle, component._handle)
