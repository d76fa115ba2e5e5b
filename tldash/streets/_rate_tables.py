"""Which cells of a table are the rates. Where that is not sure, it refuses."""

import re
from collections import Counter

from tldash._errors import BadValue, warn
from tldash._tables import Cell, number_in

Row = list[Cell]
Column = str | int | None

_LIKE_A_VALUE = re.compile(r"(?i)\W*\d.*|.*\d[.,]\d.*|\W*|\W?inf(inity)?|n/?a|nan|null|none|#.*")
_SUMMARY = re.compile(r"(?i)(total|sum|mean|average)\b")
# The words of a column's name, joined by spaces.
_PLACE = re.compile(r"(site|bond|pos|position|index|codon)( (no|nr|number|index|id|pos|position))?")
_RATE = re.compile(r"(\w+ )*rates?( (per \w+|1 s|s 1|hz))?")
_NO_RATE = re.compile(r".*\b(sd|std|stdev|se|sem|err|error|errors|var|variance|ci|log\d*|ln)\b.*")
# A gene's list may begin after its start codon.
_FIRST_PLACES = (0, 1, 2)


def is_number(cell: Cell) -> bool:
    return any(number_in(cell.text, point) for point in ".,")


def split_off_header(rows: list[Row], wanted: Column) -> tuple[Row, list[Row]]:
    """The header, which may be empty, and the rows of data, all of one width."""
    widths = [_width(row) for row in rows if any(map(is_number, row))]
    if not widths:
        raise BadValue("it holds no numbers")
    width = Counter(reversed(widths)).most_common(1)[0][0]  # in a tie, the later rows decide
    header, body = _without_titles(rows, width, wanted)
    if not body:
        raise BadValue("it holds no rates")
    for row in body:
        if _width(row) > width:
            raise BadValue(f"line {row[0].line} has {_width(row)} entries, and most have {width}")
        if _SUMMARY.match(row[0].text):
            raise BadValue(f"line {row[0].line}: {row[0].text!r} looks like a summary, not a site")
    return header, [(row + [Cell(row[0].line, "")] * width)[:width] for row in body]


def _width(row: Row) -> int:
    """Up to its last cell that is not empty."""
    return max(number for number, cell in enumerate(row, 1) if cell.text)


def _without_titles(rows: list[Row], width: int, wanted: Column) -> tuple[Row, list[Row]]:
    """The header and the rows below it. It drops nothing that could be a damaged row of data."""
    header: Row = []
    for index, row in enumerate(rows):
        size = _width(row)
        if header and size == width > 1:  # a table has just one header
            return header, rows[index:]
        has_values = any(cell.text and _LIKE_A_VALUE.fullmatch(cell.text) for cell in row)
        is_title = size > width + 1 and not is_number(row[0])
        if has_values and not is_title:
            if not header and size == width and _is_pandas_header(rows[index:], wanted):
                return row[:size], rows[index + 1 :]
            return header, rows[index:]
        is_a_label = re.fullmatch(r"[A-Z]{1,3}", row[0].text)  # such as a codon with no rate
        if size < width and (header or is_a_label):
            return header, rows[index:]
        if size == width + 1:
            _refuse_empty_column(row)
        header = row[:size] if size == width else []
    return header, []


def _refuse_empty_column(names: Row) -> None:
    """The last name stands above no values, as it does above formulas that were never computed."""
    *_, last = (cell for cell in names if cell.text)
    is_one_word = len(last.text.split()) == 1
    if _is_place(names[0].text) or (is_one_word and _words(last.text) in ("rate", "rates")):
        raise BadValue(f"line {last.line}: the column {last.text!r} is empty")


def _is_pandas_header(rows: list[Row], wanted: Column) -> bool:
    """pandas names columns 0, 1, 2 and so on, and leaves the name of its index empty."""
    first = [cell.text for cell in rows[0]]
    names = [name for name in first if name]
    if names != [str(number) for number in range(len(names))] or len(rows) == 1:
        return False
    if not first[0] or wanted in names:
        return True
    if len(names) > 1 and _first_miscount([row[0] for row in rows]) is None:
        return False  # site 0 has the rate 1
    raise BadValue(
        f"line {rows[0][0].line}: the leading {' '.join(names)} could be pandas' header, or data. "
        "If it is a header, choose column='0'; if it is a rate, write a header above it"
    )


def rate_cells(header: Row, body: list[Row], wanted: Column) -> list[Cell]:
    if len(body) == 1 and len(body[0]) > 1 and not header and wanted is None:
        return [cell for index, cell in enumerate(body[0]) if index or is_number(cell)]
    columns = [list(cells) for cells in zip(*body, strict=True)]
    names = [cell.text for cell in header] or [""] * len(columns)
    chosen = _guessed(names, columns) if wanted is None else _named(names, wanted, body[0][0].line)
    for index, cells in enumerate(columns):
        if index != chosen and _is_place(names[index]) and all(map(_is_whole, cells)):
            _check_order(names[index], cells, is_sure=wanted is not None)
    return columns[chosen]


def names_its_columns(header: Row) -> bool:
    """Whether it is surely a header of several columns, and not one name with a comma in it."""
    names = [cell.text for cell in header]
    if len(names) < 2:
        return False
    return not names[0] or any(map(_is_place, names)) or _is_rate(names[-1])


def _named(names: list[str], wanted: str | int, line: int) -> int:
    found = [index for index, name in enumerate(names) if name == wanted]
    found = found or [index for index in range(len(names)) if str(index + 1) == str(wanted)]
    if len(found) != 1:
        listed = _listed(names, list(range(len(names))))
        raise BadValue(f"line {line}: column must be just one of {listed}, not {wanted!r}")
    return found[0]


def _guessed(names: list[str], columns: list[list[Cell]]) -> int:
    """The one column that is named as rates, or else the one that has numbers and is no count."""
    named = [index for index, name in enumerate(names) if _is_rate(name)]
    if len(named) == 1:
        return named[0]
    numeric = [
        index for index, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) >= len(cells)
    ]
    others = numeric
    if len(numeric) > 1:
        counts = [index for index in numeric if _first_miscount(columns[index]) is None]
        others = [index for index in numeric if index not in counts[:1]]
    places = [i for i in others if _is_place(names[i]) and all(map(_is_whole, columns[i]))]
    others = [index for index in others if index not in places]
    if len(others) == 1 and not _NO_RATE.fullmatch(_words(names[others[0]])):
        return others[0]
    listed = _listed(names, numeric or list(range(len(names))))
    raise BadValue(
        f"line {columns[0][0].line}: say with column= which of {listed} are rates "
        "(in a command, with --column)"
    )


def _listed(names: list[str], indices: list[int]) -> str:
    return ", ".join(repr(names[index] or index + 1) for index in indices)


def _check_order(name: str, places: list[Cell], is_sure: bool) -> None:
    if cell := _first_miscount(places, _FIRST_PLACES):
        problem = f"line {cell.line}: {name} {cell.text} is out of turn"
        if not is_sure:
            raise BadValue(f"{problem}; every site needs a rate, in order")
        warn(f"The rates are taken in the file's order, though on {problem}", UserWarning)


def _words(name: str) -> str:
    """In lower case, without a unit in brackets."""
    spaced = re.sub(r"\(.*?\)|\[.*?\]|(?<=[a-z])(?=[A-Z][a-z])", " ", name)  # also in hopRate
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _is_rate(name: str) -> bool:
    is_other = _NO_RATE.fullmatch(_words(name.replace("(", " ")))
    return bool(_RATE.fullmatch(_words(name))) and not is_other


def _is_place(name: str) -> bool:
    return bool(_PLACE.fullmatch(_words(name)))


def _values(cell: Cell) -> set[float]:
    """What it means with either decimal mark."""
    return {float(number) for point in ".," if (number := number_in(cell.text, point))}


def _is_whole(cell: Cell) -> bool:
    return any(value.is_integer() for value in _values(cell))


def _first_miscount(cells: list[Cell], firsts: tuple[int, ...] = (0, 1)) -> Cell | None:
    """Where a column stops counting up from one of `firsts`."""
    start = next((first for first in firsts if first in _values(cells[0])), firsts[0])
    return next((cell for n, cell in enumerate(cells, start) if n not in _values(cell)), None)
