"""Columns that hold the orientations of particles, which no method uses."""

import re
from collections.abc import Iterable

from sqentropy.core.wording import Caveat

_NAMES = re.compile(
    r"(?:[cfvd]2?_)?"
    r"(?:quat\w*|orientations?\w*|directors?\w*|q[wijk]|mu[xyz]?|sp[xyz]|theta|angle)"
    r"(?:[\s_]*[(\[].*[)\]]|\.\w)?",
    re.IGNORECASE,
)


def orientation_columns(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in names if _NAMES.fullmatch(name))


def ignored(columns: Iterable[str]) -> Caveat:
    return Caveat(
        "orientations_ignored",
        f"the orientations of the particles ({', '.join(columns)}) were ignored: this is the "
        "entropy of their positions alone, and any order in their orientations lowers the true one",
    )
