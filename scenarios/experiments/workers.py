"""Where an experiment's jobs run: local processes, or a Dask cluster."""

import logging
import os
import signal
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from threading import Event, Thread
from typing import Any, Protocol, TypeVar

from ..files import file_error
from .jobs import Record
from .relaying import Logged, library_level, relayed, with_log

logger = logging.getLogger(__name__)

Key = TypeVar("Key", bound=Hashable)
Job = Callable[[], Record]
CONNECT_SECONDS, POLL_SECONDS = 10, 0.2
DIED: Record = {"error": "the process that ran it died"}


class Workers(Protocol):
    def results(self, jobs: Mapping[Key, Job], stop: Event) -> Iterator[tuple[Key, Record]]:
        """Each job's result as it finishes, until all have or `stop` is set."""
        ...


@contextmanager
def workers_for(cluster: str | None, processes: int) -> Iterator[Workers]:
    workers = Cluster(cluster) if cluster else Processes(processes)
    try:
        yield workers
    finally:
        workers.close()


class Processes:
    """If a process dies, each job then under way is tried once more, in a process by itself."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._start()

    def _start(self) -> None:
        context = get_context("spawn")
        self._gone, self._alive = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self.count, context, _prepare, (self._gone,))

    def close(self) -> None:
        self._alive.close()
        self._pool.shutdown(wait=True, cancel_futures=True)

    def results(self, jobs: Mapping[Key, Job], stop: Event) -> Iterator[tuple[Key, Record]]:
        waiting, suspects = deque(jobs), []
        while waiting and not stop.is_set():
            yield from self._until_broken(jobs, waiting, self.count, suspects, stop)
        for key in suspects:
            yield from self._until_broken(jobs, deque([key]), 1, died := [], stop)
            yield from ((key, DIED) for key in died)

    def _until_broken(
        self, jobs: Mapping[Key, Job], waiting: deque[Key], most: int, lost: list[Key], stop: Event
    ) -> Iterator[tuple[Key, Record]]:
        running: dict[Future[Logged], Key] = {}
        try:
            while (waiting or running) and not stop.is_set():
                while waiting and len(running) < most:
                    future = self._pool.submit(with_log, jobs[waiting[0]], library_level())
                    running[future] = waiting.popleft()
                for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                    record = relayed(future.result())
                    yield running.pop(future), record
        except BrokenProcessPool:
            logger.warning("A worker died, with %d jobs under way", len(running), exc_info=True)
            lost += running.values()
            self.close()
            self._start()


def _prepare(gone: Any) -> None:
    """A worker leaves Ctrl-C to its parent, prints nothing, and ends when its parent lets go."""

    def watch() -> None:
        try:
            gone.recv()
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    Thread(target=watch, daemon=True).start()


class Cluster:
    """Dask runs a job again if its worker dies, and gives up on one that kills several."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            remedy = "Install the 'cluster' extra: pip install '.[cluster]'."
            raise file_error(Path("--cluster"), "needs Dask distributed", remedy) from None
        try:
            self.client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Start one with 'dask scheduler', and give the address that it prints."
            raise file_error(
                Path("--cluster"), f"no scheduler answers at {address}", remedy
            ) from error

    def close(self) -> None:
        self.client.close()

    def results(self, jobs: Mapping[Key, Job], stop: Event) -> Iterator[tuple[Key, Record]]:
        running = {
            key: self.client.submit(job, pure=False, priority=-place)
            for place, (key, job) in enumerate(jobs.items())
        }
        while running and not stop.wait(POLL_SECONDS):
            for key, future in [item for item in running.items() if item[1].done()]:
                try:
                    record = future.result(timeout=CONNECT_SECONDS)
                except TimeoutError:
                    continue  # Its worker has just died, and another is making it again.
                except Exception as error:
                    logger.exception("The job %s failed on the cluster", key)
                    record = {"error": f"{type(error).__name__}: {error}"}
                del running[key]
                yield key, record
