"""Which modes to follow, for a method that needs them only to see how alike the frames are.

That sets the correction for the bias of counting pairs. A sample of the modes gives it to a few
per cent, which is ample unless the correction is large: in few frames, or in correlated ones.
"""

from collections import deque
from collections.abc import Iterator
from itertools import chain

from sqentropy.analysis.frames.powers import Powers
from sqentropy.analysis.frames.species import Species
from sqentropy.analysis.frames.survey import Survey
from sqentropy.core.frames import Batch
from sqentropy.structure.modes import Modes, expected_mode_count

# A term is one particle in one mode. All the modes are followed up to the first number of terms,
# which take about 0.2 s, and for correlated frames up to the second.
_FEW_TERMS, _MOST_TERMS = 4e9, 4e10
_FRAME_COST_IN_MODES, _MODE_COST_IN_PARTICLES = 2000, 400


def powers_for_pairs(
    ahead: list[Batch], rest: Iterator[Batch], q_max: float, species: Species
) -> Powers:
    """To judge the length of the run, it moves batches from `rest` to `ahead`."""
    cell, frames, terms = ahead[0].cell, 0, 0.0
    modes = expected_mode_count(cell, q_max) + _FRAME_COST_IN_MODES
    for place, batch in enumerate(chain(tuple(ahead), rest)):
        if place == len(ahead):
            ahead.append(batch)
        count, n, _ = batch.positions.shape
        frames, terms = frames + count, terms + count * modes * (n + _MODE_COST_IN_PARTICLES)
        if terms > _MOST_TERMS:
            break
    else:
        if frames > 1 and (terms < _FEW_TERMS or _short_waves_persist(ahead, q_max, species)):
            return Powers(Modes.within(cell, q_max), len(species))
    return Powers.of_sample(cell, q_max, len(species))


def _short_waves_persist(batches: list[Batch], q_max: float, species: Species) -> bool:
    survey = Survey(species, Powers.of_sample(batches[0].cell, q_max, len(species)))
    deque(survey.passing(batches), maxlen=0)
    return bool(survey.spectrum.noise().doubts[-2:].any())
