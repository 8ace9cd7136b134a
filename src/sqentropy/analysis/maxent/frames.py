"""The bound and the best estimate from configurations."""

from collections.abc import Callable
from typing import Any, TypeVar

from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.front import analyse
from sqentropy.analysis.maxent.conclusion import Evidence, conclude, estimate
from sqentropy.analysis.maxent.evidence import held_out_reading, whole_reading
from sqentropy.analysis.maxent.fitting import FrameFit, fit_frames, guesses
from sqentropy.analysis.maxent.reading import FrameSample, sample_of
from sqentropy.analysis.maxent.result import EntropyBound, MaxentResult, ModelResult
from sqentropy.analysis.maxent.setting import setting_for
from sqentropy.analysis.request import with_options
from sqentropy.core.wording import Caveat
from sqentropy.estimators.maxent.angles.model import AngleModel
from sqentropy.estimators.maxent.effort import named_effort
from sqentropy.estimators.maxent.model import CollapseError
from sqentropy.estimators.maxent.solver import generator
from sqentropy.estimators.maxent.structure import shell_structure

Outcome = TypeVar("Outcome", bound=ModelResult)

# So many positions give smooth curves to compare with the model's.
_COMPARED_POSITIONS = 200_000
_COLLAPSED = Caveat(
    "collapsed",
    "the best model fell into a state that the data do not show, so a plainer one was used, and "
    "the result may be too high: more frames would help",
)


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

    def finish(fit: FrameFit, evidence: Evidence, _: FrameSample) -> EntropyBound:
        return conclude(fit.model, evidence, named_effort(request.effort), request.progress)

    return _solve(frames, request.angles or "no", finish)


def maxent_of_frames(frames: OpenFrames) -> MaxentResult:
    request = frames.request
    # At constant pressure the entropy is that of the mean box, to within the stated error.
    frames.mended.add("changing_box")

    def finish(fit: FrameFit, evidence: Evidence, sample: FrameSample) -> MaxentResult:
        reading = whole_reading(fit, sample.data, fit.model.chain.rng)
        return estimate(
            fit.model, evidence, reading, named_effort(request.effort), request.progress
        )

    return _solve(frames, request.angles or "auto", finish)


def _solve(
    frames: OpenFrames, angles: str, finish: Callable[[FrameFit, Evidence, FrameSample], Outcome]
) -> Outcome:
    request, sample = frames.request, sample_of(frames)
    data, rng, effort = sample.data, generator(request.seed), named_effort(request.effort)
    setting = setting_for(data)
    compared = data.halves()[1].thinned(_COMPARED_POSITIONS)
    cell = compared.cells.mean(axis=0)
    structure, warnings = (
        shell_structure(compared.centres, cell),
        (*sample.warnings, *setting.warnings),
    )
    for guess in guesses(data, setting.cutoff, angles, request.method == "maxent", rng):
        try:
            fit = fit_frames(guess, data, setting, rng, effort, request.progress)
            evidence = Evidence(
                held_out_reading(fit, data.n),
                data.n,
                structure,
                warnings,
                sample.types,
                sample.sites,
                data.thinned(_COMPARED_POSITIONS),
            )
            outcome = finish(fit, evidence, sample)
            if _COLLAPSED.code in outcome.warning_codes[len(warnings) :] and not guess.is_final:
                raise CollapseError
        except CollapseError:
            warnings = (*warnings, _COLLAPSED)
            continue
        # Held-out frames have said whether angles matter, which is surer than those checks.
        if isinstance(guess.model, AngleModel) or (angles != "no" and _COLLAPSED not in warnings):
            frames.mended |= {"directional_bonds", "network"}
        return outcome
    raise AssertionError("the last guess is final, and its sampler cannot overflow")
