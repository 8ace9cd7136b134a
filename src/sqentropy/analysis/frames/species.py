"""Which particles of a frame belong to which species."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.methods import Method
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.wording import option
from sqentropy.io.text import quoted


class Species:
    """The types in the first frame, or a single nameless species if types are ignored."""

    def __init__(self, first: Batch, by_type: bool, most: int = Method.most_types) -> None:
        self.by_type = by_type
        self.names: tuple[str, ...] = ("",)
        if by_type:
            self.names = tuple(np.unique(_labels(first)).tolist())
        if len(self.names) > most:
            raise InputError(
                f"there are {len(self.names)} types, over the limit of {most}: "
                f"group them, or drop {option('by_type')}"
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
                f"start at a frame that has every type, with {option('frames')}"
            )
        return np.searchsorted(self.names, labels)


def _labels(batch: Batch) -> NDArray[np.str_]:
    if batch.types is None:
        raise InputError(f"{option('by_type')} needs particle types, and the frames have none")
    return batch.types.astype(str)
