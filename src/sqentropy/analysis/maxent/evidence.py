"""What frames say about a model that was fitted to the first half of them."""

import math

import numpy as np

from sqentropy.analysis.maxent.conclusion import Reading
from sqentropy.analysis.maxent.fitting import FrameFit
from sqentropy.core.series import inefficiency
from sqentropy.core.wording import Caveat, counted
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.guess import held_out_trials
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.reweighting import Array

_FEW_FRAMES = 10
# About this share of a liquid's variance of energy is not vibration, and waits for diffusion.
_SLOW_SHARE = 0.3
# Entropy lost for each nat of pseudolikelihood, as found for silicon when modelled by pairs.
_ENTROPY_PER_SCORE = 5.0


def held_out_reading(fit: FrameFit, n: int) -> Reading:
    """From the second half of the frames alone, which keeps a bound a bound."""
    count, model = len(fit.energies), fit.guess.model
    energies = fit.energies + fit.walls
    energy, frames = _mean_energy(energies[count // 2 :], fit, n)
    # Akaike's correction, and the one pair that another frame would put inside each core.
    cores = sum(pair.step + min(pair.ramp / 2, 2 * pair.step) for pair in model.mixture.pairs)
    optimism = (len(model) + cores) / fit.guess.seen
    warnings = []
    if count == 1:
        text = (
            "one frame leaves nothing to hold out: the bound is corrected for the fit by "
            f"{optimism:.3f}, which is approximate, and its error comes from the model"
        )
        warnings.append(Caveat("one_frame", text))
    elif frames < _FEW_FRAMES:
        text = (
            f"the held-out frames are worth about {frames:.0f} independent ones: "
            f"the bound is corrected for the fit by {optimism:.3f}, and its error is rough"
        )
        warnings.append(Caveat("few_frames", text))
    warnings += _drift(
        energies, energy.stderr, optimism, "the bound holds for the second half only"
    )
    # Halves with few independent frames may well resemble one another.
    return Reading(energy, optimism if frames < _FEW_FRAMES else 0.0, tuple(warnings))


def whole_reading(fit: FrameFit, data: Observed, rng: np.random.Generator) -> Reading:
    """From all frames. The fit lowers the energy of its half as much as it raises the other's."""
    frames = len(data) / inefficiency(fit.energies)
    variance = float(fit.energies.var(ddof=1)) if len(data) > 1 else 0.0
    modelled, renewals = _modelled_variance(fit, data.n), data.renewals()
    variance = max(variance, modelled) if frames < 2 * _FEW_FRAMES else variance
    error = math.sqrt(variance / frames + _SLOW_SHARE * modelled / renewals**2)
    # That cancellation fails as far as the two halves resemble one another.
    worth = min(frames, renewals)
    overfit = fit.freedoms / (2 * data.n * max(worth / 2, 1)) / worth
    # Each core lies as far out as the closest pair, which gains one nat in all.
    cores = len(fit.guess.model.mixture.pairs) / fit.guess.seen
    fit_error = math.hypot(overfit, fit.freedoms / (2 * fit.guess.seen))
    warnings = []
    if worth < _FEW_FRAMES / 2:
        text = (
            f"the frames hold only about {counted(round(worth), 'independent structure')}, so the "
            "error is large, and is itself rough: a longer run would help"
        )
        warnings.append(Caveat("few_frames", text))
    half = error * math.sqrt(2)
    warnings += _drift(fit.energies, half, 2 * fit_error, "the result is a blend of unlike states")
    energy = Estimate(float(fit.energies.mean()), error)
    left_out = _ENTROPY_PER_SCORE * max(fit.guess.left_out or 0, _disagreement(fit, data, rng), 0)
    return Reading(energy, overfit + cores, tuple(warnings), fit_error, left_out)


def _disagreement(fit: FrameFit, data: Observed, rng: np.random.Generator) -> float:
    """How much worse than its guess the fit predicts other frames' places, beyond chance.

    If the model has the right form, pseudolikelihood and the maximum entropy agree.
    """
    trials = held_out_trials(fit.guess, data.halves()[1], rng)
    if not len(trials):
        return 0.0
    loss = trials.loss(fit.model.fit.coefficients) - trials.loss(fit.guess.coefficients)
    return loss - fit.freedoms / (2 * fit.guess.seen) - fit.model.fit.remaining


def _modelled_variance(fit: FrameFit, n: int) -> float:
    coefficients = fit.model.fit.coefficients
    return max(float(coefficients @ fit.model.fit.covariance @ coefficients), 0) / n


def _mean_energy(energies: Array, fit: FrameFit, n: int) -> tuple[Estimate, float]:
    """The mean per particle, and the number of independent frames behind it."""
    frames = len(energies) / inefficiency(energies)
    variance = float(energies.var(ddof=1)) if len(energies) > 1 else 0.0
    if frames < _FEW_FRAMES:
        # So few frames can hide their scatter, and their correlation: let them count as one.
        variance = max(variance, _modelled_variance(fit, n) * frames)
    # The frames may lack, by chance, a rare pair inside the core.
    unseen = math.hypot(*(pair.step for pair in fit.guess.model.mixture.pairs)) / (n * frames)
    return Estimate(float(energies.mean()), math.sqrt(variance / frames + unseen**2)), frames


def _drift(energies: Array, half: float, optimism: float, consequence: str) -> list[Caveat]:
    """`half` is the error of half of the frames."""
    middle = len(energies) // 2
    drift = float(energies[middle:].mean() - energies[: max(middle, 1)].mean())
    text = (
        f"the two halves of the frames differ by {drift:.3f} kT per particle, so the run "
        f"is not steady: {consequence}"
    )
    return [Caveat("drift", text)] * bool(abs(drift) > 4 * math.sqrt(2) * half + 3 * optimism)
