"""A campaign on an executor's workers. Placing the tasks, and repeating those of a lost worker, is the executor's."""

import concurrent.futures
import logging
import threading
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from . import _native

# Enough tasks to keep many workers busy, and each with enough cases to be worth sending.
_TASKS = 512
_MOST_CASES = 500
_KEPT = 2


class Submitter(Protocol):
    """A `concurrent.futures.Executor`, or a `distributed.Client`."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any: ...


class _Parcel(NamedTuple):
    key: str
    campaign: bytes
    options: dict[str, object]


_campaigns: dict[str, _native.Campaign] = {}
_opening = threading.Lock()


def _run_cases(parcel: _Parcel, cases: list[int]) -> list[bytes]:
    # A worker's process compiles each package once, however many tasks and threads it has.
    with _opening:
        if parcel.key not in _campaigns:
            _campaigns[parcel.key] = _native.Campaign.unpack(parcel.campaign, parcel.options)
        campaign = _campaigns[parcel.key] = _campaigns.pop(parcel.key)
        for old in list(_campaigns)[:-_KEPT]:
            del _campaigns[old]
    return campaign.run_cases(cases)


def distribute(
    executor: Submitter,
    campaign: bytes,
    options: dict[str, object],
    cases: list[int],
    take: Callable[[list[bytes]], object],
) -> None:
    """Hands the packed rows of the cases to `take` as they come.

    A task that fails stops no other. Its error is raised once all other cases are done.
    """
    contents = (uuid.uuid4().hex, campaign, {**options, "include": []})
    if hasattr(executor, "get_executor"):
        # As the result of a task, it is sent once, and Dask makes it again if all who hold it die.
        parcel = executor.submit(_Parcel, *contents)
        executor = executor.get_executor(pure=False)
    else:
        parcel = _Parcel(*contents)
    size = min(len(cases) // _TASKS + 1, _MOST_CASES)
    tasks = [cases[start : start + size] for start in range(0, len(cases), size)]
    failures = _run_tasks(executor, parcel, tasks, take)
    # One case may have taken the others of its task with it. Where all tasks fail, the cases are not to blame.
    if size > 1 and len(failures) < len(tasks):
        failures = _run_tasks(executor, parcel, [[case] for task, _ in failures for case in task], take)
    if failures:
        missing = sorted(case for task, _ in failures for case in task)
        message = "%d of the cases could not be run, the first being case %d; with `out`, the same call runs only those"
        logging.getLogger("smpw").error(message, len(missing), missing[0])
        raise failures[0][1]


def _run_tasks(
    executor: Submitter, parcel: object, tasks: list[list[int]], take: Callable[[list[bytes]], object]
) -> list[tuple[list[int], Exception]]:
    """Gives the tasks that have failed, each with its error."""
    failures: list[tuple[list[int], Exception]] = []
    pending = {}
    try:
        for task in tasks:
            try:
                pending[executor.submit(_run_cases, parcel, task)] = task
            except concurrent.futures.BrokenExecutor as error:
                failures.append((task, error))
        for future in concurrent.futures.as_completed(pending):
            task = pending.pop(future)
            try:
                rows = future.result()
            except Exception as error:
                failures.append((task, error))
            else:
                take(rows)
    finally:
        for future in pending:
            future.cancel()
    return failures
