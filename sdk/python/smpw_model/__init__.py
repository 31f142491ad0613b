"""SMP models in Python: a class with type hints and decorators. docs/python-models.md is the manual.

Clause numbers are those of ECSS-E-ST-40-07C. Names that start with `_` are the SDK's own, and may change.
"""

from . import errors, services
from ._declare import (
    InOut,
    Interface,
    Model,
    Out,
    Service,
    entry_point,
    event_sink,
    failure,
    feature,
    field,
    operation,
    published,
    scratch,
    value_type,
)
from ._hints import (
    Array,
    Char8,
    DateTime,
    Duration,
    Float32,
    Int8,
    Int16,
    Int32,
    Named,
    Text,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    initial,
    register,
)
from ._objects import Container, EventSource, Object, Reference
from .errors import SmpError
from .services import SECOND

__all__ = [
    "Array",
    "Char8",
    "Container",
    "DateTime",
    "Duration",
    "EventSource",
    "Float32",
    "InOut",
    "Int16",
    "Int32",
    "Int8",
    "Interface",
    "Model",
    "Named",
    "Object",
    "Out",
    "Reference",
    "SECOND",
    "Service",
    "SmpError",
    "Text",
    "UInt16",
    "UInt32",
    "UInt64",
    "UInt8",
    "entry_point",
    "errors",
    "event_sink",
    "failure",
    "feature",
    "field",
    "initial",
    "operation",
    "published",
    "register",
    "scratch",
    "services",
    "value_type",
]
