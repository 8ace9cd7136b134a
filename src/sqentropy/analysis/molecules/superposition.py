"""Laying a shape over molecules: the best rotation, and which atom is which site.

Shapes are (S, 3) and molecules (M, S, 3), each about its centre. Atoms may change places only with
those of the same number in `labels`.
"""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

_TRIALS = 24  # a rotation is tried for the anchors that fit best; benzene has 12 equally good
_CHUNK = 256  # molecules at a time, which bounds the memory


def centred(molecules: Array, weights: Array) -> Array:
    return molecules - (weights @ molecules)[..., None, :]


def superpose(shape: Array, molecules: Array, weights: Array) -> tuple[Array, Array]:
    """The rotation that best lays the shape on each molecule (Kabsch), and each turned back."""
    left, _, right = np.linalg.svd(molecules.swapaxes(-1, -2) @ (shape * weights[:, None]))
    # Third axes made from the other two give proper rotations, for flat and linear shapes too.
    left[..., 2] = np.cross(left[..., 0], left[..., 1])
    right[..., 2, :] = np.cross(right[..., 0, :], right[..., 1, :])
    rotations = left @ right
    return rotations, molecules @ rotations


def misfits(shape: Array, turned_back: Array) -> Array:
    """How far the worst atom of each molecule lies from its site."""
    return np.sqrt(((turned_back - shape) ** 2).sum(axis=-1).max(axis=-1))


def reordered(molecules: Array, orders: Indices) -> Array:
    return np.take_along_axis(molecules, orders[..., None], axis=-2)


def best_orders(shape: Array, molecules: Array, labels: Indices) -> Indices:
    """For each molecule, the atom that stands at each site when the shape fits best."""
    orders = np.tile(np.arange(len(shape)), (len(molecules), 1))
    if len(set(labels.tolist())) == len(labels) or len(labels) == 2:
        return orders
    for start in range(0, len(molecules), _CHUNK):
        costs = _costs(shape, molecules[start : start + _CHUNK], labels, _TRIALS)
        best = costs[np.arange(len(costs)), costs.min(axis=-1).sum(axis=-1).argmin(axis=1)]
        nearest = best.argmin(axis=-1)
        for row in np.flatnonzero((np.sort(nearest) != np.arange(len(shape))).any(axis=1)):
            nearest[row] = linear_sum_assignment(best[row])[1]
        orders[start : start + _CHUNK] = nearest
    return orders


def possible_orders(shape: Array, molecule: Array, labels: Indices) -> Indices:
    """Every order of one molecule's atoms in which the shape might fit it."""
    if len(shape) < 3:
        orders = np.array(list(permutations(range(len(shape)))))
    else:
        orders = np.unique(_costs(shape, molecule[None], labels, None)[0].argmin(axis=-1), axis=0)
    is_whole = (np.sort(orders) == np.arange(len(shape))).all(axis=1)
    return orders[is_whole & (labels[orders] == labels).all(axis=1)]


def _costs(shape: Array, molecules: Array, labels: Indices, trials: int | None) -> Array:
    """Squared distances (M, trials, site, atom), with three anchor sites laid on trial atoms."""
    triples = np.array(list(permutations(range(len(shape)), 3)))
    anchors = triples[_steadiness(shape[triples]).argmax()]
    triples = triples[(labels[triples] == labels[anchors]).all(axis=1)]
    distances = np.linalg.norm(molecules[:, :, None] - molecules[:, None], axis=-1)
    sides = distances[:, triples, np.roll(triples, 1, axis=1)]
    wanted = np.linalg.norm(shape[anchors] - shape[np.roll(anchors, 1)], axis=-1)
    chosen = triples[((sides - wanted) ** 2).sum(axis=-1).argsort(axis=1)[:, :trials]]
    corners = molecules[np.arange(len(molecules))[:, None, None], chosen]
    atoms = molecules[:, None] @ _axes(corners)
    sites = shape @ _axes(shape[anchors])
    squares = (sites**2).sum(axis=-1)[:, None] + (atoms**2).sum(axis=-1)[..., None, :]
    return (
        squares
        - 2 * sites @ atoms.swapaxes(-1, -2)
        + np.where(labels[:, None] == labels, 0, np.inf)
    )


def _steadiness(corners: Array) -> Array:
    """A long first side and a wide triangle fix a rotation best."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return np.linalg.norm(np.cross(first, second), axis=-1) + 0.1 * (first**2).sum(axis=-1)


def _axes(corners: Array) -> Array:
    """Right-handed axes, as columns, along a triangle's first side and normal to its plane."""
    along = corners[..., 1, :] - corners[..., 0, :]
    length = np.linalg.norm(along, axis=-1, keepdims=True)
    # The nudge, in no special direction, gives three atoms in a line a plane.
    nudge = 1e-7 * length * np.array([0.31, 0.57, 0.76])
    normal = np.cross(along, corners[..., 2, :] - corners[..., 0, :] + nudge)
    axes = np.stack([along, np.cross(normal, along), normal], axis=-1)
    return axes / np.maximum(np.linalg.norm(axes, axis=-2, keepdims=True), np.finfo(float).tiny)
