"""The box in the comment line of a plain XYZ file, where it can mean only one thing."""

import re

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import cell_from_angles

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBERS = rf"{_NUMBER}(?:(?:[\s,;\[\]()]+|\s*[x×]\s*){_NUMBER})*(?![\w.])"
_NAME = r"(?:unit[ _]?)?cell|box(?:[ _]?(?:size|lengths?))?|lattice|abc|L"
_LABELLED = re.compile(
    rf"""(?<![\w.-])(?:{_NAME})(?:\(abcABC\))?[\s:="'\[(]+({_NUMBERS})\s*([^\s\d,;"'\])]*)""",
    re.IGNORECASE,
)
_BY_AXIS = re.compile(rf"(?<![\w.-])L_?([xyz])\s*[:=]\s*({_NUMBER})", re.IGNORECASE)
_OTHER_BOX = re.compile(r"\b(?:initial|original|old|ref\w*|super|primitive)\s+$", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"nm|pm|bohr|a\.?u\.?|atomic_unit", re.IGNORECASE)
_FEWEST_TO_SHOW_A_BOX = 30


def comment_box(comment: str, positions: NDArray[np.float64]) -> NDArray[np.float64] | None:
    dim = positions.shape[1]
    if (by_axis := _BY_AXIS.findall(comment)) and not re.search(r"\b(?:xy|xz|yz)\b", comment):
        lengths = {axis.lower(): float(value) for axis, value in by_axis}
        complete = sorted(lengths) in (["x", "y"], ["x", "y", "z"]) and len(lengths) == len(by_axis)
        return _cell([lengths[axis] for axis in sorted(lengths)], dim) if complete else None
    found = [m for m in _LABELLED.finditer(comment) if not _OTHER_BOX.search(comment[: m.start()])]
    if len(found) == 1 and not _OTHER_UNIT.fullmatch(found[0][2]):
        values = _values(found[0][1])
        cell = _cell(values, dim)
        # "box 2" may as well number the boxes, and "lattice 1.6" give a lattice constant.
        return cell if len(values) > 1 or _is_filled(cell, positions) else None
    if re.fullmatch(rf"[\s#]*{_NUMBERS}\s*", comment):
        cell = _cell(_values(comment), dim)
        return cell if _is_filled(cell, positions) else None
    return None


def _values(text: str) -> list[float]:
    return [float(word) for word in re.findall(_NUMBER, text)]


def _cell(values: list[float], dim: int) -> NDArray[np.float64] | None:
    if len(values) == 9:
        # Programs disagree on whether the edges are the rows or the columns.
        matrix = np.reshape(values, (3, 3))
        return matrix if np.array_equal(matrix, matrix.T) and np.all(matrix.diagonal()) else None
    if min(values[:3]) <= 0:
        return None
    if len(values) == 6:
        if not any(values[3:]):
            return np.diag(values[:3])
        are_angles = all(45 <= value <= 135 for value in values[3:])
        return cell_from_angles(values[:3], values[3:]) if are_angles else None
    return np.diag(values * dim if len(values) == 1 else values) if len(values) <= 3 else None


def _is_filled(cell: NDArray[np.float64] | None, positions: NDArray[np.float64]) -> bool:
    """Whether the particles span just this cell, which shows that its numbers are a box."""
    if cell is None or len(positions) < _FEWEST_TO_SHOW_A_BOX or not np.isfinite(cell).all():
        return False
    dim = min(len(cell), positions.shape[1])
    spans = np.ptp(positions[:, :dim] @ np.linalg.pinv(cell[:dim, :dim]), axis=0)
    spans = spans[spans > 0]
    return len(spans) > 0 and bool(np.all((spans < 1.001) & (spans > 0.99 - 15 / len(positions))))
