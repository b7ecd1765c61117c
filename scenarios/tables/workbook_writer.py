"""Tables as the sheets of an .xlsx workbook.

openpyxl makes the workbook, its styles and its header rows, and the other rows are spliced in as
text. Even in write-only mode, openpyxl is too slow for a long schedule and drops a 17th digit.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from html import escape
from io import BytesIO
from math import isfinite
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from ...network.dates import moment
from .grid import EXCEL_EPOCH
from .header import TableColumn
from .writer import Entry, Table, column_letters

TEXT, DATE = "@", "yyyy-mm-dd hh:mm"
LAST_ROW = 1_048_576
WIDTHS = (10, 80)
ROWS_MEASURED = 200
DAY = timedelta(days=1)


class Styles(NamedTuple):
    text: int
    date: int


def workbook_bytes(tables: Mapping[str, Table], start: datetime | None = None) -> bytes:
    """A sheet for each table. Text is always stored as text, and never as a formula."""
    book = Workbook()
    blank: Any = book.active
    styles = Styles(_style(blank, TEXT), _style(blank, DATE))
    book.remove(blank)
    bodies = {}
    for number, (name, table) in enumerate(tables.items(), 1):
        table = _shown(table, start)
        _lay_out(book.create_sheet(name), table, dated=start is not None)
        bodies[f"xl/worksheets/sheet{number}.xml"] = table
    frame = BytesIO()
    book.save(frame)
    return _filled(frame, bodies, styles)


def _style(sheet: Any, number_format: str) -> int:
    cell = Cell(sheet, row=1, column=1)
    cell.number_format = number_format
    return cell.style_id


def _shown(table: Table, start: datetime | None) -> Table:
    """The table with its times as dates, and no longer than a sheet can be."""
    rows: list[Any] = [list(row) for row in table.rows]
    for index in (at for at, name in enumerate(table.columns) if start and name in table.times):
        for row in rows:
            if isinstance(row[index], int | float):
                row[index] = moment(start, row[index])
    if len(rows) >= LAST_ROW:
        rows[LAST_ROW - 2 :] = [["The rest does not fit in a sheet: see the CSV file."]]
    return table._replace(rows=rows)


def _lay_out(sheet: Any, table: Table, dated: bool) -> None:
    sheet.freeze_panes = "B2"
    sheet.print_title_rows = "1:1"
    sheet.auto_filter.ref = _extent(table)
    if table.printed:
        sheet.sheet_properties.pageSetUpPr.fitToPage = sheet.print_options.gridLines = True
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    for index, heading in enumerate(table.columns):
        cell = sheet.cell(1, index + 1, _literal(heading))
        cell.data_type = "s"
        cell.font, cell.fill = (
            Font(name="Calibri", size=11, bold=True),
            PatternFill("solid", "DDE6F0"),
        )
        values = [row[index] for row in table.rows[:ROWS_MEASURED]]
        widest = max(len(heading) + 4, *map(_width, values), WIDTHS[0])
        sheet.column_dimensions[cell.column_letter].width = min(widest, WIDTHS[1])
    for index, guide in enumerate(table.guides):
        _guide(sheet, column_letters(index), guide, dated)


def _extent(table: Table) -> str:
    return f"A1:{column_letters(len(table.columns) - 1)}{len(table.rows) + 1}"


def _width(value: Entry) -> int:
    return 2 + (len(value) if isinstance(value, str) else 16 if isinstance(value, datetime) else 8)


def _guide(sheet: Any, letters: str, column: TableColumn, dated: bool) -> None:
    """Prepare a column for typing: its format, a note on its heading, and its choices."""
    dimension = sheet.column_dimensions[letters]
    if column.kind in ("text", "names"):
        dimension.number_format = TEXT
    elif column.kind == "time" and dated:
        dimension.number_format, dimension.width = DATE, max(dimension.width, 18)
    if column.meaning:
        note = DataValidation(prompt=column.meaning, showInputMessage=True, sqref=f"{letters}1")
        sheet.add_data_validation(note)
    if column.choices:
        choices, cells = f'"{",".join(column.choices)}"', f"{letters}2:{letters}{LAST_ROW}"
        sheet.add_data_validation(DataValidation("list", choices, allow_blank=True, sqref=cells))


def _filled(frame: BytesIO, tables: Mapping[str, Table], styles: Styles) -> bytes:
    result = BytesIO()
    with ZipFile(frame) as parts, ZipFile(result, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in parts.namelist():
            xml = parts.read(name).decode()
            if table := tables.get(name):
                xml = re.sub(r'(?<=<dimension ref=")[^"]*', _extent(table), xml)
                rows = "".join(_rows(table.rows, len(table.columns), styles))
                xml = xml.replace("</sheetData>", f"{rows}</sheetData>")
            archive.writestr(name, xml)
    return result.getvalue()


def _rows(rows: Sequence[Sequence[Entry]], width: int, styles: Styles) -> Iterator[str]:
    letters = [column_letters(index) for index in range(width)]
    for line, row in enumerate(rows, 2):
        cells = [
            f'<c r="{letter}{line}"{_content(value, styles)}</c>'
            for letter, value in zip(letters, row, strict=False)
            if value is not None
        ]
        yield f'<row r="{line}">{"".join(cells)}</row>'


def _content(value: str | float | datetime, styles: Styles) -> str:
    if isinstance(value, str):
        return _text(value, styles.text)
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, datetime):
        return f' s="{styles.date}"><v>{(value - EXCEL_EPOCH) / DAY!r}</v>'
    return f"><v>{float(value)!r}</v>" if isfinite(value) else ">"


def _literal(text: str) -> str:
    """Keep a name such as tank_x0041_ from being read as tankA."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


@lru_cache(maxsize=10_000)
def _text(text: str, style: int) -> str:
    legal = escape(_literal(ILLEGAL_CHARACTERS_RE.sub("", text)), quote=False)
    return f' s="{style}" t="inlineStr"><is><t>{legal}</t></is>'
