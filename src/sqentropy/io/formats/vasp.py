"""VASP's XDATCAR, POSCAR and CONTCAR, through ASE.

Its reader of XDATCAR holds every frame and knows one kind of scale, so each frame goes to its
reader of POSCAR instead.
"""

import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sqentropy.core.frames import Pending, RawFrames
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.formats.rows import LineReader, Rows, is_count
from sqentropy.io.text import open_text, quoted

_MODE = re.compile(r"\s*(?:direct|cartesian|selective|[dcsk]\s*$)", re.IGNORECASE)
_NEXT_FRAME = re.compile(r"\s*(?:direct|cartesian) +configuration", re.IGNORECASE)
_TOUCHING = re.compile(r"(?<=\d)-")


class _Header(NamedTuple):
    cell: list[str]
    names: list[str]
    counts: list[int]


def recognises(head: list[str]) -> bool:
    is_counts = [bool(line.split()) and all(map(is_count, line.split())) for line in head[:8]]
    modes = (row for row in (6, 7) if len(head) > row and _MODE.match(head[row]))
    return any(is_counts[row - 1] for row in modes) and len(head[2].split()) == 3


def read_vasp(path: Path) -> Iterator[Pending]:
    with open_text(path) as file:
        reader = LineReader(file, path)
        reader.expect("the title", blank_allowed=True)
        header, mode = _header(reader, reader.expect("the scale"))
        while True:
            yield Pending(partial(_parse, header, mode, reader.rows(sum(header.counts))))
            if not _NEXT_FRAME.match(mode):  # a CONTCAR goes on with velocities
                return _refuse_more_positions(reader)
            if (text := reader.next_filled()) is None:
                return None
            if _NEXT_FRAME.match(text):
                mode = text
                continue
            # The cell varies, so the header repeats. Its title may be blank.
            following = reader.expect("the header of a frame")
            titled = not (len(text.split()) == 1 and len(following.split()) == 3)
            header, mode = _header(reader, *([following] if titled else [text, following]))


def _header(reader: LineReader, *cell: str) -> tuple[_Header, str]:
    lines = [*cell, *(reader.expect("the cell") for _ in range(4 - len(cell)))]
    words = reader.expect("the numbers of atoms").split()
    names = [str(number + 1) for number in range(len(words))]
    if not is_count(words[0]):
        names = [re.split("[_/]", word)[0] for word in words]
        words = reader.expect("the numbers of atoms").split()
    if len(words) != len(names):
        raise reader.error(f"there are {len(words)} numbers of atoms for {len(names)} species")
    counts = [reader.count(word) for word in words]
    mode = reader.expect("'Direct configuration'")
    if mode.lstrip()[0] in "Ss":
        mode = reader.expect("'Direct'")
    if not _MODE.match(mode):
        raise reader.error(f"expected 'Direct configuration' but found {quoted(mode)}")
    return _Header(lines, names, counts), mode


def _refuse_more_positions(reader: LineReader) -> None:
    while (text := reader.next_filled()) is not None:
        if text.lstrip().lower().startswith("direct"):
            raise reader.error("more positions follow, but not under 'Direct configuration='")


def _parse(header: _Header, mode: str, rows: Rows) -> RawFrames:
    from ase.io.vasp import read_vasp as read_poscar

    if not rows.lines:
        return RawFrames(np.empty((1, 0, 3)))
    text = "".join(["\n", *header.cell, f"X\n{len(rows.lines)}\n", mode, *rows.lines])
    with reporting(f"{rows.path}: line {rows.first_line} on", "VASP"):
        if any(len(_TOUCHING.sub(" -", line).split()) < 3 for line in rows.lines):
            raise ValueError("a row has fewer than three numbers")
        atoms = read_poscar(io.StringIO(_TOUCHING.sub(" -", text)))
    return RawFrames(atoms.positions[None], atoms.cell.array, np.repeat(*header[1:]))
