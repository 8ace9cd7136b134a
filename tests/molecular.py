"""Frames of molecules with known shapes, places and orientations."""

import numpy as np
from ase.build import molecule
from scipy.spatial.transform import Rotation

from sqentropy import Frame, read_frames


def from_ase(name):
    atoms = molecule(name)
    return atoms.get_chemical_symbols(), atoms.positions - atoms.get_center_of_mass()


def liquid(
    kinds, frames=3, noise=0.0, shuffle=False, numbered=True, spacing=9.0, bend=None, seed=0
):
    """Molecules turned at random about the points of a sheared lattice, and wrapped into its cell.

    `kinds` holds (symbols, sites, count). `bend(sites, frame, molecule, rng)` changes a shape.
    """
    rng = np.random.default_rng(seed)
    shapes = [(np.array(s), np.array(x, float)) for s, x, count in kinds for _ in range(count)]
    shapes = [shapes[i] for i in rng.permutation(len(shapes))]
    side = int(np.ceil(len(shapes) ** (1 / 3)))
    cell = side * spacing * np.array([[1, 0, 0], [0.2, 1, 0], [-0.1, 0.3, 1]])
    points = np.indices((side,) * 3).reshape(3, -1).T / side @ cell
    types = np.concatenate([symbols for symbols, _ in shapes])
    numbers = np.repeat(np.arange(len(shapes)), [len(symbols) for symbols, _ in shapes])
    order = rng.permutation(len(types)) if shuffle else np.arange(len(types))
    made = []
    for frame in range(frames):
        turns = Rotation.random(len(shapes), rng=rng).as_matrix()
        atoms = np.concatenate(
            [
                points[i] + (bend(sites, frame, i, rng) if bend else sites) @ turns[i].T
                for i, (_, sites) in enumerate(shapes)
            ]
        )
        atoms = (atoms + rng.normal(0, noise, atoms.shape)) @ np.linalg.inv(cell) % 1 @ cell
        molecules = numbers[order] + 1 if numbered else None
        made.append(Frame(atoms[order], cell, types[order], molecules=molecules))
    return made


def batches(source, **options):
    return list(read_frames(source, **options).batches())
