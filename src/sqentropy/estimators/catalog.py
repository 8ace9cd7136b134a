"""The registered estimators. The workflow makes a rule for each, and the figures a style."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimator:
    """What is known of an estimator without loading `sqentropy.estimators.<module>`.

    One that reads configurations defines `excess_entropies(configurations, seed)`, which maps
    (variant, convention) to an estimate. Any other defines `excess_entropy(structure, convention)`.
    """

    module: str
    reads_configurations: bool = False
    environment: str = "estimate"
    # Its `raw` variant, less the same on an ideal gas, is its `standard` one.
    shifted: bool = False
    title: str = ""  # in tables; by default its name
    label: str = ""  # in figures; by default its title
    reads_modes: bool = True
    reads_pairs: bool = True
    for_trajectories: bool = False  # it is a method for users' frames too
    # Of the coordinates in a sample: the samples that it needs to run at all, and those below which
    # its value mostly reflects their number.
    fewest_samples: Callable[[int], float] = lambda coordinates: 1
    enough_samples: Callable[[int], float] = lambda coordinates: 1


ESTIMATORS = {
    "copula": Estimator(
        "copula.particles",
        reads_configurations=True,
        environment="simulate",
        shifted=True,
        for_trajectories=True,
        fewest_samples=lambda coordinates: max(20, 5 * coordinates),
        enough_samples=lambda coordinates: 100 * coordinates,
    ),
    "gif": Estimator(
        "compression.particles",
        reads_configurations=True,
        label="compression",
        for_trajectories=True,
        fewest_samples=lambda coordinates: 20,
        # The image must outlast several dictionaries of the compressor.
        enough_samples=lambda coordinates: 30_000 / coordinates,
    ),
    "structure_factor": Estimator(
        "formulas.structure_factor", reads_pairs=False, for_trajectories=True
    ),
    "green": Estimator("formulas.green", title="Green", reads_modes=False, for_trajectories=True),
    "hernando": Estimator("formulas.hernando", title="Hernando", for_trajectories=True),
}


def title_of(name: str) -> str:
    return (name in ESTIMATORS and ESTIMATORS[name].title) or name.replace("_", " ")


def label_of(name: str) -> str:
    return (name in ESTIMATORS and ESTIMATORS[name].label) or title_of(name)


def those_that_read(what: str) -> list[str]:
    """The estimators that work from "configurations", or from sums over "modes" or "pairs"."""
    return [
        name
        for name, kind in ESTIMATORS.items()
        if getattr(kind, f"reads_{what}")
        and kind.reads_configurations == (what == "configurations")
    ]
