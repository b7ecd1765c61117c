"""The library's log, shown on standard error for `--verbose`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from .terminal import note

LINE = "%(asctime)s.%(msecs)03d %(levelname)s %(name)s: %(message)s"


class _Notes(logging.Handler):
    """Prints through the console that the progress display uses, so that lines go above it."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            note(self.format(record))
        except Exception:  # As in logging's own handlers: this prints the traceback.
            self.handleError(record)


@contextmanager
def showing_log(verbosity: int) -> Iterator[None]:
    """Nothing at 0, INFO and above at 1, and DEBUG too from 2 on."""
    if not verbosity:
        yield
        return
    library, handler = logging.getLogger("ullage"), _Notes()
    handler.setFormatter(logging.Formatter(LINE, "%H:%M:%S"))
    before = library.level
    library.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
    library.addHandler(handler)
    try:
        yield
    finally:
        library.removeHandler(handler)
        library.setLevel(before)
