"""A model for some frames, with the coefficients that pseudolikelihood gives it."""

import math
from dataclasses import dataclass

import numpy as np

from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.model import Model
from sqentropy.estimators.maxent.observed import Observed, pair_bases
from sqentropy.estimators.maxent.pseudolikelihood import Trials, draw_trials, regress
from sqentropy.estimators.maxent.reweighting import Array

# With a hundred trials for each coefficient, noise costs about 0.01 a particle.
_TRIALS_PER_COEFFICIENT, _LEAST_TRIALS = 100, 8000
_MOST_FEATURES = 4e6  # trials times coefficients: 200 MB
_HELD_OUT_TRIALS = 5000
# Short moves hardly feel a smooth potential, so a prior holds it. It allows so many kT at the core
# where there may be charges, or else the second, and falls e-fold so often in each mean spacing.
_LEVEL, _OWN_LEVEL, _DECAY = 100.0, 10.0, 2.0
_DEEPEST = 10.0  # e-folds, beyond which the matrix would be ill-conditioned


@dataclass(frozen=True)
class Guess:
    model: Model
    coefficients: Array
    seen: float
    """What the fitted frames are worth, in independent positions."""
    left_out: float = 0.0
    """How far held-out frames show that terms which the model lacks would lower the entropy."""


def trials_for(model: Model) -> int:
    wanted = max(_TRIALS_PER_COEFFICIENT * len(model), _LEAST_TRIALS)
    return math.ceil(min(wanted, _MOST_FEATURES / len(model)))


def regressed(
    model: Model,
    fitted: Observed,
    seen: float,
    rng: np.random.Generator,
    start: Array | None = None,
) -> Guess:
    trials = draw_trials(model, fitted.states, fitted.cells, trials_for(model), rng)
    limits = model.stability_limits(fitted.density, fitted.dim)
    start = np.zeros(len(model)) if start is None else np.pad(start, (0, len(model) - len(start)))
    return Guess(
        model,
        regress(trials, stiffness_of(model, fitted, min(seen, len(trials))), limits, start),
        seen,
    )


def stiffness_of(model: Model, fitted: Observed, trials: float) -> Array:
    """The prior, per trial."""
    spacing, sizes = fitted.density ** (-1 / fitted.dim), []
    level = _LEVEL if model.particles.site_counts.sum() > 1 else _OWN_LEVEL
    for basis in model.mixture.pairs:
        beyond = (basis.knots[: len(basis)] - basis.core) / spacing
        sizes.append(level * np.exp(-np.minimum(_DECAY * beyond, _DEEPEST)))
    levels = np.pad(np.concatenate(sizes) ** -2.0, (0, len(model) - len(model.mixture)))
    return (model.prior() + np.diag(levels)) / trials


def held_out_trials(guess: Guess, held_out: Observed, rng: np.random.Generator) -> Trials:
    return draw_trials(guess.model, held_out.states, held_out.cells, _HELD_OUT_TRIALS, rng)


def pair_guess(fitted: Observed, cutoff: float, rng: np.random.Generator) -> Guess:
    """Points with a potential for each pair of types."""
    cores = fitted.closest_approach(cutoff)
    mixture, seen = pair_bases(fitted, PairBasis, cores, cutoff, fitted.density)
    return regressed(Model(fitted.particles, mixture), fitted, seen, rng)
