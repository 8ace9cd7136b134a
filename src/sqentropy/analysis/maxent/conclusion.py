"""From a fitted model and the data's energy to the bound and its warnings."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sqentropy.analysis.maxent.result import EntropyBound
from sqentropy.core.wording import Caveat
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.annealing import log_partition
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.solver import (
    FittedModel,
    compare,
    potential_curves,
    size_correction,
)
from sqentropy.estimators.maxent.structure import Shells

_WIDE_GAP = 0.05
_LARGE_MISMATCH = 0.15
_LARGE_S_AT_0 = 8.0


@dataclass(frozen=True)
class Evidence:
    """What the data say about a fitted potential. `n` is infinite for a table."""

    energy: Estimate
    fit_correction: float
    n: float
    structure: Shells
    warnings: tuple[str, ...]
    types: tuple[str, ...] = ()


def conclude(
    model: FittedModel, evidence: Evidence, effort: Effort, progress: bool
) -> EntropyBound:
    """Anneal the model and add its free energy to the data's energy."""
    chain, basis = model.chain, model.chain.basis
    sides = log_partition(chain, model.equilibrium, effort, progress)
    gap = sides.upper.value - sides.lower.value
    size = size_correction(model, evidence.n)
    q, s_data, s_model, mismatch = compare(model.structure, evidence.structure)
    # Switching on may find states that the model's own run missed, and which count all the same.
    log_z = max(sides.upper.value, sides.lower.value - 2 * sides.lower.stderr)
    r, potentials = potential_curves(basis, chain.coefficients)
    gap_error = math.hypot(sides.upper.stderr, sides.lower.stderr)
    bound = EntropyBound(
        excess_entropy=evidence.energy.value + log_z + size.value + evidence.fit_correction,
        stderr=math.hypot(evidence.energy.stderr, sides.upper.stderr, size.stderr),
        dim=chain.dim,
        density=chain.density,
        r_max=basis.cutoff,
        energy=evidence.energy.value,
        log_partition=log_z,
        size_correction=size.value,
        fit_correction=evidence.fit_correction,
        annealing_gap=gap,
        mismatch=mismatch,
        converged=model.fit.converged,
        model_particles=chain.n,
        from_table=math.isinf(evidence.n),
        warnings=(*evidence.warnings, *_model_warnings(model, evidence, gap, gap_error, mismatch)),
        species=dict(zip(evidence.types, basis.shares.tolist(), strict=False)) or None,
        r=r,
        potential=potentials if evidence.types else potentials[0],
        q=q,
        s_data=s_data,
        s_model=s_model,
    )
    return bound if bound.excess_entropy < 0 else _ideal_gas_instead(bound)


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
    )


def _model_warnings(
    model: FittedModel, evidence: Evidence, gap: float, gap_error: float, mismatch: float
) -> list[str]:
    warnings: list[str] = []
    if model.structure.ordered or evidence.structure.ordered:
        warnings.append(
            Caveat(
                "ordered_model",
                "S(q) has Bragg peaks, from a crystal or from separated phases: the model may not "
                "reach equilibrium, so the bound is not guaranteed",
            )
        )
    if evidence.n > model.chain.n and model.long_waves.max() > _LARGE_S_AT_0:
        warnings.append(
            Caveat(
                "long_fluctuations",
                f"the density fluctuates over lengths that a model of {model.chain.n} particles "
                "cannot hold, as near a phase separation, so the bound is not guaranteed",
            )
        )
    if abs(gap) > max(_WIDE_GAP, 3 * gap_error):
        warnings.append(
            Caveat(
                "wide_gap",
                f"annealing on and off disagree by {gap:.3f}: the model relaxes slowly, so the "
                "bound is loose, and not guaranteed if the model is glassy; raise the effort",
            )
        )
    if not model.fit.converged:
        warnings.append(
            Caveat(
                "unsettled_fit",
                "the fit had not settled, so the bound may be loose; raise the effort",
            )
        )
    if mismatch > _LARGE_MISMATCH:
        warnings.append(
            Caveat(
                "mismatch",
                f"the model's S(q) is {mismatch:.2f} (rms) from the data's: unless that is the "
                "noise of few frames, the bound is loose",
            )
        )
    return warnings
