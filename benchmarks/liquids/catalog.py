"""The liquids, their recorded entropies, and their frames."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.liquids import potentials as models
from benchmarks.liquids.model import Model
from benchmarks.liquids.sampler import Sampler

FOLDER = Path(__file__).parent / "frames"
_SILICON_DENSITY = 0.0526


@dataclass(frozen=True)
class Liquid:
    description: str
    model: Model
    sweeps_apart: int
    """Between frames."""
    sweeps: int
    """Of the integration."""
    entropy: float = np.nan
    """As `python -m benchmarks.liquids truth` printed it."""
    error: float = np.nan
    count: int = 200
    """Of frames."""


LIQUIDS = {
    "kob_andersen": Liquid(
        "Kob-Andersen, T = 1, density 1.2", models.kob_andersen(1), 1500, 400_000
    ),
    "spheres_1_2": Liquid(
        "hard spheres of sizes 1 and 2, packing 0.45",
        models.hard_spheres((1, 2), 0.45),
        600,
        200_000,
    ),
    "NaCl": Liquid(
        "molten NaCl (Tosi-Fumi, Ewald sums), 1200 K",
        models.sodium_chloride(1200, 1.5),
        300,
        150_000,
    ),
    "CaF2": Liquid(
        "molten CaF2 (rigid ions, Ewald sums), 2000 K",
        models.calcium_fluoride(2000, 2.45),
        400,
        150_000,
    ),
    "SiO2": Liquid(
        "silica (Vashishta, with angles), 3500 K", models.silica(3500, 2.3), 1500, 400_000
    ),
    "CO2": Liquid(
        "CO2 (TraPPE, Ewald sums), 230 K", models.carbon_dioxide(230, 1.13), 400, 150_000
    ),
    "benzene": Liquid(
        "benzene (TraPPE, six sites), 298 K", models.benzene(298, 0.874), 300, 100_000
    ),
    "N2": Liquid("nitrogen (two centres), 77 K", models.nitrogen(77, 0.808), 200, 150_000),
    "water": Liquid(
        "water (SPC/E, Ewald sums), 298 K", models.water(298, 0.997), 1000, 250_000, count=100
    ),
    "brine": Liquid(
        "8 NaCl in 200 SPC/E waters, 298 K",
        models.water(298, 1.08, ion_pairs=8),
        800,
        250_000,
        count=100,
    ),
    "Si": Liquid(
        "silicon (Stillinger-Weber), 2000 K", models.silicon(2000, _SILICON_DENSITY), 200, 50_000
    ),
    "Si_64": Liquid(
        "the same, as 20 frames of 64 atoms",
        models.silicon(2000, _SILICON_DENSITY, 64),
        300,
        150_000,
        count=20,
    ),
    "flat_network": Liquid(
        "a 2D liquid of three bonds at 120 degrees, T = 0.15",
        models.flat_network(0.15, 0.55),
        300,
        150_000,
    ),
}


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
