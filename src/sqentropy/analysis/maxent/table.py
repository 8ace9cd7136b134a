"""The bound from a measured S(q) or g(r), whose errors restrain the fit."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from sqentropy.analysis.front import analyse
from sqentropy.analysis.maxent.conclusion import Evidence, Reading, conclude, estimate
from sqentropy.analysis.maxent.result import EntropyBound, MaxentResult
from sqentropy.analysis.maxent.table_pairs import table_pairs
from sqentropy.analysis.request import with_options
from sqentropy.analysis.tabulated.opening import OpenTable, TableSource
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.bridge.solution import Solution
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.effort import named_effort
from sqentropy.estimators.maxent.fit import Target
from sqentropy.estimators.maxent.sampler import WALKERS
from sqentropy.estimators.maxent.solver import (
    FittedModel,
    compare,
    fit_model,
    generator,
    stand_in,
)
from sqentropy.estimators.maxent.structure import Shells
from sqentropy.io.structure_table import StructureTable

# The penalty is this times half the variance of the energy. Less lets the fit chase errors, which
# the correction then charges for, and more holds it back: the sum is flat from 300 to 1,000.
_RESTRAINT = 500.0
_SMOOTHING = 1e-4
# Signs of a fit that runs away, in nats per particle, and in S.
_STILL_FALLING = 0.02
_HELD_BACK_WARNED, _HELD_BACK_REFUSED = 0.1, 0.5
_LARGEST_MISMATCH = 0.3


@with_options("table", "bound")
def table_bound(source: TableSource, density: float, **options: Any) -> EntropyBound:
    """An upper bound on the excess entropy per particle of an isotropic bulk system, in nats.

    It is the inequality of `trajectory_bound`, with the mean of a pair potential taken from the
    table. So it is a bound as far as the table is right. It is `table_entropy` with
    `method="bound"`.

    Args:
        source: A path, or the arrays (grid, function) or (grid, function, standard error), each of
            shape (rows,). The grid is r, or q in radians per length.
        density: Particles per length^d, in the length unit of the grid.
        **options

    Returns:
        An `EntropyBound`, which holds the fitted potential too.

    Raises:
        InputError: The table cannot be read, or no system can have it.

    Example:
        Rods of length 1 at density 1/2, whose excess entropy is ln(1/2) = -0.69.

        >>> import numpy as np, sqentropy
        >>> q = np.linspace(0.05, 20, 400)
        >>> step = np.exp(1j * q) / (1 - 1j * q)
        >>> s = ((1 + step) / (1 - step)).real
        >>> bound = sqentropy.table_bound((q, s), 0.5, dim=1, kind="sq", effort="quick")
        >>> round(bound.excess_entropy, 1)
        -0.7
    """
    return analyse("table", source, {"method": "bound", "density": density, **options})


def bound_of_table(opened: OpenTable) -> EntropyBound:
    request = opened.request
    bound = conclude(*_fitted(opened, opened.table), named_effort(request.effort), request.progress)
    return replace(bound, **_table_fields(opened))


def maxent_of_table(opened: OpenTable) -> MaxentResult:
    request, table, flaws = opened.request, opened.table, opened.flaws
    level, fluid = (flaws.solved.level, flaws.solved.solution) if flaws.solved else (1, None)
    model, evidence = _fitted(opened, replace(table, y=table.y / level), fluid)
    # What the fit gains from the table's errors, the restraint loses again, in part or whole.
    bound = evidence.reading
    reading = Reading(
        bound.energy, 0, fit_error=math.hypot(bound.fit_error, bound.fit_correction / 2)
    )
    result = estimate(model, evidence, reading, named_effort(request.effort), request.progress)
    error = math.hypot(result.systematic_error or 0, flaws.model_error(result.excess_entropy))
    return replace(result, systematic_error=error, **_table_fields(opened))


def _table_fields(opened: OpenTable) -> dict[str, Any]:
    table = opened.table
    return {"density": opened.density, "q_max": float(table.x[-1]) if table.kind == "sq" else None}


def _fitted(
    opened: OpenTable, table: StructureTable, fluid: Solution | None = None
) -> tuple[FittedModel, Evidence]:
    density, dim, request = opened.density, opened.dim, opened.request
    effort, rng = named_effort(request.effort), generator(request.seed)
    n, cell, reach = stand_in(density, dim)
    pairs = table_pairs(table, density, dim, reach, fluid)
    stiffness = _RESTRAINT * pairs.covariance + _SMOOTHING * pairs.basis.roughness()
    target = Target(pairs.features, stiffness)
    starts = rng.random((WALKERS, n, dim))
    model = fit_model(pairs.basis, target, cell, starts, True, rng, effort, request.progress)
    coefficients = model.fit.coefficients
    variance = max(float(coefficients @ pairs.covariance @ coefficients), 0)
    energy = Estimate(float(coefficients @ pairs.features), math.sqrt(variance))
    # Stein's estimate of what the fit gained from the table's errors.
    response = np.linalg.lstsq(model.fit.covariance + stiffness, pairs.covariance, rcond=1e-14)[0]
    # The model's energy exceeds the table's by this much, as the penalty keeps them apart.
    held_back = _RESTRAINT * variance
    _refuse_runaway(model, pairs.structure, held_back)
    loose = Caveat(
        "held_back",
        f"the table's errors hold the model {held_back:.2f} kT per particle from it: the result is "
        "too high if they are noise, and may be too low if no system has this table",
    )
    warnings = (*pairs.warnings, *[loose] * bool(held_back > _HELD_BACK_WARNED))
    reading = Reading(energy, float(response.trace()), fit_error=held_back / 2)
    return model, Evidence(reading, math.inf, pairs.structure, warnings)


def _refuse_runaway(model: FittedModel, structure: Shells, held_back: float) -> None:
    """Unlike frames, a table may be unrealisable, and then the bound falls without limit."""
    mismatch = compare(model.structure, structure)[-1]
    signs = {
        "the bound is still falling": (
            not model.fit.converged and model.fit.remaining > _STILL_FALLING
        ),
        "only the penalty holds it": held_back > _HELD_BACK_REFUSED,
        "the model freezes or separates": model.structure.ordered,
        f"the model's S(q) stays {mismatch:.2f} (rms) away": mismatch > _LARGEST_MISMATCH,
    }
    if any(signs.values()):
        seen = ", and ".join(sign for sign, present in signs.items() if present)
        raise InputError(
            f"the fit runs away ({seen}), so perhaps no fluid has this table: check the density, "
            "the dimension and the normalisation, or raise the effort"
        )
