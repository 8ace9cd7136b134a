"""Tables of S(q), S(q) - 1 and g(r): which columns they are in, and which rows are data."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, option
from sqentropy.io.formats import lammps_blocks
from sqentropy.io.formats.catalog import first_lines, refuse_trajectory
from sqentropy.io.formats.unreadable import refuse_text
from sqentropy.io.tables.columns import KINDS, choose_columns, tail_level
from sqentropy.io.tables.labels import column_roles, mentions_cross_section
from sqentropy.io.tables.numbers import read_text_table
from sqentropy.io.tables.partials import (
    no_partial_serves,
    one_partial,
    partial_columns,
    refuse_partials,
)

MIN_ROWS = 5

_EMPTY = 0.004
_STRAY = 0.02  # of the grid's range
_WEIGHTED = (
    "the header speaks of a cross-section. That weights each pair of atoms by their scattering "
    "lengths, and so is not the structure factor of the number density. For one element, divide "
    "it by the squared scattering length; for several, you need their partial structure factors"
)
_LABELS = {"sq": "S(q)", "sq-1": "S(q) - 1", "gr": "g(r)"}


@dataclass(frozen=True)
class Hole:
    """Where a function that starts low has risen to 0.9, and its level well before that."""

    edge: float
    level: float

    @property
    def empty(self) -> bool:
        return self.level < _EMPTY


@dataclass(frozen=True, eq=False)
class StructureTable:
    """S(q) or g(r) on a rising grid. A table of S - 1 has had its 1 added."""

    kind: str
    """Either sq or gr."""
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    errors: NDArray[np.float64] | None = None
    warnings: tuple[str, ...] = ()
    hole: Hole | None = None
    """Set only if nothing said that the function is S(q)."""

    def rows(self, keep: slice | NDArray[np.bool_], note: str = "") -> "StructureTable":
        errors = None if self.errors is None else self.errors[keep]
        warnings = (*self.warnings, note) if note else self.warnings
        return replace(self, x=self.x[keep], y=self.y[keep], errors=errors, warnings=warnings)


def read_structure_table(
    path: str | Path, *, kind: str | None = None, columns: Sequence[int] | None = None
) -> StructureTable:
    """Read S(q), S(q) - 1 or g(r).

    `kind` is "sq", "sq-1" or "gr": by default what the header says, or else "sq", unless the
    function looks like g(r). `columns` are those of q or r, of the function and, optionally, of its
    standard error, counted from 1.
    """
    refuse_trajectory(path)
    refuse_text(path, head := first_lines(path))
    in_blocks = lammps_blocks.recognises(head)
    table = lammps_blocks.read_blocks(Path(path)) if in_blocks else read_text_table(path)
    roles = column_roles(table)
    warnings = list(table.warnings)
    if mentions_cross_section(head[: table.shape.start]) and not set(roles) & set(KINDS):
        if kind is None:
            advice = f"If this was done, give {option('kind', 'sq')} or sq-1"
            raise InputError(f"{path}: {_WEIGHTED}. {advice}")
        warnings.append(Caveat("cross_section", _WEIGHTED))
    partials = partial_columns(table, roles)
    if columns is None:
        refuse_partials(table, partials)
        chosen = choose_columns(table, roles, kind, warnings)
    elif len(set(columns)) == len(columns) and len(columns) in (2, 3):
        chosen = [column - 1 for column in columns]
    else:
        raise InputError(
            f"{path}: {option('columns')} takes 2 different columns, or 3 with the errors"
        )
    if chosen[1] in partials:
        warnings.append(one_partial(table, chosen[1]))
    x, y, *errors = table.numbers(chosen, gaps=True).T
    named = _named_kind(roles[chosen[0]], roles[chosen[1]])
    if kind and named and (kind == "gr") != (named == "gr"):
        sentence = f"the header suggests {_LABELS[named]}, but {option('kind', kind)} was followed"
        warnings.append(Caveat("kind_overruled", sentence))
    try:
        read = structure_table(
            x, y, kind or named, errors[0] if errors else None, warnings, table.lines
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if read.hole and read.hole.empty:
        raise InputError(
            f"{path}: no header names the function, and it has an empty core, like g(r): "
            f"{ask_kind()}"
        )
    return read


def ask_kind() -> str:
    return f"give {option('kind', 'gr')}, or {option('kind', 'sq')} if it is S(q) after all"


def _named_kind(x_role: str, y_role: str) -> str | None:
    return y_role if y_role in KINDS else {"r": "gr", "q": "sq"}.get(x_role)


def structure_table(
    x: ArrayLike,
    y: ArrayLike,
    kind: str | None = "sq",
    errors: ArrayLike | None = None,
    warnings: Sequence[str] = (),
    lines: NDArray[np.int64] | None = None,
) -> StructureTable:
    """Check columns, order them, and strip their padding. `lines` places the rows in a file."""
    is_named, kind = kind is not None, kind or "sq"
    if kind not in KINDS:
        raise InputError(f"unknown kind {kind!r}: choose from {', '.join(KINDS)}")
    given = [x, y] if errors is None else [x, y, errors]
    try:
        data = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("the columns must be arrays of numbers of one length") from error
    if data.ndim != 2:
        raise InputError(f"the columns must be one-dimensional, not of shape {data.shape[1:]}")
    place = "index" if lines is None else "line"
    places = np.arange(data.shape[1]) if lines is None else lines
    notes = list(warnings)
    # A digitised curve may start just left of its axis.
    negative = data[0] < 0
    slight = np.all(data[0, negative] > -_STRAY * np.max(data[0], initial=0, where=data[0] > 0))
    if negative.any() and (slight or negative.sum() == 1) and negative.mean() < 0.1:
        sentence = (
            f"{place} {places[negative.argmax()]}: the grid is negative, so the row was left out"
        )
        more = f", with {negative.sum() - 1} more" * int(negative.sum() > 1)
        notes.append(Caveat("negative_grid", sentence + more))
        data, places = data[:, ~negative], places[~negative]
    faults = {
        "a value is not finite": np.isinf(data).any(axis=0),
        "the grid has no value": np.isnan(data[0]) & ~np.isnan(data[1]),
        "the grid is negative": data[0] < 0,
        "the error is negative": (data[2:] < 0).any(axis=0),
    }
    for cause, faulty in faults.items():
        if faulty.any():
            raise InputError(f"{place} {places[faulty.argmax()]}: {cause}")
    data, places = _without_gaps(data, notes), places[~np.isnan(data[1])]
    filled = np.flatnonzero(data[:2].any(axis=0))
    end = filled[-1] + 1 if len(filled) else 0  # rows of nothing but zeros pad some files
    data = _in_order(data[:, :end], places, place, notes)
    hole = None if is_named else _hole(data[0], data[1])
    if kind == "sq-1":
        data[1] += 1
    elif abs(tail_level(data[1])) < 0.1 and data[1].min() < -0.1:
        advice = f"give {option('kind', 'sq-1')} if it is S(q) - 1"
        advice = advice if kind == "sq" else "G(r) is not g(r)"
        raise InputError(f"the function tends to 0, where {_LABELS[kind]} tends to 1: {advice}")
    else:
        data = _without_padding(data, kind, notes)
    if data.shape[1] < MIN_ROWS or data[0, 0] == data[0, -1]:
        raise InputError(f"the table needs {MIN_ROWS} distinct rows of data, and has fewer")
    return StructureTable(
        "gr" if kind == "gr" else "sq",
        data[0],
        data[1],
        None if errors is None else data[2],
        tuple(notes),
        hole,
    )


def _without_gaps(data: NDArray[np.float64], notes: list[str]) -> NDArray[np.float64]:
    """Shells that hold no wavevector have no value, and those that hold one have no error."""
    empty = np.isnan(data[1])
    if empty.any():
        grid = data[0, empty & ~np.isnan(data[0])]
        where = f", between {grid.min():g} and {grid.max():g}," if len(grid) else ""
        sentence = f"{empty.sum()} rows{where} have no value: the others were joined across them"
        notes.append(Caveat("empty_rows", sentence))
    data = data[:, ~empty]
    if (unknown := np.isnan(data[2:])).any():
        if unknown.all():
            raise InputError(
                f"the column of errors holds no number: choose others with {option('columns')}"
            )
        data[2:][unknown] = np.nanmax(data[2])
        sentence = f"{unknown.sum()} rows have no error, and were given the largest of the rest"
        notes.append(Caveat("errors_missing", sentence))
    return data


def _hole(x: NDArray[np.float64], y: NDArray[np.float64]) -> Hole | None:
    start = int(np.argmax(y[:4] < 0.7))  # past any spike
    x, y = x[start:], y[start:]
    if y[0] >= 0.7 or y.max() < 0.9:
        return None
    half = x[np.argmax(y >= 0.5)]
    near = np.abs(y[(x > 0.5 * half) & (x < 0.8 * half)])
    # A table may start just inside the core.
    level = np.median(near) if len(near) else abs(y[0])
    return Hole(float(x[np.argmax(y >= 0.9)]), float(level))


def _in_order(
    data: NDArray[np.float64], places: NDArray[np.int64], place: str, notes: list[str]
) -> NDArray[np.float64]:
    if data.shape[1] < MIN_ROWS:
        raise InputError(f"the table needs {MIN_ROWS} rows of data, and has {data.shape[1]}")
    steps = np.diff(data[0])
    steps *= -1 if np.median(steps) < 0 else 1
    if np.any(steps < 0):
        where = f"{place} {places[steps.argmin() + 1]}"
        if -steps.min() > 0.1 * np.ptp(data[0]):
            raise InputError(
                f"{where}: the grid jumps back: keep one curve in the table, in order, "
                f"or choose others with {option('columns')}. If these are the partial functions "
                f"of a mixture, {no_partial_serves()}"
            )
        notes.append(Caveat("rows_sorted", f"the grid steps back at {where}: the rows were sorted"))
    return data[:, np.argsort(data[0], kind="stable")]


def _without_padding(data: NDArray[np.float64], kind: str, notes: list[str]) -> NDArray[np.float64]:
    filled = np.flatnonzero(data[1])
    if not len(filled):
        raise InputError("the function is 0 everywhere")
    start, end = (filled[0] if kind == "sq" else 0), filled[-1] + 1
    if end < data.shape[1]:
        sentence = f"zeros beyond {data[0, end - 1]:g} were taken as padding and left out"
        notes.append(Caveat("padding", sentence))
    if np.any(data[0, :start] > 0):
        sentence = (
            f"S = 0 below q = {data[0, start]:g} was taken as padding and left out. If the table "
            f"is g(r), give {option('kind', 'gr')}; if the pattern is stealthy, the formula "
            "diverges"
        )
        notes.append(Caveat("padding", sentence))
    return data[:, start:end]


def table_from(
    source: str | os.PathLike[str] | Sequence[ArrayLike],
    kind: str | None,
    columns: Sequence[int] | None,
) -> tuple[StructureTable, str]:
    """The table in a file or in arrays, and the words that start a message about it."""
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        return read_structure_table(path, kind=kind, columns=columns), f"{path}: "
    if columns is not None or not hasattr(source, "__len__") or len(source) not in (2, 3):
        raise InputError("pass a path, or the arrays (grid, function) with no `columns`")
    grid, function, *errors = source
    return structure_table(grid, function, kind, errors[0] if errors else None), ""
