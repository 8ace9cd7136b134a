"""Set `bound --by-type` beside the known entropies of mixtures.

    python -m benchmarks.validate_mixtures [--effort quick|full|long] [--only WORD]

The exit status is 1 if a bound is more than 2% from the known value.
"""

import argparse
import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.bound_fluids import sphere_mixture_entropy
from benchmarks.pair_fluids import Array, Fluid
from sqentropy import EntropyBound, trajectory_bound
from sqentropy.estimators.maxent.effort import EFFORTS

_TOLERANCE = 0.02
_POSITIONS = 400_000


def spheres(diameters: tuple[float, ...], packing: float, cells: int = 4) -> tuple[Fluid, float]:
    """Equal numbers of each size."""
    sizes = np.array(diameters)
    contact = (sizes[:, None, None] + sizes[:, None]) / 2
    density = 6 * packing / math.pi / np.mean(sizes**3)
    shares = [1 / len(sizes)] * len(sizes)
    fluid = Fluid(
        lambda r: np.where(r < contact, np.inf, 0), density, 0, cells, cutoff=2, shares=shares
    )
    fluid.relax(3000)
    return fluid, sphere_mixture_entropy(packing, sizes[fluid.types])


def _kob_andersen(temperature: float) -> tuple[Fluid, float]:
    depth = np.array([[1, 1.5], [1.5, 0.5]])[..., None] / temperature
    size = np.array([[1, 0.8], [0.8, 0.88]])[..., None]

    def potential(r: Array) -> Array:
        sixth, at_cutoff = (size / r) ** 6, 2.5**-6
        return 4 * depth * (sixth**2 - sixth - at_cutoff**2 + at_cutoff) * (sixth > at_cutoff)

    fluid = Fluid(potential, 1.2, 0, cutoff=2.5, shares=(0.8, 0.2))
    return fluid, fluid.entropy(sweeps=6000, nodes=16, power=6)


_CASES: dict[str, Callable[[], tuple[Fluid, float]]] = {
    "spheres of sizes 1 and 1.4, packing 0.3": partial(spheres, (1, 1.4), 0.3),
    "spheres of sizes 1 and 1.4, packing 0.4": partial(spheres, (1, 1.4), 0.4),
    "the same with N = 864": partial(spheres, (1, 1.4), 0.4, 6),
    "spheres of sizes 1, 1.15, 1.3 and 1.45, packing 0.35": partial(
        spheres, (1, 1.15, 1.3, 1.45), 0.35
    ),
    "equal spheres with two random labels, packing 0.3": partial(spheres, (1, 1), 0.3),
    "Kob-Andersen, T = 1, density 1.2": partial(_kob_andersen, 1),
}
_ALSO_POOLED = ("sizes 1 and 1.4, packing 0.4", "random labels")


def _shown(bound: EntropyBound) -> str:
    return f"{bound.excess_entropy:.4f} ± {bound.stderr:.4f}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effort", choices=EFFORTS, default="full")
    parser.add_argument("--only", default="", metavar="WORD", help="run the rows that contain it")
    arguments = parser.parse_args()
    print("| system | known | `--by-type` | above by | types ignored |\n" + "|---" * 5 + "|")
    notes, failed = [], False
    for name, make in _CASES.items():
        if arguments.only not in name:
            continue
        fluid, known = make()
        frames = fluid.frames(_POSITIONS // fluid.n, 20)
        solve = partial(trajectory_bound, frames, box=[fluid.length] * 3, effort=arguments.effort)
        typed = solve(types=fluid.types, by_type=True)
        pooled = _shown(solve()) if any(words in name for words in _ALSO_POOLED) else ""
        surplus = (typed.excess_entropy - known) / abs(known)
        print(f"| {name} | {known:.3f} | {_shown(typed)} | {surplus:+.1%} | {pooled} |", flush=True)
        notes += [f"{name}: {warning}" for warning in typed.warnings]
        failed |= abs(surplus) > _TOLERANCE
    print("", *notes, sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
