"""Labels of particles, such as types and names: as text, in combination, and in a message."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.io.text import quoted

_LISTED = 12


def as_text(labels: Any) -> NDArray[np.str_]:
    values = np.asarray(labels)
    is_whole = values.dtype.kind == "f" and np.all(values % 1 == 0)
    return (values.astype(int) if is_whole else values).astype(str, copy=False)


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:_LISTED])) + ", ..." * (len(names) > _LISTED)


def combinations(*columns: NDArray[Any]) -> tuple[list[tuple[Any, ...]], NDArray[np.intp]]:
    """The different rows that these columns make, and which of them each particle has."""
    places = firsts = np.zeros(len(columns[0]), dtype=np.intp)
    for column in columns:
        kinds, codes = np.unique(column, return_inverse=True)
        joint = places * len(kinds) + codes
        _, firsts, places = np.unique(joint, return_index=True, return_inverse=True)
    return list(zip(*(column[firsts].tolist() for column in columns), strict=True)), places
