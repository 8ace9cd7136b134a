"""Which columns of a table hold the grid, the function and its error."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, option
from sqentropy.io.tables.numbers import TextTable
from sqentropy.io.text import quoted

KINDS = ("sq", "sq-1", "gr")


def choose_columns(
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
    if len(xs) > 1 or len(ys) > 1:
        xs, ys = _plainest(values, roles, xs, ys)
        errors = [i for i in errors if i - 1 in ys]
    if len(xs) == len(ys) == 1:
        if _is_grid(values[ys[0]]) and not _is_grid(values[xs[0]]):
            sentence = (
                f"the header looks reversed: {table.describe(ys[0])} rises steadily, so it was "
                f"read as the grid, and {table.describe(xs[0])} as the function"
            )
            warnings.append(Caveat("header_reversed", sentence))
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
            sentence = (
                f"columns {numeric[0] + 1} and {numeric[1] + 1} were read, and the rest ignored: "
                f"a third number in {option('columns')} names the standard errors"
            )
            warnings.append(Caveat("columns_guessed", sentence))
            return numeric[:2]
    listed = ", ".join(table.describe(i) for i in numeric[:8])
    raise InputError(
        f"{table.path}: give {option('columns')} I J to choose the grid and the function "
        f"from {listed}"
    )


def _plainest(
    values: NDArray[np.float64], roles: list[str], xs: list[int], ys: list[int]
) -> tuple[list[int], list[int]]:
    """Of several named columns, S(q) or g(r) itself, and the grid that it belongs to."""
    # The reduced G(r) differs from g(r) only by a capital, but tends to 0.
    ys = [i for i in ys if roles[i] == "sq-1" or tends_to_one(values[i])] or ys
    if any(roles[i] == "sq" for i in ys):
        ys = [i for i in ys if roles[i] != "sq-1"]
    xs = [i for i in xs if _is_grid(values[i])] or xs
    if len(ys) == 1:
        xs = [i for i in xs if (roles[i] == "r") == (roles[ys[0]] == "gr")] or xs
        # Some tables repeat the grid before each function.
        if all(np.array_equal(values[i], values[xs[0]], equal_nan=True) for i in xs):
            xs = xs[:1]
    return xs, ys


def tends_to_one(values: NDArray[np.float64]) -> bool:
    return abs(tail_level(values) - 1) < 0.3


def tail_level(values: NDArray[np.float64]) -> float:
    values = np.trim_zeros(values[np.isfinite(values)], "b")
    return float(np.median(values[-max(len(values) // 5, 1) :])) if len(values) else 0.0


def _is_grid(values: NDArray[np.float64]) -> bool:
    steps = np.diff(values[np.isfinite(values) & (values != 0)])
    return len(steps) > 0 and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.95
