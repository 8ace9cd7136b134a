"""The registered estimators. The workflow makes a rule for each."""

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
    # Of the coordinates in a sample: the samples that it needs to run at all, and those below which
    # its value mostly reflects their number.
    fewest_samples: Callable[[int], float] = lambda coordinates: 1
    enough_samples: Callable[[int], float] = lambda coordinates: 1


ESTIMATORS = {
    "copula": Estimator(
        "particle_copula",
        reads_configurations=True,
        environment="simulate",
        shifted=True,
        fewest_samples=lambda coordinates: max(20, 5 * coordinates),
        enough_samples=lambda coordinates: 100 * coordinates,
    ),
    "gif": Estimator(
        "particle_gif",
        reads_configurations=True,
        fewest_samples=lambda coordinates: 20,
        # The image must outlast several dictionaries of the compressor.
        enough_samples=lambda coordinates: 30_000 / coordinates,
    ),
    "structure_factor": Estimator("structure_factor"),
    "green": Estimator("green"),
    "hernando": Estimator("hernando"),
}
