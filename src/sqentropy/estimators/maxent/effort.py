"""How much sampling each stage of the solver gets."""

from dataclasses import dataclass
from typing import Literal

from sqentropy.core.errors import InputError

EffortName = Literal["quick", "full", "long"]

# A small system's sweeps are capped, as if it had this many particles. Annealing is as good as
# its number of sweeps, whereas the noise of a fit falls with its number of moves.
_LEAST_IN_A_ROUND, _LEAST_IN_ANNEALING = 16, 128


@dataclass(frozen=True)
class Effort:
    """Budgets in single-particle moves, and the most rounds that the fit may take."""

    round_moves: float
    rounds: int
    annealing_moves: float
    compared_frames: int
    precision: float = 0.005
    """As a share of the entropy: the noise at which the fit, and the best estimate, stop."""

    def round_sweeps(self, n: int) -> int:
        return int(self.round_moves / max(n, _LEAST_IN_A_ROUND))

    def annealing_sweeps(self, n: int) -> int:
        return int(self.annealing_moves / max(n, _LEAST_IN_ANNEALING))


EFFORTS: dict[str, Effort] = {
    "quick": Effort(1e5, 30, 6e6, 50, 0.005),
    "full": Effort(6e5, 60, 1.2e8, 400, 0.002),
    "long": Effort(3e6, 100, 6e8, 1600, 0.0008),
}


def named_effort(name: str) -> Effort:
    if name not in EFFORTS:
        raise InputError(f"unknown effort {name!r}: choose from {', '.join(EFFORTS)}")
    return EFFORTS[name]
