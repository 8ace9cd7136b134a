"""What the solver returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.result import Result
from sqentropy.io.curves import write_curves

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False, kw_only=True)
class EntropyBound(Result):
    """An upper bound on the excess entropy, in nats per particle, and the model that gives it.

    excess_entropy = energy + log_partition + size_correction + fit_correction.

    Attributes:
        excess_entropy: The bound.
        stderr: Its standard error, from the data, the annealing and the size correction.
        q_max: Where a table of S(q) ends; None for other data.
        r_max: The range of the potential.
        energy: The potential's mean energy in the data, per particle and in kT.
        log_partition: ln <exp(-U)> / N over the ideal gas, estimated from above.
        size_correction: From the model's number of particles to the data's.
        fit_correction: For evaluating on the fitted data; 0 if enough frames were held out.
        annealing_gap: `log_partition` less its estimate from below. Haste has loosened the bound
            by about half as much.
        mismatch: The root-mean-square of `s_model` - `s_data`, sampling noise included.
        converged: Whether the fit settled. If not, the bound is loose but still a bound.
        model_particles: The number of particles simulated.
        warnings: Each reason to doubt the guarantee or the tightness of the bound.
        species: Each type's share of the particles, if the types were told apart.
        r, potential: The effective pair potential in kT, straight between these points and 0
            beyond them. The edge of a core appears twice, as u steps there. With `species`,
            `potential` has a row for each pair of types, which `potentials()` names.
        q, s_data, s_model: The structure factors of the data and of the model.

    Example:
        Rods of length 1. The potential rises by several kT where they would overlap.

        >>> import numpy as np, sqentropy
        >>> gaps = 1 + 4 * np.random.default_rng(0).dirichlet(np.ones(4), 2000)
        >>> x = gaps.cumsum(axis=1)[:, :, None]
        >>> bound = sqentropy.trajectory_bound(x, box=8, effort="quick")
        >>> inside, outside = np.interp([0.9, 1.1], bound.r, bound.potential)
        >>> bool(inside > outside + 3)
        True
    """

    stderr: float
    method: str = "maximum_entropy"
    r_max: float = field()
    energy: float
    log_partition: float
    size_correction: float
    fit_correction: float
    annealing_gap: float
    mismatch: float
    converged: bool
    model_particles: int
    warnings: tuple[str, ...] = field()
    from_table: bool = field(default=False, repr=False)
    r: Array = field(repr=False)
    potential: Array = field(repr=False)
    q: Array = field(repr=False)
    s_data: Array = field(repr=False)
    s_model: Array = field(repr=False)

    def potentials(self) -> dict[str, Array]:
        """The potential for each pair of types, named "A-B", or "" if types were ignored."""
        if not self.species:
            return {"": self.potential}
        names = map("-".join, combinations_with_replacement(self.species, 2))
        return dict(zip(names, self.potential, strict=True))

    def plot(self, path: str | Path) -> None:
        """Draw the potential, and the model's S(q) over the data's."""
        from sqentropy.plots.bound import draw_bound

        draw_bound(self, path)

    def save_structure(self, path: str | Path) -> None:
        """Write the data's S(q) and the model's, as Parquet or else as CSV."""
        structures = {"S": (self.s_data, "1"), "S_model": (self.s_model, "1")}
        write_curves(path, {"q": (self.q, "1/length"), **structures}, self.to_dict())

    def save_potential(self, path: str | Path) -> None:
        """Write the effective pair potential u(r) / kT, as Parquet or else as CSV."""
        columns = {"r": (self.r, "length")}
        for pair, potential in self.potentials().items():
            columns[f"potential_{pair}" if pair else "potential"] = potential, "kT"
        write_curves(path, columns, self.to_dict())

    def _claim(self) -> str:
        return "an upper bound" + ", if the table is right" * self.from_table

    def _account(self) -> Iterator[str]:
        potential = "a potential for each pair of types," if self.species else "a pair potential"
        yield (
            f"It comes from a model of {self.model_particles} particles {self._setting}, with "
            f"{potential} fitted up to r = {self.r_max:.4g}. The model's S(q) is "
            f"{self.mismatch:.2g} (rms) from the data's."
        )
        yield (
            f"It is {self.energy:.4f} from the energy, {self.log_partition:+.4f} from the free "
            f"energy, {self.size_correction:+.4f} for the model's size and "
            f"{self.fit_correction:+.4f} for the fit. More effort could lower it by about "
            f"{max(self.annealing_gap, 0) / 2:.2g}."
        )
