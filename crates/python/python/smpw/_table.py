"""Recordings and the results of campaigns."""

import difflib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

if TYPE_CHECKING:
    import pandas


class Columns(Protocol):
    """What a table is made from."""

    def headings(self) -> list[tuple[str, str]]:
        """The name and the unit of each column."""

    def column(self, index: int) -> tuple[str, bytearray | list[Any]]:
        """A numpy type, with the values as a list or as their bytes."""


class Table:
    """Named columns of equal length. `table["Sat/Battery.voltage"]` is a numpy array.

    A recording starts with `time` and a campaign's table with `case`. Durations are seconds and literals are their
    names. A missing number is NaN, and any other missing value None.
    """

    #: Why the run ended, if this is a recording: "completed", "condition_met", "out_of_events", "interrupted",
    #: "held", "exited" or "aborted".
    ending: str | None
    #: The unit of each column that has one.
    units: dict[str, str]

    def __init__(self, native: Columns, ending: str | None = None) -> None:
        headings = native.headings()
        self.ending = ending
        self.units = {name: unit for name, unit in headings if unit}
        self._columns: dict[str, NDArray[Any]] = {}
        for index, (name, _) in enumerate(headings):
            kind, data = native.column(index)
            self._columns[name] = np.frombuffer(data, kind) if isinstance(data, bytearray) else np.array(data, kind)

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def _full(self, name: str) -> str | None:
        spellings = (name, f"/{name}", name.replace("(", "(/", 1))
        return next((spelling for spelling in spellings if spelling in self._columns), None)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if full := self._full(name):
            return self._columns[full]
        hint = "".join(f"; did you mean {close}?" for close in difflib.get_close_matches(name, self._columns, 1))
        raise KeyError(f"there is no column {name}{hint}")

    def __contains__(self, name: str) -> bool:
        return self._full(name) is not None

    def __iter__(self) -> Iterator[str]:
        """The names of the columns, as a data frame gives them."""
        return iter(self._columns)

    def __len__(self) -> int:
        """The number of rows."""
        return len(next(iter(self._columns.values())))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        pairs = zip(self._columns.values(), other._columns.values(), strict=False)
        equal = (np.array_equal(a, b, equal_nan=a.dtype == b.dtype == np.float64) for a, b in pairs)
        return self.columns == other.columns and all(equal)

    def _ipython_key_completions_(self) -> list[str]:
        return self.columns

    def to_numpy(self) -> NDArray[Any]:
        """A structured array, with one field for each column."""
        array = np.empty(len(self), [(name, column.dtype) for name, column in self._columns.items()])
        for name, column in self._columns.items():
            array[name] = column
        return array

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(np.column_stack(list(self._columns.values())), dtype)

    def to_pandas(self) -> "pandas.DataFrame":
        """A data frame whose index is the first column, with the units in `attrs["units"]`."""
        import pandas

        frame = pandas.DataFrame(self._columns).set_index(self.columns[0])
        frame.attrs["units"] = dict(self.units)
        return frame

    def __repr__(self) -> str:
        names = ", ".join(self.columns[:8]) + (", ..." if len(self._columns) > 8 else "")
        return f"<smpw.Table of {len(self)} rows: {names}>"
