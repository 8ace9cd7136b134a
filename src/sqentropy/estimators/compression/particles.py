"""Compression of configurations, in each scan that applies to them."""

from sqentropy.core.configurations import Configurations
from sqentropy.estimators.compression.gif import SCANS, gif_excess_entropy
from sqentropy.estimators.estimate import CONVENTIONS, Convention, Estimate


def excess_entropies(
    configurations: Configurations, seed: int
) -> dict[tuple[str, Convention], Estimate]:
    """The two conventions agree. `seed` draws the ideal gas of reference."""
    scans = [scan for scan in SCANS if scan != "hilbert" or len(configurations.box) == 2]
    estimates = {scan: gif_excess_entropy(configurations.fixed_point, scan, seed) for scan in scans}
    return {(scan, convention): estimates[scan] for scan in scans for convention in CONVENTIONS}
