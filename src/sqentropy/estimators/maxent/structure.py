"""The S(q) by which a fitted model is checked against its data."""

import math
from dataclasses import dataclass

import numpy as np

from sqentropy.estimators.maxent.mixture import Kinds
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.structure.fourier import DensityModes
from sqentropy.structure.modes import Modes

# In units of 2 pi over the mean spacing.
_REACH = {1: 5.0, 2: 3.0, 3: 2.5}
_SHELL_WIDTH = 1 / 16

_MOST_MODE_VALUES = 2e7


@dataclass(frozen=True)
class Shells:
    """S(q) averaged over shells. `ordered` says that one wavevector holds a Bragg peak."""

    q: Array
    s: Array
    ordered: bool


def shell_structure(fractions: Array, cell: Array) -> Shells:
    """From frames in fractions of the box, thinned evenly if they hold very many modes."""
    count, n, dim = fractions.shape
    unit = 2 * math.pi * (n / abs(np.linalg.det(cell))) ** (1 / dim)
    modes = Modes.within(cell, _REACH[dim] * unit)
    used = fractions[:: math.ceil(count * len(modes) / _MOST_MODE_VALUES)]
    s = DensityModes(modes.indices).power(np.ascontiguousarray(used)) / (len(used) * n)
    # The offset keeps the modes of a cubic box off the edges, where rounding would decide.
    shell = np.unique((modes.q / (_SHELL_WIDTH * unit) + 0.123).astype(int), return_inverse=True)[1]
    sizes = np.bincount(shell)
    # A liquid's peak of about 3 fluctuates exponentially in each mode of each frame.
    ordered = dim > 1 and s.max() > 0.1 * n + 5 + 30 / len(used)
    return Shells(np.bincount(shell, modes.q) / sizes, np.bincount(shell, s) / sizes, bool(ordered))


def long_waves(fractions: Array, kinds: Kinds) -> Array:
    """What stands in for S(0) in a cubic box, or for the eigenvalues of a mixture's matrix."""
    dim = fractions.shape[2]
    indices = Modes.within(np.eye(dim), 2 * math.pi * (2.1 if dim == 1 else 1.5)).indices
    members = np.eye(kinds.max() + 1)[kinds]
    modes = np.exp(2j * math.pi * indices @ fractions.transpose(0, 2, 1)) @ members
    modes = modes.reshape(-1, members.shape[1]) / np.sqrt(members.sum(axis=0))
    return np.linalg.eigvalsh((modes.conj().T @ modes).real / len(modes))
