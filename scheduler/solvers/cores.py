"""Running independent solves side by side. The solvers release Python's lock while they work."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

CORES = 2
Job = TypeVar("Job")
Result = TypeVar("Result")


def in_parallel(work: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    """The results in the order of the jobs, whichever ends first."""
    with ThreadPoolExecutor(CORES) as pool:
        running = [pool.submit(copy_context().run, work, job) for job in jobs]
        return [future.result() for future in running]
