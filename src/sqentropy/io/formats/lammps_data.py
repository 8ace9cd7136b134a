"""LAMMPS data files. ASE's reader loses type labels, and refuses much that LAMMPS allows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Narrowing, Pending, RawFrames, Sites
from sqentropy.io.formats.rows import Rows, finite_numbers, is_count, line_error
from sqentropy.io.grouping import lammps_molecules
from sqentropy.io.text import is_cut_short, open_text, quoted
from sqentropy.io.units import lammps_daltons, unit_named

_COUNT = re.compile(r"\s*(\d+)\s+(atoms|bonds|angles|dihedrals|impropers)\s*(?:#|$)")
_ATOM_TYPES = re.compile(r"\s*(\d+)\s+atom\s+types\b")
_BOX = re.compile(r"([^#]*?)\s(xlo\s+xhi|ylo\s+yhi|zlo\s+zhi|xy\s+xz\s+yz|[abc]vec)\b")
_NUMBER = re.compile(r"(?<!\S)[-+]?\.?\d")
_STEP, _UNITS = re.compile(r"timestep = (\d+)"), re.compile(r"units\s=\s(\w+)")
_MOLECULAR = "id mol type x y z"
_STYLES = {
    "atomic": "id type x y z",
    "charge": "id type q x y z",
    "bond": _MOLECULAR,
    "angle": _MOLECULAR,
    "molecular": _MOLECULAR,
    "full": "id mol type q x y z",
    "sphere": "id type diameter density x y z",
    "dipole": "id type q x y z mux muy muz",
    "ellipsoid": "id type flag density x y z",
}
_OTHER_STYLES = re.compile(
    r"apip|body|bpm|dielectric|[emt]?dpd|electron|hybrid|line|oxdna|peri|rheo|smd|sph|spin|template"
    r"|tri|wavepacket"
)
_ORIENTATIONS = {"dipole": ("mux", "muy", "muz"), "ellipsoid": ("Ellipsoids",)}


@dataclass
class _Section:
    first_line: int = 0
    remark: str = ""
    lines: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def pairs(self, path: Path) -> dict[str, str]:
        for line, text in enumerate(self.lines, self.first_line):
            if len(text.split()) != 2:
                raise line_error(path, line, f"{quoted(text)} is not a row of 2 columns")
        return dict(text.split() for text in self.lines)


def recognises(head: list[str]) -> bool:
    described = any(_BOX.match(line[:200]) or _ATOM_TYPES.match(line) for line in head[1:])
    return described and any(map(_COUNT.match, head[1:]))


def read_data(path: Path) -> Iterator[Pending]:
    with open_text(path) as file:
        title = file.readline()
    step, units = _STEP.search(title), _UNITS.search(title)
    yield Pending(partial(_parse, path, units and units[1]), time=float(step[1]) if step else None)


def _sections(path: Path) -> dict[str, _Section]:
    """The rows under each heading, with the header under ""."""
    sections: dict[str, _Section] = defaultdict(_Section)
    section, heading = sections[""], -1
    with open_text(path) as file:
        file.readline()
        for number, line in enumerate(file, 2):
            text, mark, remark = line.partition("#")
            if _NUMBER.search(text):
                section.first_line = section.first_line or number
                section.lines.append(text + "\n" if mark else text)
                if mark:
                    section.remarks.append(remark.strip())
            # LAMMPS skips the line after a heading, whatever it holds.
            elif text.strip() and number != heading + 1:
                section, heading = sections[" ".join(text.split())], number
                section.remark = remark
    return sections


def _check_whole(path: Path, sections: dict[str, _Section]) -> None:
    announced = filter(None, map(_COUNT.match, sections[""].lines))
    counts = {match[2].title(): int(match[1]) for match in announced}
    if "Velocities" in sections:
        counts["Velocities"] = counts.get("Atoms", 0)
    for name, count in counts.items():
        if (found := len(sections[name].lines)) != count:
            cause = "truncated" if found < count else "the header is wrong"
            raise InputError(f"{path}: {cause}: {name} has {found} rows, not {count}")
    atoms = sections["Atoms"].lines
    if not atoms:
        raise InputError(f"{path}: has no atoms")
    if is_cut_short(atoms) or len(atoms[-1].split()) < len(atoms[0].split()):
        raise InputError(f"{path}: truncated inside the last row of Atoms")


def _cell(path: Path, header: _Section) -> NDArray[np.float64] | None:
    stated = {}
    for match in filter(None, map(_BOX.match, header.lines)):
        name, words = match[2].split()[0], match[1].split()
        if len(words) != (2 if name.endswith("lo") else 3):
            raise InputError(f"{path}: the box line {quoted(match[0])} has {len(words)} numbers")
        stated[name] = finite_numbers(words, path, header.first_line)
    if not stated:
        return None
    if "avec" in stated:
        return np.array([stated.get(f"{edge}vec", np.eye(3)[i]) for i, edge in enumerate("abc")])
    lx, ly, lz = (np.diff(stated.get(f"{axis}lo", [-0.5, 0.5]))[0] for axis in "xyz")
    xy, xz, yz = stated.get("xy", (0, 0, 0))
    return np.array([[lx, 0, 0], [xy, ly, 0], [xz, yz, lz]])


def _style(path: Path, sections: dict[str, _Section], labels: dict[str, str]) -> str:
    """The one that the heading names, if the rows fit it, or else the one that they show."""
    atoms = sections["Atoms"]
    width, words = len(atoms.lines[0].split()), re.findall(r"[a-z]+", atoms.remark.lower())
    fitting = [name for name, row in _STYLES.items() if width - len(row.split()) in (0, 3)]
    named = words[0] if words else ""
    if named in fitting:
        return named
    counts = [int(match[1]) for match in map(_ATOM_TYPES.match, sections[""].lines) if match]

    def holds_types(style: str) -> bool:
        rows = Rows(path, atoms.first_line, atoms.lines)
        found = set(rows.labels(_STYLES[style].split().index("type"))) - set(labels.values())
        return all(is_count(word) and 0 < int(word) <= max(counts or [2**31]) for word in found)

    # Where two styles fit, only the molecular ones allow bonds.
    usual = ["atomic", "charge", "molecular", "full"]
    if sections["Bonds"].lines or not counts:
        usual.reverse()
    if not _OTHER_STYLES.fullmatch(named):
        for style in usual:
            if style in fitting and holds_types(style):
                return style
    raise InputError(
        f"{path}: is a LAMMPS data file, but its atom style {quoted(named or 'unnamed')}, with "
        f"{width} columns, is none of {', '.join(_STYLES)}: name it as in 'Atoms # full', or "
        "write a dump"
    )


def _type_numbers(path: Path, words: list[str], labels: dict[str, str]) -> list[str]:
    numbers = {label: number for number, label in labels.items()}
    for word in words:
        if word not in numbers and not is_count(word):
            raise InputError(f"{path}: the type {quoted(word)} is not under Atom Type Labels")
    return [numbers.get(word) or str(int(word)) for word in words]


def _bonds(path: Path, section: _Section, ids: NDArray[np.int64]) -> NDArray[np.intp] | None:
    if not section.lines:
        return None
    ends = Rows(path, section.first_line, section.lines).numbers([2, 3], 4)
    rows = np.minimum(np.searchsorted(ids, ends), len(ids) - 1)
    if np.any(absent := ids[rows] != ends):
        raise InputError(f"{path}: Bonds names atom {ends[absent][0]:.0f}, which Atoms lacks")
    return rows


def _parse(path: Path, units: str | None) -> RawFrames:
    sections = _sections(path)
    _check_whole(path, sections)
    cell, labels = _cell(path, sections[""]), sections["Atom Type Labels"].pairs(path)
    style = _style(path, sections, labels)
    rows = Rows(path, sections["Atoms"].first_line, sections["Atoms"].lines)
    names = [*_STYLES[style].split(), "ix", "iy", "iz"][: len(rows.lines[0].split())]
    wanted = [name for name in names if name != "type"]
    values = rows.numbers([names.index(name) for name in wanted], len(names))
    order = np.argsort(values[:, 0], kind="stable")
    column = dict(zip(wanted, values[order].T, strict=True))
    ids = column["id"].astype(np.int64)
    if ids.any() and np.any(repeated := ids[1:] == ids[:-1]):
        raise InputError(f"{path}: Atoms has two atoms with the id {ids[1:][repeated][0]}")
    positions = np.column_stack([column[axis] for axis in "xyz"])
    if "iz" in column and cell is not None:
        positions += np.column_stack([column[f"i{axis}"] for axis in "xyz"]) @ cell

    words, kinds = np.unique(rows.labels(names.index("type"))[order], return_inverse=True)
    numbers = _type_numbers(path, words.tolist(), labels)

    def by_type(table: dict[str, Any]) -> NDArray[Any] | None:
        return np.array([table[n] for n in numbers])[kinds] if set(numbers) <= set(table) else None

    weighed = sections["Masses"]
    masses = weighed.pairs(path)
    with_mass = _type_numbers(path, list(masses), labels)
    weights = finite_numbers(list(masses.values()), path, weighed.first_line)
    # Programs that build data files name each type in a remark after its mass.
    remarks = dict(zip(with_mass, weighed.remarks, strict=False))
    named = by_type(labels or (remarks if len(remarks) == len(masses) else {}))
    types, bonds = np.array(numbers)[kinds], _bonds(path, sections["Bonds"], ids)
    sites = Sites(
        ids=ids if ids.any() else None,
        molecules=lammps_molecules(column.get("mol"), types, bonds),
        masses=by_type(dict(zip(with_mass, weights, strict=True))),
        radii=column["diameter"] / 2 if "diameter" in column else None,
        other_names=named,
        type_numbers=types,
        bonds=bonds,
        daltons=lammps_daltons(units),
    )
    return RawFrames(
        positions[None],
        cell,
        types if all(map(is_count, words)) else named,
        box_request="the header states none",
        sites=sites,
        length_unit=unit_named(units),
        narrowing=Narrowing(orientations=_ORIENTATIONS.get(style, ())),
    )
