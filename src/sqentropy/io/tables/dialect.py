"""How a text table separates its cells and spells its numbers."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

# In order of preference where two read a table equally well. None stands for white space.
_SEPARATORS = (",", ";", "\t", None, "|")

_SPREADSHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR})(?:#|%|!|@|&|//|```)")
_MISSING = re.compile(rf"|n/?a|null|none|[-?*]+|{_SPREADSHEET_ERROR}", re.IGNORECASE)
_TRAILING_COMMENT = re.compile(rf"(?<=[\d.])\s+(?!{_SPREADSHEET_ERROR})#.*")
_BLANK = re.compile(r'[\s,;|"\x1a]*')


def _number_pattern(decimal: str) -> re.Pattern[str]:
    mark, group = (r"\.", "[, ']") if decimal == "." else (",", "[. ']")
    plain = rf"(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[ed][-+]?\d+)?"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+{mark}\d+"
    return re.compile(rf"[-+]?(?:{plain}|{grouped}|nan|inf|infinity)", re.IGNORECASE | re.ASCII)


_NUMBERS = {decimal: _number_pattern(decimal) for decimal in ".,"}
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '"),
    ",": str.maketrans("dD,", "ee.", ". '"),
}


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_blank(line: str) -> bool:
    """Whether a line holds only spaces and separators."""
    return _BLANK.fullmatch(line) is not None


def is_missing(cell: str) -> bool:
    """Whether a cell is one of the usual marks for an absent number."""
    return _MISSING.fullmatch(cell) is not None


def plain(text: str) -> str:
    """Text with full-width forms, no-break spaces and typeset minus signs made ordinary."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


@dataclass(frozen=True)
class Dialect:
    separator: str | None
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """The cells of a line, without their quotes and padding."""
        line = line.rstrip("\r\n")
        if '"' in line:
            text = line if self.separator else " ".join(line.split())
            try:
                cells = next(
                    csv.reader([text], delimiter=self.separator or " ", skipinitialspace=True)
                )
            except csv.Error:
                cells = [line]
        else:
            cells = (_TRAILING_COMMENT.sub("", line) if "#" in line else line).split(self.separator)
        return [cell.strip() for cell in cells]

    def number(self, cell: str) -> float | None:
        """The value of a cell, or None if it is not a number."""
        cell = plain(cell)
        if not _NUMBERS[self.decimal].fullmatch(cell):
            return None
        return float(cell.translate(_TO_PYTHON[self.decimal]))


def _merit(dialect: Dialect, lines: Sequence[str]) -> tuple[int, int]:
    """The digits that land in numbers, then the lines that share a width."""
    rows = [dialect.split(line) for line in lines]
    numbers = [cell for row in rows for cell in row if dialect.number(cell) is not None]
    digits = sum(character.isdigit() for cell in numbers for character in cell)
    widths = Counter(len(row) for row in rows if any(dialect.number(c) is not None for c in row))
    return digits, max(widths.values(), default=0)


def detect_dialect(lines: Sequence[str]) -> Dialect:
    """The dialect under which the most of these lines reads as numbers."""
    candidates = [Dialect(separator, decimal) for decimal in ".," for separator in _SEPARATORS]
    return max(candidates, key=lambda dialect: _merit(dialect, lines))
