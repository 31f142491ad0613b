"""Inputs, read and compiled once."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from . import _native
from ._simulation import Simulation
from ._values import File, whole
from .exceptions import InputError


def _files(files: File | Iterable[File]) -> list[File]:
    return [files] if isinstance(files, str | os.PathLike) else list(files)


def _read(file: File) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read `{file}`: {error.strerror}") from None


class Scenario:
    """A folder with a smpw.toml, that file, or any mix of bundles, packages and SMDL documents.

    It makes any number of independent simulations. The keywords are the flags of `smpw run`, and win over smpw.toml
    unless they are None. Models have the fields of `set` before their Configure, which an assignment comes too late
    for.
    """

    def __init__(
        self,
        *inputs: File,
        include: File | Iterable[File] = (),
        trust: File | Iterable[File] = (),
        isolate: Literal["package", "instance"] | None = None,
        on_fault: Literal["stop", "quarantine"] | None = None,
        confined: bool | None = None,
        strict: bool | None = None,
        seed: int | None = None,
        batch: bool | None = None,
        set: Mapping[str, object] | None = None,
    ) -> None:
        if not inputs:
            raise TypeError("a scenario needs at least one input")
        self._options: dict[str, object] = {
            "include": _files(include),
            "trust": [(str(key), _read(key)) for key in _files(trust)],
            "isolate": isolate,
            "on_fault": on_fault,
            "confined": confined,
            "strict": strict,
            "seed": whole("seed", seed),
            "batch": batch,
        }
        self._native = _native.Scenario(inputs, self._options, list((set or {}).items()))

    def simulation(self) -> Simulation:
        """A new simulation in Standby, after the `restore` and the `set` of smpw.toml."""
        return Simulation(self._native.simulation())

    def __repr__(self) -> str:
        return f"<smpw.Scenario {self._native.title()!r}>"


def load(*inputs: File, **options: Any) -> Simulation:
    """Opens a `Scenario` with these arguments, and makes a simulation of it."""
    return Scenario(*inputs, **options).simulation()
