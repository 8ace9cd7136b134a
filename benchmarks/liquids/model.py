"""What a liquid is made of, and its energy in units of kT."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
PairEnergy = Callable[[str, str, Array], Array]
"""Of two types of site, in alphabetical order, at these distances."""


@dataclass(frozen=True)
class Bodies:
    """`count` rigid molecules with sites of these types and places, or single atoms."""

    count: int
    types: Sequence[str]
    shape: ArrayLike = ((0, 0, 0),)


@dataclass(frozen=True)
class Angles:
    """Stillinger and Weber's term for each two bonds of an atom: B f(r) f(r') (cos - ideal)^2.

    Here f(r) = exp(softness / (r - reach)). In a mixture, only unlike atoms are bonded.
    """

    strengths: Mapping[str, float]
    """B, by the type of the central atom."""
    ideal_cosines: Mapping[str, float]
    softness: float
    reach: float


@dataclass(frozen=True)
class Model:
    """A periodic cube or square. The density counts bodies, not sites."""

    bodies: Sequence[Bodies]
    density: float
    pair: PairEnergy
    cutoff: float | None = None
    """Half the box, if none is given."""
    charges: Mapping[str, float] = field(default_factory=dict)
    """Such that q q' / r is in kT. They are summed by Ewald's method, with conducting walls."""
    angles: Angles | None = None
    masses: Mapping[str, float] = field(default_factory=dict)
    dim: int = 3
    ceiling: float = 1000
    """No pair's energy exceeds this. The liquid cannot tell, and the ideal gas's stays finite."""

    @property
    def n(self) -> int:
        return sum(kind.count for kind in self.bodies)

    @property
    def length(self) -> float:
        return (self.n / self.density) ** (1 / self.dim)

    @property
    def types(self) -> NDArray[np.str_]:
        return np.concatenate([[*kind.types] * kind.count for kind in self.bodies])

    @property
    def owners(self) -> NDArray[np.intp]:
        """The body of each site."""
        sizes = [len(kind.types) for kind in self.bodies for _ in range(kind.count)]
        return np.repeat(np.arange(self.n), sizes)
