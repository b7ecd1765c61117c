"""Brings what a job logs in a worker process back to the process that handed it out."""

import logging
from collections.abc import Callable
from logging.handlers import QueueHandler
from queue import SimpleQueue

from .jobs import Record

Logged = tuple[Record, list[logging.LogRecord]]


def library_level() -> int:
    return logging.getLogger("ullage").getEffectiveLevel()


def with_log(job: Callable[[], Record], level: int) -> Logged:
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


def relayed(logged: Logged) -> Record:
    """In the parent: log the job's lines as its own, and give its result."""
    record, lines = logged
    for line in lines:
        if (logger := logging.getLogger(line.name)).isEnabledFor(line.levelno):
            logger.handle(line)
    return record
