"""The sites of a model of rigid molecules."""

import copy
from dataclasses import replace

import numpy as np

from sqentropy.estimators.maxent.basis import SiteBasis
from sqentropy.estimators.maxent.guess import Guess, held_out_trials, regressed
from sqentropy.estimators.maxent.observed import Observed, pair_bases
from sqentropy.estimators.maxent.rigid.model import RigidModel
from sqentropy.estimators.maxent.rigid.particles import RigidBodies

# The range of the potentials in mean spacings: half the box of 128 molecules.
REACH = 2.5

# In a gas, this many times the largest core takes the place of the spacing.
_SPACING_PER_CORE = 1.5
# In mean spacings: a middle that is nearer than this to an atom needs no site of its own.
_SAME_PLACE = 0.004
# More sites slow the model, so they must gain this much a molecule, in nats.
_WORTHWHILE = 0.004


def rigid_guess(data: Observed, cutoff: float, rng: np.random.Generator) -> Guess:
    """Potentials between the atoms, and a further site in each middle if other frames favour it."""
    fitted, held_out = data.halves()
    centred, rivals = _with_middles(fitted, cutoff), rng.spawn(1)[0]

    def scored(frames: Observed) -> tuple[float, Guess]:
        # Both models meet the same rivals, which cancels most of the noise.
        fitting, testing = copy.deepcopy(rivals).spawn(2)
        guess = _site_guess(frames, cutoff, fitting)
        return held_out_trials(guess, held_out, testing).loss(guess.coefficients), guess

    if centred is None:
        return _site_guess(fitted, cutoff, rivals)
    (plain_loss, plain), (loss, guess) = scored(fitted), scored(centred)
    return guess if plain_loss - loss > _WORTHWHILE else plain


def _site_guess(fitted: Observed, cutoff: float, rng: np.random.Generator) -> Guess:
    assert isinstance(fitted.particles, RigidBodies)
    cores, spacing = fitted.closest_approach(cutoff), fitted.density ** (-1 / 3)
    size = cores.max() + max(
        np.linalg.norm(shape, axis=1).max() for shape in fitted.particles.shapes
    )
    spacing = min(spacing, _SPACING_PER_CORE * size)
    mixture, seen = pair_bases(fitted, SiteBasis, cores, min(cutoff, REACH * spacing), spacing**-3)
    return regressed(RigidModel(fitted.particles, mixture), fitted, seen, rng)


def _with_middles(fitted: Observed, cutoff: float) -> Observed | None:
    """With sites at the centres of mass or of shape, whichever keep further apart."""
    bodies, spacing = fitted.particles, fitted.density ** (-1 / 3)
    assert isinstance(bodies, RigidBodies)
    options = []
    for middles in (np.zeros((len(bodies.shapes), 3)), [s.mean(axis=0) for s in bodies.shapes]):
        more = bodies.with_sites(middles, _SAME_PLACE * spacing)
        if more.site_counts.size > bodies.site_counts.size:
            options.append(replace(fitted, particles=more))
    return max(
        options, key=lambda each: each.thinned(2e4).closest_approach(cutoff)[-1, -1], default=None
    )
