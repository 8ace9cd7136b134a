"""A model for some frames, with the coefficients that pseudolikelihood gives it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sqentropy.estimators.maxent.basis import PairBasis, SplineBasis
from sqentropy.estimators.maxent.model import Model
from sqentropy.estimators.maxent.observed import Observed, pair_bases
from sqentropy.estimators.maxent.pseudolikelihood import Trials, draw_trials, regress
from sqentropy.estimators.maxent.reweighting import Array

# With a hundred trials for each coefficient, noise costs about 0.01 a particle.
_TRIALS_PER_COEFFICIENT, _LEAST_TRIALS = 100, 8000
_MOST_FEATURES = 4e6  # trials times coefficients: 200 MB
_ENOUGH_FOR_HATS = 2500  # positions for each potential, which support 25 knots
_HELD_OUT_TRIALS = 5000
# Short moves hardly feel a smooth potential, so a prior holds it. It allows so many kT at the core
# where there may be charges, or else the second, and falls e-fold so often in each mean spacing.
_LEVEL, _OWN_LEVEL, _DECAY = 100.0, 10.0, 2.0
_DEEPEST = 10.0  # e-folds, beyond which the matrix would be ill-conditioned
_WALL_PER_WELL = 15.0  # more than a site has neighbours
_HIGHEST_WALL = 4000.0  # in kT: half of what the sampler's tables hold


@dataclass(frozen=True)
class Guess:
    model: Model
    coefficients: Array
    seen: float
    """What the fitted frames are worth, in independent positions."""
    left_out: float | None = None
    """What angles that the model lacks would gain in pseudolikelihood, if that was tried."""
    is_final: bool = False
    """Whether no simulation is to improve it."""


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
    stiffness = stiffness_of(model, fitted, max(min(seen, len(trials)), 1))
    found = np.zeros(len(model)) if start is None else np.pad(start, (0, len(model) - len(start)))
    for _ in range(2):  # higher walls loosen the limits
        found = regress(
            trials, stiffness, model.stability_limits(fitted.density, fitted.dim), found
        )
        model = _walled(model, found)
    return Guess(model, found, seen)


def _walled(model: Model, coefficients: Array) -> Model:
    """With walls so high that no site gains by sitting on another, and sharing its neighbours."""
    mixture = model.mixture
    wells = (
        basis.smooth_part(part)
        for basis, part in zip(
            mixture.pairs, mixture.split(coefficients[: len(mixture)]), strict=True
        )
    )
    height = min(-_WALL_PER_WELL * min(well.min() for well in wells), _HIGHEST_WALL)
    pairs = tuple(
        replace(b, ramp=height) if b.ramp < height and b.core else b for b in mixture.pairs
    )
    return replace(model, mixture=replace(mixture, pairs=pairs))


def stiffness_of(model: Model, fitted: Observed, trials: float) -> Array:
    """The prior, per trial."""
    spacing, sizes = fitted.density ** (-1 / fitted.dim), []
    level = _LEVEL if model.particles.site_counts.sum() > 1 else _OWN_LEVEL
    for basis in model.mixture.pairs:
        beyond = (basis.peaks - basis.core) / spacing
        sizes.append(level * np.exp(-np.minimum(_DECAY * beyond, _DEEPEST)))
    levels = np.pad(np.concatenate(sizes) ** -2.0, (0, len(model) - len(model.mixture)))
    return (model.prior() + np.diag(levels)) / trials


def held_out_trials(guess: Guess, held_out: Observed, rng: np.random.Generator) -> Trials:
    return draw_trials(guess.model, held_out.states, held_out.cells, _HELD_OUT_TRIALS, rng)


def pair_guess(fitted: Observed, cutoff: float, rng: np.random.Generator) -> Guess:
    """Points with a potential for each pair of types."""
    cores = fitted.closest_approach(cutoff)
    mixture, seen = pair_bases(fitted, PairBasis, cores, cutoff, fitted.density)
    if seen < _ENOUGH_FOR_HATS * len(mixture.pairs):
        mixture, seen = pair_bases(fitted, SplineBasis, cores, cutoff, fitted.density)
    return regressed(Model(fitted.particles, mixture), fitted, seen, rng)
