"""The values that the options of an analysis can take."""

from collections.abc import Sequence
from numbers import Real

from sqentropy.core.errors import InputError
from sqentropy.estimators.catalog import ESTIMATORS

# The default comes first.
METHODS = (
    *(
        name
        for name, kind in ESTIMATORS.items()
        if kind.for_trajectories and not kind.reads_configurations
    ),
    "rhnc",
    *(
        name
        for name, kind in ESTIMATORS.items()
        if kind.for_trajectories and kind.reads_configurations
    ),
)
TABLE_METHODS = ("structure_factor", "green", "rhnc")
AVERAGES = ("auto", "shells", "modes")


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {name} {value!r}: choose from {', '.join(choices)}")


def check_positive(**values: float | None) -> None:
    """Refuse any value that is given and is not a positive number of workable size."""
    for name, value in values.items():
        if value is not None and not (isinstance(value, Real) and 1e-150 < value < 1e150):
            raise InputError(f"{name} must be a positive number (1e-150 to 1e150), not {value!r}")
