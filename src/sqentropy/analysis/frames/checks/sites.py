"""Whether the particles are alike and free, rather than of many sizes or bonded together."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import bdtrc

from sqentropy.analysis.frames.checks.advice import Advice
from sqentropy.analysis.frames.checks.neighbours import Neighbours
from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat

_LONGEST_BOND = 0.8  # mean spacings; the neighbours in diamond are 0.87 apart
_MOST_BONDS, _FEWEST_BONDS = 4, 0.04  # per particle
_CONTRAST = 8
_CHANCE = 1e-7
# The radii of a shell of bonds and of the space just outside it, over the longest bond. The first
# is for stiff bonds, and the second for sites that swarm about each other.
_SHELLS = ((1 / 1.1, 1.21), (0.0, 2.0))
_STRETCHED = 1.15  # a hot bond, which still ends in the empty space outside its shell
_LARGEST_MOLECULE = 40  # atoms
_RADIUS_SPREAD = 0.02


def check_coincidence(batch: Batch, advice: Advice | None = None) -> Iterator[Caveat]:
    points = batch.positions[0]
    # Sorting whole rows is slow, and few share even their first coordinate.
    order = np.argsort(points[:, 0])
    tied = np.diff(points[order, 0]) == 0
    points = points[order[np.r_[tied, False] | np.r_[False, tied]]]
    if repeats := len(points) - len(np.unique(points, axis=0)):
        yield Caveat(
            "coincident",
            f"{repeats} particles of the first frame lie exactly on others, which makes the "
            "entropy diverge: look for repeated rows, merged frames or rounded positions, or "
            f"{(advice or Advice()).for_molecules(batch.narrowing)}",
        )


class Bonds(NamedTuple):
    code: str
    sign: str
    advice: str

    @property
    def warning(self) -> Caveat:
        return Caveat(self.code, f"{self.sign}: {self.advice}")


def find_bonds(frame: Neighbours, advice: Advice) -> Bonds | None:
    molecules = frame.batch.sites.molecules
    if molecules is not None and _hold_together(frame, molecules):
        sign = "several particles belong to each molecule"
    elif (length := _bond_length(frame)) is None:
        return None
    elif _is_network(frame, length):
        sign = (
            f"bonds of up to {length:.2g} join the particles into a network or into long chains, "
            "whose angles hold order that pairs do not show"
        )
        return Bonds("network", sign, advice.for_angles())
    else:
        sign = f"many particles are bonded or nearly coincide, within {length:.2g} of each other"
    sign += ", and the bonds swamp the entropy of the fluid"
    return Bonds("bonded", sign, advice.for_molecules(frame.batch.narrowing))


def _is_network(frame: Neighbours, length: float) -> bool:
    """Whether a quarter of the particles lie in clusters larger than any rigid molecule."""
    rows, columns = np.nonzero(frame.distances < _STRETCHED * length)
    ends = frame.centres[rows], frame.others[rows, columns]
    graph = coo_array((np.ones(len(rows)), ends), shape=(frame.n, frame.n))
    clusters = connected_components(graph, directed=False)[1]
    sizes = np.bincount(clusters)[clusters[frame.centres]]
    return bool(np.quantile(sizes, 0.75) > min(_LARGEST_MOLECULE, frame.n / 2))


def _hold_together(frame: Neighbours, molecules: NDArray[np.float64]) -> bool:
    """Programs also use these numbers for mere groups, whose members are not neighbours."""
    _, places, sizes = np.unique(molecules, return_inverse=True, return_counts=True)
    partners = sizes[places[frame.centres]] - 1
    nearest = frame.others[:, 0]
    tested = (partners > 0) & (nearest >= 0)
    if tested.sum() < max(_FEWEST_BONDS * len(frame.centres), 2):
        return False
    together = int(np.sum(places[nearest[tested]] == places[frame.centres[tested]]))
    chance = partners[tested].mean() / (frame.n - 1)
    # Halved, since two particles are often each other's nearest.
    unlikely = bdtrc(together // 2 - 1, int(tested.sum()) // 2, chance) < 1e-4
    return bool(unlikely and together / tested.sum() > chance + 0.1)


def _bond_length(frame: Neighbours) -> float | None:
    """A short distance up to which a few neighbours crowd, and just past which there are few."""
    distances = np.sort(frame.distances, axis=None)
    radii = np.geomspace(1e-6, _LONGEST_BOND, 500) * frame.spacing
    within = np.searchsorted(distances, radii, "right")
    bonds = within / len(frame.centres)
    for low, high in _SHELLS:
        # Each pair was found from both of its ends.
        inner = (within - np.searchsorted(distances, low * radii)) // 2
        outer = (np.searchsorted(distances, high * radii, "right") - within) // 2
        volumes = 1 - low**frame.dim, high**frame.dim - 1
        found = (
            (bonds <= _MOST_BONDS)
            & (2 * inner >= _FEWEST_BONDS * len(frame.centres))
            & (high * radii < frame.reach)
            & (inner / volumes[0] > _CONTRAST * outer / volumes[1])
            & (bdtrc(inner - 1, inner + outer, volumes[0] / sum(volumes)) < _CHANCE)
        )
        if found.any():
            return float(radii[found.argmax()])
    return None


def check_radii(batch: Batch, by_type: bool, advice: Advice) -> str | None:
    if batch.sites.radii is None:
        return None
    known = np.isfinite(radii := batch.sites.radii.astype(float)) & (radii > 0)
    if not known.any():
        return None
    radii = radii[known]
    kinds = np.zeros(len(radii)) if batch.types is None else batch.types[known]
    _, places, sizes = np.unique(kinds, return_inverse=True, return_counts=True)
    within_types = float(np.std(radii * (sizes / np.bincount(places, radii))[places]))
    spread = within_types if by_type else float(radii.std() / radii.mean())
    if spread <= _RADIUS_SPREAD:
        return None
    steps = ["sort them into types by size"] * (within_types > _RADIUS_SPREAD)
    steps += [] if by_type else [advice.for_types()]
    return Caveat(
        "polydisperse",
        f"the radii spread by {spread:.0%}, but the particles were taken as alike, which hides "
        f"order and puts the entropy too high: {', and '.join(steps)}",
    )
