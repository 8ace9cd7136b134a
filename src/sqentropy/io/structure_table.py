"""Tables of S(q), S(q) - 1 and g(r): which columns they are in, and which rows are data."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.errors import InputError
from sqentropy.io.formats.catalog import refuse_trajectory
from sqentropy.io.tables.numbers import TextTable, read_text_table
from sqentropy.io.text import quoted

KINDS = ("sq", "sq-1", "gr")
MIN_ROWS = 5

_UNIT = r"(?:[(\[/_].*)?"
_NAMES = {
    "q": rf"[qk]{_UNIT}|wavenumber.*",
    "r": rf"r{_UNIT}|radius.*|distance.*",
    "sq-1": r"s(?:\([qk]\)|_?[qk])?-1.*",
    "sq": r"s(?:_?[qk]|of[qk])?(?:[(\[].*)?|structure_?factor.*",
    "gr": r"(?:g(?:_?r|ofr)?|rdf)(?:[(\[].*)?",
    "error": r"(?:d_?s|d_?g|e|err|error|sigma|σ|std|stderr|sd|uncertainty)(?:_?[sg]q?)?(?:[(\[].*)?"
    r"|[sg](?:q|r|\([qr]\))?_?(?:err|error|sigma|std|stderr)",
}
_LABELS = {"sq": "S(q)", "sq-1": "S(q) - 1", "gr": "g(r)"}


@dataclass(frozen=True, eq=False)
class StructureTable:
    """S(q) or g(r) on a rising grid. A table of S - 1 has had its 1 added."""

    kind: str
    """Either sq or gr."""
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    errors: NDArray[np.float64] | None = None
    warnings: tuple[str, ...] = ()


def read_structure_table(
    path: str | Path, *, kind: str | None = None, columns: Sequence[int] | None = None
) -> StructureTable:
    """Read S(q), S(q) - 1 or g(r).

    `kind` is "sq", "sq-1" or "gr": by default what the header says, or else "sq". `columns` are
    those of q or r, of the function and, optionally, of its standard error, counted from 1.
    """
    refuse_trajectory(path)
    table = read_text_table(path)
    roles = _roles(table)
    warnings = list(table.warnings)
    if columns is None:
        chosen = _choose_columns(table, roles, kind, warnings)
    elif len(set(columns)) == len(columns) and len(columns) in (2, 3):
        chosen = [column - 1 for column in columns]
    else:
        raise InputError(f"{path}: --columns takes 2 different columns, or 3 with the errors")
    x, y, *errors = table.numbers(chosen).T
    named = _named_kind(roles[chosen[0]], roles[chosen[1]])
    if kind and named and (kind == "gr") != (named == "gr"):
        warnings.append(f"the header suggests {_LABELS[named]}, but --kind {kind} was followed")
    try:
        return structure_table(
            x, y, kind or named or "sq", errors[0] if errors else None, warnings, table.lines
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _roles(table: TextTable) -> list[str]:
    def roles_in(names: Sequence[str]) -> list[str]:
        squeezed = [re.sub(r"\s", "", name.lower()) for name in names]
        return [
            next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), "")
            for name in squeezed
        ]

    options = [roles_in(names) for names in reversed(table.shape.headers)]
    return max(options, key=lambda roles: sum(map(bool, roles)), default=[""] * table.width)


def _named_kind(x_role: str, y_role: str) -> str | None:
    return y_role if y_role in KINDS else "gr" if x_role == "r" else None


def _is_grid(values: NDArray[np.float64]) -> bool:
    steps = np.diff(values[np.isfinite(values) & (values != 0)])
    return len(steps) > 0 and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.95


def _tail_level(values: NDArray[np.float64]) -> float:
    values = np.trim_zeros(values[np.isfinite(values)], "b")
    return float(np.median(values[-max(len(values) // 5, 1) :])) if len(values) else 0.0


def _choose_columns(
    table: TextTable, roles: list[str], kind: str | None, warnings: list[str]
) -> list[int]:
    values = table.values.T
    numeric = [i for i in range(table.width) if np.isfinite(values[i]).mean() >= 0.5]
    if len(numeric) < 2:
        line, cell = min(table.faults.values(), default=(0, ""))
        hint = f" (line {line}: {quoted(cell)} is not read as a number)" if cell else ""
        raise InputError(f"{table.path}: needs two columns of numbers, not {len(numeric)}{hint}")
    if len(numeric) > 2:  # row numbers are no part of the data
        numeric = [i for i in numeric if roles[i] or not np.all(np.diff(values[i]) == 1)] or numeric
    x_roles = ["q", "r"] if kind is None else ["r" if kind == "gr" else "q"]
    y_roles = [name for name in KINDS if kind is None or (name == "gr") == (kind == "gr")]
    xs, ys, errors = (
        [i for i in numeric if roles[i] in wanted] for wanted in (x_roles, y_roles, ["error"])
    )
    if len(xs) == len(ys) == 1:
        if _is_grid(values[ys[0]]) and not _is_grid(values[xs[0]]):
            warnings.append(
                f"the header looks reversed: {table.describe(ys[0])} rises steadily, so it was "
                f"read as the grid, and {table.describe(xs[0])} as the function"
            )
            return [ys[0], xs[0]]
        return xs + ys + (errors if len(errors) == 1 else [])
    if len(numeric) == 2:
        swapped = _is_grid(values[numeric[1]]) and not _is_grid(values[numeric[0]])
        return numeric[::-1] if swapped else numeric
    # Further columns are passed over only if they are too small to be another such function.
    if 2 < len(numeric) <= 4 and _is_grid(values[numeric[0]]):
        size = np.nanmax(np.abs(values[numeric[1]]))
        if all(
            0 <= np.nanmin(values[i]) <= np.nanmedian(values[i]) < size / 10 for i in numeric[2:]
        ):
            if errors == numeric[2:]:
                return numeric
            warnings.append(
                f"columns {numeric[0] + 1} and {numeric[1] + 1} were read, and the rest ignored: "
                "a third number in --columns names the standard errors"
            )
            return numeric[:2]
    listed = ", ".join(table.describe(i) for i in numeric[:8])
    raise InputError(
        f"{table.path}: give --columns I J to choose the grid and the function from {listed}"
    )


def structure_table(
    x: ArrayLike,
    y: ArrayLike,
    kind: str = "sq",
    errors: ArrayLike | None = None,
    warnings: Sequence[str] = (),
    lines: NDArray[np.int64] | None = None,
) -> StructureTable:
    """Check columns, order them, and strip their padding. `lines` places the rows in a file."""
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
    faults = {
        "a value is not finite": ~np.isfinite(data).all(axis=0),
        "the grid is negative": data[0] < 0,
        "the error is negative": (data[2:] < 0).any(axis=0),
    }
    for cause, faulty in faults.items():
        if faulty.any():
            raise InputError(f"{place} {places[faulty.argmax()]}: {cause}")
    notes = list(warnings)
    filled = np.flatnonzero(data[:2].any(axis=0))
    end = filled[-1] + 1 if len(filled) else 0  # rows of nothing but zeros pad some files
    data = _in_order(data[:, :end], places, place, notes)
    if kind == "sq-1":
        data[1] += 1
    elif abs(_tail_level(data[1])) < 0.1 and data[1].min() < -0.1:
        advice = "give --kind sq-1 if it is S(q) - 1" if kind == "sq" else "G(r) is not g(r)"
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
    )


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
                "or choose others with --columns"
            )
        notes.append(f"the grid steps back at {where}: the rows were sorted")
    return data[:, np.argsort(data[0], kind="stable")]


def _without_padding(data: NDArray[np.float64], kind: str, notes: list[str]) -> NDArray[np.float64]:
    filled = np.flatnonzero(data[1])
    if not len(filled):
        raise InputError("the function is 0 everywhere")
    start, end = (filled[0] if kind == "sq" else 0), filled[-1] + 1
    if end < data.shape[1]:
        notes.append(f"zeros beyond {data[0, end - 1]:g} were taken as padding and left out")
    if np.any(data[0, :start] > 0):
        notes.append(
            f"S = 0 below q = {data[0, start]:g} was taken as padding and left out. If the table "
            "is g(r), give --kind gr; if the pattern is stealthy, the formula diverges"
        )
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
    return structure_table(grid, function, kind or "sq", errors[0] if errors else None), ""
