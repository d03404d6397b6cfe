"""Delimited text to a grid of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from engine.errors import InputError
from engine.tables.encodings import decode
from engine.tables.table import Cell, Grid, quoted

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "，": "full-width commas", " ": "spaces"}
_NUMBER_LIKE = re.compile(r"[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a\x00]")


def read_delimited(data: bytes, encoding: str | None, delimiter: str | None) -> Grid:
    text, note = decode(data, encoding)
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    if re.search(r"[\x01-\x08]", text):
        raise InputError("This is not a table: the file holds binary data. Save it as CSV or xlsx.")
    if re.match(r'\s*(<[?!a-zA-Z][^>]*>\s*<|\{\s*"|\[\s*[\[{])', text):
        raise InputError("This is not a table: the file holds HTML, XML or JSON. Save it as CSV or xlsx.")
    if "```" in text:  # pasted from a chat or a Markdown page
        text = re.sub(r"(?m)^```\w*$", "", text)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):  # Excel's own hint
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if delimiter is not None and delimiter not in DELIMITERS:
        raise InputError(f"The separator {quoted(delimiter)} is none of: {', '.join(DELIMITERS.values())}.")
    grid = Grid(delimiter=delimiter or _find_delimiter(text), notes=[note] if note else [])
    for line, row in _split(text, grid.delimiter or ","):
        grid.add(line, list[Cell](row))
    return grid


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line it starts on."""
    if delimiter == " ":
        text = re.sub(r"(?m)(?<! ) +$", "", text)
    # A sentinel line shows a quotation mark that is never closed: it would be swallowed.
    reader = csv.reader(io.StringIO(text + "\n\x01"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row and row[-1].endswith("\x01"):
                if row == ["\x01"]:
                    return
                break
            if row:
                yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Row {line} has a cell of over 131,072 characters; is a quotation mark left open?") from None
    raise InputError(f"Row {line} opens a quotation mark that is never closed.")


def _find_delimiter(text: str) -> str:
    """The separator that gives rows of one length, with cells that look like numbers."""
    head = text.lstrip("\n")[:500_000]
    scores = {delimiter: _score(head, delimiter) for delimiter in DELIMITERS if delimiter in head}
    if any(score for delimiter, score in scores.items() if delimiter != " ") or scores.get(" ", 0) < 1.3:
        scores.pop(" ", None)
    best = max(scores, key=lambda delimiter: scores[delimiter], default=";")
    if not scores.get(best):
        return next((delimiter for delimiter in DELIMITERS if delimiter not in head), ",")  # a single column
    return _one_column_or_two(head) if best == "," else best


def _score(text: str, delimiter: str) -> float:
    rows: list[list[str]] = []
    with suppress(InputError):  # the sample may end inside a quotation; the full reading reports real faults
        rows.extend(row for _, row in islice(_split(text, delimiter), 200) if any(row) and row[0][:1] != "#")
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    last_half = rows[len(rows) // 2 :]
    if 2 * lengths.total() < len(rows) and 2 * sum(len(row) > 1 for row in last_half) <= len(last_half):
        return 0.0
    cells = [cell for row in rows for cell in row[:50] if cell]
    numbers = sum(bool(_NUMBER_LIKE.fullmatch(cell[:60])) for cell in cells)
    return max(lengths.values(), default=0) / max(1, len(rows)) + numbers / max(1, len(cells))


def _one_column_or_two(text: str) -> str:
    """Under a single name, '1,5' is either one number or two."""
    first, *rest = [line.strip() for line in text.split("\n")[:200] if line.strip()]
    if "," in first or not rest or not all(re.fullmatch(r"-?[\d.]+(,\d+)?", line) for line in rest):
        return ","
    if any("." in line for line in rest):
        return ","
    if len(first.split()) == 1 or not all("," in line for line in rest):
        return ";"
    raise InputError(
        f"Under {quoted(first)}, {quoted(rest[0])} may be one number with a decimal comma, or two columns. "
        "Choose the separator: semicolons for one column, commas for two.",
    )
