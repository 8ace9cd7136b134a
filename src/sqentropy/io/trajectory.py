"""Streaming the frames of a file, an array or another library's objects."""

import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch, Frame, Pending, RawFrames
from sqentropy.io.formats.arrays import stored_q_max
from sqentropy.io.formats.catalog import FORMATS, detect_format
from sqentropy.io.formats.objects import read_objects
from sqentropy.io.formats.tracking import Columns
from sqentropy.io.geometry import Geometry


class Trajectory:
    """Frames that are read as they are iterated over. Made by `read_frames`."""

    def __init__(
        self,
        source: Any,
        geometry: Geometry,
        dim: int | None,
        frames: slice,
        columns: Columns,
        types: ArrayLike | None,
    ) -> None:
        self.path = Path(source) if isinstance(source, str | os.PathLike) else None
        self._format = detect_format(self.path) if self.path else None
        self._source, self._geometry, self._dim = source, geometry, dim
        self._frames, self._columns, self._types = frames, columns, types
        self._notes: dict[str, None] = {}
        if columns != Columns() and self._format == "xyz":
            self._format = "table"  # a table that starts with a count line
        if columns != Columns() and self._format != "table":
            raise InputError(f"{self.name}: is not a text table, so its columns cannot be chosen")

    @property
    def name(self) -> str:
        return str(self.path or "the frames given")

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was guessed or left out in the frames read so far."""
        return (*self._notes, *self._geometry.warnings.values())

    @property
    def stored_q_max(self) -> float | None:
        """The cutoff that the file suggests, if any."""
        return stored_q_max(self.path) if self.path and self._format == "npz" else None

    def __iter__(self) -> Iterator[Frame]:
        for batch in self.batches():
            for positions in batch.positions:
                yield Frame(positions, batch.cell, batch.types, batch.periodic)

    def batches(self) -> Iterator[Batch]:
        """The same frames, many at a time where the source stores them as one array."""
        wanted = self._wanted()
        seen, found = 0, False
        for pending in self._pending():
            before = len(range(wanted.start, seen, wanted.step))
            chosen = wanted[before : len(range(wanted.start, seen + pending.count, wanted.step))]
            if chosen:
                raw = pending.load()
                part = raw.positions[chosen.start - seen : chosen[-1] - seen + 1 : chosen.step]
                if part.size:
                    found = True
                    yield self._checked(replace(raw, positions=part), chosen)
                else:
                    self._notes["frames with no particles were left out"] = None
            seen += pending.count
            if seen >= wanted.stop:
                break
        if not found:
            cause = (
                f"no particles in the frames chosen, of the {seen} read" if seen else "no frames"
            )
            raise InputError(f"{self.name}: {cause}")

    def _wanted(self) -> range:
        total = sys.maxsize
        if min(self._frames.start or 0, self._frames.stop or 0) < 0:
            if isinstance(self._source, Iterator):
                raise InputError("an iterator's frames cannot be counted from the end")
            total = sum(pending.count for pending in self._pending())
        return range(total)[self._frames]

    def _pending(self) -> Iterator[Pending]:
        if self.path is None:
            return read_objects(self._source, self._dim)
        kind, options = FORMATS[str(self._format)], {"dim": self._dim, "columns": self._columns}
        return kind.read(self.path, **{name: options[name] for name in kind.options})

    def _checked(self, raw: RawFrames, indices: range) -> Batch:
        if raw.positions.dtype.kind not in "fiu":
            raise InputError(f"{self.name}: positions are {raw.positions.dtype}, not real numbers")
        if not np.isfinite(raw.positions).all():
            frame, particle, _ = np.argwhere(~np.isfinite(raw.positions))[0]
            place = f"{self.name}: frame {indices[frame]}, particle {particle}"
            raise InputError(f"{place}: a coordinate is not finite")
        self._notes.update(dict.fromkeys(raw.warnings))
        try:
            batch = self._geometry.settle(
                raw if self._types is None else replace(raw, types=self._types)
            )
        except InputError as error:
            raise InputError(f"{self.name}: frame {indices[0]}: {error}") from error
        if self._format == "table" and all(batch.periodic) and not self._geometry.boundary:
            note = "the box was taken as periodic: for a field of view, give --boundary open"
            self._notes[note] = None
        return batch


def read_frames(
    source: Any,
    *,
    box: ArrayLike | None = None,
    dim: int | None = None,
    boundary: str | None = None,
    frames: slice | None = None,
    types: ArrayLike | None = None,
    columns: Sequence[int] | None = None,
    frame_column: int | None = None,
    type_column: int | None = None,
) -> Trajectory:
    """Open a trajectory for streaming.

    `source` is a path, an array of shape (N, d) or (frames, N, d), a `Frame`, ASE Atoms, an
    MDAnalysis Universe or AtomGroup, or an iterable of frames. `box`, `dim`, `boundary`
    ("periodic" or "open") and `types` replace what the source states. `frames` selects as a
    slice does. The three column arguments count from 1, and apply to text tables.
    """
    frames = frames or slice(None)
    if not isinstance(frames, slice) or (frames.step is not None and frames.step < 1):
        raise InputError(f"frames must be a slice with a positive step, not {frames}")
    chosen = Columns(None if columns is None else tuple(columns), frame_column, type_column)
    return Trajectory(source, Geometry(box, dim, boundary), dim, frames, chosen, types)
