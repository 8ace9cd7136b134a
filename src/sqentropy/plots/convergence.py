"""How an entropy from samples depends on their number."""

import math
from pathlib import Path

from sqentropy.estimators.general.entropy import SampleEntropy
from sqentropy.plots.style import COLUMN_WIDTH, ESTIMATOR_STYLES, GREY, saved_figure


def plot_convergence(result: SampleEntropy, path: str | Path) -> None:
    """Draw the estimate against the sample count, beside the Gaussian ceiling."""
    estimates = result.convergence.values()
    with saved_figure(COLUMN_WIDTH, 2.6, path) as figure:
        axes = figure.subplots()
        axes.errorbar(
            list(result.convergence),
            [estimate.value for estimate in estimates],
            [estimate.stderr for estimate in estimates],
            capsize=2,
            **ESTIMATOR_STYLES[result.method],
        )
        if math.isfinite(result.gaussian_ceiling):
            axes.axhline(result.gaussian_ceiling, color=GREY, ls="--", label="Gaussian ceiling")
        axes.set(xscale="log", xlabel="samples used", ylabel="entropy (nats)")
        axes.set_xticks(list(result.convergence), [f"{count:,}" for count in result.convergence])
        axes.set_xticks([], minor=True)
        axes.legend()
