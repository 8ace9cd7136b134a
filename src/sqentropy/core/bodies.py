"""A kind of rigid molecule."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Body:
    """The mean shape of one kind of molecule, or a single atom among molecules."""

    name: str
    sites: NDArray[np.float64]
    """Shape (S, d), about the centre of mass, in principal axes. The last axis has the least moment
    of inertia, so a linear molecule lies along it."""
    site_types: tuple[str, ...]
    """Atoms that a symmetry exchanges share a type. No other kind of molecule has the same."""
    elements: tuple[str, ...] | None = None
    masses: NDArray[np.float64] | None = None
    """Of each site. If they are not known, all sites weigh the same in finding the centre."""
    symmetry_number: int = 1
    """How many rotations, the identity among them, carry the molecule into itself."""
    atom_names: tuple[str, ...] | None = None
    """The type that the source gives each site."""

    @property
    def is_linear(self) -> bool:
        return len(self.sites) > 1 and not self.sites[:, :-1].any()

    @property
    def moments(self) -> NDArray[np.float64] | None:
        """The principal moments of inertia, the greatest first, in mass times length squared."""
        if self.masses is None:
            return None
        offsets = self.sites - np.average(self.sites, axis=0, weights=self.masses)
        spreads = np.linalg.eigvalsh(offsets.T * self.masses @ offsets)
        return np.maximum(spreads.sum() - spreads, 0)
