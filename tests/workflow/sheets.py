"""Small inputs for a sample sheet."""

import gsd.hoomd
import numpy as np


def write_structure_factor(path, depth):
    q = np.linspace(0.05, 12, 240)
    np.savetxt(path, np.column_stack([q, 1 - depth * np.exp(-(q**2) / 4)]))


def write_sheet(path, *rows):
    path.write_text("\n".join(["file,control,density,q_max,method", *rows]) + "\n")


def write_gsd_gas(path):
    random = np.random.default_rng(1)
    with gsd.hoomd.open(path, "w") as trajectory:
        for _ in range(64):
            frame = gsd.hoomd.Frame()
            frame.configuration.box = [4, 4, 4, 0, 0, 0]
            frame.particles.N = 32
            frame.particles.position = random.uniform(-2, 2, (32, 3))
            trajectory.append(frame)
