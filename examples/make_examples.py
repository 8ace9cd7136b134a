"""Write the example files again, but for the water: `python -m examples.make_examples`."""

from pathlib import Path

import numpy as np

from benchmarks.liquids.catalog import LIQUIDS
from benchmarks.liquids.sampler import Sampler
from benchmarks.simple_fluids import FLUIDS
from sqentropy import trajectory_entropy

HERE = Path(__file__).parent
ARGON_DIAMETER = 3.405  # angstroms, in the Lennard-Jones model


def write_dump(name: str, frames: np.ndarray, edge: float, types: np.ndarray) -> None:
    """As LAMMPS would."""
    with (HERE / name).open("w") as file:
        for step, frame in enumerate(frames):
            file.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(frame)}\n")
            file.write("ITEM: BOX BOUNDS pp pp pp\n" + f"0 {edge:.6f}\n" * 3)
            file.write("ITEM: ATOMS type x y z\n")
            np.savetxt(file, np.column_stack([types, frame % edge]), "%d %.3f %.3f %.3f")


def liquid() -> None:
    frames, edge = FLUIDS["lj_warm"].frames(40 * 256)
    write_dump("liquid.dump", frames, edge, np.ones(256))


def mixture() -> None:
    liquid = LIQUIDS["kob_andersen"]
    frames = Sampler(liquid.model, 0).frames(40, liquid.sweeps_apart)
    types = np.unique(liquid.model.types, return_inverse=True)[1] + 1
    write_dump("mixture.dump", frames, liquid.model.length, types)


def argon() -> None:
    """The g(r) of the Lennard-Jones liquid near its triple point, with argon's diameter."""
    frames, edge = FLUIDS["lj_triple"].frames()
    scale = ARGON_DIAMETER
    curve = trajectory_entropy(frames * scale, box=edge * scale, method="green").curve
    # Wider rows, as a program for simulations would write them.
    edges = np.arange(0, curve.grid[-1], 0.05)
    pairs, ideal = (
        np.histogram(curve.grid, edges, weights=weights)[0]
        for weights in (curve.weights * curve.values[:, 0, 0], curve.weights)
    )
    rows = np.column_stack([edges[1:] - 0.025, pairs / np.where(ideal > 0, ideal, 1)])
    np.savetxt(HERE / "argon.csv", rows, ["%.3f", "%.4f"], ",", header="r,g(r)", comments="")
    print(f"argon.csv has a density of {curve.density:.5f} per cubic angstrom")


if __name__ == "__main__":
    for write in (liquid, mixture, argon):
        write()
