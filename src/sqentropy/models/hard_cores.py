"""The most entropy that an absorbed state can have: that of hard cores in equilibrium."""

import math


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
