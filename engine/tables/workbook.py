"""An xlsx workbook to a grid of cells."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from engine.errors import InputError
from engine.tables.table import MAX_CELLS, Cell, Grid, check_cells, listed, quoted

# A workbook is a zip archive, so a small file can unpack to any size.
_MAX_UNPACKED = 160 * 2**20
_MAX_UNPACKED_BESIDE_SHEETS = 40 * 2**20
_MAX_ROWS = 1_048_576
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    import openpyxl

    try:
        notes = _inspect_archive(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            grid = _choose_sheet(book, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged archive surfaces as almost any exception
        raise InputError("The workbook is damaged and can't be opened. Save it again as xlsx or CSV.") from error
    grid.notes += notes
    return grid


def _inspect_archive(data: bytes) -> list[str]:
    """Refuse what is too large before the slow parser sees it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", part.filename) for part in parts):
            raise InputError("This archive is not an xlsx workbook. Unpack it, or save the table as xlsx or CSV.")
        sheets = [part for part in parts if part.filename.startswith("xl/worksheets/")]
        total = sum(part.file_size for part in archive.infolist())
        beside = sum(part.file_size for part in parts) - sum(part.file_size for part in sheets)
        if total > _MAX_UNPACKED or beside > _MAX_UNPACKED_BESIDE_SHEETS:
            raise InputError(
                f"The workbook unpacks to {total / 2**20:,.0f} MB, too much for a table within the limits of 20 MB "
                "and 2 million cells. Save just the table as CSV."
            )
        uncalculated = False
        for part in sheets:
            xml = archive.read(part)
            values, texts = xml.count(b"<v>"), xml.count(b' t="s"') + xml.count(b' t="str"')
            check_cells(values - texts)
            check_cells(int(0.98 * (values + xml.count(b"<is>"))))  # titles and a header are allowed for
            if xml.count(b"<") > 8 * MAX_CELLS:
                check_cells(xml.count(b"<"))
            uncalculated = uncalculated or bool(_UNCALCULATED.search(xml))
    note = "Some formulas have no stored result and read as blanks: open the workbook and save it again."
    return [note] if uncalculated else []


def _choose_sheet(book: Any, wanted: str | None) -> Grid:
    """The sheet asked for, or else the first that holds a table of numbers rather than a cover note."""
    names = tuple(sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible")
    if wanted is not None and wanted not in book.sheetnames:
        raise InputError(f"The workbook has no sheet {quoted(wanted)}; it has {listed(map(quoted, names))}.")
    name, grid = "", Grid()
    for candidate in names if wanted is None else (wanted,):
        found = _read_sheet(book[candidate])
        numeric_rows = sum(any(isinstance(cell, float) for cell in row) for row in found.rows[:100])
        if numeric_rows >= 3 or len(found.rows) > len(grid.rows):
            name, grid = candidate, found
        if numeric_rows >= 3:
            break
    grid.sheets = names
    if len(names) > 1:
        grid.notes.append(f"Of the sheets {listed(map(quoted, names))}, {quoted(name)} was read.")
    return grid


def _read_sheet(sheet: Any) -> Grid:
    sheet.reset_dimensions()  # the stated size is often wrong
    grid, scanned = Grid(), 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        scanned += len(values)
        if line > _MAX_ROWS or scanned > 10 * MAX_CELLS:
            check_cells(MAX_CELLS + 1)
        row = [_cell(value) for value in values]
        while row and row[-1] == "":
            row.pop()
        grid.add(line, row)
    return grid


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).strip()
