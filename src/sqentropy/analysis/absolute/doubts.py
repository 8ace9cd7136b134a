"""Signs that the unit of length is wrong, and that quantum effects matter."""

from collections.abc import Iterator

import numpy as np
from ase.data import atomic_masses, covalent_radii

from sqentropy.analysis.absolute.substance import Component, Substance
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, option
from sqentropy.estimators.free_motion import rotational_temperatures, thermal_wavelength

# Atoms in a cubic angstrom. Liquids span 0.005 (hot caesium) to 0.13 (boron). Nanometres taken for
# angstroms give a thousand times as many.
_IMPOSSIBLE, _CROWDED, _SPARSE = 4, 0.3, 0.002
_HEAVIEST = 25  # g/cm3; osmium has 22.6
_SQUEEZED = 1.25  # mean spacing over covalent radius; liquid metals have 1.7 or more
_STRUCTURED = -1  # an excess entropy that no gas reaches
# The first quantum correction for an oscillator, (hbar w / kT)^2 / 24 for each of three modes, is
# about 0.1 k_B where the thermal wavelength is this share of the mean spacing. Argon has 0.08.
_WAVELENGTH = 0.12
# Rotational temperature over T. Above the first, even free rotation has few states (hydrogen).
# Above the second it is free rotation alone that is classical (water has 0.14).
_FEW_STATES, _LIGHT_ROTOR = 0.25, 0.05


def _atoms_per_cubic_angstrom(substance: Substance, density: float) -> float:
    atoms = substance.mean([each.atoms for each in substance.components])
    return atoms * substance.per_cubic_angstrom(density)


def _density_in_words(substance: Substance, density: float) -> str:
    return (
        f"with lengths in {substance.length_unit}, the density is "
        f"{substance.grams_per_cm3(density):.3g} g/cm3, or "
        f"{_atoms_per_cubic_angstrom(substance, density):.3g} atoms in a cubic angstrom"
    )


def refuse_impossible_density(substance: Substance, density: float) -> None:
    if _atoms_per_cubic_angstrom(substance, density) > _IMPOSSIBLE:
        raise InputError(
            f"{_density_in_words(substance, density)}, which no fluid of atoms has: give the "
            f"right {option('length_unit')}"
        )


def check_density(substance: Substance, density: float, excess: float) -> Iterator[Caveat]:
    atoms = _atoms_per_cubic_angstrom(substance, density)
    radius = substance.mean([_covalent_radius(each) for each in substance.components])
    is_squeezed = atoms ** (-1 / 3) < _SQUEEZED * radius
    if atoms > _CROWDED or substance.grams_per_cm3(density) > _HEAVIEST or is_squeezed:
        verdict = "more than a liquid has, short of extreme pressure"
    elif atoms < _SPARSE and excess < _STRUCTURED:
        verdict = "that of a gas, though the structure is that of a liquid"
    else:
        return
    yield Caveat(
        "implausible_density",
        f"{_density_in_words(substance, density)}, which is {verdict}: check "
        f"{option('length_unit')} and {option('mass')}, on which the absolute entropy rests",
    )


def _covalent_radius(component: Component) -> float:
    """Of the element that has this mass, or 0. Argon is the smaller of those near 40 daltons."""
    matches = np.abs(atomic_masses - component.mass) < 0.15
    return float(covalent_radii[matches].min()) if component.atoms == 1 and matches.any() else 0.0


def check_quantum(substance: Substance, density: float, temperature: float) -> Iterator[Caveat]:
    spacing = substance.per_cubic_angstrom(density) ** (-1 / 3)
    squares = [float(thermal_wavelength(c.mass, temperature)) ** 2 for c in substance.components]
    ratio = substance.mean(squares) ** 0.5 / spacing
    if ratio > _WAVELENGTH:
        sign = f"the thermal wavelength is {ratio:.2g} of the mean spacing"
    elif (coldness := _coldness(substance, temperature)) > _FEW_STATES:
        sign = f"the molecules' rotational temperature is {coldness * temperature:.3g} K"
    else:
        return
    yield Caveat(
        "quantum_effects",
        f"quantum effects matter at {temperature:g} K, where {sign}: the absolute entropy is that "
        "of a classical fluid, and the real one may differ by 0.1 k_B or much more",
    )


def has_hindered_light_rotors(substance: Substance, temperature: float, excess: float) -> bool:
    return excess < _STRUCTURED and _coldness(substance, temperature) > _LIGHT_ROTOR


def _coldness(substance: Substance, temperature: float) -> float:
    highest = [rotational_temperatures(c.moments).max(initial=0) for c in substance.components]
    return substance.mean(highest) / temperature
