"""The size of a table of general samples, which both its reader and its estimators enforce."""

import math

from sqentropy.core.errors import InputError

MAX_NUMBERS = 250_000_000  # for `sample_entropy`, which holds a few copies


def check_size(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_NUMBERS:
        raise InputError(
            f"samples of shape {shape} exceed the limit of {MAX_NUMBERS:,} numbers: use fewer"
        )
