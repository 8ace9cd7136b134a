"""The bound from configurations: fit on the first half of the frames, evaluate on the second."""

import math
from typing import Any

import numpy as np

from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.front import analyse
from sqentropy.analysis.maxent.conclusion import Evidence, conclude
from sqentropy.analysis.maxent.reading import FrameSample, sample_of
from sqentropy.analysis.maxent.result import EntropyBound
from sqentropy.analysis.request import with_options
from sqentropy.core.boxes import box_widths
from sqentropy.core.errors import InputError
from sqentropy.core.parallel import in_parallel
from sqentropy.core.series import inefficiency
from sqentropy.core.wording import Caveat, option
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.basis import REACH, PairBasis
from sqentropy.estimators.maxent.effort import Effort, named_effort
from sqentropy.estimators.maxent.fit import Target
from sqentropy.estimators.maxent.mixture import Mixture, kinds_of, pair_shares, type_pairs
from sqentropy.estimators.maxent.pair_sums import closest_approach, pair_features
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.solver import (
    FittedModel,
    fit_model,
    generator,
    stand_in,
    to_model_composition,
)
from sqentropy.estimators.maxent.structure import shell_structure
from sqentropy.io.text import quoted

# Up to this size the model has the data's own N and box, and no finite-size error.
MAX_SIMULATED = 512

_LARGEST_STRAIN = 0.03
_FEW_FRAMES = 10
_POSITIONS_PER_TASK = 50_000
_RAREST_TYPE = 0.01
# The prior size of a kink in the potential, in kT. It matters only where pairs are scarce.
_KINK = 2.0


@with_options("frames", "bound")
def trajectory_bound(source: Any, **options: Any) -> EntropyBound:
    """An upper bound on the excess entropy per particle of periodic configurations, in nats.

    By Gibbs' inequality, for any potential U in units of kT, in or out of equilibrium,

        h <= (<U>_data + ln <exp(-U)>_ideal) / N.

    This fits U to the first half of the frames, and evaluates it on the second. The logarithm comes
    from Monte Carlo runs. It is `trajectory_entropy` with `method="bound"`.

    Args:
        source: Positions of shape (frames, N, d) in the order sampled, or anything else that
            `read_frames` takes or returns.
        **options

    Returns:
        An `EntropyBound`, which holds the fitted potential too.

    Raises:
        InputError: The frames cannot be read, are not periodic, or differ in N.

    Example:
        Ten rods of length 1 on a ring of 20, whose excess entropy is 0.9 ln(1/2) = -0.62.

        >>> import numpy as np, sqentropy
        >>> gaps = 1 + 10 * np.random.default_rng(0).dirichlet(np.ones(10), 2000)
        >>> x = gaps.cumsum(axis=1)[:, :, None]
        >>> bound = sqentropy.trajectory_bound(x, box=20, effort="quick")
        >>> round(bound.excess_entropy, 1)
        -0.6
    """
    return analyse("frames", source, {"method": "bound", **options})


def bound_of_frames(frames: OpenFrames) -> EntropyBound:
    request = frames.request
    budget, rng = named_effort(request.effort), generator(request.seed)
    return _bound(sample_of(frames), rng, budget, request.progress)


def _bound(
    sample: FrameSample, rng: np.random.Generator, effort: Effort, progress: bool
) -> EntropyBound:
    fractions, cells = sample.fractions, sample.cells
    count, n, dim = fractions.shape
    fitted, held_out = slice(max(count // 2, 1)), slice(count // 2, count)
    cell, warnings = _mean_cell(cells, held_out)
    density = n / abs(float(np.linalg.det(cell)))
    half_width = float(box_widths(cells).min()) / 2
    if n <= MAX_SIMULATED:
        # On a ring every distance is affordable, and hyperuniform systems need them all.
        cutoff = math.inf if dim == 1 else REACH[dim] * density ** (-1 / dim)
        model_cell, start = cell, fractions[held_out][0]
    else:
        _refuse_rare_types(sample)
        model_n, model_cell, cutoff = stand_in(density, dim, sample.shares)
        start = rng.random((model_n, dim))
        if half_width < cutoff:
            raise InputError(
                f"the box is only {2 * half_width:.4g} across, too thin for a cube to stand in for "
                f"its {n:,} particles: use a thicker box, or at most {MAX_SIMULATED} particles"
            )
    basis, features, seen = _observe(
        fractions[fitted], cells[fitted], sample.shares, min(cutoff, half_width), density
    )
    stiffness = basis.roughness() / (seen * _KINK**2)
    rescaled = to_model_composition(basis, len(start)) / n
    target = Target(features[:, :-1].mean(axis=0) * rescaled, stiffness)
    model = fit_model(basis, target, model_cell, start, n > MAX_SIMULATED, rng, effort, progress)

    weights = np.append(model.fit.coefficients * rescaled, 1 / n)
    energies = _features(fractions[held_out], cells[held_out], basis) @ weights
    energy, frames = _mean_energy(energies, model, n)
    # Akaike's correction, and the one pair that another frame would put inside each core.
    optimism = sum(len(pair) + pair.step + pair.ramp / 2 for pair in basis.pairs) / seen
    warnings += _sampling_warnings(count, frames, energy, features @ weights, optimism)
    compared = fractions[held_out][:: math.ceil(len(energies) / len(model.equilibrium) / 4)]
    evidence = Evidence(
        energy=energy,
        # Halves with few independent frames may well resemble one another.
        fit_correction=optimism if frames < _FEW_FRAMES else 0.0,
        n=n,
        structure=shell_structure(compared, cell),
        warnings=(*sample.warnings, *warnings),
        types=sample.types,
    )
    return conclude(model, evidence, effort, progress)


def _refuse_rare_types(sample: FrameSample) -> None:
    if sample.shares.min() < _RAREST_TYPE:
        raise InputError(
            f"type {quoted(sample.types[sample.shares.argmin()])} is {sample.shares.min():.2%} of "
            f"the particles, and above {MAX_SIMULATED} particles each type must be at least "
            f"{_RAREST_TYPE:.0%}: leave it out with {option('select')}, or drop "
            f"{option('by_type')}"
        )


def _mean_cell(cells: Array, held_out: slice) -> tuple[Array, list[str]]:
    """The held-out frames' mean shape, at their mean volume."""
    volumes = np.abs(np.linalg.det(cells))
    cell = cells[held_out].mean(axis=0)
    strain = np.sqrt(np.mean((cells - cell) ** 2, axis=0)).max() / np.abs(cell).max()
    if strain < 1e-9:
        return cell, []
    if strain > _LARGEST_STRAIN:
        raise InputError(
            f"the box changes by {strain:.0%} (rms) between frames, and the bound allows "
            f"{_LARGEST_STRAIN:.0%}: analyse a part of the run at one density and shape"
        )
    cell = cell * (volumes[held_out].mean() / abs(np.linalg.det(cell))) ** (1 / len(cell))
    return cell, [
        Caveat(
            "changing_box",
            "the box changes between frames and the model has the mean box: "
            "the bound holds only to within terms of order 1/N",
        )
    ]


def _observe(
    fractions: Array, cells: Array, shares: Array, cutoff: float, density: float
) -> tuple[Mixture, Array, float]:
    """A basis to suit these frames, their features, and their worth in independent positions."""
    count, n, dim = fractions.shape
    cores = _cores(fractions, cells, shares, cutoff)

    def basis_for(seen: float) -> Mixture:
        pairs = (
            PairBasis.for_sample(core, cutoff, density, dim, seen * share, len(cores))
            for core, share in zip(cores, pair_shares(shares), strict=True)
        )
        return Mixture(tuple(pairs), shares)

    basis = basis_for(count * n)
    features = _features(fractions, cells, basis)
    repeats = float(np.median([inefficiency(series) for series in features.T[:-1]]))
    if repeats > 2:
        basis = basis_for(count * n / repeats)
        features = _features(fractions, cells, basis)
    return basis, features, count * n / repeats


def _cores(fractions: Array, cells: Array, shares: Array, cutoff: float) -> list[float]:
    """Just inside the closest approach of each pair of types."""
    kinds = kinds_of(shares, fractions.shape[1])
    cores = []
    for a, b in type_pairs(len(shares)):
        chosen, split = (kinds == a) | (kinds == b), int(np.sum(kinds == a)) * (a != b)
        lone = chosen.sum() == 1
        cores.append(0 if lone else closest_approach(fractions[:, chosen], cells, cutoff, split))
    return [core * (1 - 1e-9) for core in cores]


def _features(fractions: Array, cells: Array, basis: Mixture) -> Array:
    size = math.ceil(_POSITIONS_PER_TASK / fractions.shape[1])
    parts = [slice(first, first + size) for first in range(0, len(cells), size)]
    return np.concatenate(
        in_parallel(lambda part: pair_features(fractions[part], cells[part], basis), parts)
    )


def _mean_energy(energies: Array, model: FittedModel, n: int) -> tuple[Estimate, float]:
    """The mean per particle, and the number of independent frames behind it."""
    frames = len(energies) / inefficiency(energies)
    variance = float(energies.var(ddof=1)) if len(energies) > 1 else 0.0
    if frames < _FEW_FRAMES:
        # So few frames can hide their scatter, and their correlation: let them count as one.
        fit = model.fit
        modelled = float(fit.coefficients @ fit.covariance @ fit.coefficients) / n
        variance = max(variance, modelled * frames)
    # The frames may lack, by chance, a rare pair inside the core.
    unseen = math.hypot(*(pair.step for pair in model.chain.basis.pairs)) / (n * frames)
    return Estimate(float(energies.mean()), math.sqrt(variance / frames + unseen**2)), frames


def _sampling_warnings(
    count: int, frames: float, energy: Estimate, fitted_energies: Array, optimism: float
) -> list[str]:
    if count == 1:
        return [
            Caveat(
                "one_frame",
                "one frame leaves nothing to hold out: the bound is corrected for the fit by "
                f"{optimism:.3f}, which is approximate, and its error comes from the model",
            )
        ]
    warnings: list[str] = []
    if frames < _FEW_FRAMES:
        warnings.append(
            Caveat(
                "few_frames",
                f"the held-out frames are worth about {frames:.0f} independent ones: "
                f"the bound is corrected for the fit by {optimism:.3f}, and its error is rough",
            )
        )
    drift = energy.value - float(fitted_energies.mean())
    if abs(drift) > 4 * math.sqrt(2) * energy.stderr + 3 * optimism:
        warnings.append(
            Caveat(
                "drift",
                f"the two halves of the frames differ by {drift:.3f} kT per particle, so the run "
                "is not steady: the bound holds for the second half only",
            )
        )
    return warnings
