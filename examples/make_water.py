"""Make water.xtc and water.gro: 216 rigid SPC/E molecules at 298 K and 0.997 g/cm3.

Run `python -m examples.make_water` at the top of the repository. It takes about two minutes.
"""

from pathlib import Path

import MDAnalysis
import numpy as np

from benchmarks.liquids.catalog import frames_file


def main() -> None:
    stored, folder = np.load(frames_file("water")), Path(__file__).parent
    owners = stored["molecules"] - 1
    n = owners.max() + 1
    water = MDAnalysis.Universe.empty(3 * n, n, atom_resindex=owners, trajectory=True)
    water.add_TopologyAttr("names", ["OW", "HW1", "HW2"] * n)
    water.add_TopologyAttr("resnames", ["SOL"] * n)
    water.add_TopologyAttr("resids", np.arange(1, n + 1))
    water.dimensions = [*stored["box"], 90, 90, 90]
    with MDAnalysis.Writer(str(folder / "water.xtc"), 3 * n) as trajectory:
        for number, positions in enumerate(stored["positions"]):
            water.atoms.positions = positions
            water.trajectory.ts.frame = water.trajectory.ts.time = number
            trajectory.write(water)
    water.atoms.write(folder / "water.gro")


if __name__ == "__main__":
    main()
