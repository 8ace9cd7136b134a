"""LAMMPS text dumps."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.frames import Narrowing, Pending, RawFrames, Sites
from sqentropy.core.wording import Caveat, option
from sqentropy.io.formats.rows import LineReader, Rows, is_count, line_error
from sqentropy.io.grouping import lammps_molecules
from sqentropy.io.labels import combinations
from sqentropy.io.orientations import orientation_columns
from sqentropy.io.text import open_text, quoted
from sqentropy.io.units import lammps_daltons, unit_named

_COORDINATE_SUFFIXES = ("", "u", "s", "su")
_TYPE_COLUMNS = ("type", "typelabel", "element")
_SITE_COLUMNS = ("id", "mol", "mass", "radius", "diameter")
# A box that is this many mean spacings deep along an axis with no column is not flat.
_DEEP = 2.0


@dataclass
class _Run:
    """What holds for all the frames of a file."""

    given_dim: int | None
    units: str | None = None
    names: dict[tuple[str, str], str] = field(default_factory=dict)

    def named(self, numbers: NDArray[np.str_], elements: NDArray[np.str_]) -> NDArray[np.str_]:
        """Each type by its element, and by its number too where several types share that."""
        kinds, places = combinations(numbers, elements)
        symbols = [element for _, element in {*kinds, *self.names}]
        for number, element in kinds:
            name = element if symbols.count(element) == 1 else f"{element}{number}"
            self.names.setdefault((number, element), name)
        return np.array([self.names[kind] for kind in kinds])[places]

    def daltons(self, has_masses: bool, untold: bool) -> bool | None:
        return False if untold and not has_masses else lammps_daltons(self.units)


def recognises(head: list[str]) -> bool:
    return "".join(head).lstrip().startswith("ITEM:")


def read_lammps(path: Path, dim: int | None = None) -> Iterator[Pending]:
    with open_text(path) as file:
        reader, run = LineReader(file, path), _Run(dim)
        while (text := reader.next_filled()) is not None:
            yield _frame(reader, text, run)


def _frame(reader: LineReader, text: str, run: _Run) -> Pending:
    count = box = step = None
    while (words := text.split())[:2] != ["ITEM:", "ATOMS"]:
        if words[0] != "ITEM:":
            raise reader.error(f"expected 'ITEM:' but found {quoted(text)}; is the count wrong?")
        if words[1:4] == ["NUMBER", "OF", "ATOMS"]:
            count = reader.count(reader.expect("the number of atoms"))
        elif words[1:3] == ["BOX", "BOUNDS"]:
            box = _box(reader, words[3:])
        elif words[1:2] in (["TIMESTEP"], ["TIME"], ["UNITS"]):
            value = reader.expect(f"the value of {words[1]}")
            step = float(value) if words[1] == "TIMESTEP" and is_count(value) else step
            run.units = value.strip() if words[1] == "UNITS" else run.units
        else:
            raise reader.error(f"{quoted(text)} is truncated, or no part of a dump of atoms")
        text = reader.expect("'ITEM: ATOMS'")
    if count is None or box is None:
        raise reader.error("the frame lacks 'ITEM: NUMBER OF ATOMS' or 'ITEM: BOX BOUNDS'")
    return Pending(partial(_parse, reader.rows(count), words[2:], *box, run), time=step)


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


def _coordinates(rows: Rows, names: list[str], cell: NDArray[np.float64]) -> list[str]:
    """The column for each axis: all of one kind, if they can be."""
    kinds = [[end for end in _COORDINATE_SUFFIXES if axis + end in names] for axis in "xyz"]
    while kinds and not kinds[-1]:
        kinds.pop()
    listed = quoted(" ".join(names))
    if not kinds or not all(kinds):
        axis = "xyz"[kinds.index([]) if kinds else 0]
        cause = f"no {axis}, {axis}u, {axis}s or {axis}su among the columns {listed}"
        raise line_error(rows.path, rows.first_line - 1, cause)
    if shared := [end for end in kinds[0] if all(end in ends for ends in kinds)]:
        return [axis + shared[0] for axis in "xyz"[: len(kinds)]]
    if np.any(cell - np.diag(cell.diagonal())):
        cause = f"the columns {listed} mix kinds of coordinates, which a tilted box does not allow"
        raise line_error(rows.path, rows.first_line - 1, cause)
    return [axis + ends[0] for axis, ends in zip("xyz", kinds, strict=False)]


def _check_depth(cell: NDArray[np.float64], dim: int, n: int) -> Iterator[Caveat]:
    lengths = np.abs(cell.diagonal())
    for axis in range(dim, 3):
        spacing = (lengths[: axis + 1].prod() / n) ** (1 / (axis + 1))
        if lengths[axis] > _DEEP * spacing and lengths[axis] != 1:  # 1 is LAMMPS's default
            name = "xyz"[axis]
            yield Caveat(
                "projected",
                f"the dump has no {name} column, but its box is deep along {name}. If the system "
                f"is not flat, this is a projection and its entropy is wrong: dump {name} too. "
                f"If it is flat, give {option('dim', dim)}",
            )
            return


def _parse(
    rows: Rows,
    names: list[str],
    cell: NDArray[np.float64],
    periodic: tuple[bool, ...],
    run: _Run,
) -> RawFrames:
    coordinates = _coordinates(rows, names, cell)
    dim = len(coordinates)
    if not rows.lines:
        return RawFrames(np.empty((1, 0, dim)))
    warnings = () if run.given_dim else tuple(_check_depth(cell, dim, len(rows.lines)))
    extras = [name for name in _SITE_COLUMNS if name in names]
    values = rows.numbers([names.index(name) for name in coordinates + extras], len(names))
    positions, cell = values[:, :dim], cell[:dim, :dim]
    if any(scaled := ["s" in name for name in coordinates]):
        positions = np.where(scaled, positions @ cell, positions)
    column = dict(zip(extras, values.T[dim:], strict=True))
    labels = {name: rows.labels(names.index(name)) for name in _TYPE_COLUMNS if name in names}
    numbers, elements = labels.get("type"), labels.get("element")
    # LAMMPS calls every atom C unless it is told the elements.
    untold = elements is not None and bool(np.all(elements == "C"))
    types = next(iter(labels.values()), None)
    if numbers is not None and elements is not None and not untold and numbers[0].isdigit():
        types = run.named(numbers, elements)
    sites = Sites(
        ids=column.get("id"),
        molecules=lammps_molecules(column.get("mol"), types),
        masses=column.get("mass"),
        radii=column["diameter"] / 2 if "diameter" in column else column.get("radius"),
        elements=None if untold else elements,
        other_names=labels.get("typelabel", elements if untold else None),
        type_numbers=numbers if numbers is not None and numbers[0].isdigit() else None,
        daltons=run.daltons("mass" in column, untold),
    )
    return RawFrames(
        positions[None],
        cell,
        types,
        periodic[:dim],
        warnings=warnings,
        sites=sites,
        length_unit=unit_named(run.units),
        narrowing=Narrowing(orientations=_orientations(names, rows.lines[0].split())),
        any_order="id" not in column,
    )


def _orientations(names: list[str], row: list[str]) -> tuple[str, ...]:
    """By their names, or as four columns of one compute that make a unit quaternion."""
    found = orientation_columns(names)
    for stem in [name[:-3] for name in names if name.endswith("[4]")]:
        parts = [name for name in names if name.startswith(f"{stem}[")]
        with suppress(ValueError, IndexError):
            length = math.hypot(*(float(row[names.index(name)]) for name in parts))
            found += tuple(parts) if len(parts) == 4 and abs(length - 1) < 1e-4 else ()
    return tuple(dict.fromkeys(found))
