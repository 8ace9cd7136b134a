"""Frames held by other libraries, recognised by their attributes so that none is imported."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.frames import METRES, NO_SITES, Frame, Pending, RawFrames
from sqentropy.io.formats.arrays import frame_shape, split_array
from sqentropy.io.formats.ase_trajectory import from_atoms
from sqentropy.io.formats.hoomd import from_hoomd
from sqentropy.io.formats.mdanalysis import from_step, read_group

_PLACE = "the frames given"


def read_objects(source: Any, dim: int | None) -> Iterator[Pending]:
    """Frames of an array, a Frame, ASE, MDAnalysis or gsd objects, or an iterable of those."""
    if isinstance(source, np.ndarray):
        _refuse_masked(source)
        yield from split_array(source, dim, _PLACE)
    elif hasattr(source, "universe"):
        yield from read_group(source)
    elif _is_frame(source):
        yield Pending(partial(_from_frame, source))
    elif _is_nested_numbers(source):
        yield from split_array(_as_array(source), dim, _PLACE)
    elif isinstance(source, Iterable) and not hasattr(source, "columns"):
        for item in source:
            yield Pending(partial(_from_frame, item))
    elif hasattr(source, "trajectory") and hasattr(source, "__getitem__"):  # sliced by ASE
        for index in range(len(source)):
            yield Pending(partial(_from_item, source, index))
    else:
        raise InputError(f"cannot take frames from a {type(source).__name__}: pass an array")


def _is_frame(item: Any) -> bool:
    return hasattr(item, "positions") or hasattr(item, "configuration")


def _is_nested_numbers(source: Any) -> bool:
    """Whether a list holds numbers or points, rather than frames."""
    if not isinstance(source, list | tuple) or not source or _is_frame(source[0]):
        return False
    first = _as_array(source[0])
    return first.ndim == 0 or (first.ndim == 1 and first.size <= 3)


def _refuse_masked(values: Any) -> None:
    if np.ma.is_masked(values):
        raise InputError(f"{_PLACE}: positions are masked: leave those particles out")


def _as_array(values: Any) -> Any:
    _refuse_masked(values)
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{_PLACE}: positions are not an array of numbers ({error})") from error


def _single(positions: Any) -> Any:
    array = _as_array(positions)
    if array.ndim > 2:
        raise InputError(f"{_PLACE}: a frame has shape {array.shape}, not (N, d)")
    return array.reshape(frame_shape(array.shape, None, _PLACE) if array.size else (1, 0, 3))


def _from_item(frames: Any, index: int) -> RawFrames:
    return _from_frame(frames[index])


def _from_own(frame: Frame) -> RawFrames:
    positions, sites = _single(frame.positions), frame.sites
    n = positions.shape[1]
    if any(len(values) != n for values in sites.known().values()):
        sites = NO_SITES  # the caller has replaced the particles that they describe
    for name in ("molecules", "masses"):
        if (values := getattr(frame, name)) is not getattr(sites, name):
            values = None if values is None else np.asarray(values)
            if values is not None and values.shape != (n,):
                raise InputError(f"{_PLACE}: there are {values.size} {name} for {n} particles")
            # The caller's own molecules overrule the bonds, and the caller's masses are daltons.
            implied: dict[str, Any] = {"bonds": None} if name == "molecules" else {"daltons": True}
            implied[name] = values
            sites = replace(sites, **implied)
    if frame.length_unit not in (None, *METRES):
        units = ", ".join(METRES)
        raise InputError(f"{_PLACE}: the unit of length is {frame.length_unit!r}, none of {units}")
    about = (frame.warnings, sites, frame.length_unit, frame.narrowing)
    return RawFrames(positions, frame.cell, frame.types, frame.periodic, "", *about)


def _from_frame(item: Any) -> RawFrames:
    if isinstance(item, Frame):
        return _from_own(item)
    if hasattr(item, "get_chemical_symbols"):
        return from_atoms(item)
    if hasattr(item, "triclinic_dimensions"):
        return from_step(item, item)
    if hasattr(item, "configuration"):
        return from_hoomd(item)
    return RawFrames(_single(item))
