"""Fit a pair potential: sample the model, minimise the bound by reweighting, and repeat."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from sqentropy.core.parallel import in_parallel
from sqentropy.core.progress import progress_bar
from sqentropy.estimators.maxent.basis import MOST_KNOTS
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.reweighting import Array, tilt
from sqentropy.estimators.maxent.sampler import WALKERS, Chain

_SWEEPS_APART = 2
_LEAST_SAMPLES_PER_KNOT = 10
# A round may spend this much of its sample's effective size on its step.
_TRUSTED_SHARE = 0.2
# A hat that a round visits fewer times than about this has no usable statistics.
_RARE_VISITS = 20
# A round is settled if it sees less than this left to gain, in nats per particle. Noise adds to
# that in proportion to the number of coefficients, so a mixture may leave more.
_TOLERANCE = 0.005
_SETTLED_ROUNDS = 5
# A step is taken back if it raises the whole system's bound by more nats than this.
_SETBACK = 3.0
_MOST_GAIN = 3.0


@dataclass(frozen=True)
class Target:
    """What to fit, per particle: the mean of each hat, with a penalty c @ stiffness @ c / 2."""

    features: Array
    stiffness: Array


@dataclass(frozen=True)
class Fit:
    """`covariance` is that of the model's features, per particle.

    `remaining` is the further fall of the bound, per particle, that the last round foresaw.
    """

    coefficients: Array
    covariance: Array
    remaining: float
    converged: bool


@dataclass(frozen=True)
class _Round:
    """One potential, the states that the chains reached in it, and the step that it suggests."""

    coefficients: Array
    fractions: list[Array]
    gradient: Array
    covariance: Array
    step: Array
    remaining: float
    settled: bool


def fit_potential(chain: Chain, target: Target, effort: Effort, progress: bool) -> Fit:
    """Improve the chain's potential until its rounds agree, and leave the result in the chain."""
    sweeps = effort.round_sweeps(chain.n)
    samples = max(sweeps // _SWEEPS_APART, _LEAST_SAMPLES_PER_KNOT * len(chain.basis))
    walkers = chain.forks(WALKERS)
    with progress_bar("fitting the potential", None, " rounds", progress) as bar:

        def sample_round(coefficients: Array, start: list[Array]) -> _Round:
            for walker, fractions in zip(walkers, start, strict=True):
                walker.set_potential(coefficients)
                walker.place(fractions)
            bar.update()
            return _sample_round(walkers, target, samples)

        fit, reached = _descend(chain, sample_round, effort.rounds)
    chain.set_potential(fit.coefficients)
    chain.place(reached.fractions[0])
    chain.step = walkers[0].step
    return fit


def _descend(
    chain: Chain, sample_round: Callable[[Array, list[Array]], _Round], rounds: int
) -> tuple[Fit, _Round]:
    """The fit, and the round that it rests on."""
    attraction, allowance = chain.basis.stability_limits(chain.density, chain.dim)
    history = [sample_round(chain.coefficients, [chain.fractions()] * WALKERS)]
    gain, settled, setbacks = 1.0, 0, 0
    for _ in range(rounds):
        last = history[-1]
        if np.any(attraction @ (last.coefficients + gain * last.step) + allowance < 0):
            gain = min(gain, 1)
        # Shrinking steps average the noise of the settled rounds.
        step = last.step * (min(gain, 1 / settled) if settled else gain)
        if settled == _SETTLED_ROUNDS:
            return Fit(last.coefficients + step, last.covariance, last.remaining, True), last
        trial = sample_round(last.coefficients + step, last.fractions)
        slope_before, slope_after = last.gradient @ step, trial.gradient @ step
        if (slope_before + slope_after) / 2 > _SETBACK:
            setbacks, gain = setbacks + 1, gain / 2
            if setbacks > 1 and len(history) > 1:
                history.pop()  # it was already on the brink
            continue
        still_falling = slope_after < slope_before / 2
        gain = min(gain * 1.5, _MOST_GAIN) if still_falling else min(gain * 1.2, 1)
        history.append(trial)
        settled, setbacks = settled + trial.settled, 0
    best = min(history, key=lambda visited: visited.remaining)
    return Fit(best.coefficients, best.covariance, best.remaining, converged=False), best


def _sample_round(walkers: list[Chain], target: Target, samples: int) -> _Round:
    def sample(walker: Chain) -> Array:
        walker.tune(samples * _SWEEPS_APART // 5)
        return walker.features(walker.frames(-(-samples // len(walkers)), _SWEEPS_APART))[:, :-1]

    chain, features = walkers[0], np.concatenate(in_parallel(sample, walkers))
    wanted = chain.n * target.features
    penalty = chain.n * target.stiffness
    pull = penalty @ chain.coefficients
    # Where the sample is blind, hold the step to about 1 kT.
    unseen = np.exp(-features.sum(axis=0) / _RARE_VISITS)
    stiffness = penalty + np.diag(unseen * (np.abs(wanted) + 1 / samples))
    gradient = wanted - features.mean(axis=0) + pull
    covariance = np.atleast_2d(np.cov(features.T))
    compliance = np.linalg.pinv(covariance + stiffness, rcond=1e-14, hermitian=True)
    support = _stabilising_force(chain, gradient, compliance)
    remaining = float((gradient - support) @ compliance @ (gradient - support)) / (2 * chain.n)
    result = tilt(
        features - wanted, 0 * wanted, stiffness, pull - support, _TRUSTED_SHARE * samples
    )
    return _Round(
        coefficients=chain.coefficients,
        fractions=[walker.fractions() for walker in walkers],
        gradient=gradient,
        covariance=covariance / chain.n,
        step=result.multipliers,
        remaining=remaining,
        settled=result.converged or remaining < _TOLERANCE * max(len(wanted) / MOST_KNOTS, 1),
    )


def _stabilising_force(chain: Chain, gradient: Array, compliance: Array) -> Array:
    """The Lagrange term that stops Newton's step at the basis's stability limits."""
    attraction, allowance = chain.basis.stability_limits(chain.density, chain.dim)
    margins = attraction @ (chain.coefficients - compliance @ gradient) + allowance
    if margins.min() >= 0:
        return np.zeros_like(gradient)
    root = np.linalg.cholesky(attraction @ compliance @ attraction.T)
    return nnls(root.T, -np.linalg.solve(root, margins))[0] @ attraction
