"""What the fluid is made of, in daltons and angstroms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.constants import angstrom, atomic_mass, centi, gram

from sqentropy.core.bodies import Body
from sqentropy.core.errors import InputError
from sqentropy.core.frames import METRES, LengthUnit
from sqentropy.core.wording import option
from sqentropy.estimators.free_motion import mixing, rotation, translation


@dataclass(frozen=True, eq=False)
class Component:
    """One species of atom, or one kind of molecule."""

    name: str
    share: float
    mass: float
    moments: NDArray[np.float64] | tuple[()] = ()
    """One for each axis about which it turns."""
    symmetry_number: int = 1
    atoms: int = 1


def component_of(body: Body, share: float, angstroms: float) -> Component:
    assert body.masses is not None
    assert body.moments is not None
    axes = 0 if len(body.sites) == 1 else 2 if body.is_linear else 3
    moments = body.moments[:axes] * angstroms**2
    if axes and moments[-1] <= 1e-9 * body.masses.sum() * np.ptp(body.sites * angstroms) ** 2:
        raise InputError(
            f"the moments of inertia of {body.name} are not known, as its outer sites have no "
            f"mass: give each type its share with {option('mass', 'TYPE=M')}"
        )
    mass = float(body.masses.sum())
    return Component(body.name, share, mass, moments, body.symmetry_number, len(body.sites))


@dataclass(frozen=True)
class Substance:
    components: tuple[Component, ...]
    length_unit: LengthUnit

    @property
    def angstroms(self) -> float:
        """In the data's unit of length."""
        return METRES[self.length_unit] / angstrom

    @property
    def is_molecular(self) -> bool:
        return any(each.atoms > 1 for each in self.components)

    def mean(self, values: list[float]) -> float:
        return float(np.dot([each.share for each in self.components], values))

    def per_cubic_angstrom(self, density: float) -> float:
        return density / self.angstroms**3

    def grams_per_cm3(self, density: float) -> float:
        mass = self.mean([each.mass for each in self.components]) * atomic_mass / gram
        return mass * self.per_cubic_angstrom(density) * (centi / angstrom) ** 3

    def ideal_parts(self, density: float, temperature: float) -> dict[str, float]:
        """The entropy of the ideal gas, in k_B. The density is in the data's unit."""
        density, parts = self.per_cubic_angstrom(density), self.components
        return {
            "translation": self.mean(
                [float(translation(c.mass, density, temperature)) for c in parts]
            ),
            "mixing": mixing([c.share for c in parts]),
            "rotation": self.mean(
                [rotation(c.moments, c.symmetry_number, temperature) for c in parts]
            ),
        }
