"""The steps that frames and tables share: fit a model, sample it and correct for its size.

For any potential U, Gibbs' inequality gives H - H_id <= <U>_data + ln <exp(-U)>_ideal.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.parallel import in_parallel
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.annealing import switch_on
from sqentropy.estimators.maxent.basis import REACH, PairBasis
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.fit import Fit, Target, fit_potential
from sqentropy.estimators.maxent.mixture import Mixture, kinds_of, pair_shares
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.sampler import WALKERS, Chain
from sqentropy.estimators.maxent.start import starting_potential
from sqentropy.estimators.maxent.structure import Shells, long_waves, shell_structure

# The size of the model that stands in for a large or infinite system, by dimension.
STAND_IN_PARTICLES = {1: 256, 2: 256, 3: 384}
# A mixture's may have up to this many more, to come closer to its composition.
_SPARE_PARTICLES = 128
# A generous cost of changing one particle's type, in nats.
_EXCHANGE_COST = 10.0

_EQUILIBRIUM_ROUNDS = 4


@dataclass(frozen=True)
class FittedModel:
    """A fitted potential with samples of its equilibrium."""

    chain: Chain
    fit: Fit
    equilibrium: Array
    structure: Shells

    @cached_property
    def long_waves(self) -> Array:
        return long_waves(self.equilibrium, self.chain.kinds)


def generator(seed: int) -> np.random.Generator:
    if seed < 0:
        raise InputError(f"the seed must not be negative, and is {seed}")
    return np.random.default_rng(seed)


def stand_in(density: float, dim: int, shares: Array | None = None) -> tuple[int, Array, float]:
    """The particles, cell and cutoff of the model for a large or infinite system."""
    n, spacing = STAND_IN_PARTICLES[dim], density ** (-1 / dim)
    if shares is not None:
        n = min(range(n, n + _SPARE_PARTICLES + 1), key=lambda n: round(_misplaced(shares, n), 4))
    return n, np.eye(dim) * spacing * n ** (1 / dim), REACH[dim] * spacing


def _model_shares(shares: Array, n: int) -> Array:
    return np.bincount(kinds_of(shares, n)) / n


def _misplaced(shares: Array, n: int) -> float:
    """The share of n particles that must change type to give this composition."""
    return float(np.abs(_model_shares(shares, n) - shares).sum() / 2)


def to_model_composition(mixture: Mixture, n: int) -> Array:
    """The factor on each of the data's features that keeps every g(r), in a model of n."""
    model = pair_shares(_model_shares(mixture.shares, n))
    return mixture.spread(model / pair_shares(mixture.shares))


def fit_model(
    basis: PairBasis | Mixture,
    target: Target,
    cell: Array,
    start: Array,
    start_is_random: bool,
    rng: np.random.Generator,
    effort: Effort,
    progress: bool,
) -> FittedModel:
    """Fit a model in `cell`, from the configuration `start` in fractions of it."""
    chain = Chain(basis, cell, start, rng)
    chain.set_potential(starting_potential(chain.basis, target.features, chain.density, chain.dim))
    sweeps = effort.round_sweeps(chain.n)
    if start_is_random:
        switch_on(chain, sweeps)
    fit = fit_potential(chain, target, effort, progress)
    count = effort.compared_frames * max(1, STAND_IN_PARTICLES[chain.dim] // chain.n)

    def sample(walker: Chain) -> Array:
        walker.tune(sweeps // 2)
        return walker.frames(-(-count // WALKERS), math.ceil(_EQUILIBRIUM_ROUNDS * sweeps / count))

    equilibrium = np.concatenate(in_parallel(sample, chain.forks(WALKERS)))
    return FittedModel(chain, fit, equilibrium, shell_structure(equilibrium, cell))


def compare(model: Shells, data: Shells) -> tuple[Array, Array, Array, float]:
    """Both structure factors where both are known, and their root-mean-square difference."""
    shared = (model.q >= data.q[0] * (1 - 1e-6)) & (model.q <= data.q[-1] * (1 + 1e-6))
    q, s_model = model.q[shared], model.s[shared]
    s_data = np.interp(q, data.q, data.s)
    return q, s_data, s_model, float(np.sqrt(np.mean((s_model - s_data) ** 2)))


def potential_curves(mixture: Mixture, coefficients: Array) -> tuple[Array, Array]:
    """Common points, in which each core's edge stands twice, and a row of u for each pair."""
    cores = np.unique([basis.core for basis in mixture.pairs])
    knots = np.unique(np.concatenate([basis.knots for basis in mixture.pairs]))
    r = np.sort(np.concatenate([[0], cores, knots]))
    rows = []
    for basis, part in zip(mixture.pairs, mixture.split(coefficients), strict=True):
        wall = basis.step + basis.ramp * (1 - r / max(basis.core, basis.bin_width))
        inside = np.arange(len(r)) < np.searchsorted(r, basis.core, side="right") - 1
        rows.append(np.interp(r, basis.knots, np.append(part, 0)) + wall * inside)
    return r, np.array(rows)


def size_correction(model: FittedModel, n: float) -> Estimate:
    """ln <exp(-U)> = N f - ln det S(0) / 2 + ..., from the fluctuations that a box forbids."""
    chain = model.chain
    if n == chain.n:
        return Estimate(0.0, 0.0)
    logarithms, change = np.log(model.long_waves), (1 / chain.n - 1 / n) / 2
    # The correction is rough, so it counts in full as an error. So does the gain, up to 1 / 4N for
    # each type, that the fit makes by mending the small box's want of distant pairs.
    error = math.hypot(*logarithms, len(logarithms) / 2) * change
    composition = _EXCHANGE_COST * _misplaced(chain.basis.shares, chain.n)
    return Estimate(float(logarithms.sum()) * change, math.hypot(error, composition))
