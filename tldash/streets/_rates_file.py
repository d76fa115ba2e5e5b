"""Reading rates from a file, in the forms in which people keep them."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash._files import PathLike, as_path
from tldash._tables import Cell, decimal_mark, number_in, read_text, split_rows
from tldash.streets._by_bond import MAX_RATE

Row = list[Cell]

# A spreadsheet's #DIV/0! or #N/A is no comment, but a value that is missing.
_COMMENT = re.compile(r"(?m)(^[ \t]*(#(?![A-Z/0]+[!?]|N/A)|%|//|sep=)|(?<=\d)[ \t]+#[ \t]).*$")
_LIKE_A_VALUE = re.compile(r"(?i)\W*\d.*|.*\d[.,]\d.*|\W*|\W?inf(inity)?|n/?a|nan|null|none|#.*")
_PLACES = re.compile(r"(?i)site|bond|pos|index|codon")
_SUMMARY = re.compile(r"(?i)(total|sum|mean|average)\b")


def read_rates(path: PathLike, column: str | int | None = None) -> Floats:
    """The rates in a text file, in their order, for `Road(rates=...)` or `Ring(rates=...)`.

    It may hold one on each line, all on one line, or a table with a header, labels or a count.
    Where several columns could be the rates, `column` names one, or numbers it from 1.
    """
    source = as_path("path", path)
    if not isinstance(column, str | None):
        column = _checks.integer("column", column, 1, 10_000)
    text = re.sub(r"\r\n?", "\n", read_text(source)[0])
    blanks = {number for number, line in enumerate(text.split("\n"), 1) if not line.strip(' \t"')}
    text = re.sub(r"(?m)[ \t\xa0]+$", "", _COMMENT.sub("", text))
    last_line = text.rstrip().rpartition("\n")[2]
    # Tabs and semicolons mean what they say. A comma or a space may be part of a number or a name.
    separators = [mark for mark in "\t;|" if mark in last_line][:1] or [",", " "]
    readings, errors = {}, []
    for separator in separators:
        try:
            rates = _rates(split_rows(text, separator), separator, column, blanks)
            readings[tuple(rates)] = separator
        except BadValue as error:
            errors.append(error)
    if len(readings) == 1:
        return np.array(next(iter(readings)))
    if readings:
        first, second = (rates[-1] for rates in readings)
        errors = [
            BadValue(
                f"line {text.rstrip().count(chr(10)) + 1}: {last_line!r} could give the rate "
                f"{first:g} or {second:g}; use decimal points, or semicolons between the columns"
            )
        ]
    is_listed = "," in last_line and not re.fullmatch(r"(\S+ +)*\d+,\d+", last_line.strip())
    raise BadValue(f"cannot read rates from {source}: {errors[0 if is_listed else -1]}")


def _is_number(cell: Cell) -> bool:
    return any(number_in(cell.text, point) for point in ".,")


def _rates(
    rows: list[Row], separator: str, column: str | int | None, blanks: set[int]
) -> list[float]:
    header, body = _split_off_header(rows)
    if len(body) == 1 and len(body[0]) > 1 and not header and column is None:
        cells = [cell for index, cell in enumerate(body[0]) if index or _is_number(cell)]
    else:
        cells = _column(header, body, column)
    if len(body[0]) == 1:
        gaps = [
            a.line + 1 for a, b in pairwise(cells) if blanks.intersection(range(a.line, b.line))
        ]
        if 0 < len(gaps) < len(cells) - 1:
            raise BadValue(f"line {gaps[0]} is blank, which may be a missing rate")
    point, rates = decimal_mark(cells, separator), []
    for cell in cells:
        number = number_in(cell.text, point)
        rates.append(
            _checks.number(f"line {cell.line}: the rate", float(number), 0, MAX_RATE)
            if number
            else _refuse(cell)
        )
    return rates


def _refuse(cell: Cell) -> float:
    raise BadValue(
        f"line {cell.line}: "
        + (f"{cell.text!r} is no number" if cell.text else "a rate is missing")
    )


def _split_off_header(rows: list[Row]) -> tuple[Row, list[Row]]:
    """Titles are dropped, but nothing that could be a damaged row of data."""
    filled = [max(i for i, cell in enumerate(row, 1) if cell.text) for row in rows]
    numeric = [size for size, row in zip(filled, rows, strict=True) if any(map(_is_number, row))]
    if not numeric:
        raise BadValue("it holds no numbers")
    width = Counter(reversed(numeric)).most_common(1)[0][0]
    header: Row = []
    index = 0
    for size, row in zip(filled, rows, strict=True):
        valued = [cell for cell in row[:size] if cell.text and _LIKE_A_VALUE.fullmatch(cell.text)]
        if header and size == width > 1:  # a table has just one
            break
        is_title = size > width + 1 and not _is_number(row[0])
        if (valued and not is_title) or (
            size < width and (header or re.fullmatch(r"[A-Z]{1,3}", row[0].text))
        ):
            break
        header, index = row[:size] if size == width else [], index + 1
    else:
        raise BadValue("it holds no rates")
    for size, row in zip(filled[index:], rows[index:], strict=True):
        if size > width:
            raise BadValue(f"line {row[0].line} has {size} entries, and most have {width}")
        if _SUMMARY.match(row[0].text):
            raise BadValue(f"line {row[0].line}: {row[0].text!r} looks like a summary, not a site")
    return header, [(row + [Cell(row[0].line, "")] * width)[:width] for row in rows[index:]]


def _column(header: Row, body: list[Row], wanted: str | int | None) -> list[Cell]:
    columns = [list(cells) for cells in zip(*body, strict=True)]
    names = [cell.text for cell in header] or [""] * len(columns)
    numeric = [
        i for i, cells in enumerate(columns) if 2 * sum(map(_is_number, cells)) >= len(cells)
    ]
    counts = [i for i in numeric if len(numeric) > 1 and _first_miscount(columns[i]) is None]
    if wanted is not None:
        chosen = [i for i, name in enumerate(names) if wanted in (i + 1, name)]
    elif len(chosen := [i for i in numeric if i not in counts[:1]]) > 1:
        chosen = [i for i in chosen if "rate" in names[i].lower()] or chosen
    if len(chosen) != 1:
        listed = ", ".join(repr(names[i] or i + 1) for i in numeric)
        raise BadValue(f"line {body[0][0].line}: say with column= which of {listed} are rates")
    for index in set(numeric) - {*chosen}:
        if _PLACES.match(names[index]) and (cell := _first_miscount(columns[index])):
            raise BadValue(
                f"line {cell.line}: {names[index]} {cell.text} is out of turn; "
                "every site needs a rate, in order"
            )
    return columns[chosen[0]]


def _first_miscount(cells: list[Cell]) -> Cell | None:
    """Where a column stops counting up from 0 or 1."""
    start = int(cells[0].text != "0")
    return next(
        (c for n, c in enumerate(cells, start) if not re.fullmatch(rf"0*{n}([.,]0+)?", c.text)),
        None,
    )
