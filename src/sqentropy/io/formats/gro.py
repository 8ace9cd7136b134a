"""GROMACS GRO files. Lengths stay in nanometres."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from sqentropy.core.frames import Pending, RawFrames
from sqentropy.io.formats.rows import LineReader, Rows, is_count, line_error
from sqentropy.io.text import open_text, quoted

_ATOM = re.compile(r"[ \d]{4}\d.{10}[ \d*]{5}(?: *-?\d+\.\d+){3}")
_NAME = slice(10, 15)
_FIRST_COORDINATE = 20
# Where each element of the cell matrix stands in the box line.
_BOX_ORDER = [[0, 3, 4], [5, 1, 6], [7, 8, 2]]


def recognises(head: list[str]) -> bool:
    return len(head) > 2 and is_count(head[1]) and _ATOM.match(head[2]) is not None


def read_gro(path: Path) -> Iterator[Pending]:
    with open_text(path) as file:
        reader = LineReader(file, path)
        while (title := reader.optional()) is not None:
            text = reader.expect("the number of atoms") if title.strip() else reader.next_filled()
            if text is None:
                return
            rows = reader.rows(reader.count(text))
            yield Pending(partial(_parse, rows, reader.numbers("the box line", [3, 9])))


def _parse(rows: Rows, box: list[float]) -> RawFrames:
    if not rows.lines:
        return RawFrames(np.empty((1, 0, 3)))
    # Fields may touch. Their width is the distance between decimal points.
    points = [
        i for i, letter in enumerate(rows.lines[0]) if letter == "." and i > _FIRST_COORDINATE
    ]
    if len(points) < 3:
        raise line_error(rows.path, rows.first_line, f"{quoted(rows.lines[0])} is no GRO atom line")
    width = points[1] - points[0]
    starts = range(_FIRST_COORDINATE, _FIRST_COORDINATE + 3 * width, width)
    spaced = [" ".join(text[start : start + width] for start in starts) for text in rows.lines]
    positions = replace(rows, lines=spaced).numbers([0, 1, 2], 3)
    cell = np.pad(box, (0, 9 - len(box)))[_BOX_ORDER]
    types = np.array([text[_NAME].strip() for text in rows.lines])
    return RawFrames(positions[None], cell, types, box_request="the box line is all zeros")
