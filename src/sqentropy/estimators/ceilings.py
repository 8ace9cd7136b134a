"""The most entropy that an absorbed state can have: that of hard cores in equilibrium."""

import math

from sqentropy.models.catalog import SHEAR_DENSITY


def hard_rod_entropy(n: int, packing: float) -> float:
    """The excess entropy per particle of N rods on a ring, exactly."""
    return (n - 1) / n * math.log1p(-packing)


def hard_disk_entropy(n: int, packing: float) -> float:
    """From Henderson's equation of state, Mol. Phys. 30, 971 (1975), to first order in 1/N.

    That order is -ln S(0) / 2N, for the fluctuations that a closed box forbids.
    """
    free = 1 - packing
    infinite = -9 / 8 * packing / free + 7 / 8 * math.log(free)
    stiffness = (1 + packing + 3 * packing**2 / 8 - packing**3 / 8) / free**3
    return infinite + math.log(stiffness) / (2 * n)


def absorbed_ceiling(model: str, n: int, control: float, absorbed: float) -> float:
    """The largest excess entropy of runs of which this share is absorbed.

    The other runs can have as much as an ideal gas, and which kind a run is adds a little.
    """
    if model == "shear":
        cores = hard_rod_entropy(n, SHEAR_DENSITY * (1 + control))
    else:
        cores = hard_disk_entropy(n, control)
    mixing = -sum(share * math.log(share) for share in (absorbed, 1 - absorbed) if share > 0)
    return absorbed * cores + mixing / n
