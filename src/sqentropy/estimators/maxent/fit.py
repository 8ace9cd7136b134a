"""Fit a model: sample it, take Newton's step towards the least bound, and repeat."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from sqentropy.core.parallel import in_parallel
from sqentropy.core.progress import progress_bar
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.limits import compliance_of, supporting_force
from sqentropy.estimators.maxent.reweighting import Array, tilt
from sqentropy.estimators.maxent.sampler import Chain

_LEAST_SWEEPS_APART, _MOST_SWEEPS_APART = 2, 16
_SAMPLES_PER_COEFFICIENT = 6
# A round may spend this much of its sample's effective size on a step by reweighting.
_TRUSTED_SHARE = 0.2
# With fewer samples for each coefficient, reweighting overshoots: twofold with six.
_SAMPLES_TO_REWEIGHT = 30
# A longer step is Newton's, cut at first to what would gain this many nats per particle.
_TRUSTED_GAIN = 0.03
# A short round finds too little variance, so that Newton's full step overshoots by about half.
_DAMPING = 0.7
# This share of a step is taken even where it seems all noise, unless the noise is so many times
# the tolerance: such steps would spoil a good start.
_LEAST_SIGNAL, _NOISY = 0.3, 4
_CHANCE = 2  # a round may foresee this many times its noise by chance
# A function that a round visits fewer times than about this has no usable statistics.
_RARE_VISITS = 20
_MOST_SETTLED_ROUNDS = 5
# A model is slow if its samples are this much noisier than independent ones.
_SLOW = 4.0
_LONG_ROUND = 4  # the longest rounds count as so many more
# A step is taken back if it raises the whole system's bound by more nats than this.
_SETBACK = 3.0
_MOST_SETBACKS = 5  # in a row: even the start is then on the brink
# Good starts have left 0.01 to 0.1 nats per particle to gain.
_POOR_START = 0.15
# In kT per particle: no liquid model near its fit has an energy this far below the data's.
_LARGE_SHORTFALL = 0.35


@dataclass(frozen=True)
class Target:
    """What to fit, per particle: each feature's mean, with a penalty c @ stiffness @ c / 2."""

    features: Array
    stiffness: Array
    fluctuations: Array | None = None
    """If there are frames: each one's features less their mean, over the root of its particles."""


@dataclass(frozen=True)
class Fit:
    """`covariance` is that of the model's features, per particle.

    `remaining` is the further fall of the bound, per particle, that a perfect fit might give.
    """

    coefficients: Array
    covariance: Array
    remaining: float
    converged: bool


@dataclass(frozen=True)
class _Round:
    """One potential, the chains where they ended in it, and the step that it suggests.

    The step foresees a fall of `remaining` per particle, of which `noise` is the sample's own.
    """

    coefficients: Array
    walkers: list[Chain]
    gradient: Array
    covariance: Array
    step: Array
    remaining: float
    noise: float
    exact: bool
    """Whether reweighting reached the minimum, so that the step needs no cutting."""

    @property
    def shortfall(self) -> float:
        """How far the model's energy lies below the data's, per particle."""
        return float(self.gradient @ self.coefficients) / self.walkers[0].n

    @property
    def distance(self) -> float:
        """Like `remaining`, but large for a model that has collapsed, which that may not be."""
        return self.remaining + max(self.shortfall - _LARGE_SHORTFALL, 0)

    def moved_to(self, coefficients: Array) -> list[Chain]:
        """Copies of the chains, with this potential."""
        forks = [walker.forks(1)[0] for walker in self.walkers]
        for fork in forks:
            fork.set_potential(coefficients)
        return forks


def fit_potential(
    starts: Iterable[list[Chain]], target: Target, effort: Effort, progress: bool
) -> tuple[Fit, list[Chain]]:
    """Improve a potential until the rounds agree. Return it, with chains that have sampled it.

    Each start is a few chains with one potential. It is tried only if those before it are poor,
    or do not settle.
    """
    with progress_bar("fitting the model", None, " rounds", progress) as bar:

        def sample_round(walkers: list[Chain], apart: int) -> _Round:
            bar.update()
            return _sample_round(walkers, target, _samples(walkers[0], effort), apart)

        def descend(first: _Round) -> tuple[Fit, _Round]:
            chain = first.walkers[0]
            # A liquid's entropy is about as many nats as a particle has coordinates.
            wanted = effort.precision * chain.fractions().shape[1]
            # No round can do better than independent samples would.
            possible = len(chain.model) / (chain.n * _samples(chain, effort))
            return _descend(first, sample_round, effort.rounds, max(wanted, possible))

        fits, poor = [], []
        for walkers in starts:
            first = sample_round(walkers, _LEAST_SWEEPS_APART)
            if first.distance > _POOR_START:
                poor.append(first)
                continue
            fits.append(descend(first))
            if fits[-1][0].converged:
                break
        else:
            if poor:
                fits.append(descend(min(poor, key=lambda start: start.distance)))
    fit, reached = min(fits, key=lambda found: (not found[0].converged, found[0].remaining))
    return fit, reached.moved_to(fit.coefficients)


def _samples(chain: Chain, effort: Effort) -> int:
    sweeps = effort.round_sweeps(chain.n) / chain.model.slowness(chain.n) / 2
    return max(int(sweeps) // _LEAST_SWEEPS_APART, _SAMPLES_PER_COEFFICIENT * len(chain.model))


def _descend(
    first: _Round,
    sample_round: Callable[[list[Chain], int], _Round],
    rounds: int,
    tolerance: float,
) -> tuple[Fit, _Round]:
    """The fit, and the round that it rests on."""
    history, apart = [first], _LEAST_SWEEPS_APART
    chain = first.walkers[0]
    longest = max(round(_MOST_SWEEPS_APART / chain.model.slowness(chain.n)), _LEAST_SWEEPS_APART)
    trust, setbacks, settled, spent = _TRUSTED_GAIN, 0, 0, 0
    while True:
        last = history[-1]
        is_noisy = last.noise > _NOISY * tolerance
        as_good_as_it_gets = not is_noisy or apart == longest
        only_noise = last.distance < _CHANCE * last.noise + tolerance and as_good_as_it_gets
        settled += only_noise and not setbacks
        step = last.step
        if setbacks or not last.exact:
            remaining = max(last.remaining, 1e-12)
            share = last.noise / remaining
            signal = max(1 - _CHANCE * share, 0) if is_noisy else max(1 - share, _LEAST_SIGNAL)
            step = step * min(math.sqrt(trust / remaining) * signal, _DAMPING)
        # Shrinking steps average the noise of the settled rounds.
        step, noise = step / max(settled, 1), max(last.noise, last.remaining / 2) / max(settled, 1)
        least = 2 if 2 * apart >= longest else 3  # short rounds cost little
        precise = settled == _MOST_SETTLED_ROUNDS or (settled >= least and noise < tolerance)
        if precise or (settled and spent >= rounds):
            return Fit(last.coefficients + step, last.covariance, noise, True), last
        if spent >= rounds or (setbacks >= _MOST_SETBACKS and len(history) == 1):
            best = min(history, key=lambda visited: visited.distance)
            return Fit(best.coefficients, best.covariance, best.distance, converged=False), best
        # Rounds grow longer once their noise hides what is left to gain.
        if last.noise > max(tolerance, last.remaining / 4) / 2:
            apart = min(2 * apart, longest)
        trial = sample_round(last.moved_to(last.coefficients + step), apart)
        spent += 1 + _LONG_ROUND * apart // longest
        slope_before, slope_after = last.gradient @ step, trial.gradient @ step
        has_collapsed = trial.shortfall > max(last.shortfall, 0) + 3 * _LARGE_SHORTFALL
        if (slope_before + slope_after) / 2 > _SETBACK or has_collapsed:
            setbacks, trust = setbacks + 1, min(trust, last.remaining * _DAMPING**2) / 4
            if setbacks > 1 and len(history) > 1:
                history.pop()  # it was already on the brink
            continue
        trust *= 3 if slope_after < slope_before / 3 else 1 if slope_after < 0 else 0.7
        history.append(trial)
        setbacks = 0


def _sample_round(walkers: list[Chain], target: Target, samples: int, apart: int) -> _Round:
    each = -(-samples // len(walkers))

    def sample(walker: Chain) -> Array:
        walker.tune(each * apart // 3)
        return walker.features(walker.frames(each, apart))[:, :-1]

    chain, by_walker = walkers[0], np.array(in_parallel(sample, walkers))
    features = np.concatenate(by_walker)
    wanted = chain.n * target.features
    penalty = chain.n * target.stiffness
    pull = penalty @ chain.coefficients
    # Where the sample is blind, hold the step to about 1 kT.
    unseen = np.exp(-np.abs(features).sum(axis=0) / _RARE_VISITS)
    stiffness = penalty + np.diag(unseen * (np.abs(wanted) + 1 / samples))
    gradient = wanted - features.mean(axis=0) + pull
    covariance = np.atleast_2d(np.cov(features.T))
    # The walkers' differences are noise. Like the gradient, they must not be in its metric.
    between = np.atleast_2d(np.cov(by_walker.mean(axis=1).T, ddof=0))

    def noise() -> float:
        within = compliance_of(covariance - between + stiffness)
        return float(np.sum(within * between)) / (2 * (len(walkers) - 1))

    if noise() > _SLOW * len(wanted) / (2 * samples):
        stiffness = stiffness + _slow_modes(covariance + stiffness, target, chain.n)
    compliance = compliance_of(covariance + stiffness)
    limits = chain.model.stability_limits(chain.density, chain.dim)
    support = supporting_force(gradient, compliance, chain.coefficients, limits)
    newton = compliance @ (support - gradient)
    remaining = float((support - gradient) @ newton) / 2
    step, exact = newton, False
    if remaining < -math.log(_TRUSTED_SHARE) and samples > _SAMPLES_TO_REWEIGHT * len(wanted):
        least = _TRUSTED_SHARE * samples
        tilted = tilt(features - wanted, 0 * wanted, stiffness, pull - support, least)
        step, exact = tilted.multipliers, tilted.converged
        step += compliance @ supporting_force(
            0 * step, compliance, chain.coefficients + step, limits
        )
    return _Round(
        coefficients=chain.coefficients,
        walkers=walkers,
        gradient=gradient,
        covariance=covariance / chain.n,
        step=step if exact else newton,
        remaining=remaining / chain.n,
        noise=noise() / chain.n,
        exact=exact,
    )


def _slow_modes(hessian: Array, target: Target, n: int) -> Array:
    """The covariance of what fluctuates in the data, but too slowly for a round to see.

    Without it Newton's step would overshoot in those directions.
    """
    if target.fluctuations is None or len(target.fluctuations) < 2:
        return np.zeros_like(hessian)
    frames, size = target.fluctuations.shape
    data = target.fluctuations.T @ target.fluctuations * n / (frames - 1)
    ratios, modes = eigh(data, hessian + 1e-12 * np.diag(np.diag(hessian)))
    # Chance alone gives ratios up to the edge of Marchenko and Pastur's distribution.
    slow = ratios > (1 + math.sqrt(size / (frames - 1))) ** 2
    patterns = hessian @ modes[:, slow]
    return patterns * (ratios[slow] - 1) @ patterns.T
