"""XYZ and extended XYZ."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.frames import NO_SITES, Narrowing, Pending, RawFrames, Sites
from sqentropy.io.formats.comment_box import comment_box
from sqentropy.io.formats.ipi import ipi_units
from sqentropy.io.formats.rows import LineReader, Rows, finite_numbers, is_count, line_error
from sqentropy.io.orientations import orientation_columns
from sqentropy.io.text import open_text, quoted
from sqentropy.io.units import unit_named

_KEY_VALUE = re.compile(
    r"""(?:"([^"]*)"|([^\s=,;#"']+))\s*=\s*"""
    r"""(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|(\[[^=]*\]|\{[^}]*\}|\S+))"""
)
_SITE_COLUMNS = {
    "ids": ("id",),
    "molecules": ("mol", "molid", "mol-id", "molecule", "molecule_id", "residuenumbers"),
    "masses": ("mass", "masses"),
    "radii": ("radius", "radii", "diameter"),
}
_FRACTION = re.compile(r"[-+]?(?:(?:\d+\.\d*|\.\d+)(?:[ed][-+]?\d+)?|\d+e[-+]?\d+)", re.IGNORECASE)
_SAMPLED_ROWS = 50


def recognises(head: list[str]) -> bool:
    filled = [line for line in head if line.strip()] or [""]
    return is_count(filled[0]) and not re.search(r"[,;]", "".join(filled[2:3]))


def read_xyz(path: Path) -> Iterator[Pending]:
    with open_text(path) as file:
        reader = LineReader(file, path)
        while (text := reader.next_filled()) is not None:
            count = reader.count(text)
            comment = reader.expect("the comment line", blank_allowed=True)
            yield Pending(partial(_parse, reader.rows(count), comment))


def _parse(rows: Rows, comment: str) -> RawFrames:
    if not rows.lines:
        return RawFrames(np.empty((1, 0, 3)))
    fields = _fields(comment, rows)
    sites = NO_SITES
    if "properties" in fields:
        label, columns, width, sites = _declared_columns(fields["properties"], rows)
    else:
        label, columns, width = _plain_columns(rows)
    positions = rows.numbers(columns, width)
    types = None if label is None else rows.labels(label)
    if types is not None and _is_index(types.tolist()):
        types = None
    cell = _lattice(fields["lattice"], rows) if "lattice" in fields else None
    if cell is None and "properties" not in fields:
        cell = comment_box(comment, positions)
    unit = unit_named("angstrom" if "lattice" in fields else None)
    if stated := ipi_units(comment, rows):
        unit, to_positions = stated
        cell = None if cell is None or to_positions is None else cell * to_positions
    declared = fields.get("properties", "").split(":")[::3]
    flags = tuple(flag[0] in "Tt1" for flag in re.findall(r"\w+", fields.get("pbc", "")))
    request = f"the comment line, {quoted(comment)}, has no Lattice and states no box clearly"
    about = (sites, unit, Narrowing(orientations=orientation_columns(declared)))
    return RawFrames(positions[None], cell, types, flags or True, request, (), *about)


def _fields(comment: str, rows: Rows) -> dict[str, str]:
    fields: dict[str, str] = {}
    for in_quotes, bare, *values in _KEY_VALUE.findall(comment):
        key, value = (in_quotes or bare).lower(), "".join(values)
        if fields.setdefault(key, value) != value and key in ("lattice", "properties", "pbc"):
            raise line_error(rows.path, rows.first_line - 1, f"has two different values of {key}")
    return fields


def _lattice(text: str, rows: Rows) -> NDArray[np.float64]:
    values = finite_numbers(re.findall(r"[^\s,\[\]{}]+", text), rows.path, rows.first_line - 1)
    if len(values) not in (4, 9):
        raise line_error(
            rows.path, rows.first_line - 1, f"Lattice has {len(values)} numbers, not 9"
        )
    return np.reshape(values, (3, 3) if len(values) == 9 else (2, 2))


def _declared_columns(properties: str, rows: Rows) -> tuple[int | None, list[int], int, Sites]:
    columns, width = {}, 0
    for name, size in re.findall(r"([^:]+):[SRIL]:([0-9]{1,4})", properties):
        columns[name.lower()] = list(range(width, width + int(size)))
        width += int(size)
    position = columns.get("pos") or columns.get("positions")
    if not position:
        cause = f"Properties {quoted(properties)} has no pos"
        raise line_error(rows.path, rows.first_line - 1, cause)
    labels = [columns[name][0] for name in ("species", "type", "z", "element") if columns.get(name)]
    known: dict[str, Any] = {}
    for field, names in _SITE_COLUMNS.items():
        if name := next((name for name in names if len(columns.get(name, ())) == 1), ""):
            words = rows.labels(columns[name][0])
            with suppress(ValueError):  # the column is of some other use
                known[field] = words if field == "molecules" else words.astype(float)
    return (labels[0] if labels else None), position, width, Sites(**known)


def _plain_columns(rows: Rows) -> tuple[int | None, list[int], int]:
    """Rows are `label x y z`, or less often `x y z`, `label x y` or `index label x y z`."""
    sample = [text.split() for text in rows.lines[:_SAMPLED_ROWS]]
    width = max(map(len, sample))
    first, second = ([row[i] for row in sample if len(row) > i] for i in (0, 1))
    if any(map(_FRACTION.fullmatch, first)) or width == 1:
        return None, list(range(min(width, 3))), min(width, 3)
    label = int(width >= 5 and _is_index(first) and not any(map(_FRACTION.fullmatch, second)))
    end = min(width, label + 4)
    return label, list(range(label + 1, end)), end


def _is_index(labels: Sequence[str]) -> bool:
    return len(labels) > 2 and all(map(str.isdigit, labels)) and len(set(labels)) == len(labels)
