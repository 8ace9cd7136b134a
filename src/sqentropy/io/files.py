"""One file or several as one run of frames, in time order."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, cast

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending
from sqentropy.io.formats.catalog import FORMATS, detect_format, first_lines
from sqentropy.io.formats.tracking import Columns
from sqentropy.io.formats.unreadable import refuse_text


def paths_in(source: Any) -> list[Path]:
    """The paths, if the source is one or a list of them."""
    items = source if isinstance(source, list | tuple) else [source]
    named = bool(items) and all(isinstance(item, str | os.PathLike) for item in items)
    return [Path(item) for item in items] if named else []


class FrameFile:
    def __init__(self, path: Path, dim: int | None, columns: Columns) -> None:
        self.path, self.format = path, detect_format(path)
        self._options: dict[str, Any] = {"dim": dim, "columns": columns}
        if columns == Columns():
            if self.format == "table":
                refuse_text(path, first_lines(path))
        elif self.format in ("xyz", "table"):  # some tables start with a count line
            self.format = "table"
        else:
            raise InputError(f"{path}: is not a text table, so its columns cannot be chosen")

    def read(self, stop: int) -> Iterator[Pending]:
        """The frames. Those from `stop` on will not be asked for."""
        kind, options = FORMATS[self.format], self._options | {"stop": stop}
        return kind.read(self.path, **{name: options[name] for name in kind.options})

    def opened(self) -> closing[Any]:
        """For a look at the first frame."""
        return closing(cast(Any, self.read(1)))


def in_time_order(files: Sequence[FrameFile]) -> list[FrameFile]:
    """By the time of their first frames, else by the numbers in their names, else as given."""
    if len(files) < 2:
        return list(files)
    _check_compatible(files)
    parts = {file: re.split(r"([0-9]+(?:\.[0-9]+)?)", str(file.path)) for file in files}
    ordered = list(files)
    if len({tuple(words[::2]) for words in parts.values()}) == 1:
        ordered.sort(key=lambda file: _numbers(parts[file][1::2]))
    # Steps and times cannot be compared, and only files of one format share a clock.
    if len({file.format for file in files}) > 1:
        return ordered
    times: list[float] = []
    for file in ordered:
        with file.opened() as frames:
            time = getattr(next(frames, None), "time", None)
        if time is None:
            return ordered
        if time in times[-1:]:
            _refuse_pieces(ordered[len(times) - 1], file)
        times.append(time)
    if len(set(times)) < len(times):  # separate runs, or a clock that was reset
        return ordered
    return [ordered[index] for index in np.argsort(times)]


def _numbers(words: list[str]) -> list[float]:
    return [float(word) for word in words]


def _check_compatible(files: Sequence[FrameFile]) -> None:
    seen = set()
    for file in files:
        if file.path.resolve() in seen:
            raise InputError(f"{file.path}: is named twice")
        seen.add(file.path.resolve())
        if FORMATS[file.format].unit != FORMATS[files[0].format].unit:
            raise InputError(
                f"{files[0].path} and {file.path} may differ in their unit of length, as only "
                "one is in nanometres: analyse them apart"
            )


def _refuse_pieces(*files: FrameFile) -> None:
    ids = []
    for file in files:
        with file.opened() as frames:
            ids.append(next(frames).load().sites.ids)
    if all(values is not None for values in ids) and not np.isin(*ids).any():
        raise InputError(
            f"{files[0].path} and {files[1].path} hold different atoms at one step, so they are "
            "pieces of one frame: write the dump to one file, with no % in its name"
        )
