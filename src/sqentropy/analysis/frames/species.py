"""Which particles of a frame belong to which species."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.io.text import quoted

MAX_SPECIES = 8


class Species:
    """The types in the first frame, or a single nameless species if types are ignored."""

    def __init__(self, first: Batch, by_type: bool, most: int = MAX_SPECIES) -> None:
        self.by_type = by_type
        self.names: tuple[str, ...] = ("",)
        if by_type:
            self.names = tuple(np.unique(_labels(first)).tolist())
        if len(self.names) > most:
            raise InputError(
                f"there are {len(self.names)} types, over the limit of {most}: "
                "group them, or drop --by-type"
            )

    def __len__(self) -> int:
        return len(self.names)

    def numbers(self, batch: Batch) -> NDArray[np.intp]:
        """For each particle, the place of its species in `names`."""
        if not self.by_type:
            return np.zeros(batch.positions.shape[1], dtype=np.intp)
        labels = _labels(batch)
        known = np.isin(labels, self.names)
        if not known.all():
            raise InputError(
                f"type {quoted(str(labels[~known][0]))} is absent from the first frame: "
                "start at a frame that has every type, with --frames"
            )
        return np.searchsorted(self.names, labels)


def _labels(batch: Batch) -> NDArray[np.str_]:
    if batch.types is None:
        raise InputError("--by-type needs particle types, and the frames have none")
    return batch.types.astype(str)
