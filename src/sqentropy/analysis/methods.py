"""The registry of methods. What each refuses follows from its entry."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from sqentropy.estimators.catalog import ESTIMATORS

Data = Literal["frames", "table"]
Need = Literal["modes", "shells", "pairs", "whole frames"]


@dataclass(frozen=True, kw_only=True)
class Method:
    """What is known of a method without loading it."""

    title: str
    """It completes "It comes from ..."."""
    evaluate: Mapping[str, str]
    """For "frames", and for tables of "sq" and "gr": the "module:function" that gives a result."""
    needs: tuple[Need, ...] = ()
    """Of frames: S(q) up to a converged cutoff or to a first one, counts of pairs, or a periodic
    box and fixed N."""
    dims: tuple[int, ...] = (1, 2, 3)
    options: tuple[str, ...] = ()
    """An option that any method lists is refused by those that do not."""
    most_types: int = 8
    finds_types: bool = False
    """Whether it tells types apart unasked, where there are at most `most_types`."""
    finds_molecules: bool = False
    """Whether it takes molecules as rigid bodies unasked."""
    mends: tuple[str, ...] = ()
    """The codes of warnings about the data that do it no harm."""
    accurate: bool = False
    """Whether it aims at the true entropy. A refusal names such methods first."""

    def takes(self, data: Data) -> bool:
        return any((kind == "frames") == (data == "frames") for kind in self.evaluate)


_FORMULA = "frames.evaluation:closed_formula"
_TABLE_FORMULA = "tabulated.formulas:closed_formula"
_WHOLE_FRAMES = "frames.whole_frames:from_whole_frames"
_RHNC_TABLE = "rhnc.tables:rhnc_of_table"
_BOUND_TABLE, _MAXENT_TABLE = "maxent.table:bound_of_table", "maxent.table:maxent_of_table"
# What a table lacks, and its noise, enter the model's error and restrain its fit.
_RESTRAINING = ("nonpositive_s", "negative_g", "low_q_missing", "small_r_missing", "noisy_table")

METHODS = {
    "structure_factor": Method(
        title="the closed formula in S(q)",
        evaluate={"frames": _FORMULA, "sq": _TABLE_FORMULA},
        needs=("modes",),
        options=("by_type", "average"),
    ),
    "green": Method(
        title="Green's formula in g(r), which counts pairs only",
        evaluate={"frames": _FORMULA, "gr": _TABLE_FORMULA},
        needs=("pairs",),
        options=("by_type", "average"),
    ),
    "hernando": Method(
        title="Hernando's formula in g(r) and S(q)",
        evaluate={"frames": _FORMULA},
        needs=("modes", "pairs"),
        options=("by_type", "average"),
    ),
    "rhnc": Method(
        title="the reference hypernetted chain",
        evaluate={"frames": "rhnc.frames:rhnc_of_frames", "sq": _RHNC_TABLE, "gr": _RHNC_TABLE},
        needs=("pairs",),
        dims=(2, 3),
        options=("average",),
        mends=("level_of_g",),
        accurate=True,
    ),
    "maxent": Method(
        title="the maximum-entropy model",
        evaluate={
            "frames": "maxent.frames:maxent_of_frames",
            "sq": _MAXENT_TABLE,
            "gr": _MAXENT_TABLE,
        },
        needs=("whole frames",),
        options=("by_type", "molecules", "angles", "effort", "seed"),
        finds_types=True,
        finds_molecules=True,
        mends=_RESTRAINING,
        accurate=True,
    ),
    "bound": Method(
        title="the maximum-entropy model",
        evaluate={
            "frames": "maxent.frames:bound_of_frames",
            "sq": _BOUND_TABLE,
            "gr": _BOUND_TABLE,
        },
        needs=("whole frames",),
        options=("by_type", "molecules", "angles", "effort", "seed"),
        most_types=4,
        mends=_RESTRAINING,
        accurate=True,
    ),
    "copula": Method(
        title="the copula estimator, with each frame as one sample",
        evaluate={"frames": _WHOLE_FRAMES},
        needs=("whole frames", "shells"),
        options=("average",),
    ),
    "gif": Method(
        title="the compression of the frames",
        evaluate={"frames": _WHOLE_FRAMES},
        needs=("whole frames", "shells"),
        options=("average",),
    ),
}


def methods(data: Data | None = None) -> dict[str, Method]:
    """Those above, then the study's other estimators that are meant for trajectories."""
    found = dict(METHODS)
    for name, kind in ESTIMATORS.items():
        if kind.for_trajectories and name not in found:
            found[name] = Method(
                title=f"the estimator {kind.title or name}",
                evaluate={"frames": _WHOLE_FRAMES},
                needs=("whole frames", "shells" if kind.reads_configurations else "modes"),
            )
    return {name: entry for name, entry in found.items() if not data or entry.takes(data)}


def load(place: str) -> Callable[..., Any]:
    """The function at "module:function", within `sqentropy.analysis`."""
    module, _, name = place.partition(":")
    return getattr(import_module(f"{__package__}.{module}"), name)
