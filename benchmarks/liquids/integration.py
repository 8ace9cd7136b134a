"""The excess entropy by thermodynamic integration, from the ideal gas and back to it.

With the energy U scaled by a coupling c, h = <U>_1 - the integral of <U>_c from 0 to 1, per body.
This heats the liquid at constant volume, and so meets no phase transition. The variable of
integration is ln(1 + c times the ceiling), in which the integrand is smooth.
"""

from typing import NamedTuple

import numpy as np

from benchmarks.liquids.model import Array, Model
from benchmarks.liquids.sampler import Sampler

_NODES = 25  # every other one gives a coarser rule, to judge the quadrature by
_BLOCKS = 4  # of each visit to a node
_FEWEST_SWEEPS = 200
_HASTE = 0.4  # a node's sweeps go as the coupling to this power, since a hot fluid forgets quickly


class Integral(NamedTuple):
    entropy: float
    error: float
    """The noise or half the gap between the two ways, whichever is more, with the quadrature's."""
    cooling: float
    heating: float
    quadrature: float
    """What halving the nodes changes, beyond its noise."""
    energy: float
    """Of the liquid, in kT per body, without Ewald's constant terms."""


def integrate(model: Model, sweeps: float, seed: int = 0) -> Integral:
    """About this many sweeps are measured, and a quarter as many again are left for settling."""
    couplings, weights = _rule(_NODES, model.ceiling)
    coarse = np.zeros(_NODES)
    coarse[::2] = _rule(_NODES // 2 + 1, model.ceiling)[1]
    shares = np.abs(weights) * (couplings + 1 / model.ceiling) ** (_HASTE - 1)
    lengths = np.maximum(sweeps / 2 * shares / shares.sum(), _FEWEST_SWEEPS)
    sampler, means = Sampler(model, seed), np.empty((2, _NODES, _BLOCKS))
    for way, nodes in enumerate([range(_NODES), reversed(range(_NODES))]):
        for node in nodes:
            sampler.relax(lengths[node] / 4, couplings[node])
            energies = sampler.energies(lengths[node], couplings[node])
            means[way, node] = [block.mean() for block in np.array_split(energies, _BLOCKS)]
    cooling, heating = means.mean(axis=2) @ weights
    mean, variance = means.mean(axis=(0, 2)), means.var(axis=(0, 2), ddof=1) / (2 * _BLOCKS)
    noise = max(np.sqrt(variance @ weights**2), abs(cooling - heating) / 2)
    change = weights - coarse
    quadrature = np.sqrt(max((mean @ change) ** 2 - variance @ change**2, 0))
    values = mean @ weights, np.hypot(noise, quadrature), cooling, heating, quadrature, mean[-1]
    return Integral(*map(float, values))


def _rule(nodes: int, ceiling: float) -> tuple[Array, Array]:
    """Clenshaw and Curtis's couplings, and the weights that turn their energies into h."""
    places, span = -np.cos(np.linspace(0, np.pi, nodes)), np.log1p(ceiling)
    integrals = [0 if k % 2 else 2 / (1 - k**2) for k in range(nodes)]
    weights = np.linalg.solve(np.polynomial.chebyshev.chebvander(places, nodes - 1).T, integrals)
    couplings = np.expm1(span * (places + 1) / 2) / ceiling
    weights *= -span / 2 * (couplings + 1 / ceiling)
    weights[-1] += 1
    return couplings, weights
