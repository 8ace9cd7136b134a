"""Simple fluids, their frames, and their true entropies.

    python -m benchmarks.simple_fluids [--only WORD] [--sweeps N] [--frames FOLDER]

integrates the entropies again, and records them in simple_fluids.json. With --frames it only
writes each fluid's frames, as files that `sqentropy trajectory` reads.
"""

import argparse
import json
import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.pair_fluids import Array, Fluid, Potential

_RECORD = Path(__file__).with_suffix(".json")
# The second to tenth virial coefficients of hard disks and spheres, in powers of the packing
# (Clisby and McCoy 2006).
_VIRIAL = {
    2: [2, 3.12802, 4.25785, 5.33690, 6.36303, 7.35208, 8.31867, 9.2724, 10.216],
    3: [4, 10, 18.36477, 28.2245, 39.8151, 53.3444, 68.538, 85.81, 105.8],
}


class Truth(NamedTuple):
    """Excess entropies in nats per particle, with one standard error that serves both."""

    bulk: float
    in_box: float
    """Of the N particles that are simulated, which is what the bound applies to."""
    error: float


def hard_core_truth(packing: float, dim: int, n: int) -> Truth:
    """From the virial series, continued as a polynomial. The error is a twentieth of that part."""
    known, powers = _VIRIAL[dim], np.arange(1, 200)
    later = np.polyval(np.polyfit(powers[5:9], known[5:], dim - 1), powers[9:])
    terms = np.r_[known, later] * packing**powers
    bulk, stiffness = -float(np.sum(terms / powers)), 1 + terms @ (powers + 1)
    error = float(np.sum((terms / powers)[9:])) / 20
    return Truth(bulk, bulk + math.log(stiffness) / (2 * n), error)


@dataclass(frozen=True)
class SimpleFluid:
    name: str
    role: str
    """What `rhnc` has seen of it: "developed" on it, its error "calibrated" on it, or "unseen"."""
    density: float
    soft: Potential | None = None
    """In units of kT."""
    cutoff: float = 2  # with 2, a hard core ends at the edge of a bin of the sampler's table
    hard: bool = False
    """Whether it has a hard core of diameter 1."""
    dim: int = 3
    cells: int = 4
    nodes: int = 12
    """Of the integration over the coupling."""

    def potential(self, r: Array) -> Array:
        return np.where(self.hard & (r < 1), np.inf, self.soft(r) if self.soft else 0)

    def start(self, seed: int) -> Fluid:
        cells = self.cells if self.dim == 3 else 11
        return Fluid(self.potential, self.density, seed, cells, self.cutoff, self.dim)

    def frames(self, positions: int = 100_000, sweeps_apart: int = 30) -> tuple[Array, float]:
        """With the edge of their box."""
        fluid = self.start(seed=0)
        fluid.relax(300, coupling=0.05)
        is_dense = self.hard and self.density > 0.75  # then the lattice melts slowly
        fluid.relax(10_000 if is_dense else 1500)
        return fluid.frames(positions // fluid.n, sweeps_apart), fluid.length

    def integrate(self, sweeps: int) -> dict[str, float]:
        return self.start(seed=1).integrate(sweeps, self.nodes, power=6)._asdict()


def _hard(name: str, role: str, packing: float, dim: int = 3) -> SimpleFluid:
    density = packing / (math.pi / (2 * dim))
    return SimpleFluid(f"{name}, packing {packing}", role, density, hard=True, dim=dim)


def _lennard_jones(
    role: str, t: float, density: float, dim: int = 3, cells: int = 4
) -> SimpleFluid:
    """Cut off at half the box, or at 4 in two dimensions."""
    name = "2D " * (dim == 2) + f"Lennard-Jones, T = {t}, density {density}"
    name += f", N = {4 * cells**3}" * (cells != 4)

    def potential(r: Array) -> Array:
        return 4 * (r**-12 - r**-6) / t

    return SimpleFluid(name, role, density, potential, 4 * (dim == 2), dim=dim, cells=cells)


def _shifted(
    name: str, role: str, u: Potential, density: float = 1, cutoff: float = 3, dim: int = 3
) -> SimpleFluid:
    return SimpleFluid(
        name, role, density, lambda r: u(r) - u(np.array(cutoff, float)), cutoff, dim=dim
    )


def _step(name: str, role: str, height: float, density: float) -> SimpleFluid:
    return SimpleFluid(name, role, density, lambda r: height * (r < 1.5), hard=True)


def _morse(depth: float, steepness: float) -> Potential:
    return lambda r: depth * ((1 - np.exp(steepness * (1 - r))) ** 2 - 1)


_DEVELOPED, _CALIBRATED, _UNSEEN = ROLES = ("developed", "calibrated", "unseen")
FLUIDS = {
    "spheres_10": _hard("hard spheres", _DEVELOPED, 0.1),
    "spheres_30": _hard("hard spheres", _DEVELOPED, 0.3),
    "spheres_48": _hard("hard spheres", _DEVELOPED, 0.48),
    "lj_triple": _lennard_jones(_DEVELOPED, 0.75, 0.85),
    "lj_liquid": _lennard_jones(_DEVELOPED, 0.9, 0.8),
    "lj_small": _lennard_jones(_DEVELOPED, 0.9, 0.8, cells=3),
    "lj_hot": _lennard_jones(_DEVELOPED, 5, 1.1),
    "lj_critical": _lennard_jones(_DEVELOPED, 1.35, 0.5),
    "lj_gas": _lennard_jones(_DEVELOPED, 2, 0.3),
    "power_6": _shifted("inverse power, u = 4/r⁶", _CALIBRATED, lambda r: 4 / r**6),
    "yukawa": _shifted(
        "Yukawa, u = 200 exp(-4r)/r", _CALIBRATED, lambda r: 200 * np.exp(-4 * r) / r
    ),
    "gauss_30": _shifted(
        "Gaussian core, u = 30 exp(-3r²)", _CALIBRATED, lambda r: 30 * np.exp(-3 * r**2)
    ),
    "gauss_8": _shifted(
        "Gaussian core, u = 8 exp(-1.5r²)", _CALIBRATED, lambda r: 8 * np.exp(-1.5 * r**2)
    ),
    "well": _step("square well, 0.7 deep to r = 1.5, density 0.6", _CALIBRATED, -0.7, 0.6),
    "shoulder": _step("square shoulder, 2 high to r = 1.5, density 0.45", _CALIBRATED, 2, 0.45),
    "morse_wide": _shifted(
        "Morse, depth 1.2, steepness 4, density 1.3", _CALIBRATED, _morse(1.2, 4), 1.3, 2.5
    ),
    "disks_20": _hard("2D hard disks", _CALIBRATED, 0.2, 2),
    "disks_50": _hard("2D hard disks", _CALIBRATED, 0.5, 2),
    "disks_65": _hard("2D hard disks", _CALIBRATED, 0.65, 2),
    "flat_lj_liquid": _lennard_jones(_CALIBRATED, 0.7, 0.75, 2),
    "flat_lj_gas": _lennard_jones(_CALIBRATED, 1, 0.5, 2),
    "flat_lj_hot": _lennard_jones(_CALIBRATED, 2, 0.85, 2),
    "lj_warm": _lennard_jones(_UNSEEN, 1, 0.75),
    "lj_vapour": _lennard_jones(_UNSEEN, 1.1, 0.05),
    "wca": _shifted(
        "Weeks-Chandler-Andersen, T = 1, density 0.9",
        _UNSEEN,
        lambda r: 4 * (r**-12 - r**-6),
        0.9,
        2 ** (1 / 6),
    ),
    "plasma": _shifted("Yukawa, u = 150 exp(-2r)/r", _UNSEEN, lambda r: 150 * np.exp(-2 * r) / r),
    "harmonic": _shifted(
        "harmonic spheres, u = 100 (1.1 - r)²", _UNSEEN, lambda r: 100 * (1.1 - r) ** 2, 1, 1.1
    ),
    "metal": _shifted(
        "metal, u = 1/r¹⁰ + 0.8 cos(7r - 4.5)/r³",
        _UNSEEN,
        lambda r: r**-10 + 0.8 * np.cos(7 * r - 4.5) / r**3,
    ),
    "morse_sticky": replace(
        _shifted("Morse, depth 1.5, steepness 15, density 0.5", _UNSEEN, _morse(1.5, 15), 0.5, 2),
        nodes=24,  # an exponential wall gives way within a narrow range of the coupling
    ),
    "softened": _shifted(
        "softened core, u = 2/r¹² + 3 exp(-3(r - 1)²), density 0.35",
        _UNSEEN,
        lambda r: 2 * r**-12 + 3 * np.exp(-3 * (r - 1) ** 2),
        0.35,
    ),
    "flat_dipoles": _shifted("2D dipoles, u = 6/r³", _UNSEEN, lambda r: 6 / r**3, 1, 4, 2),
    "flat_power_12": _shifted(
        "2D inverse power, u = 1/r¹², density 0.7", _UNSEEN, lambda r: r**-12, 0.7, dim=2
    ),
}


@cache
def truth(key: str) -> Truth:
    """From the recorded integration, and the virial series for a hard core."""
    fluid, parts = FLUIDS[key], []
    if fluid.hard:
        packing = fluid.density * math.pi / (2 * fluid.dim)
        parts.append(hard_core_truth(packing, fluid.dim, fluid.start(0).n))
    if fluid.soft:
        found = json.loads(_RECORD.read_text())[key]
        # With a hard core, the integration's own correction for size replaces the series'.
        in_box = found["entropy"] + sum(part.in_box for part in parts)
        error = math.hypot(found["noise"], found["quadrature"], *(part.error for part in parts))
        return Truth(in_box + found["to_bulk"], in_box, error)
    return parts[0]


def stored_frames(key: str, folder: Path) -> Path:
    """The file of this fluid's frames, which is made if it is not there."""
    if not (path := folder / f"{key}.npz").exists():
        positions, edge = FLUIDS[key].frames()
        folder.mkdir(parents=True, exist_ok=True)
        np.savez(path, positions=positions.astype(np.float32), box=[edge] * FLUIDS[key].dim)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", metavar="WORD", help="the keys that contain it")
    parser.add_argument("--sweeps", type=int, default=4000, help="at each coupling")
    parser.add_argument("--frames", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    for key, fluid in FLUIDS.items():
        if arguments.only not in key:
            continue
        if arguments.frames:
            print(stored_frames(key, arguments.frames), flush=True)
        elif fluid.soft:
            found = {name: round(x, 5) for name, x in fluid.integrate(arguments.sweeps).items()}
            record = json.loads(_RECORD.read_text()) if _RECORD.exists() else {}
            record[key] = {**found, "sweeps": arguments.sweeps}
            rows = (f"  {json.dumps(name)}: {json.dumps(row)}" for name, row in record.items())
            _RECORD.write_text("{\n" + ",\n".join(rows) + "\n}\n")
            print(fluid.name, record[key], flush=True)


if __name__ == "__main__":
    main()
