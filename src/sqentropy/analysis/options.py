"""The table of options, which feeds the command line, the Python functions and sample sheets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np

from sqentropy.analysis.methods import Data, methods
from sqentropy.core.errors import InputError
from sqentropy.core.frames import METRES, frame_range
from sqentropy.core.wording import method, option
from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.estimators.maxent.effort import EFFORTS
from sqentropy.io.geometry import BOUNDARIES
from sqentropy.io.tables.columns import KINDS

FRAMES: tuple[Data, ...] = ("frames",)
TABLE: tuple[Data, ...] = ("table",)
BOTH = FRAMES + TABLE

# The headings of the commands' help. Those of `read_frames` and of a table's reader come first.
READING, PARTICLES, ANALYSIS = "reading the file", "choosing the particles", "analysis"


@dataclass(frozen=True)
class Option:
    """One option. A name has two rows where it means different things for frames and tables."""

    name: str
    data: tuple[Data, ...]
    word: type | None
    """What a word of text becomes. `bool` marks a switch, and None an option of Python alone."""
    help: str
    metavar: str | None = None
    many: bool = False
    default: Any = None
    choices: Sequence[Any] | Callable[[], Sequence[Any]] = ()
    clean: Callable[[Any], Any] = lambda value: value
    """Refuses a bad value, and returns the one that the analysis gets."""
    needs: tuple[str, ...] = ()
    """Options without which it has no effect, and is refused."""
    excludes: Mapping[str, Callable[[], str]] = field(default_factory=dict)
    """Options that it cannot go with, each with a function that words the reason."""
    dims: tuple[int, ...] = (1, 2, 3)
    step: str | None = None
    """A "module:function" that runs if the option is given. It gets the opened data before the
    method does, and returns a function that takes the method's result to the final one."""
    group: str = ANALYSIS

    def allowed(self) -> Sequence[Any]:
        return self.choices() if callable(self.choices) else self.choices


def positive(value: Any) -> float:
    # Beyond these limits, squares overflow.
    if not (isinstance(value, Real) and 1e-150 < float(value) < 1e150):
        raise InputError(f"must be a positive number (1e-150 to 1e150), not {value!r}")
    return float(value)


def _whole_from(least: int) -> Callable[[Any], int]:
    def clean(value: Any) -> int:
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"must be a whole number from {least} up, not {value!r}")
        return int(value)

    return clean


def _columns(least: int) -> Callable[[Any], Any]:
    def clean(value: Any) -> list[int]:
        columns = [_whole_from(1)(each) for each in value] if hasattr(value, "__iter__") else []
        if not least <= len(set(columns)) == len(columns) <= 3:
            raise InputError(f"takes {least} to 3 different columns, not {value!r}")
        return columns

    return clean


def _frames(value: Any) -> Any:
    return frame_range(value) if isinstance(value, str) else value


def _masses(value: Any) -> float | dict[str, float]:
    """One number, or one for each type from a mapping or from words such as Cu=63.5."""
    refusal = InputError(
        f"must be one positive number, or TYPE=M once for each type, not {value!r}"
    )
    try:
        if isinstance(value, Mapping):
            pairs = list(value.items())
        else:
            words = value.split() if isinstance(value, str) else np.atleast_1d(value).tolist()
            pairs = [str(word).rpartition("=")[::2] for word in words]
        masses = {str(name): float(mass) for name, mass in pairs}
        if len(pairs) == 1 and "" in masses:
            return positive(masses[""])
        # A virtual site weighs nothing.
        masses = {name: mass and positive(mass) for name, mass in masses.items() if name}
    except (TypeError, ValueError) as error:
        raise refusal from error
    if not 0 < len(masses) == len(pairs):
        raise refusal
    return masses


def _centres_are_not_the_whole() -> str:
    return (
        "the centres of molecules leave out their orientations, so the excess entropy is not the "
        f"whole. Drop {option('centres')}, and use {method('maxent')}"
    )


_WHICH = "for the true entropy, maxent suits any liquid, and rhnc a simple one, at once"

# fmt: off
OPTIONS = [
    Option("method", FRAMES, str, _WHICH, default="structure_factor",
           choices=lambda: tuple(methods("frames"))),
    Option("method", TABLE, str, f"{_WHICH}; by default the table's closed formula is used",
           choices=lambda: tuple(methods("table"))),
    Option("q_max", FRAMES, float, "the cutoff of S(q) in frames, in 1/length; by default it is "
           "chosen from the data", "Q", clean=positive),
    Option("q_min", TABLE, float, "leave out a table's S(q) below this, in 1/length", "Q",
           clean=positive),
    Option("q_max", TABLE, float, "leave out a table's S(q) above this, in 1/length", "Q",
           clean=positive),
    Option("r_max", TABLE, float, "leave out a table's g(r) beyond this length", "R",
           clean=positive),
    Option("by_type", FRAMES, bool, "tell the types apart, relative to the ideal mixture",
           default=False),
    Option("average", FRAMES, str, "S(q) over thin shells, or mode by mode, which keeps anisotropy "
           "but needs many frames", default="auto", choices=("auto", "shells", "modes")),
    Option("molecules", FRAMES, bool, "take rigid molecules, with their orientations",
           default=False, excludes={"centres": lambda: "centres have no orientations"}),
    Option("angles", FRAMES, str, "bond angles in the model: auto takes them where they help, and "
           "is maxent's default; the bound's is no", choices=("auto", "yes", "no")),
    Option("effort", BOTH, str, "how long the Monte Carlo model runs; more tightens the result",
           default="full", choices=lambda: tuple(EFFORTS)),
    Option("seed", BOTH, int, "the seed of the Monte Carlo runs", "S", default=0,
           clean=_whole_from(0)),
    Option("temperature", BOTH, float, "in kelvin: also give the absolute entropy, in 3D", "K",
           clean=positive, dims=(3,), excludes={"centres": _centres_are_not_the_whole},
           step="absolute.step:with_absolute_entropy"),
    Option("mass", BOTH, str, "for the absolute entropy, in daltons: one for every atom, or TYPE=M "
           "for each type; by default from the file or its elements", "M", many=True,
           clean=_masses, needs=("temperature",)),
    Option("length_unit", BOTH, str, "for the absolute entropy; by default the format's",
           choices=tuple(METRES), needs=("temperature",)),
    Option("progress", BOTH, None, "show progress bars on a terminal", default=True),

    Option("density", TABLE, float, "the number density of a table's sample, in the length unit of "
           "its q or r", "RHO", clean=positive, group=READING),
    Option("kind", TABLE, str, "what a table holds; by default what its header says",
           choices=KINDS, group=READING),
    Option("dim", TABLE, int, "the dimension of a table's sample", default=3, choices=(1, 2, 3),
           group=READING),
    Option("columns", TABLE, int, "a table's columns, from 1, of q or r, the function and "
           "optionally its error", "I", many=True, clean=_columns(2), group=READING),
    Option("dim", FRAMES, int, "the dimension of frames; by default their positions show it",
           choices=(1, 2, 3), group=READING),
    Option("box", FRAMES, float, "one length, d lengths, Lx Ly Lz xy xz yz, or d edge vectors "
           "of d numbers; it replaces what the file states", "L", many=True, group=READING),
    Option("boundary", FRAMES, str, "the box's edges, in place of what the file states",
           choices=BOUNDARIES, group=READING),
    Option("frames", FRAMES, str, "the frames to use, as a Python slice such as 100::5",
           "START:STOP:STEP", clean=_frames, group=READING),
    Option("columns", FRAMES, int, "a tracking table's columns, from 1, of the coordinates", "I",
           many=True, clean=_columns(1), group=READING),
    Option("frame_column", FRAMES, int, "a tracking table's column of frame numbers", "I",
           clean=_whole_from(1), group=READING),
    Option("type_column", FRAMES, int, "a tracking table's column of types", "I",
           clean=_whole_from(1), group=READING),

    Option("types", FRAMES, None, "a label for each particle, shape (N,), in place of the file's",
           group=PARTICLES),
    Option("topology", FRAMES, str, "a file of names, masses and molecules, such as GRO, PDB, PSF, "
           "TPR or LAMMPS data", "FILE", group=PARTICLES),
    Option("select", FRAMES, str, "keep only these types, atom names or elements", "TYPE",
           many=True, group=PARTICLES),
    Option("centres", FRAMES, bool, "take each molecule's centre of mass for its atoms",
           default=False, group=PARTICLES),
]
# fmt: on


def options_for(data: Data, only: str | None = None) -> dict[str, Option]:
    """The rows for this kind of data that the method `only` takes, or that any does."""
    entries = methods()
    special = {name for entry in entries.values() for name in entry.options}
    chosen = [entries[only]] if only else methods(data).values()
    refused = special - {name for entry in chosen for name in entry.options}
    return {row.name: row for row in OPTIONS if data in row.data and row.name not in refused}


def check_choice(name: str, value: object, choices: Sequence[Any]) -> None:
    if not np.isscalar(value) or value not in tuple(choices):
        raise InputError(f"unknown {name} {value!r}: choose from {', '.join(map(str, choices))}")


def check_positive(**values: float | None) -> None:
    """Refuse any value that is given and is not a positive number of workable size."""
    for name, value in values.items():
        try:
            positive(1 if value is None else value)
        except InputError as error:
            raise InputError(f"{option(name)} {error}") from error


def loaded_by_name() -> list[str]:
    """The modules of all methods and steps, which no import shows, for the workflow to watch."""
    places = [place for entry in methods().values() for place in entry.evaluate.values()]
    places += [row.step for row in OPTIONS if row.step]
    estimators = {kind.module for kind in ESTIMATORS.values() if kind.for_trajectories}
    return sorted(
        {f"analysis.{place.partition(':')[0]}" for place in places}
        | {f"estimators.{module}" for module in estimators}
    )
