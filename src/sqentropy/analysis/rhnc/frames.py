"""The hard-core bridge from the pairs counted in frames."""

import math
from dataclasses import replace

import numpy as np

from sqentropy.analysis.frames.checks.modes import check_drift
from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.rhnc.checks import check_particles
from sqentropy.analysis.rhnc.outcome import bridge_result
from sqentropy.analysis.rhnc.result import BridgeResult
from sqentropy.core.wording import code_of
from sqentropy.estimators.bridge.limits import check_reach, not_covered
from sqentropy.estimators.bridge.solution import REACH, Solution, from_closed_box
from sqentropy.estimators.formulas.blocks import Sums
from sqentropy.estimators.formulas.pair_counts import GreenFormula
from sqentropy.estimators.formulas.reading import read_formulas
from sqentropy.estimators.formulas.terms import Terms

_COUNTS = ("pairs", "ideal_pairs", "bulk_pairs")
_BONDS = "directional_bonds"
_LONG_BLOCKS = 5
_CONTACT = 0.8  # g just outside a hard core is at least this
# Over N. The entropy in a closed box differs from the bulk's by up to 2 / N, and most is put right.
_BOX_ERROR = 0.6
_NARROW = 0.02  # mean spacings


def rhnc_of_frames(opened: OpenFrames) -> BridgeResult:
    assert opened.pairs
    opened.pairs.shorten(REACH)
    survey = opened.survey
    assert survey.pairs
    total, noise, dim = (
        survey.blocks.total(),
        survey.spectrum.noise(),
        survey.spectrum.first_modes.dim,
    )
    frames, particles = int(total["frames"]), float(total["particles"].sum())
    density, n = particles / float(total["volume"]), particles / frames
    spacing = density ** (-1 / dim)
    counted = np.count_nonzero(total["ideal_pairs"])
    edges = survey.pairs.edges[: counted + 1]
    edges = edges[edges <= REACH * spacing]
    check_reach(edges[-1] / spacing)
    near = _within(total, len(edges) - 1)
    g = (near["pairs"] / near["ideal_pairs"]).ravel()
    if not (solved := from_closed_box(edges / spacing, g, n, dim)):
        raise not_covered("finds no fluid with these pair distances, as with a perfect lattice")
    solution, scale = solved
    formula = _Linearised(GreenFormula(near, noise, edges, spacing), solution, scale, spacing)
    reading = read_formulas(survey.blocks, {"gr": formula}, noise)
    green = formula.green(total)
    green.terms[0] += reading.entropy - reading.parts["gr"].terms.sum()  # the jackknife's bias
    stderr = reading.stderr
    if len(survey.blocks) > _LONG_BLOCKS:
        # The energy has slow fluctuations, which a short run's autocorrelation can miss.
        long = survey.blocks.joined_into(_LONG_BLOCKS)
        stderr = max(stderr, long.error(lambda sums: formula.terms(sums).terms.sum()).stderr)
    warnings = [
        *check_particles(opened.pooled),
        *check_drift(len(survey.blocks), reading.correlation),
    ]
    result = bridge_result(
        solution,
        green,
        warnings,
        lambda entropy: _BOX_ERROR / n,
        stderr=stderr,
        dim=dim,
        density=density,
        r_max=float(edges[-1]),
        frames=frames,
        effective_frames=round(1 / green.noise, 1),
        particles=n,
    )
    if _BONDS in result.warning_codes and _BONDS in map(code_of, opened.watcher.warnings()):
        # The angles themselves have shown it, which is surer than the shape of S(q).
        return replace(result, warnings=tuple(w for w in result.warnings if code_of(w) != _BONDS))
    return result


def _within(sums: Sums, bins: int) -> Sums:
    return sums | {name: sums[name][:bins] for name in _COUNTS}


class _Linearised:
    """Green's terms, plus the change in the other parts to first order, which serves the error."""

    def __init__(
        self, green: GreenFormula, solution: Solution, scale: float, spacing: float
    ) -> None:
        self._green, self._solution, self._scale, self._spacing = green, solution, scale, spacing

    def green(self, sums: Sums) -> Terms:
        part, scale = self._green.terms(_within(sums, len(self._solution.g))), self._scale
        g = part.values[:, 0, 0] * scale
        terms = scale * part.terms - part.weights * (g * math.log(scale) + 1 - scale)
        # A hard core ends within a bin, whose pairs are denser than its mean shows.
        first = min(int(np.argmax(g > 0)), len(g) - 2)
        is_narrow = part.grid[first + 1] - part.grid[first] < _NARROW * self._spacing
        if is_narrow and g[first + 1] > max(_CONTACT, g[first]) and g[first] > 0:
            terms[first] -= part.weights[first] * g[first] * math.log(g[first + 1] / g[first])
        return replace(part, values=part.values * scale, terms=terms)

    def terms(self, sums: Sums) -> Terms:
        part = self.green(sums)
        g, pairs = part.values[:, 0, 0], part.weights * part.values[:, 0, 0]
        cavity = self._solution.log_cavity(part.grid / self._spacing)
        # The entropy moves as the mean potential energy does. In equilibrium its variance is the
        # excess heat capacity, which in simple fluids is less than half the entropy's size.
        entropy = part.terms.sum() + self._solution.ring + self._solution.bridge
        variance = abs(entropy) / 2 * part.noise / (sums["particles"].sum() / sums["frames"])
        linear = variance * g / max(g.sum(), 1e-300)
        return replace(part, terms=part.terms + pairs * cavity, linear_variances=linear)
