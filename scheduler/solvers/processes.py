"""Worker processes, for a second core's Python and for HiGHS, which prints and cannot be stopped.

`multiprocessing` would import the user's script again, and cannot start from a pool's own worker.
"""

import atexit
import logging
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from io import BytesIO
from logging.handlers import QueueHandler
from math import inf
from queue import Empty, SimpleQueue
from subprocess import PIPE, Popen
from threading import Event, Thread
from time import monotonic
from traceback import format_exc, print_exc
from types import SimpleNamespace
from typing import IO, Any, NamedTuple, cast
from uuid import uuid4

from .budget import halt
from .cores import collecting_seldom
from .statistics import count, counting

# A worker that goes on for longer than this after a stop is killed, and costs a new start.
PATIENCE_SECONDS = 0.25
_PACKAGE = __name__.partition(".")[0]
# Ctrl-C is the parent's to act on. Descriptor 1 is moved before any import can print to it.
_START = f"""import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
replies = os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
sys.path[:] = sys.argv[1:]
import {__name__} as processes
import {_PACKAGE}.scheduler.auto.lanes
processes.serve(os.fdopen(0, "rb"), replies)"""
_idle: list["_Worker"] = []
_parent: "_Channel | None" = None


class WorkerLost(Exception):
    """A worker could not be started, or ended before it had answered."""


class _Channel:
    """Messages to and from another process. Sending never waits, and None marks the end."""

    def __init__(self, source: IO[bytes], sink: IO[bytes], receive: Callable[[Any], None]) -> None:
        self.outbox: SimpleQueue[bytes] = SimpleQueue()
        Thread(target=self._read, args=(source, receive), daemon=True).start()
        Thread(target=self._write, args=(sink,), daemon=True).start()

    def send(self, *message: object) -> None:
        pickler = pickle.Pickler(packed := BytesIO())
        pickler.dispatch_table = {Event: lambda _: (Event, ())}
        pickler.dump(message)
        self.outbox.put(packed.getvalue())

    def _read(self, source: IO[bytes], receive: Callable[[Any], None]) -> None:
        try:
            with source, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    receive(pickle.load(source))
        except Exception:
            print_exc()
        self.outbox.put(b"")
        receive(None)

    def _write(self, sink: IO[bytes]) -> None:
        with suppress(OSError), sink:
            while message := self.outbox.get():
                sink.write(message)
                sink.flush()


class _Worker:
    def __init__(self) -> None:
        if getattr(sys, "frozen", False):
            raise WorkerLost("A frozen program has no Python to start a worker process with.")
        # -P keeps the user's folder, which may hold any module, off the path of the first imports.
        command = [sys.executable or "", "-P", "-c", _START, *map(str, sys.path)]
        try:
            self.process = process = Popen(command, stdin=PIPE, stdout=PIPE)
        except OSError as error:
            raise WorkerLost(f"No worker process could be started: {error}") from error
        assert process.stdin and process.stdout
        self.inbox: SimpleQueue[tuple[Any, ...] | None] = SimpleQueue()
        self.channel = _Channel(process.stdout, process.stdin, self.inbox.put)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class Line(NamedTuple):
    """A job's line to its caller: how to tell news, and the news that has come."""

    tell: Callable[[Any], None]
    news: SimpleQueue[Any]


class RemoteCall:
    """A function under way in a worker. What it logs and counts is logged and counted here.

    Setting `stop` sets the function's own copy of it.
    """

    def __init__(self, function: Callable[[Line], object], stop: Event) -> None:
        alive = (worker for worker in _taken() if worker.process.poll() is None)
        self._worker, self._stop, self._number = next(alive, None) or _Worker(), stop, uuid4()
        self._worker.channel.send("job", self._number, function, stop)

    def tell(self, news: object) -> None:
        self._worker.channel.send("news", self._number, news)

    def hurry(self) -> None:
        """Set the function's copy of `stop` alone."""
        self._worker.channel.send("stop", self._number)

    def result(self, hear: Callable[[Any], None] = lambda _: None) -> Any:
        """Wait for the job to end, and `hear` what it tells. None if it was stopped and killed."""
        worker, killed_at = self._worker, inf
        try:
            while monotonic() < killed_at:
                if self._stop.is_set() and killed_at == inf:
                    self.hurry()
                    killed_at = monotonic() + PATIENCE_SECONDS
                try:
                    message = worker.inbox.get(timeout=0.02)
                except Empty:
                    continue
                match message:
                    case "news", news:
                        hear(news)
                    case "count", heading, name:
                        count(heading, name)
                    case "log", record:
                        if (logger := logging.getLogger(record.name)).isEnabledFor(record.levelno):
                            logger.handle(record)
                    case "failed", trace:
                        raise RuntimeError(f"A job failed in a worker process:\n{trace}")
                    case "done", value:
                        _idle.append(worker)
                        return value
                    case _:
                        raise WorkerLost(f"A worker ended with status {worker.process.wait()}.")
        except BaseException:
            worker.kill()
            raise
        return worker.kill()


def _taken() -> Iterator[_Worker]:
    with suppress(IndexError):
        while True:
            yield _idle.pop()


def warm_up() -> None:
    """Start a worker before its job is ready, as its imports take about half a second."""
    # Whoever needs the worker tries again, and reports the failure.
    with suppress(WorkerLost):
        if not _idle and not _parent:
            _idle.append(_Worker())


def isolated(function: Callable[[Line | None], Any], stop: Event) -> Any:
    """The function's result, from a process whose output goes nowhere and that `stop` can end."""
    return function(None) if _parent else RemoteCall(function, stop).result()


def serve(source: IO[bytes], sink: IO[bytes]) -> None:
    """A worker's life, which ends with its parent's."""
    global _parent
    jobs: SimpleQueue[tuple[Callable[[Line], object], SimpleQueue[Any]]] = SimpleQueue()
    number, inbox, stop = None, SimpleQueue(), Event()

    def receive(message: tuple[Any, ...] | None) -> None:
        nonlocal number, inbox, stop
        match message:
            case "job", number, function, stop:
                jobs.put((function, inbox := SimpleQueue()))
            case "news", addressee, news if addressee == number:
                inbox.put(news)
            case "stop", addressee if addressee == number:
                halt(stop)
            case None:
                os._exit(0)

    _parent = parent = _Channel(source, sink, receive)
    logger, records = logging.getLogger(_PACKAGE), partial(parent.send, "log")
    logger.setLevel(logging.DEBUG)
    logger.addHandler(QueueHandler(cast(Any, SimpleNamespace(put_nowait=records))))
    with counting(partial(parent.send, "count")), collecting_seldom():
        while True:
            function, unread = jobs.get()
            try:
                parent.send("done", function(Line(partial(parent.send, "news"), unread)))
            except Exception:
                parent.send("failed", format_exc())


atexit.register(lambda: [worker.kill() for worker in _taken()])
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
