"""A workbook's sheets by name. openpyxl loads only once a file has passed for a workbook."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from ..files.disk import file_error, read_bytes
from ..files.faults import InputError, Position, quoted, suggest
from ..files.limits import MAX_PACKING_RATIO, MAX_TABLE_BYTES, MAX_UNPACKED_BYTES
from .grid import Grid
from .header import plain_heading

logger = logging.getLogger(__name__)

# All of these are taken for workbooks, so that those that cannot be read get the right remedy.
SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
OTHER_FORMATS = {"content.xml": "OpenDocument", "xl/workbook.bin": "binary Excel"}
SMALL_PART = 1_000_000
SAVE_AS = "Open it in a spreadsheet and save it as an Excel workbook (.xlsx)"


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


class Workbook:
    """Sheets are found whatever the case and spaces of their names, and are read on demand."""

    def __init__(self, path: Path) -> None:
        self.path = path
        content = read_bytes(path, MAX_TABLE_BYTES)
        with self._guarded():
            archive = _checked_archive(path, content)
            from .xlsx import Package

            self._package = Package(archive)
        self._grids: dict[str, Grid] = {}
        self.titles = list(self._package.sheets)

    def title_of(self, name: str) -> str | None:
        alike = (title for title in self.titles if plain_heading(title) == plain_heading(name))
        return name if name in self.titles else next(alike, None)

    def grid(self, name: str, *, or_only: bool = False) -> Grid:
        """The sheet of that name or, with `or_only`, the one sheet that shows anything."""
        title = self.title_of(name) or (self._only_title() if or_only else None)
        if title is None:
            remedy = suggest(name, self.titles, f"Its sheets are {quoted(', '.join(self.titles))}.")
            hint = f" Rename one, or name it like {self.path.name}#Sheet1." if or_only else ""
            raise file_error(self.path, f"has no sheet {quoted(name)}", remedy + hint)
        if title not in self._grids:
            from .sheet_reader import read_sheet

            position = Position(str(self.path), sheet=title)
            with self._guarded():
                self._grids[title] = Grid(position, read_sheet(self._package, title, position))
        return self._grids[title]

    def _only_title(self) -> str | None:
        filled = (title for title in self._package.shown if self.grid(title).rows)
        first = next(filled, None)
        return None if next(filled, None) else first

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """A damaged file can make zipfile or the reading of its XML raise almost anything."""
        try:
            yield
        except (InputError, ImportError):
            raise
        except Exception as error:
            logger.info("%s could not be read", self.path, exc_info=True)
            problem = "is damaged, or is not an .xlsx workbook"
            raise file_error(self.path, problem, f"{SAVE_AS}.") from error


def _checked_archive(path: Path, content: bytes) -> ZipFile:
    if content.startswith(COMPOUND_FILE):
        problem = "is an old .xls workbook, or is protected by a password"
        raise file_error(path, problem, f"{SAVE_AS}, with no password.")
    archive = ZipFile(BytesIO(content))
    parts = archive.infolist()
    for part in parts:
        if part.filename in OTHER_FORMATS:
            problem = f"is in the {OTHER_FORMATS[part.filename]} format"
            raise file_error(path, problem, f"{SAVE_AS}.")
    size = sum(part.file_size for part in parts)
    if size > min(MAX_UNPACKED_BYTES, SMALL_PART + MAX_PACKING_RATIO * len(content)):
        limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB, or {MAX_PACKING_RATIO} times its size"
        remedy = "Copy the tables that you need to a new workbook."
        raise file_error(path, f"unpacks to more than the limit of {limit}", remedy)
    return archive
