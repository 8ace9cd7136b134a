"""S(q) of a sample of the frames, for the checks of methods that do not sum it themselves."""

import math
from collections.abc import Sequence

import numpy as np

from sqentropy.analysis.frames.powers import Powers
from sqentropy.analysis.frames.species import Species
from sqentropy.core.boxes import box_widths
from sqentropy.core.frames import Batch
from sqentropy.structure.modes import Modes
from sqentropy.structure.sampled_modes import longest_waves

# In 1, 2 and 3 dimensions, and in units of 2 pi over the mean spacing. The first peak is near 1.
_Q_MAX = (5, 3, 2)
_LARGEST_TILE = 2048  # particles
_MOST_TILES = 10
_STREAM = 0x711


def portraits(frames: Sequence[Batch], species: Species) -> list[Powers]:
    """First all the modes, of whole frames or of tiles cut from them. For tiles, then also the
    longest waves of the whole box."""
    cell, (_, n, dim) = frames[0].cell, frames[0].positions.shape
    cuts = np.ones(dim, dtype=int)
    while n > _LARGEST_TILE * cuts.prod():
        cuts[np.argmax(box_widths(cell) / cuts)] += 1
    tiles, q_max = (
        int(cuts.prod()),
        _Q_MAX[dim - 1] * math.tau * (n / frames[0].volume) ** (1 / dim),
    )
    mode_sets = [Modes.within(cell / cuts[:, None], q_max)]
    mode_sets += [longest_waves(cell)] if tiles > 1 else []
    views = [Powers(modes, len(species), stands_for=len(modes)) for modes in mode_sets]
    chosen = np.arange(len(frames) * tiles)
    if tiles > 1:
        chosen = np.sort(np.random.default_rng(_STREAM).permutation(chosen)[:_MOST_TILES])
    for number, frame in enumerate(frames):
        fractions, kinds = frame.fractions(), species.numbers(frame)
        scaled = (fractions[0] - np.floor(fractions[0])) * cuts
        homes = np.ravel_multi_index(scaled.astype(np.intp).T, cuts, "clip")
        for tile in chosen[chosen // tiles == number] % tiles:
            if (inside := homes == tile).any():
                views[0].add(views[0].measure(scaled[None, inside], kinds[inside]))
        for whole in views[1:]:
            whole.add(whole.measure(fractions, kinds))
    return [view for view in views if view.plentiful] or views[-1:]
