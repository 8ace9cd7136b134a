"""Choosing q_max from the first frames."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqentropy.analysis.frames.species import Species
from sqentropy.analysis.frames.spectrum import Spectrum
from sqentropy.analysis.frames.survey import Survey
from sqentropy.analysis.tail import estimate_tail
from sqentropy.core.frames import Batch
from sqentropy.estimators.formulas.shells import StructureFormula
from sqentropy.structure.modes import MAX_MODES, expected_mode_count

# In 1, 2 and 3 dimensions, the start is this many times 2 pi over the mean spacing.
_START = (10, 6, 4)
_GROWTH = 1.5
_DILUTE_ENTROPY = -1.0
_MOST_STEPS = 6
_MODES_AT_START = MAX_MODES // 2
_MODES_AFTER_GROWTH = 1_500_000
_PILOT_FRAMES = 2000
_PILOT_PARTICLES = 50_000


def take_pilot(batches: Iterator[Batch]) -> list[Batch]:
    """The first batches, which are read ahead and held."""
    pilot, frames, particles = [], 0, 0
    for batch in batches:
        pilot.append(batch)
        count, n, _ = batch.positions.shape
        frames, particles = frames + count, particles + count * n
        if frames >= _PILOT_FRAMES or particles >= _PILOT_PARTICLES:
            break
    return pilot


def starting_q_max(first: Batch, species: Species) -> float:
    _, n, dim = first.positions.shape
    q_max = _START[dim - 1] * math.tau * (n / first.volume) ** (1 / dim)
    excess = expected_mode_count(first.cell, q_max) * len(species) / _MODES_AT_START
    return _rounded(q_max / max(excess, 1) ** (1 / dim))


def choose_q_max(pilot: Sequence[Batch], species: Species) -> float:
    """Raise the cutoff until the pilot shows no tail worth having, or the modes grow too many."""
    q_max = starting_q_max(pilot[0], species)
    for _ in range(_MOST_STEPS):
        higher = _rounded(q_max * _GROWTH)
        too_many = expected_mode_count(pilot[0].cell, higher) * len(species) > _MODES_AFTER_GROWTH
        if too_many or _converged(pilot, species, q_max):
            break
        q_max = higher
    return q_max


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _converged(pilot: Sequence[Batch], species: Species, q_max: float) -> bool:
    survey = Survey(species, Spectrum(pilot[0].cell, q_max, len(species), "shells"))
    # The same frames count, however the source batches them.
    frames, particles = _PILOT_FRAMES, _PILOT_PARTICLES
    for batch in pilot:
        n = batch.positions.shape[1]
        positions = batch.positions[: min(frames, math.ceil(particles / n))]
        survey.add(replace(batch, positions=positions))
        frames, particles = frames - len(positions), particles - len(positions) * n
    total = survey.blocks.total()
    terms = StructureFormula(total, survey.spectrum.noise(), None, False).terms(total)
    tail = estimate_tail(terms.grid, terms.terms, q_max, terms.variances)
    # Only in a dilute system can the cutoff still lie among the core's first nodes.
    settled = tail.converged or tail.within_noise
    return settled and not (tail.may_revive and terms.terms.sum() > _DILUTE_ENTROPY)
