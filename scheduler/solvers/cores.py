"""Running independent solves side by side. The solvers release Python's lock while they work."""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from math import ceil
from pathlib import Path
from typing import TypeVar

# A work limit is for each of so many searches, however many cores run them.
CORES = 2
# Each has a process of 100 MB or more.
MOST_WORKERS = 64
# Where Linux keeps a container's share of the processor and its period: cgroup version 2, and 1.
QUOTAS = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])
CGROUP = Path("/sys/fs/cgroup")
# Between two collections of garbage. More saves time, and holds more memory.
NEW_OBJECTS = 100_000
Job = TypeVar("Job")
Result = TypeVar("Result")
_asked: ContextVar[int | None] = ContextVar("workers", default=None)


def allowed_cores() -> int:
    """Those that the process may run on, or its container's share of them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in QUOTAS:
        # There is no such file, or it says "max", where there is no quota.
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((CGROUP / n).read_text() for n in names).split())
            if quota > 0 < period:
                return min(cores or 1, ceil(quota / period))
    return cores or 1


def workers() -> int:
    """How many cores to keep busy."""
    return _asked.get() or min(allowed_cores(), MOST_WORKERS)


@contextmanager
def using(count: int | None) -> Iterator[None]:
    """So many workers or, with None, as many as before."""
    token = _asked.set(count or workers())
    try:
        yield
    finally:
        _asked.reset(token)


def in_parallel(work: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    """The results in the order of the jobs, whichever ends first."""
    with ThreadPoolExecutor(workers()) as pool:
        running = [pool.submit(copy_context().run, work, job) for job in jobs]
        return [future.result() for future in running]


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Models are many small objects with no cycles, which Python's collector looks at in vain."""
    usual = gc.get_threshold()
    if seldom := 0 < usual[0] < NEW_OBJECTS:
        gc.set_threshold(NEW_OBJECTS, *usual[1:])
    try:
        yield
    finally:
        if seldom:
            gc.set_threshold(*usual)
