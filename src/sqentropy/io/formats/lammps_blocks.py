"""The tables of LAMMPS's `fix ave/time` in vector mode: a block of rows for each time."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.io.formats.rows import LineReader
from sqentropy.io.tables.dialect import Dialect, is_comment
from sqentropy.io.tables.numbers import TextTable
from sqentropy.io.tables.shape import TableShape
from sqentropy.io.text import open_text, quoted

_OPENING = re.compile(r"\s*(\d+)\s+([1-9]\d*)\s*")
_MOST_COMPARED = 400  # blocks, of which every pair is compared
_MANY = 12  # blocks, enough for the slope alone to tell
_ODD = 5  # times the difference between the last two blocks


def recognises(head: list[str]) -> bool:
    opening, *rows = [line for line in head if line.strip() and not is_comment(line)][:4] or [""]
    numbered = [row.split()[0] for row in rows if len(row.split()) > 2] == ["1", "2", "3"]
    return numbered and _OPENING.fullmatch(opening) is not None


def read_blocks(path: Path) -> TextTable:
    """The mean of the blocks."""
    steps, lines, blocks = zip(*_blocks(path), strict=True)
    for step, block in zip(steps, blocks, strict=True):
        grid, first = block[:, 1], blocks[0][:, 1]
        if block.shape != blocks[0].shape or (
            np.any(grid != first) and not np.allclose(grid, first)
        ):
            raise InputError(
                f"{path}: the block of step {step} has another grid than the first: keep the "
                "blocks of one run"
            )
    values, notes = _combined(np.array(blocks), steps)
    names = _names(values)
    shape = TableShape(Dialect(None), values.shape[1], lines[0], (names,), None, ())
    return TextTable(path, shape, values, lines[0] + 1 + np.arange(len(values)), {}, notes)


def _blocks(path: Path) -> Iterator[tuple[int, int, NDArray[np.float64]]]:
    with open_text(path) as file:
        reader = LineReader(file, path)
        while (text := reader.next_filled()) is not None:
            if is_comment(text):
                continue
            if not (opening := _OPENING.fullmatch(text)):
                raise reader.error(f"expected a step and a count of rows, not {quoted(text)}")
            try:
                rows = reader.rows(int(opening[2]))
            except InputError as error:
                cause = f"truncated: the block of step {opening[1]} lacks its end"
                raise reader.error(cause) from error
            width = len(rows.lines[0].split())
            block = rows.numbers(list(range(width)), width)
            if width < 3 or not np.array_equal(block[:, 0], np.arange(len(block)) + 1):
                raise reader.error(f"the block of step {opening[1]} is truncated, or out of order")
            yield int(opening[1]), rows.first_line - 1, block


def _combined(
    blocks: NDArray[np.float64], steps: tuple[int, ...]
) -> tuple[NDArray[np.float64], tuple[str, ...]]:
    curves = blocks[:, :, 2] * blocks[0, :, 0]  # weighted so that their noise is even
    changes = np.linalg.norm(np.diff(curves, axis=0), axis=1)
    if len(blocks) >= 3 and changes.all() and _are_running(np.diff(curves, axis=0), changes):
        note = "the blocks look like running averages, so the last was read"
        return blocks[-1], (Caveat("running_average", note),)
    start = 0
    if len(blocks) >= 3 and changes[-1]:
        start = int(np.argmax(np.linalg.norm(curves - curves[-1], axis=1) < _ODD * changes[-1]))
    note = f"the blocks before step {steps[start]} are unlike the last ones, and were left out"
    return blocks[start:].mean(axis=0), (Caveat("blocks_dropped", note),) * bool(start)


def _are_running(differences: NDArray[np.float64], changes: NDArray[np.float64]) -> bool:
    """A running average changes as 1/k at block k. `changes` are the sizes of the differences."""
    compared = np.unique(np.linspace(0, len(changes) - 1, _MOST_COMPARED).round().astype(int))
    first, second = (compared[rows] for rows in np.triu_indices(len(compared), 1))
    slopes = np.log(changes[second] / changes[first]) / np.log((second + 2) / (first + 2))
    if len(changes) >= _MANY:
        return bool(np.quantile(slopes, 0.7) < -0.5)
    # A few blocks give a poor slope. But successive differences of independent blocks have a
    # cosine of -1/2, and those of running averages one of 0. A steeper fall is equilibration.
    cosines = (differences[1:] * differences[:-1]).sum(axis=1) / (changes[1:] * changes[:-1])
    return bool(-3 < np.median(slopes) < -0.4 and cosines[len(cosines) // 2 :].mean() > -0.25)


def _names(values: NDArray[np.float64]) -> tuple[str, ...]:
    """`compute rdf` writes r, and then g(r) and the running coordination for each pair of types."""
    pairs, odd = divmod(values.shape[1] - 2, 2)
    if not odd and np.all(np.diff(values[:, 3::2], axis=0) >= -1e-6 * values[-1, 3::2]):
        return ("row", "r", *("g(r)", "coordination") * pairs)
    return ("row", *[""] * (values.shape[1] - 1))
