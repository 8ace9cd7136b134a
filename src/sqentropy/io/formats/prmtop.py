"""Amber's topologies, also those made from CHARMM's, which MDAnalysis refuses."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Sites
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.grouping import with_bonds
from sqentropy.io.text import open_text

_BONDS = ("BONDS_INC_HYDROGEN", "BONDS_WITHOUT_HYDROGEN")
_NEEDED = ("POINTERS", "ATOM_NAME", "MASS", "RESIDUE_LABEL", "RESIDUE_POINTER", *_BONDS)
_WANTED = (*_NEEDED, "AMBER_ATOM_TYPE", "ATOMIC_NUMBER")
_WIDTH = re.compile(r"%FORMAT\s*\(\s*\d*\(?[A-Za-z](\d+)")


def read_prmtop(path: Path) -> tuple[NDArray[np.str_], Sites]:
    """The atoms' names, and the rest."""
    cells = _sections(path)
    if missing := [flag for flag in _NEEDED if flag not in cells]:
        raise InputError(f"{path}: truncated: the prmtop has no {missing[0]}")
    with reporting(str(path), "prmtop"):
        n, _, *bond_counts = map(int, cells["POINTERS"][:4])
        for flag, count in zip(_BONDS, bond_counts, strict=True):
            if len(cells[flag]) < 3 * count:
                raise ValueError(f"{flag} is short")
        starts = np.array(cells["RESIDUE_POINTER"], dtype=int) - 1
        residues = np.repeat(np.arange(len(starts)), np.diff(starts, append=n))
        # A bond holds the places of its atoms' coordinates, and its type.
        bonds = np.array(cells[_BONDS[0]] + cells[_BONDS[1]], dtype=int).reshape(-1, 3)[:, :2] // 3

        def each(flag: str) -> Any:
            return np.array(cells[flag]).reshape(n) if flag in cells else None

        sites = Sites(
            molecules=with_bonds(residues, bonds),
            masses=each("MASS").astype(float),
            elements=_symbols(each("ATOMIC_NUMBER")),
            other_names=each("AMBER_ATOM_TYPE"),
            molecule_names=np.array(cells["RESIDUE_LABEL"])[residues],
            bonds=bonds,
        )
        return each("ATOM_NAME"), sites


def _symbols(numbers: NDArray[np.str_] | None) -> NDArray[np.str_] | None:
    from ase.data import chemical_symbols

    return None if numbers is None else np.array(chemical_symbols)[numbers.astype(int).clip(0)]


def _sections(path: Path) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    flag, width = "", 0
    with open_text(path) as file:
        for line in file:
            if line.startswith("%FLAG"):
                flag, width = line[5:].strip(), 0
            elif flag in _WANTED and (form := _WIDTH.match(line)):
                sections[flag], width = [], int(form[1])
            elif width and not line.startswith("%"):
                text = line.rstrip()
                sections[flag] += [text[i : i + width].strip() for i in range(0, len(text), width)]
    return sections
