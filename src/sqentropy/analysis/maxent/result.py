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
class ModelResult(Result):
    """An excess entropy in nats per particle or molecule, and the model that gives it.

    excess_entropy = energy + log_partition + size_correction + fit_correction.

    Attributes:
        stderr: The standard error, from the data, the annealing and the size correction.
        q_max: Where a table of S(q) ends; None for other data.
        r_max: The range of the potential.
        energy: The potential's mean energy in the data, per particle and in kT.
        log_partition: ln <exp(-U)> / N over the ideal gas.
        size_correction: From the model's number of particles to the data's.
        fit_correction: For evaluating on the fitted data.
        annealing_gap: `log_partition` from switching the model off, less that from on.
        mismatch: The root-mean-square of `s_model` - `s_data`, sampling noise included.
        converged: Whether the fit settled. If not, the result may be too high.
        model: "pairs", "angles" for pairs and bond angles, or "molecules".
        model_particles: The number of particles simulated.
        warnings: Each reason to doubt the result.
        species: Each type's or molecule's share of the particles, if they were told apart.
        sites: The types that have potentials: those of `species`, or the atoms of molecules.
        angles: The angles in a mixture's model, such as "O-Si-O".
        r, potential: The effective pair potential in kT, straight between these points and 0
            beyond them. The edge of a core appears twice, as u steps there. With `sites`,
            `potential` has a row for each pair of types, which `potentials()` names.
        q, s_data, s_model: The structure factors of the data and of the model. For molecules
            they are those of the centres.
        shells, g_data, g_model: r, and a row of g(r) for each pair of `sites`. A table has no
            `g_data`.
    """

    stderr: float
    r_max: float = field()
    energy: float
    log_partition: float
    size_correction: float
    fit_correction: float
    annealing_gap: float
    mismatch: float
    converged: bool
    model: str = "pairs"
    model_particles: int
    warnings: tuple[str, ...] = field()
    from_table: bool = field(default=False, repr=False)
    sites: tuple[str, ...] = field(default=(), repr=False)
    angles: tuple[str, ...] = field(default=(), repr=False)
    r: Array = field(repr=False)
    potential: Array = field(repr=False)
    q: Array = field(repr=False)
    s_data: Array = field(repr=False)
    s_model: Array = field(repr=False)
    shells: Array = field(default_factory=lambda: np.empty(0), repr=False)
    g_data: Array | None = field(default=None, repr=False)
    g_model: Array = field(default_factory=lambda: np.empty((0, 0)), repr=False)

    def potentials(self) -> dict[str, Array]:
        """The potential for each pair of types, named "A-B", or "" if types were ignored."""
        pairs = combinations_with_replacement(self.sites or self.species or (), 2)
        names = list(map("-".join, pairs)) or [""]
        return dict(zip(names, np.atleast_2d(self.potential), strict=True))

    def plot(self, path: str | Path) -> None:
        """Draw the potentials, and the model's S(q) and g(r) over the data's."""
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

    @property
    def _counted_by(self) -> str:
        return "molecule" if self.model == "molecules" else "particle"

    def _account(self) -> Iterator[str]:
        particles = "rigid molecules" if self.model == "molecules" else "particles"
        yield (
            f"It comes from a model of {self.model_particles} {particles} {self._setting}, with "
            f"{self._terms()} The model's S(q) is {self.mismatch:.2g} (rms) from the data's."
        )
        yield (
            f"It is {self.energy:.4f} from the energy, {self.log_partition:+.4f} from the free "
            f"energy, {self.size_correction:+.4f} for the model's size and "
            f"{self.fit_correction:+.4f} for the fit. {self._annealing()}"
        )

    def _terms(self) -> str:
        reach = f"fitted up to r = {self.r_max:.4g}"
        if self.model == "molecules":
            return f"potentials between their sites {', '.join(map(ascii, self.sites))}, {reach}."
        pairs = "a potential for each pair of types," if self.species else "a pair potential"
        if self.model == "pairs":
            return f"{pairs} {reach}, and no bond angles."
        return (
            f"{pairs} {reach}, and bond angles {', '.join(map(ascii, self.angles))}".strip() + "."
        )

    def _annealing(self) -> str:
        return f"Switching the model off and on differ by {self.annealing_gap:.2g}."


@dataclass(frozen=True, eq=False, kw_only=True)
class EntropyBound(ModelResult):
    """An upper bound on the excess entropy, with the fields of `ModelResult`.

    `log_partition` is estimated from above, so haste has loosened the bound, by about half of
    `annealing_gap`.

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

    method: str = "maximum_entropy"

    def _claim(self) -> str:
        return "an upper bound" + ", if the table is right" * self.from_table

    def _annealing(self) -> str:
        return f"More effort could lower it by about {max(self.annealing_gap, 0) / 2:.2g}."


@dataclass(frozen=True, eq=False, kw_only=True)
class MaxentResult(ModelResult):
    """The best estimate of the excess entropy, with the fields of `ModelResult`.

    Attributes:
        upper_bound: What switching the model off gives, with the held-out frames' energy.

    Example:
        Four rods of length 1 on a ring of 8, whose exact entropy is -0.52.

        >>> import numpy as np, sqentropy
        >>> gaps = 1 + 4 * np.random.default_rng(0).dirichlet(np.ones(4), 2000)
        >>> x = gaps.cumsum(axis=1)[:, :, None]
        >>> best = sqentropy.trajectory_entropy(x, box=8, method="maxent", effort="quick")
        >>> round(best.excess_entropy, 1), best.model
        (-0.5, 'pairs')
    """

    method: str = "maxent"
    upper_bound: float

    def _claim(self) -> str:
        return "the best estimate" + ", if the table is right and pairs tell all" * self.from_table

    def _annealing(self) -> str:
        return f"{super()._annealing()} The same run gives the upper bound {self.upper_bound:.4f}."
