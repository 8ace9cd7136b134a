"""The steps that frames and tables share: fit, sample, anneal and add up.

For any potential U, Gibbs' inequality gives H - H_id <= <U>_data + ln <exp(-U)>_ideal.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sqentropy.bound.effort import Effort
from sqentropy.bound.model.annealing import log_partition, switch_on
from sqentropy.bound.model.basis import REACH, PairBasis
from sqentropy.bound.model.fit import Fit, Target, fit_potential
from sqentropy.bound.model.mixture import Mixture, kinds_of, pair_shares
from sqentropy.bound.model.reweighting import Array
from sqentropy.bound.model.sampler import WALKERS, Chain
from sqentropy.bound.model.start import starting_potential
from sqentropy.bound.model.structure import Shells, long_waves, shell_structure
from sqentropy.bound.result import EntropyBound
from sqentropy.core.errors import InputError
from sqentropy.core.parallel import in_parallel
from sqentropy.estimators.estimate import Estimate

# The size of the model that stands in for a large or infinite system, by dimension.
STAND_IN_PARTICLES = {1: 256, 2: 256, 3: 384}
# A mixture's may have up to this many more, to come closer to its composition.
_SPARE_PARTICLES = 128
# A generous cost of changing one particle's type, in nats.
_EXCHANGE_COST = 10.0

_EQUILIBRIUM_ROUNDS = 4
_WIDE_GAP = 0.05
_LARGE_MISMATCH = 0.15
_LARGE_S_AT_0 = 8.0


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


@dataclass(frozen=True)
class Evidence:
    """What the data say about a fitted potential. `n` is infinite for a table."""

    energy: Estimate
    fit_correction: float
    n: float
    structure: Shells
    warnings: tuple[str, ...]
    types: tuple[str, ...] = ()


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


def conclude(
    model: FittedModel, evidence: Evidence, effort: Effort, progress: bool
) -> EntropyBound:
    """Anneal the model and add its free energy to the data's energy."""
    chain, basis = model.chain, model.chain.basis
    sides = log_partition(chain, model.equilibrium, effort, progress)
    gap = sides.upper.value - sides.lower.value
    size = _size_correction(model, evidence.n)
    q, s_data, s_model, mismatch = compare(model.structure, evidence.structure)
    # Switching on may find states that the model's own run missed, and which count all the same.
    log_z = max(sides.upper.value, sides.lower.value - 2 * sides.lower.stderr)
    r, potentials = _curves(basis, chain.coefficients)
    gap_error = math.hypot(sides.upper.stderr, sides.lower.stderr)
    bound = EntropyBound(
        excess_entropy=evidence.energy.value + log_z + size.value + evidence.fit_correction,
        stderr=math.hypot(evidence.energy.stderr, sides.upper.stderr, size.stderr),
        dim=chain.dim,
        density=chain.density,
        r_max=basis.cutoff,
        energy=evidence.energy.value,
        log_partition=log_z,
        size_correction=size.value,
        fit_correction=evidence.fit_correction,
        annealing_gap=gap,
        mismatch=mismatch,
        converged=model.fit.converged,
        model_particles=chain.n,
        warnings=(*evidence.warnings, *_model_warnings(model, evidence, gap, gap_error, mismatch)),
        species=dict(zip(evidence.types, basis.shares.tolist(), strict=False)) or None,
        r=r,
        potential=potentials if evidence.types else potentials[0],
        q=q,
        s_data=s_data,
        s_model=s_model,
    )
    return bound if bound.excess_entropy < 0 else _ideal_gas_instead(bound)


def _curves(mixture: Mixture, coefficients: Array) -> tuple[Array, Array]:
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


def _size_correction(model: FittedModel, n: float) -> Estimate:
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


def _ideal_gas_instead(fitted: EntropyBound) -> EntropyBound:
    """U = 0 is a trial potential too, and its bound is exactly 0."""
    warning = (
        f"the fitted potential gave {fitted.excess_entropy:+.3f}, so the ideal gas's 0, which "
        "bounds every system, stands in its place: if there is order, take more data or effort"
    )
    terms = ("energy", "log_partition", "size_correction", "fit_correction", "annealing_gap")
    zeros: dict[str, Any] = dict.fromkeys(("excess_entropy", "stderr", *terms), 0.0)
    return replace(
        fitted,
        **zeros,
        mismatch=float(np.sqrt(np.mean((fitted.s_data - 1) ** 2))),
        warnings=(warning, *fitted.warnings),
        potential=np.zeros_like(fitted.potential),
        s_model=np.ones_like(fitted.s_model),
    )


def _model_warnings(
    model: FittedModel, evidence: Evidence, gap: float, gap_error: float, mismatch: float
) -> list[str]:
    warnings = []
    if model.structure.ordered or evidence.structure.ordered:
        warnings.append(
            "S(q) has Bragg peaks, from a crystal or from separated phases: the model may not "
            "reach equilibrium, so the bound is not guaranteed"
        )
    if evidence.n > model.chain.n and model.long_waves.max() > _LARGE_S_AT_0:
        warnings.append(
            f"the density fluctuates over lengths that a model of {model.chain.n} particles cannot "
            "hold, as near a phase separation, so the bound is not guaranteed"
        )
    if abs(gap) > max(_WIDE_GAP, 3 * gap_error):
        warnings.append(
            f"annealing on and off disagree by {gap:.3f}: the model relaxes slowly, so the bound "
            "is loose, and not guaranteed if the model is glassy; raise the effort"
        )
    if not model.fit.converged:
        warnings.append("the fit had not settled, so the bound may be loose; raise the effort")
    if mismatch > _LARGE_MISMATCH:
        warnings.append(
            f"the model's S(q) is {mismatch:.2f} (rms) from the data's: unless that is the noise "
            "of few frames, the bound is loose"
        )
    return warnings
