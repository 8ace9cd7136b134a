"""Stored configurations. Every read checks that the file is the shard that it should be."""

from pathlib import Path

from sqentropy.core.configurations import Configurations
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Ensemble, Shard, Simulation
from sqentropy.study.stored.records import Record, read_archive, read_record, write_archive


def read_pilot_record(layout: Layout, simulation: Simulation) -> Record:
    """The `steps` that every shard of a state point must have run, `hit_cap` and `passed`."""
    if not simulation.point.dynamic:
        return {"steps": 0, "hit_cap": False, "passed": True}
    path, plain = (where(simulation.point.name) for where in (layout.pilot, layout.plain_pilot))
    if Path(plain).exists() and not Path(path).exists():
        # Its test was too weak to count.
        return read_record(plain, simulation.made_from) | {"passed": False}
    return read_archive(path, simulation.made_from)[0]


def read_pilot(layout: Layout, simulation: Simulation) -> tuple[int, bool]:
    """The steps of a state point, and whether the cap set them."""
    record = read_pilot_record(layout, simulation)
    return record["steps"], record["hit_cap"]


def write_configurations(path: str | Path, shard: Shard, configurations: Configurations) -> None:
    arrays = {"fixed_point": configurations.fixed_point, "absorbed": configurations.absorbed}
    made_from = {**shard.made_from, "steps": configurations.steps}
    write_archive(path, made_from, arrays, box=configurations.box)


def read_configurations(layout: Layout, shard: Shard) -> Configurations:
    steps, _ = read_pilot(layout, shard.simulation)
    header, arrays = read_archive(
        layout.configurations(shard.simulation.point.name, shard.name),
        {**shard.made_from, "steps": steps},
        ("fixed_point", "absorbed"),
    )
    return Configurations(box=tuple(header["box"]), steps=steps, **arrays)


def read_ensemble(layout: Layout, ensemble: Ensemble) -> Configurations:
    """All of an ensemble's shards, in order."""
    parts = (read_configurations(layout, shard) for shard in ensemble.shards)
    return Configurations.join(parts, ensemble.samples)
