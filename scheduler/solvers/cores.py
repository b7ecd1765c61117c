"""Running independent solves side by side. The solvers release Python's lock while they work."""

import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

CORES = 2
# Between two collections of garbage. More saves time, and holds more memory.
NEW_OBJECTS = 100_000
Job = TypeVar("Job")
Result = TypeVar("Result")


def in_parallel(work: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    """The results in the order of the jobs, whichever ends first."""
    with ThreadPoolExecutor(CORES) as pool:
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
