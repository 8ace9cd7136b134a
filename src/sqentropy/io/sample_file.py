"""Reading general samples from npy, npz and text files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.limits import check_size
from sqentropy.core.wording import Caveat, option
from sqentropy.io.formats.arrays import StoredArray, archive_member, open_npz
from sqentropy.io.formats.catalog import refuse_trajectory
from sqentropy.io.tables.numbers import read_text_table
from sqentropy.io.text import open_bytes

_ARRAY_NAMES = ("samples", "positions")


@dataclass(frozen=True)
class SampleFile:
    values: NDArray
    """Shape (K,) or (K, D), or (K, N, d) for configurations."""
    box: NDArray | None = None
    """The edge lengths, (d,), of configurations that came with a rectangular box."""
    warnings: tuple[str, ...] = ()


def read_samples(path: Path, columns: Sequence[int] | None = None) -> SampleFile:
    """Read a file, recognised by its content. `columns`, counted from 1, selects from a table."""
    if columns is not None and len(set(columns)) < len(columns):
        raise InputError(f"{option('columns')} names a column twice")
    chosen = None if columns is None else [column - 1 for column in columns]
    found = refuse_trajectory(path)
    if found not in ("npy", "npz"):
        table = read_text_table(path)
        return SampleFile(table.numbers(chosen), warnings=table.warnings)
    if found == "npz":
        stored = _read_npz(path)
    else:
        with open_bytes(path) as file:
            stored = SampleFile(_read_array(file, str(path)))
    return (
        stored if chosen is None else replace(stored, values=_select(stored.values, chosen, path))
    )


def _read_array(file: IO[bytes], place: str) -> NDArray:
    stored = StoredArray(file, place)
    try:
        check_size(stored.shape)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return stored.whole()


def _select(values: NDArray, chosen: list[int], path: Path) -> NDArray:
    if values.ndim != 2:
        raise InputError(
            f"{path}: {option('columns')} needs a table, not an array of shape {values.shape}"
        )
    width = values.shape[1]
    for column in chosen:
        if not 0 <= column < width:
            raise InputError(f"{path}: has no column {column + 1}, only 1 to {width}")
    return values[:, chosen]


def _read_npz(path: Path) -> SampleFile:
    with open_npz(path) as (archive, names):
        name = _array_name(names, path)
        with archive.open(f"{name}.npy") as member:
            values = _read_array(member, f"{path}: {name}")
        box = archive_member(archive, path, "box") if values.ndim == 3 else None
    if box is None:
        return SampleFile(values)
    if box.dtype.kind not in "fiu" or box.shape not in ((), (1,), values.shape[2:]):
        note = Caveat("box_ignored", "the box was ignored: it is not a length per axis")
        return SampleFile(values, warnings=(note,))
    return SampleFile(values, np.broadcast_to(box.astype(float), values.shape[2:]))


def _array_name(names: list[str], path: Path) -> str:
    candidates = [name for name in names if name in _ARRAY_NAMES] or names
    if len(candidates) > 1:
        raise InputError(f"{path}: needs one array named samples or positions, but has {names!a}")
    return candidates[0]
