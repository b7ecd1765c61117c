"""The XML of an .xlsx file, Transitional or Strict, as ECMA-376 lays it out.

No library tells all that a safe reading needs. python-calamine gives errors and formulas that were
never calculated as empty cells. openpyxl tells of merged cells only by making an object of each.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, from_excel, from_ISO8601, to_excel

from ..files.disk import normalised
from .grid import EXCEL_EPOCH, Cell, Figure, Unusable, trimmed

ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
EAST_ASIAN_DATES = dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd")
UNCALCULATED = (
    "the formula has no saved result",
    "Open the workbook in a spreadsheet and save it, or type the value in.",
)


class Part(NamedTuple):
    kind: str
    path: str


class Package:
    """The `sheets` that have cells, each title with its path, and the titles that are `shown`."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        main = dict(self._related("").values())["officeDocument"]
        book, parts = fromstring(archive.read(main)), self._related(main)
        self.sheets: dict[str, str] = {}
        self.shown: list[str] = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            title = _unescaped(sheet.attrib["name"])
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if link and parts[link].kind == "worksheet":
                self.sheets[title] = parts[link].path
                self.shown += [title] * (sheet.get("state", "visible") == "visible")
        from_1904 = any(e.get("date1904") in ("1", "true") for e in book.iterfind("{*}workbookPr"))
        self.epoch = MAC_EPOCH if from_1904 else EXCEL_EPOCH
        names = set(archive.namelist())
        paths = {kind: path for kind, path in parts.values() if path in names}
        self.strings = [_text(item) for _, item in self.elements(paths.get("sharedStrings"), "si")]
        self.formats = self._formats(paths.get("styles"))
        self.dates = set(filter(is_date_format, set(self.formats.values())))

    def elements(self, path: str | None, *names: str) -> Iterator[tuple[str, Element]]:
        """A part's elements of these names, in whichever namespace, each freed after its turn."""
        if path:
            with self.archive.open(path) as source:
                for _, element in iterparse(source):
                    if (name := element.tag.rpartition("}")[2]) in names:
                        yield name, element
                        element.clear()

    def _related(self, path: str) -> dict[str, Part]:
        folder, name = posixpath.split(path)
        links = fromstring(self.archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: Part(
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }

    def _formats(self, path: str | None) -> dict[int, str]:
        """The number format of each style."""
        codes, used = BUILTIN_FORMATS | EAST_ASIAN_DATES, []
        for name, items in self.elements(path, "numFmts", "cellXfs"):
            if name == "numFmts":
                codes |= {int(e.attrib["numFmtId"]): e.attrib["formatCode"] for e in items}
            else:
                used = [int(style.get("numFmtId", 0)) for style in items]
        return {style: codes.get(code, "General") for style, code in enumerate(used)}

    def cell(self, element: Element) -> Cell:
        kind, space = element.get("t", "n"), element.tag.removesuffix("c")
        if kind == "inlineStr":
            return "".join(map(_text, element.findall(f"{space}is")))
        if not (saved := element.findtext(f"{space}v")):
            pending = kind != "str" and element.find(f"{space}f") is not None
            return Unusable(*UNCALCULATED) if pending else ""
        match kind:
            case "s":
                return self.strings[int(saved)]
            case "str":
                return trimmed(_unescaped(saved))
            case "b":
                return str(bool(int(saved)))
            case "e":
                return Unusable(f"the cell shows the error {saved!r}", "Mend its formula.")
        code = self.formats.get(int(element.get("s") or 0), "General")
        if kind != "d" and code not in self.dates:
            return Figure(float(saved), code, self.epoch)
        # Through a serial, a Strict file's 12:29:59.99999 is rounded as any other time is.
        days = to_excel(_from_iso(saved), self.epoch) if kind == "d" else float(saved)
        try:
            length = is_timedelta_format(code) or saved.startswith("P")
            return from_excel(days, self.epoch, timedelta=length)
        except (OverflowError, ValueError):
            problem = f"the cell is formatted as a date, and holds {days:g}"
            return Unusable(problem, "Type a date, or format the cell as a number.")


def _from_iso(text: str) -> datetime | time | timedelta:
    if text.startswith("P"):
        return from_ISO8601(text)
    return (datetime if text[4:5] == "-" else time).fromisoformat(text).replace(tzinfo=None)


def _text(item: Element) -> str:
    """Plain text or runs of rich text, without any phonetic guide."""
    runs = [item, *(child for child in item if child.tag.endswith("}r"))]
    pieces = (child.text or "" for run in runs for child in run if child.tag.endswith("}t"))
    return trimmed(_unescaped("".join(pieces)))


def _unescaped(text: str) -> str:
    """_x000D_ is a carriage return, and so on for any unit of UTF-16."""
    if "_x" in text:
        text = ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return normalised(text)
