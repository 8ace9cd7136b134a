"""The liquids, their recorded entropies, and their frames."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.liquids import potentials as models
from benchmarks.liquids.model import Model
from benchmarks.liquids.sampler import Sampler

FOLDER = Path(__file__).parent / "frames"
TRUTHS = Path(__file__).with_name("truths.json")
_RECORDED = json.loads(TRUTHS.read_text())
_SILICON_DENSITY = 0.0526  # per cubic angstrom, which is 2.453 g/cm^3


@dataclass(frozen=True)
class Liquid:
    name: str
    description: str
    model: Model
    sweeps_apart: int
    """Between frames."""
    sweeps: int
    """Of the integration."""
    count: int = 200
    """Of frames."""

    @property
    def entropy(self) -> float:
        """It is NaN for a liquid that serves only for its frames."""
        return _RECORDED.get(self.name, {}).get("entropy", np.nan)

    @property
    def error(self) -> float:
        return _RECORDED.get(self.name, {}).get("error", np.nan)


def _spheres(name: str, sizes: tuple[float, ...], packing: float, n: int = 256) -> Liquid:
    """These are cheap, so they have many frames, to test the bound closely."""
    words = f"hard spheres of sizes {' : '.join(map(str, sizes))}, packing {packing}, N = {n}"
    model = models.hard_spheres(sizes, packing, n)
    return Liquid(name, words, model, 50, 30_000_000 // n, count=400_000 // n)


# fmt: off
_LIQUIDS = [
    Liquid("kob_andersen", "Kob-Andersen, T = 1, density 1.2",
           models.kob_andersen(1), 1500, 400_000),
    Liquid("spheres_1_2", "hard spheres of sizes 1 : 2, packing 0.45",
           models.hard_spheres((1, 2), 0.45), 600, 200_000),
    Liquid("NaCl", "molten NaCl (Tosi-Fumi, Ewald sums), 1200 K",
           models.sodium_chloride(1200, 1.5), 300, 150_000),
    Liquid("CaF2", "molten CaF2 (rigid ions, Ewald sums), 2000 K",
           models.calcium_fluoride(2000, 2.45), 400, 150_000),
    Liquid("SiO2", "silica (Vashishta, with angles), 4000 K",
           models.silica(4000, 2.3), 1500, 550_000),
    Liquid("CO2", "CO2 (TraPPE, Ewald sums), 230 K",
           models.carbon_dioxide(230, 1.13), 400, 150_000),
    Liquid("benzene", "benzene (TraPPE, six sites), 298 K",
           models.benzene(298, 0.874), 300, 100_000),
    Liquid("N2", "nitrogen (two centres), 77 K",
           models.nitrogen(77, 0.808), 200, 150_000),
    Liquid("water", "water (SPC/E, Ewald sums), 298 K",
           models.water(298, 0.997), 1000, 250_000, count=100),
    Liquid("brine", "8 NaCl in 200 SPC/E waters, 298 K",
           models.water(298, 1.08, ion_pairs=8), 800, 250_000, count=100),
    Liquid("Si", "silicon (Stillinger-Weber), 2000 K",
           models.silicon(2000, _SILICON_DENSITY), 200, 50_000),
    Liquid("Si_64", "silicon (Stillinger-Weber), 2000 K, as 20 frames of 64 atoms",
           models.silicon(2000, _SILICON_DENSITY, 64), 300, 150_000, count=20),
    Liquid("flat_network", "a 2D liquid of three bonds at 120 degrees, T = 0.15",
           models.flat_network(0.15, 0.55), 300, 100_000),
    _spheres("spheres_thin", (1, 1.4), 0.3),
    _spheres("spheres_dense", (1, 1.4), 0.4),
    _spheres("spheres_many", (1, 1.4), 0.4, n=864),
    _spheres("spheres_four", (1, 1.15, 1.3, 1.45), 0.35),
    _spheres("spheres_equal", (1, 1), 0.3),
]
# fmt: on
LIQUIDS = {liquid.name: liquid for liquid in _LIQUIDS}


def frames_file(name: str, seed: int = 0, folder: Path = FOLDER) -> Path:
    """An npz file that `sqentropy trajectory` reads. It is made unless the folder has it."""
    liquid, path = LIQUIDS[name], folder / f"{name}-{seed}.npz"
    if path.exists():
        return path
    model = liquid.model
    positions = np.float32(Sampler(model, seed).frames(liquid.count, liquid.sweeps_apart))
    arrays = {"positions": positions, "box": [model.length] * model.dim, "types": model.types}
    if model.masses:
        arrays |= {
            "masses": [model.masses[name] for name in model.types],
            "length_unit": "angstrom",
        }
    if len(model.owners) > model.n:
        arrays["molecules"] = model.owners + 1
    folder.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(f".{os.getpid()}.npz")
    np.savez(unfinished, **arrays)
    return unfinished.replace(path)
