"""The steps that frames and tables share: fit a model, sample it and correct for its size.

For any potential U, Gibbs' inequality gives H - H_id <= <U>_data + ln <exp(-U)>_ideal.
"""

import math
from collections.abc import Iterator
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
from sqentropy.estimators.maxent.mixture import Mixture, kinds_of
from sqentropy.estimators.maxent.model import Model
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.sampler import WALKERS, Chain
from sqentropy.estimators.maxent.start import starting_potential
from sqentropy.estimators.maxent.structure import Shells, long_waves, shell_structure

# The size of the model that stands in for a large or infinite system, by dimension.
STAND_IN_PARTICLES = {1: 256, 2: 256, 3: 384}
STAND_IN_MOLECULES = 128
MAX_SIMULATED = 512
# A model takes on one more particle if that cuts its error by this many nats.
_PRICE = 5e-5
# A generous cost of changing one particle's type, in nats.
_EXCHANGE_COST = 10.0

_EQUILIBRIUM_ROUNDS = 2


@dataclass(frozen=True)
class FittedModel:
    """A fitted potential with samples of its equilibrium."""

    chain: Chain
    fit: Fit
    equilibrium: Array
    structure: Shells

    @cached_property
    def long_waves(self) -> Array:
        return long_waves(self.equilibrium[..., : self.chain.dim], self.chain.kinds)


def generator(seed: int) -> np.random.Generator:
    if seed < 0:
        raise InputError(f"the seed must not be negative, and is {seed}")
    return np.random.default_rng(seed)


def stand_in(
    density: float, dim: int, shares: Array | None = None, least: int | None = None
) -> tuple[int, Array, float]:
    """The particles, cell and cutoff of the model for a large or infinite system.

    A mixture's has more than the `least` particles, if that mends its composition enough to pay.
    """
    n, spacing = least or STAND_IN_PARTICLES[dim], density ** (-1 / dim)
    if shares is not None:
        sizes = range(n, MAX_SIMULATED + 1)
        n = min(sizes, key=lambda size: _EXCHANGE_COST * _misplaced(shares, size) + size * _PRICE)
    return n, np.eye(dim) * spacing * n ** (1 / dim), REACH[dim] * spacing


def _model_shares(shares: Array, n: int) -> Array:
    return np.bincount(kinds_of(shares, n)) / n


def _misplaced(shares: Array, n: int) -> float:
    """The share of n particles that must change type to give this composition."""
    return float(np.abs(_model_shares(shares, n) - shares).sum() / 2)


def fit_model(
    basis: Model | Mixture | PairBasis,
    target: Target,
    cell: Array,
    start: Array,
    start_is_random: bool,
    rng: np.random.Generator,
    effort: Effort,
    progress: bool,
    guess: Array | None = None,
) -> FittedModel:
    """Fit a model in `cell`, from the state `start` or several, and the coefficients `guess`."""
    starts = start.reshape(-1, *start.shape[-2:])
    chain = Chain(basis, cell, starts[0], rng)
    sweeps = math.ceil(effort.round_sweeps(chain.n) / chain.model.slowness(chain.n))

    def teams() -> Iterator[list[Chain]]:
        if guess is not None:
            yield team(guess)
        if chain.model.name == "pairs":
            yield team(
                starting_potential(chain.model.mixture, target.features, chain.density, chain.dim)
            )

    def team(coefficients: Array) -> list[Chain]:
        chain.set_potential(coefficients)
        walkers = chain.forks(WALKERS)
        for walker, place in zip(walkers, np.linspace(0, len(starts) - 1, WALKERS), strict=True):
            walker.place(starts[int(place)])
        if start_is_random:
            in_parallel(lambda walker: switch_on(walker, sweeps // 2), walkers)
        return walkers

    fit, walkers = fit_potential(teams(), target, effort, progress)
    count = effort.compared_frames * max(1, STAND_IN_PARTICLES[chain.dim] // chain.n)

    def sample(walker: Chain) -> Array:
        walker.tune(sweeps // 8 + 1)
        return walker.frames(-(-count // WALKERS), math.ceil(_EQUILIBRIUM_ROUNDS * sweeps / count))

    # Later frames come later, whichever walker they are from.
    equilibrium = np.stack(in_parallel(sample, walkers), axis=1).reshape(-1, *starts.shape[1:])
    return FittedModel(
        walkers[0], fit, equilibrium, shell_structure(equilibrium[..., : chain.dim], cell)
    )


def compare(model: Shells, data: Shells) -> tuple[Array, Array, Array, float]:
    """Both structure factors where both are known, and their root-mean-square difference."""
    shared = (model.q >= data.q[0] * (1 - 1e-6)) & (model.q <= data.q[-1] * (1 + 1e-6))
    q, s_model = model.q[shared], model.s[shared]
    s_data = np.interp(q, data.q, data.s)
    return q, s_data, s_model, float(np.sqrt(np.mean((s_model - s_data) ** 2)))


def potential_curves(mixture: Mixture, coefficients: Array) -> tuple[Array, Array]:
    """Common points, in which each core's edge stands twice, and a row of u for each pair."""
    cores = np.unique([basis.core for basis in mixture.pairs])
    knots = np.unique(np.concatenate([basis.drawn_at() for basis in mixture.pairs]))
    r = np.sort(np.concatenate([[0], cores, knots]))
    rows = []
    for basis, part in zip(mixture.pairs, mixture.split(coefficients[: len(mixture)]), strict=True):
        wall = basis.step + basis.ramp * (1 - r / max(basis.core, basis.bin_width))
        inside = np.arange(len(r)) < np.searchsorted(r, basis.core, side="right") - 1
        rows.append(basis.smooth_part(part, r) + wall * inside)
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
    composition = _EXCHANGE_COST * _misplaced(chain.model.particles.shares, chain.n)
    return Estimate(float(logarithms.sum()) * change, math.hypot(error, composition))
