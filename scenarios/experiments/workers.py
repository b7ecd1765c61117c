"""Where an experiment's jobs run unless there is a cluster: local processes."""

import logging
import os
import signal
import sys
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from logging.handlers import QueueHandler
from multiprocessing import get_context
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

from .jobs import Job, Queue
from .shelf import Record

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.2
# Windows refuses a larger pool.
MOST_ON_WINDOWS = 61
DIED: Record = {"error": "the process that ran it died"}
Logged = tuple[Record, list[logging.LogRecord]]


class Processes:
    """If a process dies, each job then under way is tried once more, in a process by itself."""

    def __init__(self, count: int) -> None:
        self.count = min(count, MOST_ON_WINDOWS) if sys.platform == "win32" else count
        self._start()

    def _start(self) -> None:
        context = get_context("spawn")
        self._gone, self._alive = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self.count, context, _prepare, (self._gone,))

    def close(self) -> None:
        self._alive.close()
        self._pool.shutdown(wait=True, cancel_futures=True)

    def results(self, waiting: Queue, stop: Event) -> Iterator[tuple[str, Record]]:
        while waiting and not stop.is_set():
            yield from self._until_broken(waiting, self.count, suspects := [], stop)
            for suspect in suspects:
                yield from self._until_broken(deque([suspect]), 1, died := [], stop)
                yield from ((key, DIED) for key, _ in died)

    def _until_broken(
        self, waiting: Queue, most: int, lost: list[tuple[str, Job]], stop: Event
    ) -> Iterator[tuple[str, Record]]:
        running: dict[Future[Logged], tuple[str, Job]] = {}
        level = logging.getLogger("ullage").getEffectiveLevel()
        try:
            while (waiting or running) and not stop.is_set():
                while waiting and len(running) < most:
                    future = self._pool.submit(_with_log, waiting[0][1], level)
                    running[future] = waiting.popleft()
                for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                    record = _relayed(future.result())
                    yield running.pop(future)[0], record
        except BrokenProcessPool:
            logger.warning("A worker died, with %d jobs under way", len(running), exc_info=True)
            lost += running.values()
            self.close()
            self._start()


def _prepare(gone: Any) -> None:
    """A worker leaves Ctrl-C to its parent, and ends when its parent lets go."""

    def watch() -> None:
        try:
            gone.recv()
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()


def _with_log(job: Job, level: int) -> Logged:
    """In a worker: the job's result, and what it logged at `level` or above."""
    lines: SimpleQueue[logging.LogRecord] = SimpleQueue()
    library, handler = logging.getLogger("ullage"), QueueHandler(lines)
    library.setLevel(level or logging.DEBUG)
    library.propagate = False
    library.addHandler(handler)
    try:
        record = job()
    finally:
        library.removeHandler(handler)
    return record, [lines.get() for _ in range(lines.qsize())]


def _relayed(logged: Logged) -> Record:
    """In the parent: log the job's lines as its own, and give its result."""
    record, lines = logged
    for line in lines:
        if (logger := logging.getLogger(line.name)).isEnabledFor(line.levelno):
            logger.handle(line)
    return record
