"""The models of the catalog. Real substances are in angstroms and kelvins, the rest in sigma."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks.liquids.model import Angles, Array, Bodies, Model, PairEnergy

_KELVINS_PER_EV = 11604.518
_COULOMB = 14.399645  # e^2 / (4 pi epsilon_0), in eV angstroms
_DALTONS_PER_CUBIC_ANGSTROM = 0.60221408  # in 1 g/cm^3
_MASSES = {"H": 1.008, "C": 12.011, "N": 14.007, "O": 15.999, "F": 18.998, "Na": 22.990}
_MASSES |= {"Si": 28.085, "Cl": 35.45, "Ca": 40.078}


def _substance(
    bodies: Sequence[Bodies],
    grams_per_cm3: float,
    temperature: float,
    pair: PairEnergy,
    charges: Mapping[str, float] | None = None,
    cutoff: float | None = None,
    angles: Angles | None = None,
    masses: Mapping[str, float] = _MASSES,
) -> Model:
    """The pair energy is in eV, and the charges in e."""
    beta = _KELVINS_PER_EV / temperature
    weights = [sum(masses[name] for name in kind.types) for kind in bodies]
    mean_mass = np.average(weights, weights=[kind.count for kind in bodies])
    density = float(grams_per_cm3 * _DALTONS_PER_CUBIC_ANGSTROM / mean_mass)
    scaled = {name: q * math.sqrt(_COULOMB * beta) for name, q in (charges or {}).items()}
    return Model(
        bodies, density, lambda a, b, r: beta * pair(a, b, r), cutoff, scaled, angles, masses
    )


def _lennard_jones(r: Array, depth: float, size: float, cutoff: float) -> Array:
    """Shifted to zero at the cutoff."""
    sixth, last = (size / r) ** 6, (size / cutoff) ** 6
    return 4 * depth * (sixth**2 - sixth - last**2 + last) * (r < cutoff)


def _mixed(sites: Mapping[str, tuple[float, float]], cutoff: float) -> PairEnergy:
    """Lorentz and Berthelot's rule, from sizes and depths in kelvins. Other sites get a core."""

    def pair(a: str, b: str, r: Array) -> Array:
        if a not in sites or b not in sites:
            # A bare charge would fall into another when the coupling is weak. None comes this near.
            return np.where(r < 1.2, np.inf, 0)
        depth = math.sqrt(sites[a][0] * sites[b][0]) / _KELVINS_PER_EV
        return _lennard_jones(r, depth, (sites[a][1] + sites[b][1]) / 2, cutoff)

    return pair


def hard_spheres(diameters: Sequence[float], packing: float, n: int = 256) -> Model:
    """Equal numbers of each size."""
    sizes = dict(zip("ABCD", diameters, strict=False))
    density = 6 * packing / math.pi / float(np.mean(np.power(diameters, 3)))

    def pair(a: str, b: str, r: Array) -> Array:
        # An overlap has a weight under 1e-13. The slope parts the spheres of the ideal gas.
        depth = 1 - 2 * r / (sizes[a] + sizes[b])
        return np.where(depth > 0, 30 + 270 * depth, 0)

    spheres = [Bodies(n // len(sizes), [name]) for name in sizes]
    return Model(spheres, density, pair, cutoff=2, ceiling=300)


def kob_andersen(temperature: float, n: int = 300) -> Model:
    """Kob and Andersen (1995), cut off and shifted at 2.5 times each size."""
    pairs = {"AA": (1, 1), "AB": (1.5, 0.8), "BB": (0.5, 0.88)}

    def pair(a: str, b: str, r: Array) -> Array:
        depth, size = pairs[a + b]
        return _lennard_jones(r, depth / temperature, size, 2.5 * size)

    return Model([Bodies(n - n // 5, ["A"]), Bodies(n // 5, ["B"])], 1.2, pair, cutoff=2.5)


def sodium_chloride(temperature: float, grams_per_cm3: float, n: int = 256) -> Model:
    """Tosi and Fumi's (1964). Its dispersion wins at short range, so a core keeps the ions out."""
    pairs = {
        "NaNa": (0.26371, 2.340, 1.0486, 0.4993),
        "ClNa": (0.21096, 2.755, 6.9906, 8.6758),
        "ClCl": (0.15822, 3.170, 72.402, 145.43),
    }

    def pair(a: str, b: str, r: Array) -> Array:
        height, size, c, d = pairs[a + b]
        return np.where(r < 1.4, np.inf, height * np.exp((size - r) / 0.317) - c / r**6 - d / r**8)

    ions = [Bodies(n // 2, ["Na"]), Bodies(n // 2, ["Cl"])]
    return _substance(ions, grams_per_cm3, temperature, pair, {"Na": 1, "Cl": -1})


def calcium_fluoride(temperature: float, grams_per_cm3: float, n: int = 300) -> Model:
    """Rigid ions with full charges and Buckingham's potential, and cores as in the other salt."""
    pairs = {"CaCa": (0, 1, 0, 1.5), "CaF": (674.3, 0.336, 0, 1), "FF": (1808, 0.293, 109.1, 1.5)}

    def pair(a: str, b: str, r: Array) -> Array:
        height, decay, c, core = pairs[a + b]
        return np.where(r < core, np.inf, height * np.exp(-r / decay) - c / r**6)

    ions = [Bodies(n // 3, ["Ca"]), Bodies(2 * n // 3, ["F"])]
    return _substance(ions, grams_per_cm3, temperature, pair, {"Ca": 2, "F": -1})


def silica(temperature: float, grams_per_cm3: float, n: int = 300) -> Model:
    """Nakano, Kalia and Vashishta's (1994), with energy and force shifted to zero at the cutoff."""
    pairs = {"SiSi": (0.80603, 11, 0), "OO": (730.17, 7, 26.7447), "OSi": (160.849, 9, 53.4894)}
    charges, cutoff, beta = {"Si": 1.76, "O": -0.88}, 5.5, _KELVINS_PER_EV / temperature

    def unshifted(a: str, b: str, r: Array) -> Array:
        height, power, dipole = pairs[a + b]
        screened = _COULOMB * charges[a] * charges[b] / r * np.exp(-r / 4.43)
        return height / r**power + screened - dipole / r**4 * np.exp(-r / 2.5)

    def pair(a: str, b: str, r: Array) -> Array:
        below, last, above = unshifted(a, b, cutoff + np.array([-1e-4, 0, 1e-4]))
        return unshifted(a, b, r) - last - (r - cutoff) * (above - below) / 2e-4

    angles = Angles(
        {"Si": 4.993 * beta, "O": 19.972 * beta}, {"Si": -1 / 3, "O": -0.777146}, 1, 2.6
    )
    atoms = [Bodies(n // 3, ["Si"]), Bodies(2 * n // 3, ["O"])]
    return _substance(atoms, grams_per_cm3, temperature, pair, cutoff=cutoff, angles=angles)


def _stillinger_weber(r: Array) -> Array:
    """Stillinger and Weber's (1985) pair term, in their own units. It ends at 1.8."""
    return 7.049556277 * (0.6022245584 / r**4 - 1) * np.exp(1 / (r - 1.8))


def silicon(temperature: float, density: float, n: int = 256) -> Model:
    depth, size = 2.1683 * _KELVINS_PER_EV / temperature, 2.0951
    return Model(
        [Bodies(n, ["Si"])],
        density,
        lambda a, b, r: depth * _stillinger_weber(r / size),
        cutoff=1.8 * size,
        angles=Angles({"Si": 21 * depth}, {"Si": -1 / 3}, 1.2 * size, 1.8 * size),
        masses=_MASSES,
    )


def flat_network(temperature: float, density: float, n: int = 256) -> Model:
    """Stillinger and Weber's form in a plane, where it favours three bonds at 120 degrees."""
    return Model(
        [Bodies(n, ["A"])],
        density,
        lambda a, b, r: _stillinger_weber(r) / temperature,
        cutoff=1.8,
        angles=Angles({"A": 21 / temperature}, {"A": -1 / 2}, 1.2, 1.8),
        dim=2,
    )


def nitrogen(temperature: float, grams_per_cm3: float, n: int = 200) -> Model:
    """Two Lennard-Jones centres."""
    molecules = Bodies(n, ["N", "N"], [(0, 0, -0.545), (0, 0, 0.545)])
    pair = _mixed({"N": (37.3, 3.31)}, 10)
    return _substance([molecules], grams_per_cm3, temperature, pair, cutoff=10)


def carbon_dioxide(temperature: float, grams_per_cm3: float, n: int = 128) -> Model:
    """Potoff and Siepmann's (2001) TraPPE model."""
    molecules = Bodies(n, ["C", "O", "O"], [(0, 0, 0), (0, 0, -1.16), (0, 0, 1.16)])
    pair = _mixed({"C": (27, 2.8), "O": (79, 3.05)}, 10)
    return _substance([molecules], grams_per_cm3, temperature, pair, {"C": 0.7, "O": -0.35})


def benzene(temperature: float, grams_per_cm3: float, n: int = 128) -> Model:
    """Wick, Martin and Siepmann's (2000) TraPPE model, whose six sites are CH groups."""
    ring = [(1.4 * math.cos(k * math.pi / 3), 1.4 * math.sin(k * math.pi / 3), 0) for k in range(6)]
    molecules, pair = [Bodies(n, ["C"] * 6, ring)], _mixed({"C": (50.5, 3.695)}, 12)
    return _substance(molecules, grams_per_cm3, temperature, pair, cutoff=12, masses={"C": 13.019})


def water(temperature: float, grams_per_cm3: float, n: int = 216, ion_pairs: int = 0) -> Model:
    """SPC/E (Berendsen, Grigera and Straatsma 1987), with Joung and Cheatham's (2008) NaCl."""
    x, z = math.sqrt(2 / 3), math.sqrt(1 / 3)
    bodies = [Bodies(n - 2 * ion_pairs, ["O", "H", "H"], [(0, 0, 0), (x, 0, z), (-x, 0, z)])]
    bodies += [Bodies(ion_pairs, [name]) for name in ("Na", "Cl") if ion_pairs]
    pair = _mixed({"O": (78.2, 3.166), "Na": (177.46, 2.16), "Cl": (6.434, 4.83)}, 9)
    charges = {"O": -0.8476, "H": 0.4238, "Na": 1, "Cl": -1}
    return _substance(bodies, grams_per_cm3, temperature, pair, charges)
