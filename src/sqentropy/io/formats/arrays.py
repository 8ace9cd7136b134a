"""NumPy arrays, in memory or in npy and npz files. Files are streamed and never unpickled."""

import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import NO_SITES, Narrowing, Pending, RawFrames, Sites
from sqentropy.core.version import check_format_version
from sqentropy.core.wording import option
from sqentropy.io.text import is_compressed, open_bytes
from sqentropy.io.units import unit_named

_BATCH_VALUES = 1 << 19
_READ_BYTES = 1 << 24


def frame_shape(shape: tuple[int, ...], dim: int | None, place: str) -> tuple[int, int, int]:
    """The (K, N, d) that an array of positions stands for."""
    if not math.prod(shape):
        raise InputError(f"{place}: the array of positions is empty")
    if len(shape) == 1:
        return 1, shape[0], 1
    if len(shape) == 2 and shape[1] > 3 and dim == 1:
        return shape[0], shape[1], 1
    if len(shape) in (2, 3) and shape[-1] <= 3:
        return math.prod(shape[:-2]), shape[-2], shape[-1]
    raise InputError(
        f"{place}: positions have shape {shape}, not (N, d) or (frames, N, d) with d up to 3; "
        f"for (frames, N) on a line, give {option('dim', 1)}"
    )


def _batch_frames(shape: tuple[int, int, int]) -> int:
    return max(1, _BATCH_VALUES // (shape[1] * shape[2]))


def split_array(array: NDArray[Any], dim: int | None, place: str) -> Iterator[Pending]:
    shape = frame_shape(array.shape, dim, place)
    frames, step = array.reshape(shape), _batch_frames(shape)
    for start in range(0, len(frames), step):
        piece = frames[start : start + step]
        yield Pending(partial(RawFrames, piece), len(piece))


class StoredArray:
    def __init__(self, file: IO[bytes], place: str) -> None:
        self._file, self._place = file, place
        try:
            old = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            self.shape, self._fortran, self._dtype = read_header(file)
        except (ValueError, SyntaxError, tokenize.TokenError) as error:
            raise InputError(f"{place}: truncated or damaged array header ({error})") from error
        if self._dtype.hasobject:
            raise InputError(f"{place}: holds pickled objects, which are never loaded")
        if min(self.shape, default=0) < 0:
            raise InputError(f"{place}: damaged array header (shape {self.shape})")

    def _read(self, count: int, what: str) -> NDArray[Any]:
        # In steps, so that a header's claim allocates nothing that the file does not hold.
        missing, pieces = count * self._dtype.itemsize, []
        while missing and (piece := self._file.read(min(missing, _READ_BYTES))):
            pieces.append(piece)
            missing -= len(piece)
        if missing:
            raise InputError(f"{self._place}: truncated: the data end within {what}")
        return np.frombuffer(b"".join(pieces), self._dtype)

    def whole(self) -> NDArray[Any]:
        values = self._read(math.prod(self.shape), f"the array of shape {self.shape}")
        return values.reshape(self.shape, order="F" if self._fortran else "C")

    def batches(self, dim: int | None) -> Iterator[NDArray[Any]]:
        shape = frame_shape(self.shape, dim, self._place)
        step = _batch_frames(shape)
        # Column-major storage interleaves the frames, so it cannot be streamed.
        loaded = self.whole().reshape(shape) if self._fortran else None
        for start in range(0, shape[0], step):
            count = min(step, shape[0] - start)
            if loaded is None:
                what = f"frames {start} to {start + count - 1}"
                yield self._read(count * shape[1] * shape[2], what).reshape(count, *shape[1:])
            else:
                yield loaded[start : start + count]


def read_npy(path: Path, dim: int | None) -> Iterator[Pending]:
    with open_bytes(path) as file:
        for piece in StoredArray(file, str(path)).batches(dim):
            yield Pending(partial(RawFrames, piece), len(piece))


@contextmanager
def open_npz(path: Path) -> Iterator[tuple[zipfile.ZipFile, list[str]]]:
    """The archive and the names of its arrays. Damage found while it is open is reported."""
    with open_bytes(path) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
                if not names:
                    cause = "is a zip archive with no arrays; save a workbook as CSV"
                    raise InputError(f"{path}: {cause}")
                if (version := archive_member(archive, path, "format_version")) is not None:
                    check_format_version(version.tolist(), path)
                yield archive, names
        except (zipfile.BadZipFile, zlib.error, EOFError, io.UnsupportedOperation) as error:
            raise InputError(
                f"{path}: truncated or damaged npz or zip archive ({error})"
            ) from error


def read_npz(path: Path, dim: int | None) -> Iterator[Pending]:
    with open_npz(path) as (archive, names):
        yield from _read_archive(archive, names, path, dim)


def stored_q_max(path: Path) -> float | None:
    """The cutoff that `sqentropy simulate` stored with its frames."""
    if is_compressed(path):
        return None
    with open_npz(path) as (archive, _):
        value = archive_member(archive, path, "q_max")
    usable = value is not None and value.size == 1 and value.dtype.kind in "fiu"
    return float(value.item()) if value is not None and usable else None


def archive_member(archive: zipfile.ZipFile, path: Path, name: str) -> NDArray[Any] | None:
    if f"{name}.npy" not in archive.namelist():
        return None
    with archive.open(f"{name}.npy") as file:
        return StoredArray(file, f"{path}: {name}").whole()


def _read_archive(
    archive: zipfile.ZipFile, names: list[str], path: Path, dim: int | None
) -> Iterator[Pending]:
    if "positions" not in names and len(names) > 1:
        raise InputError(f"{path}: has no array named positions, only {names!a}")
    name = "positions" if "positions" in names else names[0]
    box, types = archive_member(archive, path, "box"), archive_member(archive, path, "types")
    with archive.open(f"{name}.npy") as file:
        stored = StoredArray(file, f"{path}: {name}")
        count, n, _ = frame_shape(stored.shape, dim, str(path))
        boxes = _per_frame(
            box, "box", count, box is not None and _box_varies(box, count, path), path
        )
        labels = _per_frame(types, "types", count, types is not None and types.ndim == 2, path)
        made = _described(archive, path, n)
        start = 0
        for piece in stored.batches(dim):
            if boxes is None and labels is None:
                yield Pending(partial(made, piece, box, types), len(piece))
                continue
            for index, frame in enumerate(piece, start):
                cell = box if boxes is None else boxes[index]
                kinds = types if labels is None else labels[index]
                yield Pending(partial(made, frame[None], cell, kinds))
            start += len(piece)


def _described(archive: zipfile.ZipFile, path: Path, n: int) -> Callable[..., RawFrames]:
    """Makes frames with what the archive says of each particle, and of the unit of length."""
    known: dict[str, Any] = {}
    for name in ("molecules", "masses", "radii", "elements"):
        # An array of another shape is of some other use, and so is one of objects.
        with suppress(InputError):
            values = archive_member(archive, path, name)
            if values is not None and values.shape == (n,):
                known[name] = values.astype(str) if values.dtype.kind == "S" else values
    unit = archive_member(archive, path, "length_unit")
    named = None if unit is None or unit.size != 1 else unit_named(unit.astype(str).item())
    ignored = tuple(name[:-4] for name in archive.namelist() if name.startswith(("orient", "quat")))
    sites, narrowing = Sites(**known) if known else NO_SITES, Narrowing(orientations=ignored)
    return partial(RawFrames, sites=sites, length_unit=named, narrowing=narrowing)


def _box_varies(box: NDArray[Any], count: int, path: Path) -> bool:
    if box.ndim == 2 and box.shape == (count, count) and count > 1 and np.all(box):
        raise InputError(
            f"{path}: box could be one matrix or the lengths in each frame; "
            "store it with shape (frames, d, d)"
        )
    return box.ndim == 3 or (box.ndim == 2 and box.shape[0] != box.shape[1])


def _per_frame(
    array: NDArray[Any] | None, name: str, count: int, varies: bool, path: Path
) -> NDArray[Any] | None:
    if array is None or not varies:
        return None
    if len(array) != count:
        raise InputError(f"{path}: {name} has shape {array.shape}, but there are {count} frames")
    return array
