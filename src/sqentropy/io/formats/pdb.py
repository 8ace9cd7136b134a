"""PDB files. Libraries differ on what ends a model, and lose a box that is given only once."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import cell_from_angles
from sqentropy.core.frames import Pending, RawFrames, Sites
from sqentropy.io.formats.ipi import ipi_units
from sqentropy.io.formats.rows import Rows, finite_numbers, line_error
from sqentropy.io.grouping import residues, with_bonds
from sqentropy.io.text import open_text, quoted

_ATOM = re.compile(r"(?:ATOM [ \d]|ATOM\d\d|HETATM).{24}[ \d.-]{24}")
_DISPLACED_ATOM = re.compile(r"[^A-Z#]{1,12}(?:ATOM|HETATM)")
_OPENING = re.compile(r"CRYST1 [ \d.]{40}|(?:HEADER|REMARK|TITLE |COMPND|AUTHOR|MODEL ) ")
_LONG_SERIAL = re.compile(r".{11}(\d*)")
_LAST_COORDINATE = 54
_CELL_FIELDS = (6, 15, 24, 33, 40, 47, 54)
_SCANNED = 1 << 20


def recognises(head: list[str]) -> bool:
    if any(_ATOM.match(_aligned(line)) for line in head if line.startswith(("ATOM", "HETATM"))):
        return True
    # A deposited structure has hundreds of lines above its atoms.
    records = [re.match(r"[A-Z][A-Z0-9 ]{4}", line) for line in head]
    return len(head) > 10 and all(records) and any(map(_OPENING.match, head))


def _aligned(text: str) -> str:
    """An atom's record, with its fields moved back if a long number has pushed them right."""
    for shift in range(4):
        if text[34 + shift : 51 + shift : 8] == "...":
            if not shift:
                return text
            serial = _LONG_SERIAL.match(text)
            extra = min(len(serial[1]) if serial else 0, shift)
            text = text[:6] + text[6 + extra :]
            rest = shift - extra  # of the residue's number
            return text[:30] + text[30 + rest :] if not text[30 : 30 + rest].strip() else text
    return text


def read_pdb(path: Path) -> Iterator[Pending]:
    atoms: list[str] = []
    models = _Models(path)
    box, title, first, usual, line = None, "", 0, 0, 0
    with open_text(path) as file:
        for line, text in enumerate(file, 1):
            if text.startswith(("ATOM", "HETATM")) or _DISPLACED_ATOM.match(text):
                if not _ATOM.match(record := _aligned(text)):
                    cause = "is truncated, or its coordinates are not in columns 31 to 54"
                    raise line_error(path, line, f"{quoted(text)} {cause}")
                first = first if atoms else line
                atoms.append(record.rstrip("\n"))
            elif text.startswith(("END", "MODEL", "CRYST1")):
                if atoms:
                    usual = usual or len(atoms)
                    yield Pending(partial(models.parse, Rows(path, first, atoms), box, title))
                    atoms = []
                if text.startswith("CRYST1"):
                    box = _cell(text.rstrip("\n"), path, line)
            elif text.startswith("TITLE"):
                title = text
    if atoms and len(atoms) != usual:
        cause = "truncated: the last model has no END or ENDMDL. If it is whole, add the line END"
        raise line_error(path, line, cause)
    if atoms:
        yield Pending(partial(models.parse, Rows(path, first, atoms), box, title))


def _cell(text: str, path: Path, line: int) -> NDArray[np.float64] | None:
    if len(text) < _LAST_COORDINATE - 3:
        raise line_error(path, line, "truncated: CRYST1 lacks lengths or angles")
    words = [text[start:stop] for start, stop in pairwise(_CELL_FIELDS)]
    if any(len(word.split()) != 1 for word in words):
        words = text[6:].split()[:6]
    sizes = np.array(finite_numbers(words, path, line), dtype=np.float32)
    if len(sizes) < 6:
        raise line_error(path, line, "truncated: CRYST1 lacks lengths or angles")
    return None if np.all(sizes[:3] == 1) else cell_from_angles(sizes[:3], sizes[3:])


class _Models:
    """Models mostly name the same atoms, and then share their labels."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._columns: list[str] = []

    def parse(self, rows: Rows, cell: NDArray[np.float64] | None, title: str) -> RawFrames:
        spaced = [f"{text[30:38]} {text[38:46]} {text[46:54]}" for text in rows.lines]
        positions = replace(rows, lines=spaced).numbers([0, 1, 2], 3).astype(np.float32)
        unit, to_positions = ipi_units(title, rows) or ("angstrom", 1.0)
        cell = None if cell is None or to_positions is None else cell * to_positions
        columns = [text[6:30] + text[72:78].ljust(6) for text in rows.lines]
        if columns != self._columns:
            self._columns = columns
            self._names, self._sites = self._labels(positions, cell)
        request = "there is no CRYST1 record, or only a placeholder"
        return RawFrames(positions[None], cell, self._names, True, request, (), self._sites, unit)

    def _labels(self, positions: NDArray[Any], cell: Any) -> tuple[NDArray[np.str_], Sites]:
        def field(start: int, stop: int) -> NDArray[np.str_]:
            return np.array([text[start:stop].strip() for text in self._columns])

        elements, bonds = np.char.capitalize(field(28, 30)), _bonds(self._path, field(0, 5))
        sites = Sites(
            molecules=with_bonds(residues(field(11, 28), positions, cell), bonds),
            elements=elements if any(elements) else None,
            molecule_names=field(11, 15),
            bonds=bonds,
        )
        return field(6, 10), sites


def _bonds(path: Path, serials: NDArray[np.str_]) -> NDArray[np.intp] | None:
    """From CONECT records, which may follow the last model. Serials that repeat cannot serve."""
    records: dict[str, None] = {}
    with open_text(path) as file:
        while text := file.read(_SCANNED) + file.readline():
            if "CONECT" in text:
                records |= dict.fromkeys(re.findall(r"^CONECT(.*)", text, re.MULTILINE))
    rows = {serial: row for row, serial in enumerate(serials.tolist())} if records else {}
    if len(rows) < len(serials):
        return None
    bonds = []
    for record in records:
        atom, *others = (rows.get(record[start : start + 5].strip()) for start in range(0, 25, 5))
        bonds += [(atom, other) for other in others if None not in (atom, other)]
    return np.array(bonds) if bonds else None
