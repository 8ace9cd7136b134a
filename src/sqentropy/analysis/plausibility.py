"""Refusing a result that no system can have."""

import math

from sqentropy.analysis.result import Result
from sqentropy.core.errors import InputError

# An ideal gas passes this many standard errors about once in a thousand runs.
_SIGNIFICANT = 3.0
_NEGLIGIBLE = 0.002  # nats, so that an error which is tiny by chance refuses nothing
# A method's own error grows with its result, so it may excuse only this much.
_MOST_EXCUSED = 0.02


def refuse_impossible(result: Result) -> None:
    """The refusal repeats the first warning, which often names the cause."""
    error = math.hypot(result.stderr or 0, min(result.systematic_error or 0, _MOST_EXCUSED))
    cause = result.breakdown()
    if result.excess_entropy > max(_SIGNIFICANT * error, _NEGLIGIBLE):
        cause = (
            f"the excess entropy comes out positive, at {result.excess_entropy:.4g}, but no "
            "system's is above 0"
        )
    if cause:
        seen = next(iter(result.warnings), "check the density, the box and the units")
        raise InputError(f"{cause}. The method has broken down on these data: {seen}")
