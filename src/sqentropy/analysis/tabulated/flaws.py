"""How far a table's own faults may move the entropy, whatever the method.

Lengths are in mean spacings. `python -m benchmarks.calibrate_error` tests the constants here.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sqentropy.analysis.tabulated.core import core_of
from sqentropy.analysis.tabulated.rows import Rows, in_spacings
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.bridge.choice import DIMENSIONS
from sqentropy.estimators.bridge.doubts import directional_bonds, has_core
from sqentropy.estimators.bridge.likeness import hidden_share, hole
from sqentropy.estimators.bridge.solution import REACH
from sqentropy.estimators.bridge.tables.of_g import is_histogram, solve_from_g
from sqentropy.estimators.bridge.tables.of_s import solve_from_s
from sqentropy.estimators.bridge.tables.solved import Solved
from sqentropy.estimators.formulas.level import level_beyond
from sqentropy.io.structure_table import StructureTable

# Shares of the entropy. The first is for half a percent in the density or the amplitude, which no
# check can see. The second is for a g(r) that may be measured, and has no core to check them by.
_UNSEEN, _UNSEEN_IN_G = 0.015, 0.03
# The share of the entropy for a unit of error in the amplitude, which is 4 for argon, and in the
# level. Of a level that was divided out, it is not known what else was wrong with it.
_PER_AMPLITUDE, _PER_LEVEL, _PER_LEVEL_MENDED = 3.5, 3.0, 0.5
_MOST_AMPLITUDE = 0.1  # beyond this the entropy no longer follows the core
_WARNED_AMPLITUDE = 0.02
# The logarithm of S in its hole at small q over the hard cores', in simulated liquids. A soft core
# deepens the hole, by this for each unit of its width beyond Lennard-Jones's.
_USUAL_HOLE, _PER_SOFTNESS, _USUAL_SOFTNESS = (-0.08, 0.16), 35, 0.009
# The share of the entropy for a unit of S below and above that range, as the density moves both.
_PER_HOLE = (8.0, 6.5)
_FREEZING_HOLE = 0.04  # a reference with a deeper hole is itself a sign of too high a density
_DENSE_HOLE = 0.1  # in a shallower hole than this, forces count for more than a wrong density
_WARNED_SHARE = 0.1
# On a sound table the two methods agree. Where they do not, the fit has smoothed the rows or been
# held back, and is mostly the one that is off. Beyond the second share, the bridge has failed.
_OF_DISAGREEMENT, _MOST_APART = 0.7, 0.2
_NOISE_SHARE = 0.02


class Flaws:
    def __init__(self, table: StructureTable, density: float, dim: int) -> None:
        self._table, self._dim = in_spacings(table, density, dim), dim
        self._unit = density ** (1 / dim)
        self._rows = Rows(self._table, dim)
        self.solved: Solved | None = None
        """The table as a fluid, if the hard-core bridge covers it."""
        self.refusal: InputError | None = None
        solve = solve_from_g if table.kind == "gr" else solve_from_s
        try:
            if dim in DIMENSIONS:
                self.solved = solve(self._table.x, self._table.y, self._table.errors, dim)
        except InputError as error:
            self.refusal = error
        x, y = self._table.x, self._table.y
        self._tail = level_beyond((x[0] + x[-1]) / 2, x, y)
        solution = self.solved.solution if self.solved else None
        self._core = core_of(self._table, solution, self._tail, dim)

    def error(self, entropy: float) -> float:
        """One standard error, for a method that would be exact on an exact table."""
        return math.hypot(*self._parts(entropy).values())

    def model_error(self, entropy: float) -> float:
        """`error` for a fitted model, which reads the rows in its own way, and only as pairs."""
        if not self.solved:
            return self.error(entropy)
        solution, size = self.solved.solution, abs(entropy)
        apart = min(abs(entropy - solution.entropy(self._dim)), _MOST_APART * size)
        hidden = size * hidden_share(solution, self._dim)
        return math.hypot(self.error(entropy), _OF_DISAGREEMENT * apart, hidden)

    def _parts(self, entropy: float) -> dict[str, float]:
        table, rows, size = self._table, self._rows, abs(entropy)
        unseen = _UNSEEN_IN_G if table.kind == "gr" and not is_histogram(table.x) else _UNSEEN
        core = min(self._core.fault, _MOST_AMPLITUDE)
        amplitude = math.hypot(unseen, _PER_AMPLITUDE * core, self._hole)
        has_tail = bool(self.solved and self.solved.has_hard_tail)
        ends = rows.missing(self._tail, has_tail) if table.kind == "sq" else 0
        return {
            "amplitude and density": size * amplitude,
            "level": size * self._level(),
            "noise": math.hypot(rows.noise_bias(REACH, True), rows.unstated_noise()),
            "gaps": math.hypot(rows.gaps(), ends),
        }

    def warnings(self, entropy: float, r_max: float | None, is_cut: bool) -> Iterator[Caveat]:
        """`is_cut` says that the method counts pairs only nearby, as a closed formula does not."""
        core = self._core.mean
        if self._core.is_resolved and abs(core) > _WARNED_AMPLITUDE + self._core.ripple:
            name = "g(r)" if self._table.kind == "gr" else "the g(r) of this S(q)"
            yield Caveat(
                "core_mismatch",
                f"{name} averages {core:.3f} inside the core, where it must be 0. The amplitude or "
                f"the density is off by about {abs(core):.0%}, and a liquid's entropy by several "
                "times that: check the normalisation and the density",
            )
        if self._hole > _WARNED_SHARE and self.solved:
            mine, own = hole(self.solved.solution)
            yield Caveat(
                "hole_mismatch",
                f"at this density S(q) would be {mine:.2g} at small q, where a simple liquid as "
                f"ordered has {own:.2g}. Unless the forces are unusual, the density is too "
                f"{'high' if mine < own else 'low'}: check it, and the normalisation",
            )
        bias = self._rows.noise_bias((r_max or math.inf) * self._unit, is_cut)
        if bias > max(_NOISE_SHARE * abs(entropy), 1e-3):
            yield Caveat(
                "noisy_table",
                f"the noise of the rows would lower the entropy by {bias:.2g}: rebin the table, "
                "or average over more data",
            )
        if self.solved:
            yield from directional_bonds(self.solved.solution, self._dim)

    @cached_property
    def _hole(self) -> float:
        """The share of the entropy that a wrong density may cost, going by S(q) at small q."""
        if self._table.kind == "sq" or not self.solved:
            return 0.0
        solution = self.solved.solution
        if not has_core(solution, self._dim) or any(directional_bonds(solution, self._dim)):
            return 0.0
        rise = np.minimum(np.maximum.accumulate(solution.g), 1)
        softness = np.diff(solution.edges) @ (rise * (1 - rise))
        low, high = _USUAL_HOLE
        low -= _PER_SOFTNESS * max(softness - _USUAL_SOFTNESS, 0)
        mine, own = hole(solution)
        beyond = np.array([low - math.log(mine / own), math.log(mine / own) - high]).clip(0)
        return float(beyond @ _PER_HOLE * max(own, _FREEZING_HOLE) / (1 + (own / _DENSE_HOLE) ** 4))

    def _level(self) -> float:
        if self._table.kind == "sq" or not self.solved:
            return _PER_LEVEL * abs(self._tail - 1)
        mended = _PER_LEVEL_MENDED * (self.solved.level - 1)
        return math.hypot(mended, _PER_LEVEL * self.solved.level_error)
