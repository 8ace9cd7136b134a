"""What the hard-core bridge does not cover."""

from sqentropy.core.errors import InputError
from sqentropy.core.wording import method

# g(r) must hold the first shell of neighbours, which ends this many mean spacings out.
SHORTEST_REACH = 1.5
FIRST_CHECK = "First check the density, and its unit of length. Or else"


def not_covered(cause: str) -> InputError:
    joint = " " if cause.endswith("else") else ": "
    return InputError(f"{method('rhnc')} {cause}{joint}use {method('maxent')}")


def check_reach(reach: float) -> None:
    if reach < SHORTEST_REACH:
        raise not_covered(
            f"needs g(r) out to {SHORTEST_REACH} mean spacings, and it is known only to "
            f"{reach:.2g}. {FIRST_CHECK}"
        )
