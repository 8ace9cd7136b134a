"""Trajectories and restart files in Amber's convention for NetCDF, which LAMMPS and ASE extend."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import cell_from_angles
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Narrowing, Pending, RawFrames, Sites
from sqentropy.io.formats.libraries import cut_short, reporting
from sqentropy.io.formats.netcdf import NetCDF
from sqentropy.io.grouping import lammps_molecules
from sqentropy.io.orientations import orientation_columns
from sqentropy.io.text import plain_file
from sqentropy.io.units import unit_named

_POSITIONS = ("coordinates", "unwrapped_coordinates", "wrapped_coordinates", "scaled_coordinates")
_UNWRITTEN = 9e36  # the library fills in 9.97e36


def read_netcdf(path: Path, stop: int) -> Iterator[Pending]:
    with plain_file(path) as plain, plain.open("rb") as opened:
        with reporting(str(path), "NetCDF"):
            file = NetCDF(opened)
        name = next((name for name in _POSITIONS if name in file.variables), None)
        if name is None or len(file.variables[name].shape) not in (2, 3):
            raise InputError(f"{path}: is NetCDF, but has no variable named coordinates")
        variable = file.variables[name]
        count = variable.shape[0] if len(variable.shape) == 3 else 1
        if variable.in_records:
            count = min(file.records, file.whole_records)
            if count < min(file.records, stop):
                raise cut_short(path, count)
        with reporting(str(path), "NetCDF"):
            stated = _value(file, "time", 0) if count else None
            time = None if stated is None else float(stated.ravel()[0])
        for index in range(count):
            yield Pending(partial(_load, file, name, index, path), time=time)


def _value(file: NetCDF, name: str, index: int) -> NDArray[Any] | None:
    if (variable := file.variables.get(name)) is None:
        return None
    by_frame = variable.in_records or variable.axes[:1] == ("frame",)
    values = file.values(name, index if by_frame else None)
    scale = variable.attributes.get("scale_factor")
    return values if scale is None else values * scale[0]


def _load(file: NetCDF, name: str, index: int, path: Path) -> RawFrames:
    with reporting(f"{path}: frame {index}", "NetCDF"):
        return _parse(file, name, partial(_value, file, index=index))


def _parse(file: NetCDF, name: str, value: Any) -> RawFrames:
    positions, lengths, cell = value(name), value("cell_lengths"), None
    unwritten = positions > _UNWRITTEN
    positions = np.where(unwritten.all(axis=0), 0, positions)  # the z of a flat run
    periodic: bool | tuple[bool, ...] = True
    if lengths is not None and lengths.any():
        angles = value("cell_angles")
        cell = cell_from_angles(lengths, [90] * 3 if angles is None else angles)
        periodic = tuple((lengths != 0).tolist())
    if name == "scaled_coordinates":
        if cell is None or not all(lengths[np.ptp(positions, axis=0) > 0]):
            raise ValueError("the coordinates are scaled, and the box lacks a length")
        positions = positions @ cell
    by_lammps = "LAMMPS" in str(file.attributes.get("program"))
    types = value("atom_types" if "atom_types" in file.variables else "type")
    sites = Sites(
        ids=value("id"),
        molecules=lammps_molecules(value("mol"), types),
        masses=value("mass"),
        radii=value("radius"),
        type_numbers=types if by_lammps else None,
    )
    unit = file.variables[name if name in _POSITIONS[:3] else "cell_lengths"].attributes.get(
        "units"
    )
    frames = RawFrames(
        positions[None],
        cell,
        types,
        periodic,
        "the file stores no unit cell" * (cell is None),
        sites=sites,
        length_unit=unit_named(str(unit)),
        narrowing=Narrowing(orientations=orientation_columns(file.variables)),
        any_order=by_lammps and sites.ids is None,
    )
    # The rows of atoms that have left the run stay unwritten.
    gone = unwritten.all(axis=1)
    return frames.take(~gone) if gone.any() else frames
