"""Tables of numbers as instruments, programs and spreadsheets write them."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.io.tables.dialect import is_blank, is_comment
from sqentropy.io.tables.quotes import whole_rows
from sqentropy.io.tables.shape import TableShape, detect_shape
from sqentropy.io.text import is_cut_short, open_text, quoted

_HEAD_LINES = 1000
_CHUNK_LINES = 20_000


@dataclass(frozen=True)
class TextTable:
    """A table's cells. Those that are not finite numbers matter only in the columns used."""

    path: Path
    shape: TableShape
    values: NDArray[np.float64]
    """Shape (rows, columns), with NaN for text. `numbers` gives checked values."""
    lines: NDArray[np.int64]
    """The line of the file that each row came from."""
    faults: dict[int, tuple[int, str]]
    """By column, the line and text of its first cell that is not a finite number."""
    warnings: tuple[str, ...] = ()
    text: list[str] = field(default_factory=list)
    """The rows as written. Only the pieces from `stream_text_table` keep them."""
    garbled: dict[int, tuple[int, str]] = field(default_factory=dict)
    """Like `faults`, but passing over cells that are empty or nan."""

    @property
    def width(self) -> int:
        return self.shape.width

    @property
    def names(self) -> tuple[str, ...]:
        """The column names, or empty strings if there is no header."""
        named = [row for row in self.shape.headers if not _is_units(row)]
        return named[-1] if named else ("",) * self.width

    def describe(self, column: int) -> str:
        """A column, counted from 0, as a message should name it."""
        name = self.names[column]
        return f"column {column + 1}" + (f" ({quoted(name)})" if name else "")

    def check_column(self, column: int) -> None:
        if not 0 <= column < self.width:
            raise InputError(f"{self.path}: has no column {column + 1}, only 1 to {self.width}")

    def numbers(
        self, columns: Sequence[int] | None = None, gaps: bool = False
    ) -> NDArray[np.float64]:
        """These columns (counted from 0; by default all), refusing any cell that is not finite.

        With `gaps`, a cell may be empty or nan.
        """
        chosen = list(range(self.width) if columns is None else columns)
        for column in chosen:
            self.check_column(column)
        refused = self.garbled if gaps else self.faults
        faults = [(*refused[column], column) for column in chosen if column in refused]
        if faults:
            line, cell, column = min(faults)
            cause = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
            raise InputError(f"{self.path}: line {line}, {self.describe(column)}: {cause}")
        return self.values[:, chosen]


def _is_units(row: Sequence[str]) -> bool:
    return all(re.fullmatch(r"|-|[(\[].*[)\]]|1/.*|.*\^.*|a\.u\.", cell) for cell in row)


def read_text_table(path: str | Path) -> TextTable:
    """Read a whole table, detecting its compression, encoding, separator, decimals and header."""
    pieces = [replace(piece, text=[]) for piece in stream_text_table(path)]
    table = replace(
        pieces[0],
        values=np.concatenate([piece.values for piece in pieces]),
        lines=np.concatenate([piece.lines for piece in pieces]),
        faults={column: fault for piece in pieces[::-1] for column, fault in piece.faults.items()},
        garbled={column: cell for piece in pieces[::-1] for column, cell in piece.garbled.items()},
        warnings=tuple(warning for piece in pieces for warning in piece.warnings),
    )
    return _without_count_row(table)


def _without_count_row(table: TextTable) -> TextTable:
    """Drop a first row such as "400 0", which counts the others."""
    first, rest = table.values[0], table.values[1:]
    counts = len(rest) > 1 and first[0] == len(rest) and np.all(first == np.round(first))
    if counts and np.all(rest[:, 0] < first[0]) and np.any(rest[:, 0] != np.round(rest[:, 0])):
        return replace(table, values=rest, lines=table.lines[1:])
    return table


def stream_text_table(path: str | Path) -> Iterator[TextTable]:
    """A table in consecutive pieces, for files that may not fit in memory."""
    with open_text(path) as opened:
        file = whole_rows(opened, path)
        head = list(islice(file, _HEAD_LINES))
        while all(map(is_comment, head[-_HEAD_LINES // 2 :])) and (
            more := list(islice(file, _HEAD_LINES))
        ):
            head += more
        shape = detect_shape(head, path)
        reader = _RowReader(Path(path), shape)
        lines = enumerate(chain(head[shape.start :], file), start=shape.start + 1)
        piece = reader.read(list(islice(lines, _CHUNK_LINES)))
        while chunk := list(islice(lines, _CHUNK_LINES)):
            yield piece
            piece = reader.read(chunk)
        yield replace(piece, warnings=reader.finish(piece))


class _RowReader:
    def __init__(self, path: Path, shape: TableShape) -> None:
        self._path = path
        self._shape = shape
        self._rows = 0
        self._footer: tuple[int, str] | None = None

    def read(self, chunk: list[tuple[int, str]]) -> TextTable:
        rows = [row for row in chunk if not (is_blank(row[1]) or is_comment(row[1]))]
        faults: dict[int, tuple[int, str]] = {}
        self._garbled: dict[int, tuple[int, str]] = {}
        values = self._read_clean([text for _, text in rows]) if rows and not self._footer else None
        if values is None:
            parsed = [cells for row in rows if (cells := self._read_row(*row, faults)) is not None]
            values = np.array(parsed, dtype=float).reshape(-1, self._shape.width)
            rows = rows[: len(values)]
        self._rows += len(rows)
        lines = np.array([line for line, _ in rows], dtype=np.int64)
        texts = [text for _, text in rows]
        return TextTable(self._path, self._shape, values, lines, faults, (), texts, self._garbled)

    def _read_clean(self, texts: list[str]) -> NDArray[np.float64] | None:
        """The fast way, for rows of nothing but finite numbers."""
        dialect = self._shape.dialect
        if dialect.decimal == ".":
            with contextlib.suppress(ValueError):
                values = np.loadtxt(texts, delimiter=dialect.separator, comments=None, ndmin=2)
                if values.shape[1] == self._shape.width and np.isfinite(values).all():
                    return values
        return None

    def _read_row(
        self, line: int, text: str, faults: dict[int, tuple[int, str]]
    ) -> list[float | None] | None:
        dialect, width = self._shape.dialect, self._shape.width
        cells = dialect.split(text)
        values = [dialect.number(cell) for cell in cells]
        if width > 1 and all(value is None for value in values):
            self._footer = self._footer or (line, text)
            return None
        if self._footer:
            raise InputError(
                f"{self._path}: line {self._footer[0]}: {quoted(self._footer[1])} stands among "
                "the rows of numbers; keep one table in the file, or start the line with #"
            )
        if len(cells) < width or any(cells[width:]):
            cause = "is truncated" if len(cells) < width else "has too many cells"
            raise InputError(
                f"{self._path}: line {line}: the row {cause}: it has {len(cells)} "
                f"where the others have {width}"
            )
        for column, value in enumerate(values[:width]):
            if value is None or not np.isfinite(value):
                faults.setdefault(column, (line, cells[column]))
                if cells[column] and (value is None or not np.isnan(value)):
                    self._garbled.setdefault(column, (line, cells[column]))
        return values[:width]

    def finish(self, last: TextTable) -> tuple[str, ...]:
        """Check the end of the table, and return the warnings about all of it."""
        warnings = list(self._shape.warnings)
        if is_cut_short(last.text):
            raise InputError(
                f"{self._path}: line {last.lines[-1]}: the file is truncated inside a number"
            )
        if self._shape.announced:
            line, count = self._shape.announced
            mismatch = f"line {line} announces {count} rows, but there are {self._rows}"
            # Some programs count the header, or every line.
            header = self._shape.start - line
            with_header = header and count - self._rows in (header, header + 1, self._shape.start)
            if count > self._rows and not with_header:
                raise InputError(
                    f"{self._path}: truncated: {mismatch}; if it is no count, start it with #"
                )
            if count < self._rows:
                warnings.append(Caveat("row_count", mismatch))
        if self._footer:
            sentence = f"the text from line {self._footer[0]} on was not read"
            warnings.append(Caveat("footer_skipped", sentence))
        return tuple(warnings)
