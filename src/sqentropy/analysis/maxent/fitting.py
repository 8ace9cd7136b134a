"""Choosing a model for some frames, and fitting it to the first half of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sqentropy.analysis.maxent.setting import Setting
from sqentropy.core.errors import InputError
from sqentropy.core.wording import option
from sqentropy.estimators.maxent.angles.choice import with_angles, without_angles
from sqentropy.estimators.maxent.angles.model import AngleModel
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.fit import Target
from sqentropy.estimators.maxent.guess import Guess, pair_guess
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.rigid.choice import rigid_guess
from sqentropy.estimators.maxent.rigid.particles import RigidBodies
from sqentropy.estimators.maxent.sampler import WALKERS
from sqentropy.estimators.maxent.solver import FittedModel, fit_model

MAX_ANGLE_TYPES = 4

# The freedom of the angular terms: at first, and if the model collapses with that.
_FREEDOMS = (1.0, 0.2)


@dataclass(frozen=True)
class FrameFit:
    """A fitted model, and per particle the energy of each frame: its wall, and all the rest."""

    guess: Guess
    model: FittedModel
    energies: Array
    walls: Array
    freedoms: float
    """How many coefficients the data decided, rather than the prior."""


def guesses(
    data: Observed, cutoff: float, angles: str, assess: bool, rng: np.random.Generator
) -> Iterator[Guess]:
    """The best model first, and then ones that are ever less apt to collapse.

    With `assess`, even a model that may have no angles says what they would gain.
    """
    types, rigid = len(data.particles.shares), isinstance(data.particles, RigidBodies)
    limits = {
        "takes atoms, and these frames hold molecules": rigid,
        "needs two or three dimensions": data.dim == 1,
        f"takes up to {MAX_ANGLE_TYPES} types, not {types}": types > MAX_ANGLE_TYPES,
    }
    cause = next((cause for cause, holds in limits.items() if holds), None)
    if cause and angles == "yes":
        raise InputError(f"{option('angles', 'yes')} {cause}")
    plain = rigid_guess(data, cutoff, rng) if rigid else pair_guess(data.halves()[0], cutoff, rng)
    if not cause and angles != "no":
        for freedom in _FREEDOMS:
            found = with_angles(plain, data, angles == "yes", rng, freedom)
            if not isinstance(found.model, AngleModel):
                plain = found
                break
            yield found
    if assess and not cause and plain.left_out is None:
        plain = without_angles(plain, data, rng)
    yield plain
    # The rounds of a glassy model chase its lag. Pseudolikelihood alone has none.
    yield replace(plain, is_final=True)


def fit_frames(
    guess: Guess,
    data: Observed,
    setting: Setting,
    rng: np.random.Generator,
    effort: Effort,
    progress: bool,
) -> FrameFit:
    model, fitted = guess.model, len(data.halves()[0])
    own, wanted = model.abundance(data.n), model.abundance(setting.n)
    # Each g(r) stays the same in a model whose composition differs a little.
    factors = np.divide(wanted, own, out=np.ones_like(own), where=own > 0)
    features = data.features(model) * np.append(factors, 1) / data.n
    features, walls = features[:, :-1], features[:, -1]
    mean, stiffness = features[:fitted].mean(axis=0), model.prior() / guess.seen
    target = Target(mean, stiffness, (features - features.mean(axis=0)) * np.sqrt(data.n))
    if setting.is_own:
        starts = data.states[len(data) // 4 :]
    else:
        starts = model.particles.ideal_gas(WALKERS, setting.n, data.dim, rng)
    effort = replace(effort, rounds=0) if guess.is_final else effort
    found = fit_model(
        model,
        target,
        setting.cell,
        starts,
        not setting.is_own,
        rng,
        effort,
        progress,
        guess.coefficients,
    )
    covariance = found.fit.covariance
    freedoms = np.linalg.lstsq(covariance + stiffness, covariance, rcond=1e-14)[0].trace()
    return FrameFit(guess, found, features @ found.fit.coefficients, walls, float(freedoms))
