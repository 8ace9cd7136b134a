"""One pass over the frames, which keeps sums of a fixed size."""

import numpy as np

from sqentropy.analysis.frames.pairs import Pairs
from sqentropy.analysis.frames.species import Species
from sqentropy.analysis.frames.spectrum import Spectrum
from sqentropy.core.frames import Batch
from sqentropy.estimators.formulas.blocks import Blocks

# The first frames of each block go singly, so that consecutive frames can be compared.
_SINGLE_FRAMES = 2


class Survey:
    def __init__(self, species: Species, spectrum: Spectrum, pairs: Pairs | None = None) -> None:
        self.species, self.spectrum, self.pairs = species, spectrum, pairs
        self.blocks = Blocks()

    def add(self, batch: Batch) -> None:
        fractions, kinds = batch.fractions(), self.species.numbers(batch)
        sizes = np.bincount(kinds, minlength=len(self.species))
        while len(fractions):
            room = 1 if self.blocks.filled < _SINGLE_FRAMES else self.blocks.room
            piece, fractions = fractions[:room], fractions[room:]
            sums = self.spectrum.sums(piece, batch.cell, kinds)
            if self.pairs:
                sums |= self.pairs.sums(batch, piece, kinds)
            sums["frames"] = np.array(len(piece))
            sums["particles"] = sizes * len(piece)
            sums["volume"] = np.array(batch.volume * len(piece))
            self.blocks.add(len(piece), sums)
