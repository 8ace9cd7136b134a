"""Tables with a row per particle and frame, as particle trackers write them."""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Narrowing, Pending, RawFrames, Sites
from sqentropy.core.wording import Caveat, code_of, option
from sqentropy.io.orientations import orientation_columns
from sqentropy.io.tables.numbers import TextTable, stream_text_table

_UNIT = r"(?:[\s_]*(?:[(\[].*[)\]]|px|pix|pixels?|[nuμm]m))?"
_COORDINATE = r"(?:(?:pos|position|centroid|center|centre)[\s_.]?)?{}(?:m|[\s_]?pos(?:ition)?)?"
_FRAME_NAMES = (
    r"frames?(?:[\s_]?(?:id|no|number|index))?",
    "slice|(?:time)?step",
    "t|time|position_t",
)
_SMALLEST_BLOCK = 16  # rows
_TYPE_NAME = "type|species|element"
_SIZE_NAME = re.compile(f"(?:radius|diameter){_UNIT}", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """Which columns of a table to read, counted from 1. Those left out are found by name."""

    positions: Sequence[int] | None = None
    frame: int | None = None
    type: int | None = None


def _named(table: TextTable, pattern: str, choice: str) -> int | None:
    for names in reversed(table.shape.headers):
        found = [
            i for i, name in enumerate(names) if re.fullmatch(f"(?:{pattern}){_UNIT}", name.lower())
        ]
        if len(found) > 1:
            both = " and ".join(map(table.describe, found))
            raise InputError(f"{table.path}: {both} are named alike: choose with {option(choice)}")
        if found:
            return found[0]
    return None


def named_coordinates(table: TextTable) -> list[int]:
    found = [_named(table, _COORDINATE.format(axis), "columns") for axis in "xyz"]
    return [] if found[0] is None else [column for column in found if column is not None]


def named_frame(table: TextTable) -> int | None:
    found = (_named(table, pattern, "frame_column") for pattern in _FRAME_NAMES)
    return next((column for column in found if column is not None), None)


def looks_like_curve(table: TextTable) -> bool:
    """Whether the second column is a smooth function of a rising first one."""
    if table.width < 2 or len(table.values) < 8 or named_frame(table) is not None:
        return False
    x, y = table.values[:, 0], table.values[:, 1]
    return bool(np.mean(np.diff(x) > 0) > 0.9 and np.std(np.diff(y)) < 0.7 * np.std(y))


def _choose(
    table: TextTable, given: Columns
) -> tuple[list[int], int | None, int | None, list[str]]:
    warnings: list[str] = []
    for column in (*(given.positions or ()), given.frame, given.type):
        if column is not None:
            table.check_column(column - 1)
    frame = named_frame(table) if given.frame is None else given.frame - 1
    kind = _named(table, _TYPE_NAME, "type_column") if given.type is None else given.type - 1
    if given.positions:
        coordinates = [column - 1 for column in given.positions]
    elif looks_like_curve(table):
        raise InputError(
            f"{table.path}: looks like a curve such as S(q): use `sqentropy table`, "
            f"or name the coordinates with {option('columns')}"
        )
    elif not (coordinates := named_coordinates(table)):
        coordinates = [column for column in range(table.width) if column not in (frame, kind)]
        whole = np.all(table.values[:, coordinates] % 1 == 0, axis=0)
        if table.shape.headers or len(coordinates) > 3 or whole.any() != whole.all():
            raise InputError(
                f"{table.path}: no columns are named x, y and z: give {option('columns')} I J [K], "
                f"and {option('frame_column')} if there are several frames"
            )
        if sum(code_of(warning) == "line_skipped" for warning in table.shape.warnings) > 1:
            raise InputError(
                f"{table.path}: is in no format that sqentropy reads: several lines of other "
                "numbers stand above its rows, so it is no plain table of positions. If it is one, "
                f"give {option('columns')}"
            )
        sentence = f"the file has no header: its {len(coordinates)} columns were read as x, y, z"
        warnings.append(Caveat("columns_guessed", sentence))
    if not 1 <= len(set(coordinates)) == len(coordinates) <= 3:
        raise InputError(f"{table.path}: {option('columns')} takes 1 to 3 different columns")
    if frame is None and table.width > len(coordinates) + (kind is not None):
        sentence = "no column is named frame: all rows were read as one frame"
        warnings.append(Caveat("no_frame_column", f"{sentence} ({option('frame_column')})"))
    return coordinates, frame, kind, warnings


def read_tracking(path: Path, columns: Columns) -> Iterator[Pending]:
    pieces = stream_text_table(path)
    first = next(pieces)
    coordinates, frame, kind, warnings = _choose(first, columns)
    size = next((i for i, name in enumerate(first.names) if _SIZE_NAME.fullmatch(name)), None)
    others = (name for i, name in enumerate(first.names) if i not in (*coordinates, frame, kind))
    left = Narrowing(orientations=orientation_columns(others))
    axes = ", ".join("xyz"[: len(coordinates)])
    # Rows come in any order. An unnamed database sorts them on disk, in bounded memory.
    with closing(sqlite3.connect("")) as store:
        store.execute(f"CREATE TABLE spots (frame, kind, size, {axes})")
        count = 0
        for piece in chain([first], pieces):
            split = piece.shape.dialect.split
            numbers = piece.numbers(coordinates + ([] if frame is None else [frame])).T.tolist()
            # Without a column of frames, rows are grouped by the lines skipped above them.
            skipped = piece.lines - np.arange(count, count + len(piece.lines))
            frames = skipped.tolist() if frame is None else numbers.pop()
            count += len(piece.lines)
            kinds = ["" if kind is None else split(text)[kind] for text in piece.text]
            sizes = [None] * len(kinds) if size is None else piece.values[:, size].tolist()
            store.executemany(
                f"INSERT INTO spots VALUES (?, ?, ?{', ?' * len(coordinates)})",
                zip(frames, kinds, sizes, *numbers, strict=True),
            )
            warnings += piece.warnings
        if frame is None:
            warnings = _settle_blocks(store, warnings)
        ordered = store.execute("SELECT * FROM spots ORDER BY frame")
        for _, rows in groupby(ordered, key=lambda row: row[0]):
            yield Pending(partial(_parse, list(rows), kind is not None, tuple(warnings), left))


def _settle_blocks(store: sqlite3.Connection, warnings: list[str]) -> list[str]:
    """Blocks of one length, with blank lines or comments between them, are frames."""
    sizes = [size for (size,) in store.execute("SELECT COUNT(*) FROM spots GROUP BY frame")]
    if len(sizes) > 1 and min(sizes) == max(sizes) >= _SMALLEST_BLOCK:
        sentence = f"the {len(sizes)} blocks of {sizes[0]} rows were read as frames"
        kept = [warning for warning in warnings if code_of(warning) != "no_frame_column"]
        return [*kept, Caveat("blocks_as_frames", sentence)]
    if len(sizes) > 1:
        store.execute("UPDATE spots SET frame = 0")
    return warnings


def _parse(rows: list[Any], typed: bool, warnings: tuple[str, ...], left: Narrowing) -> RawFrames:
    types = np.array([row[1] for row in rows]) if typed else None
    sizes = np.array([row[2] for row in rows], dtype=float)  # only their spread is used
    sites = Sites(radii=sizes if np.isfinite(sizes).any() else None)
    positions = np.array([[row[3:] for row in rows]])
    return RawFrames(positions, None, types, warnings=warnings, sites=sites, narrowing=left)
