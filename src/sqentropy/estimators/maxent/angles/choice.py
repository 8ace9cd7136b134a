"""Which angular terms a liquid needs, by the pseudolikelihood of frames that were not fitted."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from sqentropy.estimators.maxent.angles.model import AngleModel
from sqentropy.estimators.maxent.angles.terms import (
    AngleTerms,
    Triple,
    all_triples,
    size_of,
)
from sqentropy.estimators.maxent.guess import Guess, regressed, stiffness_of
from sqentropy.estimators.maxent.mixture import type_pairs
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.pseudolikelihood import draw_trials
from sqentropy.estimators.maxent.reweighting import Array

# Bonds reach this far beyond the first peak of g(r), as in the usual models of silicon, silica and
# one-site water, but no further than so many mean spacings.
_BEYOND_PEAK, _LONGEST = 1.5, 1.6
# Where particles have no core, the radial functions still fade, within this share of their reach.
_LEAST_CORE = 0.45
_TRIALS = 3000
# Angles slow the model threefold, so they must gain this much a particle, in nats.
_WORTHWHILE = 0.01
_SIGNIFICANT = 4.0  # standard errors, which are rough, as each angle is in three trials
_MOST_TRIPLES = 12


def with_angles(
    pairs: Guess, data: Observed, always: bool, rng: np.random.Generator, freedom: float
) -> Guess:
    """The guess with the terms that help. With `always`, it takes at least the best of them."""
    guess, terms = pairs, AngleTerms(*_bond_lengths(pairs, data), (), freedom)
    for _ in range(2):  # the first terms change what the others can add
        ranked, noise = _ranked(guess, terms, data, rng)
        to_come = np.cumsum([0, *(gain for _, gain in ranked[::-1])])[::-1]
        least = max(_WORTHWHILE, _SIGNIFICANT * noise)
        wanted = int(np.argmax(to_come < least / 2)) if to_come[0] > least else 0
        wanted = min(
            max(wanted, int(always and guess is pairs)), _MOST_TRIPLES - len(terms.triples)
        )
        if wanted:
            terms = replace(terms, triples=terms.triples + tuple(t for t, _ in ranked[:wanted]))
            model = AngleModel(guess.model.particles, guess.model.mixture, terms)
            guess = regressed(model, data.halves()[0], pairs.seen, rng, guess.coefficients)
        guess = replace(guess, left_out=float(to_come[wanted]) - noise)
        if wanted in (0, len(ranked)):
            break
    return guess


def without_angles(pairs: Guess, data: Observed, rng: np.random.Generator) -> Guess:
    """The same guess, with what it leaves out."""
    ranked, noise = _ranked(pairs, AngleTerms(*_bond_lengths(pairs, data), ()), data, rng)
    return replace(pairs, left_out=sum(gain for _, gain in ranked) - noise)


def _bond_lengths(pairs: Guess, data: Observed) -> tuple[Array, Array]:
    mixture, types = pairs.model.mixture, len(data.particles.shares)
    longest = min(_LONGEST * data.density ** (-1 / data.dim), mixture.cutoff)
    r, curves = data.halves()[0].thinned(5e4).pair_distributions(longest, 100)
    inner, outer = np.empty((2, types, types))
    for (a, b), basis, g in zip(type_pairs(types), mixture.pairs, curves, strict=True):
        # Without the factor, the noise of the smallest shells would pass for a peak.
        peak = r[np.argmax(gaussian_filter1d(g, 2) * np.minimum(r / longest / _LEAST_CORE, 1))]
        both, reach = ([a, b], [b, a]), min(_BEYOND_PEAK * peak, longest)
        inner[both], outer[both] = np.clip(basis.core, _LEAST_CORE * reach, 0.8 * reach), reach
    return inner, outer


def _ranked(
    guess: Guess, terms: AngleTerms, data: Observed, rng: np.random.Generator
) -> tuple[list[tuple[Triple, float]], float]:
    """The unused triples, best first, with what each adds to those before, and the sum's noise.

    A Newton step from one half of the frames is scored by the gradient of the other half, so that
    noise gains nothing on average.
    """
    unused = [t for t in all_triples(len(terms.inner)) if t not in terms.triples]
    every = replace(terms, triples=(*terms.triples, *unused))
    model = AngleModel(guess.model.particles, guess.model.mixture, every)
    coefficients = np.pad(guess.coefficients, (0, len(model) - len(guess.model)))
    halves = [draw_trials(model, half.states, half.cells, _TRIALS, rng) for half in data.halves()]
    trials = min(guess.seen, *map(len, halves))
    if not trials:
        return [(triple, 0.0) for triple in unused], 0.0
    gradients, hessians = zip(*(half.slopes(coefficients) for half in halves), strict=True)
    # The gradients ride along as two more rows, while terms are eliminated.
    table = np.vstack([np.mean(hessians, axis=0) + stiffness_of(model, data, trials), *gradients])
    starts = len(guess.model) + np.cumsum([0, *map(size_of, unused)])
    columns = {triple: slice(*starts[k : k + 2]) for k, triple in enumerate(unused)}

    def gain(part: slice) -> float:
        return float(table[-1, part] @ np.linalg.solve(table[part, part], table[-2, part])) / 2

    def eliminate(part: slice) -> None:
        table[:] -= table[:, part] @ np.linalg.solve(table[part, part], table[part])

    eliminate(slice(len(guess.model)))
    ranked = []
    while columns:
        best = max(columns, key=lambda triple: gain(columns[triple]))
        ranked.append((best, gain(columns[best])))
        eliminate(columns.pop(best))
    return ranked, math.sqrt(len(model) - len(guess.model)) / (2 * trials)
