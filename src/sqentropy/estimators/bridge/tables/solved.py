"""A table, taken as a fluid."""

from dataclasses import dataclass

from sqentropy.estimators.bridge.solution import Solution


@dataclass(frozen=True)
class Solved:
    solution: Solution
    stderr: float | None
    """If the rows have errors."""
    warnings: list[str]
    level: float = 1
    """What g was divided by."""
    level_error: float = 0
    has_hard_tail: bool = False
    """Whether S was continued as that of hard cores."""
