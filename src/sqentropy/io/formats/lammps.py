"""LAMMPS text dumps."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.frames import Pending, RawFrames
from sqentropy.io.formats.rows import LineReader, Rows, line_error
from sqentropy.io.text import open_text, quoted

_COORDINATE_SUFFIXES = ("", "u", "s", "su")
_TYPE_COLUMNS = ("type", "typelabel", "element")


def recognises(head: list[str]) -> bool:
    return "".join(head).lstrip().startswith("ITEM:")


def read_lammps(path: Path) -> Iterator[Pending]:
    with open_text(path) as file:
        reader = LineReader(file, path)
        while (text := reader.next_filled()) is not None:
            yield _frame(reader, text)


def _frame(reader: LineReader, text: str) -> Pending:
    count = box = None
    while (words := text.split())[:2] != ["ITEM:", "ATOMS"]:
        if words[0] != "ITEM:":
            raise reader.error(f"expected 'ITEM:' but found {quoted(text)}; is the count wrong?")
        if words[1:4] == ["NUMBER", "OF", "ATOMS"]:
            count = reader.count(reader.expect("the number of atoms"))
        elif words[1:3] == ["BOX", "BOUNDS"]:
            box = _box(reader, words[3:])
        elif words[1:2] in (["TIMESTEP"], ["TIME"], ["UNITS"]):
            reader.expect(f"the value of {words[1]}")
        else:
            raise reader.error(f"{quoted(text)} is truncated, or no part of a dump of atoms")
        text = reader.expect("'ITEM: ATOMS'")
    if count is None or box is None:
        raise reader.error("the frame lacks 'ITEM: NUMBER OF ATOMS' or 'ITEM: BOX BOUNDS'")
    return Pending(partial(_parse, reader.rows(count), words[2:], *box))


def _box(reader: LineReader, flags: list[str]) -> tuple[NDArray[np.float64], tuple[bool, ...]]:
    width = 4 if "abc" in flags else 3 if "xy" in flags else 2
    bounds = np.array([reader.numbers("a line of the box", [width]) for _ in range(3)])
    boundaries = [flag for flag in flags if set(flag) <= set("pfsm")] or ["pp"] * 3
    periodic = tuple(flag == "pp" for flag in boundaries)
    if width == 4:
        return bounds[:, :3], periodic
    xy, xz, yz = bounds[:, 2] if width == 3 else (0, 0, 0)
    # A tilted box is stated by the upright box around it.
    lx, ly, lz = bounds[:, 1] - bounds[:, 0] - [abs(xy) + abs(xz), abs(yz), 0]
    return np.array([[lx, 0, 0], [xy, ly, 0], [xz, yz, lz]]), periodic


def _parse(
    rows: Rows, names: list[str], cell: NDArray[np.float64], periodic: tuple[bool, ...]
) -> RawFrames:
    choices = [
        (dim, suffix)
        for dim in (3, 2, 1)
        for suffix in _COORDINATE_SUFFIXES
        if all(axis + suffix in names for axis in "xyz"[:dim])
    ]
    if not choices:
        cause = f"no x, xu, xs or xsu among the columns {quoted(' '.join(names))}"
        raise line_error(rows.path, rows.first_line - 1, cause)
    dim, suffix = choices[0]
    if not rows.lines:
        return RawFrames(np.empty((1, 0, dim)))
    positions = rows.numbers([names.index(axis + suffix) for axis in "xyz"[:dim]], len(names))
    cell = cell[:dim, :dim]
    if "s" in suffix:
        positions = positions @ cell
    labelled = [names.index(name) for name in _TYPE_COLUMNS if name in names]
    types = rows.labels(labelled[0]) if labelled else None
    return RawFrames(positions[None], cell, types, periodic[:dim])
