"""What can go wrong.

Every SMP exception has a class here under its own name, such as `InvalidFieldValue`. So do those that models define.
"""


class Error(Exception):
    """The base of all errors of smpw."""


class InputError(Error):
    """A file, a path or an argument is wrong."""


class InputWarning(UserWarning):
    """Something in a file is doubtful."""


class ModelFault(Error):
    """A model has trapped, panicked or gone beyond a limit.

    `model` is its path, if that is known, and `time` the simulation time in seconds.
    """

    def __init__(self, message: str, *, model: str | None = None, time: float = 0.0) -> None:
        super().__init__(message)
        self.model = model
        self.time = time


class ServiceError(Error):
    """The service of a connected simulation cannot be reached, or has refused a request."""


class SmpException(Error):
    """The simulator or a model has refused a call. The simulation can go on."""


_CLASSES: dict[str, type[SmpException]] = {}


def _named(name: str) -> type[SmpException]:
    # A model may give any text as the name of its exception.
    name = name.rpartition("::")[2]
    if not name.isidentifier() or name in globals():
        return SmpException
    if name not in _CLASSES:
        _CLASSES.setdefault(name, type(name, (SmpException,), {"__module__": __name__}))
    return _CLASSES[name]


def __getattr__(name: str) -> type[SmpException]:
    if not name[:1].isupper():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _named(name)
