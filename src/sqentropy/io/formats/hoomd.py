"""HOOMD-blue GSD files, through the gsd library."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending, RawFrames
from sqentropy.io.text import is_compressed, open_bytes


@contextmanager
def _reporting(place: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, OSError, ValueError, IndexError, KeyError, MemoryError) as error:
        raise InputError(f"{place}: truncated or damaged GSD data ({error})") from error


def read_gsd(path: Path) -> Iterator[Pending]:
    import gsd.hoomd

    with ExitStack() as stack:
        plain = path
        if is_compressed(path):  # the library needs a file that it can seek in
            plain = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "frames.gsd"
            with open_bytes(path) as source, plain.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        with _reporting(f"{path}: the index of frames"):
            trajectory = stack.enter_context(gsd.hoomd.open(str(plain)))
        for index in range(len(trajectory)):
            yield Pending(partial(_load, trajectory, index, path))


def _load(trajectory: Any, index: int, path: Path) -> RawFrames:
    with _reporting(f"{path}: frame {index}"):
        return from_hoomd(trajectory[index])


def from_hoomd(frame: Any) -> RawFrames:
    lx, ly, lz, xy, xz, yz = np.asarray(frame.configuration.box, dtype=float)
    dim = 2 if lz == 0 else int(frame.configuration.dimensions or 3)
    cell = np.array([[lx, 0, 0], [xy * ly, ly, 0], [xz * lz, yz * lz, lz]])
    particles = frame.particles
    named = particles.types is not None and particles.typeid is not None
    types = np.array(particles.types)[particles.typeid] if named else None
    return RawFrames(np.asarray(particles.position)[None, :, :dim], cell[:dim, :dim], types)
