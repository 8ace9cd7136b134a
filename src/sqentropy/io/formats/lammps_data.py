"""LAMMPS data files, through ASE."""

import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending, RawFrames, Sites
from sqentropy.io.formats.lammps import molecule_numbers
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.text import is_cut_short, open_text, quoted

_COUNT = re.compile(r"\s*(\d+)\s+(atoms|bonds|angles|dihedrals|impropers)\s*(?:#|$)")
_BOX = re.compile(r"[^#]*\s(?:xlo\s+xhi|avec)\b")
_SECTION = re.compile(r"[A-Z][A-Za-z0-9]*(?: [A-Z][a-z]+)*")
_STYLES = ("atomic", "charge", "bond", "angle", "molecular", "full")
_STEP = re.compile(r"timestep = (\d+)")


def recognises(head: list[str]) -> bool:
    return any(map(_COUNT.match, head[1:])) and any(map(_BOX.match, head[1:]))


def read_data(path: Path) -> Iterator[Pending]:
    with open_text(path) as file:
        step = _STEP.search(file.readline())
    yield Pending(partial(_parse, path), time=float(step[1]) if step else None)


def _sections(path: Path) -> tuple[dict[str, list[str]], str]:
    """The rows under each heading, with the header under "", and the remark after "Atoms"."""
    sections: dict[str, list[str]] = {"": []}
    rows, remark = sections[""], ""
    with open_text(path) as file:
        file.readline()
        for line in file:
            text, _, comment = line.partition("#")
            if _SECTION.fullmatch(name := " ".join(text.split())):
                rows = sections.setdefault(name, [])
                remark = comment if name == "Atoms" else remark
            elif name:
                rows.append(text + "\n" * bool(comment))
    return sections, remark


def _check_whole(path: Path, sections: dict[str, list[str]]) -> None:
    """The library takes fewer bonds, or more atoms, than the header announces."""
    counts = {match[2].title(): int(match[1]) for match in map(_COUNT.match, sections[""]) if match}
    if "Velocities" in sections:
        counts["Velocities"] = counts.get("Atoms", 0)
    for name, count in counts.items():
        if (found := len(sections.get(name, []))) != count:
            cause = "truncated" if found < count else "the header is wrong"
            raise InputError(f"{path}: {cause}: {name} has {found} rows, not {count}")
    atoms = sections.get("Atoms")
    if not atoms:
        raise InputError(f"{path}: has no atoms")
    if is_cut_short(atoms) or len(atoms[-1].split()) < len(atoms[0].split()):
        raise InputError(f"{path}: truncated inside the last row of Atoms")


def _style(path: Path, remark: str, atoms: list[str]) -> str:
    named = remark.split()[0].removesuffix("/kk") if remark.split() else ""
    if named in _STYLES:
        return named
    width, thirds = len(atoms[0].split()), {"".join(row.split()[2:3]) for row in atoms}
    typed = all(word.isdigit() and int(word) for word in thirds)
    guess = {5: "atomic", 6: "molecular" if typed else "charge", 7: "full" if typed else ""}
    if not named and (style := guess.get(width if width < 8 else width - 3)):
        return style
    raise InputError(
        f"{path}: is a LAMMPS data file, but its atom style {quoted(named or 'unnamed')} is none "
        f"of {', '.join(_STYLES)}: name it as in 'Atoms # full', or write a dump"
    )


def _parse(path: Path) -> RawFrames:
    from ase.io.lammpsdata import read_lammps_data

    sections, remark = _sections(path)
    _check_whole(path, sections)
    style = _style(path, remark, sections["Atoms"])
    text = "\n" + "".join(sections[""])
    for name in ("Atom Type Labels", "Masses", "Atoms"):
        text += f"\n{name}\n\n{''.join(sections[name])}" if name in sections else ""
    with reporting(str(path), "LAMMPS"):
        # With metal units the library converts no length.
        atoms = read_lammps_data(io.StringIO(text), units="metal", atom_style=style)
        labels = dict(row.split() for row in sections.get("Atom Type Labels", []))
    types, molecules = atoms.arrays["type"].astype(str), atoms.arrays.get("mol-id")
    sites = Sites(
        ids=atoms.arrays["id"],
        molecules=None if molecules is None else molecule_numbers(molecules),
        masses=atoms.arrays.get("masses"),
        other_names=np.array([labels.get(kind, kind) for kind in types]) if labels else None,
    )
    return RawFrames(atoms.positions[None], atoms.cell.array, types, sites=sites)
