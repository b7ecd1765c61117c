"""The library's log on standard error: warnings about input, and the rest for `--verbose`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from ..scenarios.files.faults import INPUT_LOG
from .terminal import note

LINE = "%(asctime)s.%(msecs)03d %(levelname)s %(name)s: %(message)s"


class _Notes(logging.Handler):
    """Prints through the console that the progress display uses, so that lines go above it."""

    def __init__(self, verbose: bool) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter(LINE, "%H:%M:%S"))
        self._verbose, self._warned = verbose, set[str]()

    def emit(self, record: logging.LogRecord) -> None:
        try:
            if record.name != INPUT_LOG.name:
                if self._verbose:
                    note(self.format(record))
            elif (message := record.getMessage()) not in self._warned:
                self._warned.add(message)
                note(f"Warning: {message}")
        except Exception:  # As in logging's own handlers: this prints the traceback.
            self.handleError(record)


@contextmanager
def showing_log(verbosity: int) -> Iterator[None]:
    """Each warning about input once at 0, INFO and above at 1, and DEBUG too from 2 on."""
    library, handler = logging.getLogger("ullage"), _Notes(bool(verbosity))
    before = library.level
    library.setLevel((before, logging.INFO, logging.DEBUG)[min(verbosity, 2)])
    library.addHandler(handler)
    try:
        yield
    finally:
        library.removeHandler(handler)
        library.setLevel(before)
