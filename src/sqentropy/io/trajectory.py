"""Streaming the frames of a file, an array or another library's objects."""

import math
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sqentropy.core.errors import InputError
from sqentropy.core.frames import WHOLE, Batch, Frame, Pending, RawFrames, frame_range
from sqentropy.core.wording import Caveat, option
from sqentropy.io.files import FrameFile, in_time_order, paths_in
from sqentropy.io.formats.arrays import stored_q_max
from sqentropy.io.formats.objects import read_objects
from sqentropy.io.formats.tracking import Columns
from sqentropy.io.geometry import Geometry
from sqentropy.io.open_region import OpenRegion
from sqentropy.io.orientations import ignored
from sqentropy.io.particles import Centres, Selection
from sqentropy.io.topology import Topology


@dataclass(frozen=True)
class Choice:
    """What labels the particles, and which of them count. These apply in this order."""

    topology: Topology | None = None
    types: ArrayLike | None = None
    selection: Selection | None = None
    centres: Centres | None = None


class Trajectory:
    """Frames that are read as they are iterated over. Made by `read_frames`."""

    def __init__(
        self,
        source: Any,
        geometry: Geometry,
        dim: int | None,
        frames: slice,
        columns: Columns,
        choice: Choice,
    ) -> None:
        self._files = in_time_order([FrameFile(path, dim, columns) for path in paths_in(source)])
        self.paths = [file.path for file in self._files]
        self.path = self.paths[0] if self.paths else None
        self._source, self._geometry, self._dim = source, geometry, dim
        self._frames, self._choice = frames, choice
        self._notes: dict[str, None] = {}
        self._narrowing = WHOLE
        self._unit: str | None = None
        if columns != Columns() and not self._files:
            raise InputError(f"{self.name}: is not a text table, so its columns cannot be chosen")

    @property
    def name(self) -> str:
        if len(self._files) > 1:
            return f"{self.path} to {self._files[-1].path}"
        return str(self.path or "the frames given")

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was guessed or left out in the frames read so far."""
        inherited = self._source.warnings if isinstance(self._source, Trajectory) else ()
        centres = self._choice.centres.warnings.values() if self._choice.centres else ()
        found = (*inherited, *self._notes, *self._geometry.warnings.values(), *centres)
        return tuple(dict.fromkeys(found))

    @property
    def stands_for_molecules(self) -> bool:
        """Whether the particles read so far are centres of molecules, or one site of each."""
        return self._narrowing.stands_for_molecules

    @property
    def stored_q_max(self) -> float | None:
        """The cutoff that the file suggests, if any."""
        return stored_q_max(self.path) if self.path and self._files[0].format == "npz" else None

    def __iter__(self) -> Iterator[Frame]:
        for batch in self.batches():
            sites = batch.sites
            labels = (batch.types, batch.periodic, sites.molecules, sites.masses)
            about = (batch.length_unit, sites, batch.narrowing, self.warnings)
            for positions in batch.positions:
                yield Frame(positions, batch.cell, *labels, *about)

    def batches(self) -> Iterator[Batch]:
        """The same frames, many at a time where the source stores them as one array."""
        batches, region = self._settled(), OpenRegion(self.name)
        centres = self._choice.centres
        for batch in batches if self._geometry.sizes_open_edges else region.fit(batches):
            if region.warnings:
                self._notes.update(dict.fromkeys(region.warnings.values()))
            try:
                chosen = centres.apply(batch) if centres else batch
            except InputError as error:
                raise InputError(f"{self.name}: frame {batch.numbers[0]}: {error}") from error
            self._narrowing = chosen.narrowing
            yield chosen

    def _settled(self) -> Iterator[Batch]:
        wanted = self._wanted()
        seen, found, previous = 0, False, None
        for file, pending in self._pending(wanted.stop):
            before = len(range(wanted.start, seen, wanted.step))
            chosen = wanted[before : len(range(wanted.start, seen + pending.count, wanted.step))]
            if chosen:
                raw = pending.load()
                if len(chosen) < pending.count:
                    rows = slice(chosen.start - seen, chosen[-1] - seen + 1, chosen.step)
                    raw = replace(raw, positions=raw.positions[rows])
                batch = self._checked(raw, chosen, file, file is not previous)
                if batch is None:
                    note = Caveat("empty_frames", "frames with no particles were left out")
                    self._notes[note] = None
                else:
                    found, previous = True, file
                    yield batch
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
            total = sum(pending.count for _, pending in self._pending(total))
        return range(total)[self._frames]

    def _pending(self, stop: int) -> Iterator[tuple[FrameFile | None, Pending]]:
        if not self._files:
            yield from ((None, pending) for pending in read_objects(self._source, self._dim))
        for file in self._files:
            for pending in file.read(stop):
                stop -= pending.count
                yield file, pending

    def _checked(
        self, raw: RawFrames, numbers: range, file: FrameFile | None, starts_file: bool
    ) -> Batch | None:
        name = file.path if file else self.name
        if not raw.positions.size:
            return None
        if raw.positions.dtype.kind not in "fiu":
            raise InputError(f"{name}: positions are {raw.positions.dtype}, not real numbers")
        farthest = max(float(raw.positions.max()), -float(raw.positions.min()))
        if not math.isfinite(farthest):
            frame, particle, _ = np.argwhere(~np.isfinite(raw.positions))[0]
            place = f"{name}: frame {numbers[frame]}, particle {particle}"
            raise InputError(f"{place}: a coordinate is not finite")
        try:
            whole, selection = self._labelled(raw, file), self._choice.selection
            self._notes.update(dict.fromkeys(whole.warnings))
            if whole.narrowing.orientations:
                self._notes[ignored(whole.narrowing.orientations)] = None
            raw = selection.apply(whole) if selection else whole
            if not raw.positions.size:
                return None
            batch = self._geometry.settle(raw, farthest, numbers, starts_file)
            if selection:
                narrowing = selection.narrowing(whole, batch, self._geometry.axes)
                batch = replace(batch, narrowing=narrowing)
                if centres := self._choice.centres:
                    positions = whole.positions[..., self._geometry.axes].astype(float)
                    every = replace(batch, positions=positions, sites=whole.sites)
                    batch = centres.join_first(batch, every, selection.rows)
        except InputError as error:
            raise InputError(f"{name}: frame {numbers[0]}: {error}") from error
        if file and file.format == "table" and all(batch.periodic) and not self._geometry.boundary:
            advice = f"for a field of view, give {option('boundary', 'open')}"
            self._notes[Caveat("assumed_periodic", f"the box was taken as periodic: {advice}")] = (
                None
            )
        return batch

    def _labelled(self, raw: RawFrames, file: FrameFile | None) -> RawFrames:
        choice, n = self._choice, raw.positions.shape[1]
        if choice.topology:
            raw = choice.topology.apply(raw, file.format if file else None)
        self._unit = self._unit or raw.length_unit
        if raw.length_unit not in (None, self._unit):
            raise InputError(f"the unit of length is {raw.length_unit}, after {self._unit} before")
        if choice.types is not None:
            raw = replace(raw, types=choice.types)
        if raw.types is not None and np.shape(raw.types) != (n,):
            raise InputError(f"there are {np.size(raw.types)} types for {n} particles")
        return raw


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
    topology: str | os.PathLike[str] | None = None,
    select: str | int | Sequence[str | int] | None = None,
    centres: bool = False,
) -> Trajectory:
    """Open a trajectory for streaming. Lengths stay in the source's own unit.

    Args:
        source: A path or a list of paths, an array of shape (N, d) or (frames, N, d), a `Frame`,
            ASE Atoms, an MDAnalysis Universe or AtomGroup, or an iterable of frames.
        box: One length, d lengths, (Lx, Ly, Lz, xy, xz, yz), or a (d, d) matrix with an edge vector
            per row. Like `dim`, `boundary` and `types`, it replaces what the source states.
        dim: 1, 2 or 3. By default the positions show it.
        boundary: "periodic" or "open".
        frames: A slice that selects frames.
        types: A label for each particle, shape (N,).
        columns: In a text table, the 1 to 3 columns of the coordinates, counted from 1.
        frame_column: In a text table, the column of frame numbers.
        type_column: In a text table, the column of types.
        topology: A file of names, masses and molecules.
        select: Keep only the particles of this type, name or element, or of any in a list.
        centres: Put the centre of mass of each molecule in place of its atoms.

    Returns:
        An iterable of checked `Frame`s, which every function of frames takes. Once they are read,
        its `warnings` say what was guessed.

    Raises:
        InputError: The source cannot be read. That may show only while the frames are read.

    Example:
        >>> import numpy as np, sqentropy
        >>> x = np.random.default_rng(0).uniform(0, 5, (10, 6, 3))
        >>> frames = sqentropy.read_frames(x, box=5, types=list("OHHOHH"), select="O")
        >>> [frame.positions.shape for frame in frames][:2]
        [(2, 3), (2, 3)]
    """
    frames = frame_range(frames) if isinstance(frames, str) else frames or slice(None)
    if not isinstance(frames, slice) or (frames.step is not None and frames.step < 1):
        raise InputError(f"frames must be a slice with a positive step, not {frames}")
    chosen = Columns(None if columns is None else tuple(columns), frame_column, type_column)
    choice = Choice(
        None if topology is None else Topology(Path(topology)),
        types,
        None if select is None else Selection(select),
        Centres() if centres else None,
    )
    return Trajectory(source, Geometry(box, dim, boundary), dim, frames, chosen, choice)
