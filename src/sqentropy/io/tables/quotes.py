"""Rows that run over several lines, because a quoted cell holds a line end."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from sqentropy.core.errors import InputError
from sqentropy.io.tables.dialect import is_comment

_MOST_LINES = 1000
# A quote opens a cell only at its start, so that 5" for inches does not.
_QUOTED = re.compile(r'(?:^|(?<=[,;|\s]))"(?:[^"]|"")*+("?)')
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19]")
_ENDS_CELL = re.compile(r"[,;|\s]|$")


def whole_rows(lines: Iterable[str], path: str | Path) -> Iterator[str]:
    """Each row as one string. Empty lines follow a joined row, so that lines keep their numbers."""
    numbered = enumerate(lines, 1)
    for number, row in numbered:
        if '"' not in row or is_comment(row):
            yield row
            continue
        joined = 0
        while (cells := list(_QUOTED.finditer(row))) and not cells[-1][1]:
            if joined == _MOST_LINES or (more := next(numbered, None)) is None:
                raise _left_open(path, number, row)
            row, joined = row + more[1], joined + 1
        if any("\n" in cell[0] and not _ENDS_CELL.match(row, cell.end()) for cell in cells):
            raise _left_open(path, number, row)
        yield row
        yield from ["\n"] * joined


def _left_open(path: str | Path, line: int, row: str) -> InputError:
    if _CONTROL.search(row):
        return InputError(f"{path}: is binary from about line {line} on, and no table of text")
    return InputError(f"{path}: line {line}: a quote is left open: close it, or remove it")
