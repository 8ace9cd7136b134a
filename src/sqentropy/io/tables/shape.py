"""Where the rows of a text table start, and what the lines above them say."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.io.tables.dialect import (
    Dialect,
    detect_dialect,
    is_blank,
    is_comment,
    is_missing,
    plain,
)
from sqentropy.io.text import quoted

_VOTING_ROWS = 60
_CONVINCING_RUN = 3
_HEADER_LINES = 6

_HEADER_PREFIX = re.compile(r"\s*(?:#L\s|[#%!@/]+)\s*(?:(?:columns?|fields)\s*:)?", re.IGNORECASE)
_NAME_WITH_UNIT = re.compile(r"\S+(?:\s*[(\[][^)\]]*[)\]]\S*)*")
_GRACE_LABEL = re.compile(r'\s*@\s*([xy]axis|s\d+)\s+(?:label|legend)\s+"(.*)"')
_INTEGER = re.compile(r"[-+]?[0-9]+")


@dataclass(frozen=True)
class TableShape:
    dialect: Dialect
    width: int
    start: int
    """How many lines precede the first row."""
    headers: tuple[tuple[str, ...], ...]
    """Each line above the rows that has one cell per column."""
    announced: tuple[int, int] | None
    """The line number and value of a count line."""
    warnings: tuple[str, ...]


def detect_shape(head: Sequence[str], path: str | Path) -> TableShape:
    """The separators, width and header of a table from its first lines."""
    content = {i: line for i, line in enumerate(head) if not (is_blank(line) or is_comment(line))}
    voters = [line for line in content.values() if re.search(r"\d", line)][-_VOTING_ROWS:]
    dialect, warnings = _settle_commas(detect_dialect(voters), voters, list(content.values()))
    rows = {index: dialect.split(line) for index, line in content.items()}
    shapes = {
        index: tuple(dialect.number(cell) is not None for cell in row)
        for index, row in rows.items()
    }
    numeric = [shape for shape in shapes.values() if any(shape)]
    if not numeric:
        raise InputError(f"{path}: has no rows of numbers")
    # Reversed, so that in a tie the rows win over the lines above them.
    usual = Counter(numeric[::-1][:_VOTING_ROWS]).most_common(1)[0][0]
    start = _first_row(rows, shapes, usual)
    announced = None
    for index in (index for index in rows if index < start):
        cells = [cell for cell in rows[index] if cell]
        if len(cells) == 1 and _INTEGER.fullmatch(cells[0]) and int(cells[0]) > 1:
            announced = (index + 1, int(cells[0]))
        elif _is_column_numbers(rows[index]):
            continue
        elif sum(shapes[index]) == len(cells) or _follows_directly(index, start, shapes, usual):
            sentence = f"line {index + 1} ({quoted(head[index])}) was not read as a row"
            warnings.append(Caveat("line_skipped", sentence))
    body = [row for index, row in rows.items() if index >= start]
    width = len(usual)
    while width > 1 and not any(len(row) >= width and row[width - 1] for row in body):
        width -= 1  # a separator that ends every row
    above = [line for line in head[:start] if not is_blank(line)][-_HEADER_LINES:]
    headers = tuple(names for line in above if (names := _header(line, dialect, width, len(usual))))
    headers = _axis_labels(head[:start], width) or headers
    if dialect.separator == "," and above and not headers and _commas_split_numbers(above, body):
        raise InputError(
            f"{path}: line {start + 1}: commas seem to mark both decimals and columns; "
            "save the table with semicolons or tabs between the columns"
        )
    return TableShape(dialect, width, start, headers, announced, tuple(warnings))


def _settle_commas(
    dialect: Dialect, voters: Sequence[str], content: Sequence[str]
) -> tuple[Dialect, list[str]]:
    """Decide the two cases in which commas alone do not show what they mean."""
    if voters and all(re.fullmatch(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*", row) for row in voters):
        title = next((line for line in reversed(content) if not re.match(r"\s*[-+]?\d", line)), "")
        if "," in title or not any("," in row for row in voters[1:]):
            return dialect, []
        if title or any(re.search(r",0\d|^[^,]*$", row) for row in voters[1:]):
            return Dialect(None, ","), []
        sentence = "read as two columns of whole numbers, not one with decimal commas"
        return dialect, [Caveat("commas", sentence)]
    if dialect.decimal == ",":
        cells = [cell for row in voters for cell in dialect.split(row) if "," in cell]
        if all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for cell in cells):
            sentence = f"the comma in {quoted(cells[0])} was read as a decimal mark"
            return dialect, [Caveat("commas", sentence)]
    return dialect, []


def _commas_split_numbers(above: Sequence[str], body: Sequence[list[str]]) -> bool:
    whole = all(_INTEGER.fullmatch(cell) for row in body for cell in row)
    return whole and 1 <= above[-1].count(",") < max(map(len, body)) - 1


def _is_column_numbers(row: Sequence[str]) -> bool:
    """Whether a row is the header 0, 1, 2, ... that pandas gives to unnamed columns."""
    cells = [cell for cell in row if cell]
    return len(cells) > 1 and cells == [str(number) for number in range(len(cells))]


def _follows_directly(
    index: int, start: int, shapes: dict[int, tuple[bool, ...]], usual: tuple[bool, ...]
) -> bool:
    between = [shape for other, shape in shapes.items() if index <= other < start]
    return all(any(shape) and len(shape) == len(usual) for shape in between)


def _first_row(
    rows: dict[int, list[str]], shapes: dict[int, tuple[bool, ...]], usual: tuple[bool, ...]
) -> int:
    """The first run of usual rows, extended back over faulty rows so that they get reported."""
    order = list(shapes)
    matches = [shapes[index] == usual for index in order]
    runs = [i for i in range(len(order)) if matches[i] and all(matches[i : i + _CONVINCING_RUN])]
    first = runs[0] if runs else matches.index(True)
    if sum(matches[:first]) >= _CONVINCING_RUN:
        first = matches.index(True)
    while first and _is_faulty_row(rows[order[first - 1]], shapes[order[first - 1]], usual):
        first -= 1
    later = [cell for index in order[first + 1 :] for cell in rows[index]]
    fractional = later and not any(_INTEGER.fullmatch(cell) for cell in later[-len(usual) :][1:])
    if fractional and len(usual) > 1 and _is_column_numbers(rows[order[first]]):
        first += len(usual) > 2  # "0 1" is also a fair first row of S(q)
    return order[first]


def _is_faulty_row(row: Sequence[str], shape: tuple[bool, ...], usual: tuple[bool, ...]) -> bool:
    if len(row) != len(usual):
        return sum(shape) >= 2 and not all(_INTEGER.fullmatch(cell) for cell in row if cell)
    filled = [cell for cell in row if cell]
    if not any(shape) or (len(filled) == 1 < len(usual) and _INTEGER.fullmatch(filled[0])):
        return len(usual) == 1 and is_missing(row[0])
    # "Temperature, 85" is a remark, but "n/a, 0.05" and "about 0.1, 0.05" are rows.
    return shape[0] or not usual[0] or is_missing(row[0]) or re.search(r"\d", row[0]) is not None


def _axis_labels(above: Sequence[str], width: int) -> tuple[tuple[str, ...], ...]:
    """The header that the commands of an xvg file amount to, if there are any."""
    labels = {match[1]: match[2] for line in above if (match := _GRACE_LABEL.match(line))}
    if "xaxis" not in labels:
        return ()
    curves = (f"{labels.get('yaxis', '')} {labels.get(f's{i}', '')}" for i in range(width - 1))
    return ((labels["xaxis"], *map(str.strip, curves)),)


def _header(line: str, dialect: Dialect, width: int, most: int) -> tuple[str, ...] | None:
    """Columns from `width` up to `most` are empty, but may have names."""
    line = plain(line).rstrip("\r\n")
    if prefix := _HEADER_PREFIX.match(line):
        line = line[prefix.end() :]
    splits = [
        dialect.split(line),
        Dialect(",").split(line),
        re.split(r"\s{2,}|\t", line.strip()),
        _NAME_WITH_UNIT.findall(line),
    ]
    for cells in splits:
        if len(cells) >= width and not any(cells[most:]):
            words = [cell for cell in cells if cell and dialect.number(cell) is None]
            if 2 * len(words) > len([cell for cell in cells if cell]):
                return tuple(cells[:width])
    return None
