"""PDB files, through MDAnalysis, which is handed one model at a time.

Left to itself it takes frames that END separates for one, and forgets a box that is given once.
"""

import io
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import cell_from_angles
from sqentropy.core.frames import Pending, RawFrames, Sites
from sqentropy.io.formats.libraries import reporting, runs
from sqentropy.io.formats.rows import line_error
from sqentropy.io.text import open_text, quoted

_ATOM = re.compile(r"(?:ATOM  |HETATM).{24}[ \d.-]{24}")
_DISPLACED_ATOM = re.compile(r"[^A-Z#]{1,12}(?:ATOM|HETATM)")
_OPENING = re.compile(r"CRYST1 [ \d.]{40}|(?:HEADER|REMARK|TITLE |COMPND|AUTHOR|MODEL ) ")
_LAST_COORDINATE = 54


def recognises(head: list[str]) -> bool:
    if any(map(_ATOM.match, head)):
        return True
    # A deposited structure has hundreds of lines above its atoms.
    records = [re.match(r"[A-Z][A-Z0-9 ]{4}", line) for line in head]
    return len(head) > 10 and all(records) and any(map(_OPENING.match, head))


def read_pdb(path: Path) -> Iterator[Pending]:
    atoms: list[str] = []
    box, first, usual, line = "", 0, 0, 0
    with open_text(path) as file:
        for line, text in enumerate(file, 1):
            if text.startswith(("ATOM", "HETATM")) or _DISPLACED_ATOM.match(text):
                if not _ATOM.match(text):
                    cause = "is truncated, or its coordinates are not in columns 31 to 54"
                    raise line_error(path, line, f"{quoted(text)} {cause}")
                first = first if atoms else line
                atoms.append(text.rstrip("\n"))
            elif text.startswith(("END", "MODEL", "CRYST1")):
                if atoms:
                    usual = usual or len(atoms)
                    yield Pending(partial(_parse, atoms, box, f"{path}: line {first} on"))
                    atoms = []
                if text.startswith("CRYST1"):
                    box = text.rstrip("\n")
                    if len(box) < _LAST_COORDINATE - 3:
                        raise line_error(path, line, "truncated: CRYST1 lacks lengths or angles")
    if atoms and len(atoms) != usual:
        cause = "truncated: the last model has no END or ENDMDL. If it is whole, add the line END"
        raise line_error(path, line, cause)
    if atoms:
        yield Pending(partial(_parse, atoms, box, f"{path}: line {first} on"))


def _stream(lines: list[str]) -> Any:
    from MDAnalysis.lib.util import NamedStream

    return NamedStream(io.StringIO("\n".join(lines) + "\n"), "model.pdb")


def _parse(atoms: list[str], box: str, place: str) -> RawFrames:
    from MDAnalysis.coordinates.PDB import PDBReader

    with reporting(place, "PDB"), PDBReader(_stream([box, *atoms]), n_atoms=len(atoms)) as reader:
        positions, sizes = reader.ts.positions, reader.ts.dimensions
    cell = None if sizes is None else cell_from_angles(sizes[:3], sizes[3:])
    names, sites = _labels(tuple(text[12:27] + text[72:78].ljust(6) for text in atoms))
    request = "there is no CRYST1 record, or only a placeholder"
    return RawFrames(positions[None], cell, names, box_request=request, sites=sites)


@lru_cache(1)
def _labels(columns: tuple[str, ...]) -> tuple[NDArray[np.str_], Sites]:
    elements = np.array([text[19:].strip().capitalize() for text in columns])
    sites = Sites(
        molecules=runs([text[5:19] for text in columns]),
        elements=elements if all(elements) else None,
        molecule_names=np.array([text[5:9].strip() for text in columns]),
    )
    return np.array([text[:4].strip() for text in columns]), sites
