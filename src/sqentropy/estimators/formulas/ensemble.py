"""The `refined` formulas on sums over independent realisations, as a trajectory gets them."""

import math

import numpy as np

from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.formulas.blocks import Blocks, Sums
from sqentropy.estimators.formulas.noise import Noise
from sqentropy.estimators.formulas.pair_counts import GreenFormula
from sqentropy.estimators.formulas.reading import read_formulas
from sqentropy.estimators.formulas.shells import (
    FRAMES_FOR_MODES,
    MOST_SPARE_MODES,
    StructureFormula,
    shell_numbers,
)
from sqentropy.estimators.formulas.terms import Formula
from sqentropy.structure.accumulators import ModeSums, PairStructure, PairSums


def _mode_sums(modes: ModeSums, by_mode: bool) -> list[Sums]:
    power = modes.sums * modes.n
    if by_mode:
        return [{"mode_power": block[:, None, None]} for block in power]
    shell = shell_numbers(modes.grid, modes.grid.min())
    sizes, q = np.bincount(shell), np.bincount(shell, modes.grid)
    return [
        {
            "shell_power": np.bincount(shell, block)[:, None, None],
            "shell_modes": sizes * frames,
            "shell_q": q * frames,
            "shell_particles": (sizes * frames * modes.n)[:, None],
        }
        for block, frames in zip(power, modes.samples.astype(float), strict=True)
    ]


def _pair_sums(pairs: PairSums, bins: int) -> list[Sums]:
    """A trajectory counts each pair in both orders."""
    ideal = 2 * pairs.ideal[:bins]
    return [
        {
            "pairs": 2 * block[:bins, None, None],
            "ideal_pairs": ideal[:, None, None] * frames,
            "bulk_pairs": ideal * frames,
        }
        for block, frames in zip(pairs.sums, pairs.samples, strict=True)
    ]


def refined_entropy(structure: PairStructure, method: str) -> Estimate:
    """`method` is "structure_factor", "green" or "hernando"."""
    modes, pairs = structure.modes, structure.pairs
    by_mode = modes.count >= FRAMES_FOR_MODES and len(modes.grid) <= MOST_SPARE_MODES
    sums = [{"frames": np.array(k), "particles": np.array([k * modes.n])} for k in modes.samples]
    if method != "green":
        sums = [a | b for a, b in zip(sums, _mode_sums(modes, by_mode), strict=True)]
    if method != "structure_factor":
        edges = pairs.grid[pairs.grid <= pairs.length / 2 * (1 + 1e-12)]
        sums = [a | b for a, b in zip(sums, _pair_sums(pairs, len(edges) - 1), strict=True)]
    blocks = Blocks.of_independent([block for block in sums if block["frames"]])
    total, noise = blocks.total(), Noise.of_independent(modes.count)
    formulas: dict[str, Formula] = {}
    if method != "green":
        mode_q = modes.grid if by_mode else None
        formulas["sq"] = StructureFormula(total, noise, mode_q, ring=method == "hernando")
    if method != "structure_factor":
        spacing = pairs.length / pairs.n ** (1 / pairs.dim)
        formulas["gr"] = GreenFormula(total, noise, edges, spacing)
    reading = read_formulas(blocks, formulas, noise)
    return Estimate(reading.entropy, reading.stderr if len(blocks) > 1 else math.nan)
