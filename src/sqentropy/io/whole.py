"""Making molecules whole that periodic boundaries have torn apart."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import box_widths
from sqentropy.core.frames import Batch, Sites
from sqentropy.core.wording import Caveat, option

# A link between two atoms of a molecule, as a share of the box, that may hide an image.
_LONG_LINK = 0.4
_SHORT_LINK = 0.2  # and one that hardly can
# The links of a chain of beads are this even: the longest over their mean.
_EVEN = 1.5
# A link across the boundary counts as this much longer, so that what is given whole stays so.
_CROSSING = 1.1
# Atoms that span more boxes than this were not wrapped, and such a link then costs more again.
_WRAPPED, _TOLL = 1.1, 0.25
# Another way round the box, whose link is at most this much longer, may as well be the true one.
_RIVAL = 1.2
_MOST_SEARCHED = 3000  # atoms in a molecule, as the search takes their square


class Molecules:
    """The atoms of each molecule, and a tree of links that joins them.

    The links are the bonds. Where there are none, each atom is linked to the one before, and a
    molecule that this leaves in doubt is joined by its shortest links instead.
    """

    order: NDArray[np.intp]
    """The atoms, molecule by molecule, and by their ids within each."""
    starts: NDArray[np.intp]
    """Where each molecule starts in that order."""
    sizes: NDArray[np.intp]
    caveat: Caveat | None = None
    """Set once a molecule could not be made whole for sure."""

    def __init__(self, sites: Sites) -> None:
        """`sites.molecules` must be known."""
        numbers = np.asarray(sites.molecules)
        rows = np.arange(len(numbers))
        self.order = np.lexsort((rows if sites.ids is None else sites.ids, numbers))
        _, self.starts, self.sizes = np.unique(
            numbers[self.order], return_index=True, return_counts=True
        )
        self._parents = rows - 1
        self._parents[self.starts] = self.starts
        guessed = self._parents != rows
        if sites.bonds is not None and len(sites.bonds):
            inner = sites.bonds[numbers[sites.bonds[:, 0]] == numbers[sites.bonds[:, 1]]]
            guessed &= ~self._follow(np.argsort(self.order)[inner])
        self._guessed = np.logical_or.reduceat(guessed, self.starts)

    def _follow(self, bonds: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Link atoms along their bonds, from the first of each bonded group. Says which were."""
        from scipy.sparse.csgraph import breadth_first_order

        n = len(self.order)
        firsts = np.unique(bonded_groups(bonds, n), return_index=True)[1]
        links = np.r_[bonds, np.column_stack([firsts, np.full(len(firsts), n)])]
        parents = breadth_first_order(_graph(links, n + 1), n, directed=False)[1][:n]
        self._parents = np.where(parents == n, self._parents, parents)
        return parents != n

    def whole(self, batch: Batch) -> NDArray[np.float64]:
        """The positions, of shape (K, N, d), with the atoms in `order` and each molecule whole."""
        fractions = batch.fractions()[:, self.order]
        periodic = np.array(batch.periodic)
        links = fractions - fractions[:, self._parents]
        images = np.rint(links) * periodic
        links -= images
        torn = np.logical_or.reduceat(images.any(axis=2), self.starts, axis=1)
        above = self._parents
        while not np.array_equal(above, above[above]):
            images, above = images + images[:, above], above[above]
        joined = fractions - images
        for frame in np.flatnonzero((torn & self._guessed).any(axis=1)):
            wrapped = np.ptp(fractions[frame], axis=0).max() < _WRAPPED
            doubtful = torn[frame] & self._in_doubt(joined[frame], links[frame], batch, wrapped)
            for size in np.unique(self.sizes[doubtful]):
                atoms = self.starts[doubtful & (self.sizes == size), None] + np.arange(size)
                found = _by_shortest_links(fractions[frame, atoms], batch, wrapped)
                joined[frame, atoms], links[frame, atoms], has_rival = found
                if has_rival:
                    self.caveat = Caveat(
                        "molecule_torn",
                        "a molecule with no bonds touches its own periodic image, so it may have "
                        f"been joined wrongly: give {option('topology')} with bonds, or unwrapped "
                        "positions",
                    )
        if np.any(np.abs(links[..., periodic]) > _LONG_LINK):
            self.caveat = Caveat(
                "molecule_torn",
                "successive atoms of a molecule lie nearly half a box apart, so its centre may be "
                "wrong: check the molecule numbers, and that the topology fits the frames",
            )
        return joined @ batch.cell

    def _in_doubt(
        self, joined: NDArray[Any], links: NDArray[Any], batch: Batch, wrapped: bool
    ) -> NDArray[np.bool_]:
        """A molecule within half the box is surely whole, as is a wrapped chain of short links."""
        spans = np.maximum.reduceat(joined, self.starts) - np.minimum.reduceat(joined, self.starts)
        doubtful = self._guessed & (spans.max(axis=1) >= 0.5) & (self.sizes <= _MOST_SEARCHED)
        if not (wrapped and doubtful.any()):
            return doubtful
        lengths = np.linalg.norm(links @ batch.cell, axis=1)
        means = np.add.reduceat(lengths, self.starts) / np.maximum(self.sizes - 1, 1)
        uneven = np.maximum.reduceat(lengths, self.starts) > _EVEN * means
        long = np.maximum.reduceat(np.abs(links).max(axis=1), self.starts) > _SHORT_LINK
        # From one end of a molecule that nearly spans the box, the other end's image is near.
        return doubtful & uneven & (long | (spans.max(axis=1) > 1 - _SHORT_LINK))


def _by_shortest_links(
    fractions: NDArray[np.float64], batch: Batch, wrapped: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64], bool]:
    """Prim's spanning tree, for many molecules of one size.

    Gives the places, the links, and whether any molecule could nearly as well be joined otherwise.
    """
    count, size, _ = fractions.shape
    toll = 0 if wrapped else _TOLL * box_widths(batch.cell).min()
    each, last = np.arange(count), np.zeros(count, dtype=np.intp)
    joined, links = fractions.copy(), np.zeros_like(fractions)
    costs, waiting = np.full((count, size), np.inf), np.ones((count, size), dtype=bool)
    longest, rival = np.zeros(count), np.full(count, np.inf)
    for done in range(size):
        if done:
            longest = np.maximum(longest, costs[each, last])
        waiting[each, last], costs[each, last] = False, np.inf
        steps = fractions - fractions[each, last, None]
        jumps = np.rint(steps) * batch.periodic
        steps -= jumps
        cost = np.linalg.norm(steps @ batch.cell, axis=2)
        cost = np.where(jumps.any(axis=2), _CROSSING * cost + toll, cost)
        better = waiting & (cost < costs)
        reached = joined[each, last, None] + steps
        costs[better], links[better], joined[better] = cost[better], steps[better], reached[better]
        is_image = ~waiting & (np.abs(reached - joined).max(axis=2) > 0.5)
        rival = np.minimum(rival, np.where(is_image, cost, np.inf).min(axis=1))
        last = costs.argmin(axis=1)
    was_torn = np.abs(joined - fractions).max(axis=(1, 2)) > 0.5
    return joined, links, bool(np.any(was_torn & (rival < _RIVAL * longest)))


def _graph(links: NDArray[Any], n: int) -> Any:
    from scipy.sparse import coo_array

    return coo_array((np.ones(len(links)), tuple(np.reshape(links, (-1, 2)).T)), shape=(n, n))


def bonded_groups(bonds: NDArray[Any], n: int) -> NDArray[np.int32]:
    """A number for each particle, which those joined by bonds share."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(_graph(bonds, n), directed=False)[1]
