"""Many runs of one scenario with different values."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _native
from ._executor import Submitter, distribute
from ._scenario import Scenario
from ._simulation import Simulation
from ._table import Table
from ._values import File, Time, listed, time_text, whole

#: Takes the number of cases that are done, and the number of all.
Progress = Callable[[int, int], object]


class Campaign:
    """The cases of `smpw sweep`, numbered from 0. The keywords are its flags.

    `grid` maps paths to their values, `cases` names a CSV file, and `random` maps paths to distributions such as
    "normal(40, 2)", from which `samples` cases are drawn for each listed combination. `measure` has paths, or
    "min(PATH)", "max(PATH)" and "mean(PATH)". `duration`, `measure` and `every` default to what smpw.toml says.
    """

    def __init__(
        self,
        scenario: Scenario | File,
        duration: Time | None = None,
        *,
        grid: Mapping[str, Iterable[object]] | None = None,
        cases: File | None = None,
        random: Mapping[str, str] | None = None,
        samples: int | None = None,
        seed: int | None = None,
        set: Mapping[str, object] | None = None,
        restore: bytes | bytearray | memoryview | File | None = None,
        measure: str | Iterable[str] = (),
        every: Time | None = None,
        timeout: Time | None = None,
    ) -> None:
        if bool(random) != (samples is not None):
            raise TypeError("random and samples go together")
        self._scenario = scenario if isinstance(scenario, Scenario) else Scenario(scenario, seed=seed)
        design = {
            "duration": time_text(duration),
            "grid": list((grid or {}).items()),
            "cases": None if cases is None else os.fspath(cases),
            "random": list((random or {}).items()),
            "samples": whole("samples", samples),
            "seed": whole("seed", seed),
            "set": list((set or {}).items()),
            "restore": bytes(restore) if isinstance(restore, bytearray | memoryview) else restore,
            "measure": listed(measure),
            "every": time_text(every),
            "timeout": time_text(timeout),
        }
        self._native = _native.Campaign(self._scenario._native, design)

    def __len__(self) -> int:
        return self._native.count()

    def simulation(self, case: int) -> Simulation:
        """The simulation of one case just before its run, to replay it."""
        return Simulation(self._native.simulation(case))

    def run(
        self,
        *,
        out: File | None = None,
        plot: File | None = None,
        workers: int | None = None,
        executor: Submitter | None = None,
        progress: Progress | None = None,
    ) -> Table:
        """Runs the cases on `workers` threads, by default one for each core, and returns their table.

        With `executor`, a Dask client or any `concurrent.futures.Executor`, they run on its workers, which need smpw
        and none of the files. With `out`, a .csv or .parquet file, an interrupted campaign is resumed.
        """
        if workers is not None and executor is not None:
            raise TypeError("an executor has its own workers")
        count, tell = len(self), progress or _show
        results = _native.Results(self._native, out, plot)
        try:
            if executor is None:
                self._native.run(results, whole("workers", workers, 1), lambda done: tell(done, count))
            else:
                cases = results.missing(self._native)
                options = self._scenario._options
                distribute(executor, self._native.pack(), options, cases, lambda rows: tell(results.add(rows), count))
            table = Table(results.finish(self._native))
        finally:
            results.close()
        tell(count, count)
        return table


def _show(done: int, count: int) -> None:
    if sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules):
        print(f"\r{done} of {count} cases", end="\r", file=sys.stderr, flush=True)


def sweep(
    scenario: Scenario | File,
    duration: Time | None = None,
    *,
    out: File | None = None,
    plot: File | None = None,
    workers: int | None = None,
    executor: Submitter | None = None,
    progress: Progress | None = None,
    **design: Any,
) -> Table:
    """Makes a `Campaign` of a scenario, a duration and the further keywords, and runs it."""
    campaign = Campaign(scenario, duration, **design)
    return campaign.run(out=out, plot=plot, workers=workers, executor=executor, progress=progress)
