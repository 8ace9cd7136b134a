"""GROMACS GRO files. Lengths stay in nanometres."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from sqentropy.core.frames import Pending, RawFrames, Sites
from sqentropy.io.formats.rows import LineReader, Rows, is_count, line_error
from sqentropy.io.grouping import residues
from sqentropy.io.text import open_text, quoted

_ATOM = re.compile(r"[ \d]{4}\d.{10,13}[ \d*]{5}(?: *-?\d+\.\d+){3}")
_TIME = re.compile(r"\bt= *(-?\d+\.?\d*)")
_RESIDUE, _RESIDUE_NAME, _NAME = slice(10), slice(5, 10), slice(10, 15)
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
            box, time = reader.numbers("the box line", [3, 9]), _TIME.search(title)
            yield Pending(partial(_parse, rows, box), time=float(time[1]) if time else None)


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
    for line, (text, fields) in enumerate(zip(rows.lines, spaced, strict=True), rows.first_line):
        if text[points[0] : points[2] + 1 : width] != "..." or len(fields.split()) != 3:
            cause = "is truncated, or its columns are shifted: has a number or name outgrown one?"
            raise line_error(rows.path, line, f"{quoted(text)} {cause}")
    positions = replace(rows, lines=spaced).numbers([0, 1, 2], 3)
    cell = np.pad(box, (0, 9 - len(box)))[_BOX_ORDER]
    types = np.array([text[_NAME].strip() for text in rows.lines])
    sites = Sites(
        molecules=residues([text[_RESIDUE] for text in rows.lines], positions, cell),
        molecule_names=np.array([text[_RESIDUE_NAME].strip() for text in rows.lines]),
    )
    request = "the box line is all zeros"
    return RawFrames(
        positions[None], cell, types, box_request=request, sites=sites, length_unit="nm"
    )
