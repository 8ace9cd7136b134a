"""Stored pilots: the steps of a state point, with the realisations on which they were chosen."""

from pathlib import Path

from sqentropy.core.configurations import Configurations
from sqentropy.models.pilot import Pilot, run_pilot
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Simulation
from sqentropy.study.stored.records import read_archive, write_archive

_FIELDS = ("steps", "hit_cap", "runs", "passed")
_ARRAYS = ("fixed_point", "absorbed")


def write_pilot(path: str | Path, simulation: Simulation, pilot: Pilot) -> None:
    assert pilot.samples is not None
    arrays = {name: getattr(pilot.samples, name) for name in _ARRAYS}
    fields = {name: getattr(pilot, name) for name in _FIELDS}
    write_archive(path, simulation.made_from, arrays, box=pilot.samples.box, **fields)


def load_pilot(layout: Layout, simulation: Simulation) -> Pilot:
    if not simulation.point.dynamic:
        return run_pilot(simulation.point, simulation.seed)
    path = layout.pilot(simulation.point.name)
    header, arrays = read_archive(path, simulation.made_from, _ARRAYS)
    samples = Configurations(box=tuple(header["box"]), steps=header["steps"], **arrays)
    return Pilot(samples=samples, **{name: header[name] for name in _FIELDS})
