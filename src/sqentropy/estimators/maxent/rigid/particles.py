"""Rigid bodies in three dimensions. A state's row is a centre and a unit quaternion."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation

from sqentropy.estimators.maxent.mixture import Kinds
from sqentropy.estimators.maxent.particles import Layout, Particles
from sqentropy.estimators.maxent.reweighting import Array


@dataclass(frozen=True, eq=False)
class RigidBodies(Particles):
    shapes: tuple[Array, ...]
    """For each kind, its sites about the point that it turns around, shape (S, 3)."""
    site_types: tuple[NDArray[np.uint8], ...]
    turns: Array
    """For each kind, the half angle that goes with a shift of unit length."""

    @classmethod
    def of(
        cls, shares: Array, shapes: Sequence[Array], types: Sequence[ArrayLike]
    ) -> "RigidBodies":
        """With turns that move the sites about as far as the shifts do."""
        radii = np.array([np.sqrt(np.mean(np.sum(shape**2, axis=1))) for shape in shapes])
        turns = np.divide(0.6, radii, out=np.zeros_like(radii), where=radii > 0)
        return cls(shares, tuple(shapes), tuple(np.array(each, np.uint8) for each in types), turns)

    @property
    def site_counts(self) -> Array:
        types = 1 + max(int(each.max()) for each in self.site_types)
        return np.array([np.bincount(each, minlength=types) for each in self.site_types], float)

    def with_sites(self, places: Iterable[Array], apart: float) -> "RigidBodies":
        """Each kind with a site of a new type at its place, unless it has one within `apart`."""
        shapes, types = list(self.shapes), list(self.site_types)
        for kind, place in enumerate(places):
            if np.linalg.norm(shapes[kind] - place, axis=1).min() > apart:
                shapes[kind] = np.vstack([shapes[kind], place])
                types[kind] = np.append(types[kind], np.concatenate(types).max() + np.uint8(1))
        return replace(self, shapes=tuple(shapes), site_types=tuple(types))

    def layout(self, kinds: Kinds) -> Layout:
        counts = np.bincount(kinds, minlength=len(self.shapes))
        types = np.concatenate(
            [np.tile(*each) for each in zip(self.site_types, counts, strict=True)]
        )
        sizes = np.array([len(shape) for shape in self.shapes])[kinds]
        return Layout(types, np.arange(len(kinds), dtype=np.int32).repeat(sizes))

    def sites(self, states: Array, kinds: Kinds, cells: Array) -> Array:
        turned = Rotation.from_quat(states[..., 3:].reshape(-1, 4)).as_matrix()
        turned = turned.reshape(*states.shape[:2], 3, 3)
        parts = []
        for kind, shape in enumerate(self.shapes):
            arms = np.tensordot(turned[:, kinds == kind], shape, (3, 1)).swapaxes(2, 3)
            parts.append(arms.reshape(len(states), -1, 3))
        centres = states[:, self.layout(kinds).owners, :3]
        return centres + np.concatenate(parts, axis=1) @ np.linalg.inv(cells)

    def ideal_gas(self, count: int, n: int, dim: int, rng: np.random.Generator) -> Array:
        quaternions = rng.normal(size=(count, n, 4))
        quaternions /= np.linalg.norm(quaternions, axis=2, keepdims=True)
        return np.concatenate([rng.random((count, n, 3)), quaternions], axis=2)

    def shaken(
        self, states: Array, kinds: Kinds, cell: Array, sizes: Array, rng: np.random.Generator
    ) -> Array:
        centres = super().shaken(states[..., :3], kinds, cell, sizes, rng)
        twist = rng.normal(size=centres.shape) * (sizes * self.turns[kinds])[:, None]
        vector, scalar = states[..., 3:6], states[..., 6:]
        product = (
            vector + scalar * twist + np.cross(twist, vector),
            scalar - np.sum(twist * vector, axis=-1, keepdims=True),
        )
        quaternions = np.concatenate(product, axis=-1)
        quaternions /= np.linalg.norm(quaternions, axis=-1, keepdims=True)
        return np.concatenate([centres, quaternions], axis=-1)


def states_of(fractions: Array, rotations: Array) -> Array:
    """From centres (K, N, 3) and rotation matrices (K, N, 3, 3)."""
    quaternions = Rotation.from_matrix(rotations.reshape(-1, 3, 3)).as_quat()
    return np.concatenate([fractions, quaternions.reshape(*fractions.shape[:2], 4)], axis=2)
