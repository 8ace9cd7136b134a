"""The warnings that trajectories and tables share."""

from sqentropy.core.wording import Caveat

# A pattern is stealthy if S is below this in at least this many modes per particle.
STEALTHY_S = 1e-4
STEALTHY_MODES = 0.02

CHECK_DENSITY = (
    "check the density: it counts particles, in the table's unit of length (nm against Å)"
)


def stealthy(q: float) -> Caveat:
    return Caveat(
        "stealthy",
        f"the pattern is stealthy or a lattice: S(q) is almost 0 in many modes up to q = {q:.3g}. "
        "The entropy diverges there, so the value reflects rounding or noise",
    )


def bragg_peaks(q: float, height: float) -> Caveat:
    return Caveat(
        "bragg_peaks",
        f"S(q) has Bragg peaks ({height:.3g} at q = {q:.4g}): every method assumes a disordered "
        "system, and for a crystal its value depends on the size or the resolution",
    )


def not_converged(name: str, cutoff: float, tail: float, advice: str) -> Caveat:
    return Caveat(
        "not_converged",
        f"the integral has not converged at {name} = {cutoff:.4g}, and as much as {tail:.2g} may "
        f"lie beyond it: {advice}",
    )
