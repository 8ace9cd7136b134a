"""Line-by-line reading for the text formats, with errors that name the line."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import filterfalse, islice
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.io.tables.dialect import Dialect
from sqentropy.io.text import is_cut_short, quoted

_PLAIN = Dialect(None)
_SHORT = 8  # letters; longer labels are read the slow way


def is_count(line: str) -> bool:
    return line.strip().isascii() and line.strip().isdigit()


def line_error(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}: line {line}: {cause}")


def finite_numbers(words: Sequence[str], path: Path, line: int) -> list[float]:
    values = [_PLAIN.number(word.strip()) for word in words]
    for word, value in zip(words, values, strict=True):
        if value is None or not math.isfinite(value):
            raise line_error(path, line, f"{quoted(word)} is not a finite number")
    return [value for value in values if value is not None]


@dataclass(frozen=True)
class Rows:
    """The particle lines of one frame."""

    path: Path
    first_line: int
    lines: list[str]

    def numbers(self, columns: Sequence[int], width: int) -> NDArray[np.float64]:
        """These columns, from rows that must each have `width` cells or more."""
        with contextlib.suppress(ValueError):
            values = np.loadtxt(self.lines, usecols=columns, comments=None, ndmin=2)
            whole = len(values) == len(self.lines) and len(self.lines[-1].split()) >= width
            if whole and np.isfinite(values).all():
                return values
        checked = []
        for line, text in enumerate(self.lines, self.first_line):
            words = text.split()
            if len(words) < width:
                cause = f"truncated: {quoted(text)} is not a row of {width} columns"
                raise line_error(self.path, line, cause)
            checked.append(finite_numbers([words[column] for column in columns], self.path, line))
        return np.array(checked)

    def labels(self, column: int) -> NDArray[np.str_]:
        with contextlib.suppress(ValueError):
            words = np.loadtxt(self.lines, f"U{_SHORT}", comments=None, usecols=column, ndmin=1)
            if len(words) == len(self.lines) and (size := np.char.str_len(words).max()) < _SHORT:
                return words.astype(f"U{size}")
        for line, text in enumerate(self.lines, self.first_line):
            if len(text.split(None, column + 1)) <= column:
                raise line_error(self.path, line, f"truncated: no column {column + 1}")
        return np.array([text.split(None, column + 1)[column] for text in self.lines])


class LineReader:
    def __init__(self, file: IO[str], path: Path) -> None:
        self._file = file
        self._returned: list[str] = []
        self.path = path
        self.line = 0

    def error(self, cause: str) -> InputError:
        return line_error(self.path, self.line, cause)

    def optional(self) -> str | None:
        """The next line, or None at the end of the file."""
        text = self._returned.pop() if self._returned else self._file.readline()
        self.line += bool(text)
        return text or None

    def put_back(self, lines: list[str]) -> None:
        self._returned += reversed(lines)
        self.line -= len(lines)

    def peek(self, count: int) -> list[str]:
        """Up to this many lines, which stay to be read."""
        self.put_back(lines := list(islice(iter(self.optional, None), count)))
        return lines

    def next_filled(self) -> str | None:
        """The next line that is not blank, or None at the end of the file."""
        while (text := self.optional()) is not None and not text.strip():
            pass
        return text

    def expect(self, what: str, blank_allowed: bool = False) -> str:
        text = self.optional() if blank_allowed else self.next_filled()
        if text is None:
            raise self.error(f"truncated: the file ends before {what}")
        return text

    def count(self, text: str) -> int:
        word = text.strip()
        if not (word.isascii() and word.isdigit() and len(word) < 13):
            raise self.error(f"expected the number of particles, not {quoted(text)}")
        return int(word)

    def numbers(self, what: str, counts: Sequence[int]) -> list[float]:
        words = self.expect(what).split()
        if len(words) not in counts:
            raise self.error(f"truncated or malformed: {what} has {len(words)} numbers")
        return finite_numbers(words, self.path, self.line)

    def rows(self, count: int) -> Rows:
        first = self.line + 1
        lines: list[str] = []
        while self._returned and len(lines) < count:
            lines += filter(str.strip, [self.optional() or ""])
        while len(lines) < count and (more := list(islice(self._file, count - len(lines)))):
            self.line += len(more)
            lines += filterfalse(str.isspace, more)
        if len(lines) < count:
            raise self.error(f"truncated: the frame has {len(lines)} rows for {count} particles")
        if is_cut_short(lines):
            raise self.error("truncated: the file ends inside a number")
        return Rows(self.path, first, lines)
