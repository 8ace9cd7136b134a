"""The mean shape of molecules of one kind, and its symmetry."""

from dataclasses import dataclass

import numpy as np

from sqentropy.analysis.molecules.superposition import (
    Array,
    Indices,
    best_orders,
    misfits,
    possible_orders,
    reordered,
    superpose,
)

# In bond lengths. Vibrations move a hydrogen by 0.1 to 0.2, a turn about a bond by 1 or more.
FAR = 0.5
ROUNDING = 0.02  # XTC and GRO files keep a hundredth of an angstrom
_SAME_PLACE = 0.05  # of a molecule's span; a chain of 12 atoms has bonds of 0.09

# A straight molecule that bends at random is off its axis by 1.9 times that distance's scatter.
_BENT = 3


def bond_length(shape: Array) -> float:
    """The typical distance from an atom to its nearest, which is the yardstick for misfits."""
    distances = np.linalg.norm(shape[:, None] - shape, axis=-1)
    span = distances.max()
    return float(np.median(np.where(distances > _SAME_PLACE * span, distances, span).min(axis=1)))


@dataclass(frozen=True, eq=False)
class Fit:
    """A shape laid over M molecules."""

    orders: Indices
    rotations: Array
    turned_back: Array
    misfits: Array
    swapped: Indices
    """The molecules that fit only after like atoms changed places."""


@dataclass(frozen=True, eq=False)
class Shape:
    sites: Array
    labels: Indices
    """Alike for atoms that may be equivalent."""
    weights: Array
    """Each site's share in the centre."""

    @property
    def far(self) -> float:
        return FAR * bond_length(self.sites)

    def fit(self, molecules: Array, good_enough: float = 0) -> Fit:
        """Keep the order of the atoms where the misfit is good enough, and else find the best."""
        orders = np.tile(np.arange(len(self.sites)), (len(molecules), 1))
        rotations, back = self._superpose(molecules)
        misfit = misfits(self.sites, back)
        poor = swapped = np.flatnonzero(misfit > good_enough)
        if len(poor):
            tried = best_orders(self.sites, molecules[poor], self.labels)
            new_rotations, new_back = self._superpose(reordered(molecules[poor], tried))
            new_misfit = misfits(self.sites, new_back)
            swapped = poor[new_misfit < 0.7 * misfit[poor]]
            better = new_misfit < misfit[poor]
            rows = poor[better]
            orders[rows], rotations[rows] = tried[better], new_rotations[better]
            back[rows], misfit[rows] = new_back[better], new_misfit[better]
        return Fit(orders, rotations, back, misfit, swapped)

    def _superpose(self, molecules: Array) -> tuple[Array, Array]:
        # Light and massless sites still have a say in the rotation.
        return superpose(self.sites, molecules, np.maximum(self.weights, 0.01))

    def moved_to(self, sites: Array) -> "Shape":
        return Shape(sites - self.weights @ sites, self.labels, self.weights)


@dataclass(frozen=True, eq=False)
class Symmetry:
    number: int
    classes: Indices
    """For each site, the first that a rotation or reflection exchanges with it."""


def mean_shape(start: Shape, molecules: Array) -> tuple[Shape, Symmetry]:
    """The average of the molecules that are near `start`, made as symmetric as they are."""
    shape = start
    if len(start.sites) == 1:
        return shape, Symmetry(1, np.zeros(1, np.intp))
    for _ in range(3):
        fit = shape.fit(molecules, shape.far)
        molecules = reordered(molecules, fit.orders)
        near = fit.turned_back[fit.misfits <= max(shape.far, np.median(fit.misfits))]
        shape = shape.moved_to(near.mean(axis=0))
    scatter = near - shape.sites
    bond = bond_length(shape.sites)
    is_linear = _is_straight(shape.sites, scatter, bond)
    if is_linear:
        axis = np.linalg.svd(shape.sites)[2][0]
        shape = shape.moved_to(np.outer(shape.sites @ axis, axis))
    vibration = np.sqrt((scatter**2).sum(axis=-1).mean(axis=0).max())
    shape, symmetry = _symmetrised(shape, min(ROUNDING * bond + vibration, 0.5 * shape.far))
    return _in_principal_axes(shape, is_linear), symmetry


def _is_straight(sites: Array, scatter: Array, bond: float) -> bool:
    """Superposition turns every bend the same way, so the mean of a straight molecule is bent."""
    sites = sites - sites.mean(axis=0)
    across = np.linalg.svd(sites)[2][1:].T
    bend = np.linalg.norm(sites @ across)
    scatter = scatter - scatter.mean(axis=1, keepdims=True)
    wobble = np.linalg.norm(scatter @ across) / np.sqrt(len(scatter))
    return bool(bend < min(ROUNDING * bond + _BENT * wobble, 0.3 * np.linalg.norm(sites)))


def _symmetrised(shape: Shape, tolerance: float) -> tuple[Shape, Symmetry]:
    operations = {(1, tuple(range(len(shape.sites))))}
    for hand in (1, -1):
        image = hand * shape.sites
        orders = possible_orders(shape.sites, image, shape.labels)
        fits = misfits(shape.sites, shape._superpose(image[orders])[1]) <= tolerance
        operations |= {(hand, tuple(order)) for order in orders[fits].tolist()}
    # Symmetries form a group, though the tolerance may have let only some of them pass.
    while more := _products(operations) - operations:
        operations |= more
    hands, orders = (np.array(part) for part in zip(*sorted(operations), strict=True))
    for _ in range(3):
        images = hands[:, None, None] * shape.sites[orders]
        shape = shape.moved_to(shape._superpose(images)[1].mean(axis=0))
    return shape, Symmetry(int(np.sum(hands == 1)), orders.min(axis=0))


_Operations = set[tuple[int, tuple[int, ...]]]


def _products(operations: _Operations) -> _Operations:
    return {(g * h, tuple(p[i] for i in q)) for g, p in operations for h, q in operations}


def _in_principal_axes(shape: Shape, is_linear: bool) -> Shape:
    weights = np.ones(len(shape.sites)) if is_linear else shape.weights
    axes = np.linalg.eigh(shape.sites.T * weights @ shape.sites)[1]
    axes[:, 0] *= np.sign(np.linalg.det(axes))
    return shape.moved_to(shape.sites @ axes * ([0, 0, 1] if is_linear else 1))
