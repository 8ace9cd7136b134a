"""From a fitted model and the data's energy to the bound, or to the best estimate."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sqentropy.analysis.maxent.doubts import incomplete, model_warnings
from sqentropy.analysis.maxent.result import EntropyBound, MaxentResult
from sqentropy.core.wording import Caveat
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.angles.model import AngleModel
from sqentropy.estimators.maxent.annealing import (
    LogPartition,
    log_partition,
    narrowed_log_partition,
)
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.model import Model
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.solver import (
    FittedModel,
    compare,
    potential_curves,
    size_correction,
)
from sqentropy.estimators.maxent.structure import Shells

# The mean of both directions has erred by a tenth of their gap, and by a quarter at most.
_GAP_SHARE = 0.15
# What the range and the form of each model miss where nothing shows it, as a share of the entropy.
_FORM_SHARE = {"pairs": 0.003, "angles": 0.006, "molecules": 0.006}
_NOISE_ABOVE_0 = 3  # standard errors, each of at most 0.1 nats
_SHELLS_PER_SPACING = 40
# A bound whose gap is wider than this many nats, or an estimate's than this share, is warned of.
_WIDE_GAP, _WIDE_SHARE = 0.05, 0.12


@dataclass(frozen=True)
class Reading:
    """The model's mean energy in the data, per particle, and what the fit has taken off it."""

    energy: Estimate
    fit_correction: float
    warnings: tuple[str, ...] = ()
    fit_error: float = 0.0
    left_out: float = 0.0
    """Roughly how far order that the model cannot express lowers the entropy."""


@dataclass(frozen=True)
class Evidence:
    """What the data say about a fitted model. A table has an infinite `n`, and no `frames`."""

    reading: Reading
    """The one that keeps a bound a bound."""
    n: float
    structure: Shells
    warnings: tuple[str, ...]
    types: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    frames: Observed | None = None


def conclude(
    model: FittedModel, evidence: Evidence, effort: Effort, progress: bool
) -> EntropyBound:
    """Anneal the model and add its free energy, from above, to the data's energy."""
    sides = log_partition(model.chain, model.equilibrium, effort, progress)
    fields = _fields(model, evidence, evidence.reading, _from_above(sides), sides, _WIDE_GAP)
    bound = EntropyBound(**fields)
    return bound if bound.excess_entropy < 0 else _ideal_gas_instead(bound)


def estimate(
    model: FittedModel, evidence: Evidence, reading: Reading, effort: Effort, progress: bool
) -> MaxentResult:
    """Anneal the model and add the mean of both directions to the data's energy."""
    chain, held_out = model.chain, evidence.reading
    sides = narrowed_log_partition(chain, model.equilibrium, reading.energy, effort, progress)
    scale = abs(reading.energy.value + sides.mean.value)
    fields = _fields(
        model, evidence, reading, sides.mean, sides, max(_WIDE_SHARE * scale, _WIDE_GAP)
    )
    bound = held_out.energy.value + held_out.fit_correction + _from_above(sides).value
    # A small periodic system has more entropy than the bulk, by the fluctuations that it lacks.
    smallness = float(np.log(model.long_waves.clip(1 / chain.n)).sum()) / (2 * evidence.n)
    error = math.hypot(
        _GAP_SHARE * sides.gap.value,
        model.fit.remaining,
        reading.fit_error,
        reading.left_out,
        smallness,
        _FORM_SHARE[fields["model"]] * scale,
    )
    fields["warnings"] += incomplete(reading.left_out, scale)
    # Noise may carry a gas above 0. A value beyond that is left as it is, to be refused.
    if (
        0
        < fields["excess_entropy"]
        < _NOISE_ABOVE_0 * min(math.hypot(fields["stderr"], error), 0.1)
    ):
        fields["excess_entropy"] = 0.0
    bound = min(max(bound + fields["size_correction"], fields["excess_entropy"]), 0)
    return MaxentResult(**fields, systematic_error=error, upper_bound=bound)


def _from_above(sides: LogPartition) -> Estimate:
    """Switching on may find states that the model's own run missed, which count all the same."""
    value = max(sides.upper.value, sides.lower.value - 2 * sides.lower.stderr)
    return Estimate(value, sides.upper.stderr)


def _fields(
    model: FittedModel,
    evidence: Evidence,
    reading: Reading,
    log_z: Estimate,
    sides: LogPartition,
    wide_gap: float,
) -> dict[str, Any]:
    chain, mixture = model.chain, model.chain.model.mixture
    size = size_correction(model, evidence.n)
    q, s_data, s_model, mismatch = compare(model.structure, evidence.structure)
    r, potentials = potential_curves(mixture, chain.coefficients)
    doubts = model_warnings(model, evidence.n, evidence.structure, sides, wide_gap, mismatch)
    shares, particles = chain.model.particles.shares, chain.model.particles
    sites = evidence.sites
    if sites:  # the model may have added a site in the middle of some molecules
        owners = particles.site_counts[:, len(sites) :].argmax(axis=0)
        sites += tuple(f"middle({evidence.types[kind]})" for kind in owners)
    return {
        "excess_entropy": reading.energy.value + log_z.value + size.value + reading.fit_correction,
        "stderr": math.hypot(reading.energy.stderr, log_z.stderr, size.stderr),
        "dim": chain.dim,
        "density": chain.density,
        "r_max": mixture.cutoff,
        "energy": reading.energy.value,
        "log_partition": log_z.value,
        "size_correction": size.value,
        "fit_correction": reading.fit_correction,
        "annealing_gap": sides.gap.value,
        "mismatch": mismatch,
        "converged": model.fit.converged,
        "model": chain.model.name,
        "model_particles": chain.n,
        "from_table": evidence.frames is None,
        "warnings": (*evidence.warnings, *reading.warnings, *doubts),
        "species": dict(zip(evidence.types, shares.tolist(), strict=False)) or None,
        "sites": sites,
        "angles": _angle_names(chain.model, sites),
        "r": r,
        "potential": potentials if sites else potentials[0],
        "q": q,
        "s_data": s_data,
        "s_model": s_model,
        **_pair_distributions(model, evidence.frames),
    }


def _angle_names(model: Model, sites: tuple[str, ...]) -> tuple[str, ...]:
    triples = model.terms.triples if isinstance(model, AngleModel) and sites else ()
    return tuple(f"{sites[a]}-{sites[centre]}-{sites[b]}" for centre, a, b in triples)


def _pair_distributions(model: FittedModel, frames: Observed | None) -> dict[str, Any]:
    chain, reach = model.chain, model.chain.model.mixture.cutoff
    shells = min(math.ceil(_SHELLS_PER_SPACING * reach * chain.density ** (1 / chain.dim)), 400)
    cells = np.tile(chain.cell, (len(model.equilibrium), 1, 1))
    particles, shells = chain.model.particles, max(shells, 100)
    r, g_model = Observed(particles, model.equilibrium, cells).pair_distributions(reach, shells)
    if frames is None:
        return {"shells": r, "g_model": g_model, "g_data": None}
    g_data = replace(frames, particles=particles).pair_distributions(reach, shells)[1]
    return {"shells": r, "g_model": g_model, "g_data": g_data}


def _ideal_gas_instead(fitted: EntropyBound) -> EntropyBound:
    """U = 0 is a trial potential too, and its bound is exactly 0."""
    warning = Caveat(
        "ideal_gas_instead",
        f"the fitted potential gave {fitted.excess_entropy:+.3f}, so the ideal gas's 0, which "
        "bounds every system, stands in its place: if there is order, take more data or effort",
    )
    terms = ("energy", "log_partition", "size_correction", "fit_correction", "annealing_gap")
    zeros: dict[str, Any] = dict.fromkeys(("excess_entropy", "stderr", *terms), 0.0)
    return replace(
        fitted,
        **zeros,
        mismatch=float(np.sqrt(np.mean((fitted.s_data - 1) ** 2))),
        warnings=(warning, *fitted.warnings),
        potential=np.zeros_like(fitted.potential),
        s_model=np.ones_like(fitted.s_model),
        g_model=np.ones_like(fitted.g_model),
    )
