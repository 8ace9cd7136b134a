"""Stored sums of pair structure, for a shard or pooled over a state point."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqentropy.structure.accumulators import ModeSums, PairStructure, PairSums
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Measurement
from sqentropy.study.stored.records import Record, read_archive, write_archive


def write_sums(
    path: str | Path, made_from: Mapping[str, Any], structure: PairStructure, **fields: Any
) -> None:
    modes, pairs = structure.modes, structure.pairs
    arrays = {
        "q": modes.grid,
        "power": modes.sums,
        "edges": pairs.grid,
        "pairs": pairs.sums,
        "samples": structure.samples,
    }
    write_archive(path, made_from, arrays, length=modes.length, **fields)


def read_sums(path: str | Path, made_from: Mapping[str, Any]) -> tuple[PairStructure, Record]:
    header, arrays = read_archive(path, made_from, ("q", "power", "edges", "pairs", "samples"))
    system = header["made_from"]["n"], header["made_from"]["dim"], header["length"]
    structure = PairStructure(
        ModeSums(*system, arrays["q"], arrays["power"], arrays["samples"]),
        PairSums(*system, arrays["edges"], arrays["pairs"], arrays["samples"]),
    )
    return structure, header


def pool_shards(layout: Layout, measurement: Measurement, steps: int) -> tuple[PairStructure, int]:
    """The sums of all of an ensemble's shards, and the number of its absorbed realisations."""
    total, absorbed = None, 0
    for shard in measurement.ensemble.shards:
        path = layout.shard_sums(measurement.ensemble.point.name, shard.name)
        expected = {**shard.made_from, **measurement.resolution.made_from, "steps": steps}
        structure, header = read_sums(path, expected)
        total = structure if total is None else total + structure
        absorbed += header["absorbed"]
    assert total is not None
    return total, absorbed
