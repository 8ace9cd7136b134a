"""The warnings that a fitted model gives rise to."""

from sqentropy.core.wording import Caveat, option
from sqentropy.estimators.maxent.annealing import LogPartition
from sqentropy.estimators.maxent.solver import FittedModel
from sqentropy.estimators.maxent.structure import Shells

# In S: clean liquids stay under a third of this, given ten frames.
_LARGE_MISMATCH = 0.15
# The correlation length is then about as long as the model's cube.
_LARGE_S_AT_0 = 8.0
# Order that is left out is warned of from this share of the entropy, and these many nats.
_LARGE_SHARE, _LARGE_NATS = 0.02, 0.02


def model_warnings(
    model: FittedModel,
    n: float,
    structure: Shells,
    sides: LogPartition,
    wide_gap: float,
    mismatch: float,
) -> list[Caveat]:
    more, gap = f"raise the {option('effort')}", sides.gap
    signs = {
        "ordered_model": (
            model.structure.ordered or structure.ordered,
            "S(q) has Bragg peaks, from a crystal or from separated phases: the model may not "
            "reach equilibrium, so the result is not guaranteed",
        ),
        "long_fluctuations": (
            n > model.chain.n and model.long_waves.max() > _LARGE_S_AT_0,
            f"the density fluctuates over lengths that a model of {model.chain.n} particles "
            "cannot hold, as near a phase separation, so the result is not guaranteed",
        ),
        "wide_gap": (
            abs(gap.value) > max(wide_gap, 3 * gap.stderr),
            f"annealing on and off disagree by {gap.value:.3f}: the model relaxes slowly, so the "
            f"result is rough, and not guaranteed if the model is glassy; {more}",
        ),
        "collapsed": (
            sides.escaped,
            "switching the model on led to a crystal or a dense state that the data do not show, "
            "so the result is too high",
        ),
        "unsettled_fit": (
            not model.fit.converged,
            f"the fit had not settled, so the result may be too high; {more}",
        ),
        "mismatch": (
            mismatch > _LARGE_MISMATCH,
            f"the model's S(q) is {mismatch:.2f} (rms) from the data's: unless that is the "
            "noise of few frames, the result is too high",
        ),
    }
    return [Caveat(code, text) for code, (holds, text) in signs.items() if holds]


def incomplete(left_out: float, entropy: float) -> tuple[Caveat, ...]:
    text = (
        "held-out frames have order that the model cannot express, so the true entropy is lower, "
        f"perhaps by {left_out:.2g} or more"
    )
    return (Caveat("incomplete_model", text),) * (
        left_out > max(_LARGE_SHARE * entropy, _LARGE_NATS)
    )
