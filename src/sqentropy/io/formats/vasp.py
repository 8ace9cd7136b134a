"""VASP's XDATCAR, POSCAR and CONTCAR, as freely as VASP reads them, which ASE does not."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending, RawFrames
from sqentropy.io.formats.rows import LineReader, Rows, is_count, line_error
from sqentropy.io.text import open_text, quoted

_NUMBER = re.compile(r"[\s,]*(?:([1-9])\*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)(?![\d./])")
_NEXT_FRAME = re.compile(r"\s*(?:(?:direct|cartesian) +configuration|konfig)", re.IGNORECASE)
_SAMPLED_ROWS = 200
_HEADER_LINES = 12


class _Header(NamedTuple):
    cell: NDArray[np.float64]
    scale: NDArray[np.float64]
    types: NDArray[np.str_]
    counts: list[int]
    mode: str


def _leading(text: str, most: int = 3) -> list[float]:
    """The numbers that start a line, as Fortran reads them. They may touch, and 3*0 is 0 0 0."""
    values: list[float] = []
    place = 0
    while len(values) < most and (match := _NUMBER.match(text, place)):
        values += [float(match[2].lower().replace("d", "e"))] * int(match[1] or 1)
        place = match.end()
    return values[:most]


def _is_row(text: str) -> bool:
    return len(_leading(text)) == 3


def _opens(lines: list[str]) -> bool:
    """Whether a header starts here, with its scale."""
    with suppress(InputError):
        _header(LineReader(io.StringIO("".join(lines)), Path()))
        return True
    return False


def recognises(head: list[str]) -> bool:
    # A faulty header is still VASP's, so that its fault can be named.
    named = any(line.lower().split()[:1] in (["direct"], ["cartesian"]) for line in head[6:9])
    return (named and all(map(_is_row, head[2:5]))) or _opens(head[1:])


def read_vasp(path: Path) -> Iterator[Pending]:
    with open_text(path) as file:
        reader = LineReader(file, path)
        reader.expect("the title", blank_allowed=True)
        header: _Header | None = _header(reader)
        is_run = False
        while header:
            rows = reader.rows(sum(header.counts))
            yield Pending(partial(_parse, header, rows))
            header = _following(
                reader, header, rows, is_run or bool(_NEXT_FRAME.match(header.mode))
            )
            is_run = True


def _following(reader: LineReader, header: _Header, last: Rows, is_run: bool) -> _Header | None:
    """What describes the next frame, if there is one. The reader is left at its rows."""
    if (text := reader.next_filled()) is None:
        return None
    if _NEXT_FRAME.match(text):
        return header._replace(mode=text)
    ahead = reader.peek(_HEADER_LINES)
    if _opens(ahead):  # the cell varies, so the header repeats
        return _header(reader)
    if _opens([text, *ahead]):  # with a blank title
        reader.put_back([text])
        return _header(reader)
    if _is_row(text):  # only a blank line parts the frames
        reader.put_back([text])
    else:
        header = header._replace(mode=text)
    rows = reader.peek(min(len(last.lines), _SAMPLED_ROWS))
    if rows and _is_row(rows[0]) and (is_run or _are_positions(rows, last.lines, header)):
        return header
    if is_run:
        raise reader.error(f"truncated or malformed: {quoted(text)} starts no frame")
    # A CONTCAR goes on with velocities, and VASP ignores whatever else follows.
    while (text := reader.next_filled()) is not None:
        if text.lstrip().lower().startswith("direct"):
            raise reader.error("more positions follow, but not under 'Direct configuration='")
    return None


def _are_positions(rows: list[str], before: list[str], header: _Header) -> bool:
    """Velocities are small and of both signs. Positions fill the cell, or stay near the last."""
    pairs = [(_leading(new), _leading(old)) for new, old in zip(rows, before, strict=False)]
    whole = [pair for pair in pairs if sum(map(len, pair)) == 6]
    new, old = np.reshape(whole, (-1, 2, 3)).swapaxes(0, 1)
    if len(new) < 2 or not new.any():
        return False
    if _is_cartesian(header.mode):
        return bool(np.ptp(new) > max(0.5 * np.ptp(old), 2))
    fills = np.mean(new >= 0) > 0.9 and 0.3 < np.ptp(new) < 2
    return bool(fills or np.median(np.abs(new - old)) < 0.2 * np.median(np.abs(old)))


def _is_cartesian(mode: str) -> bool:
    return mode.strip()[:1] in ("C", "c", "K", "k") and "konfig" not in mode.lower()


def _words(text: str) -> list[str]:
    return re.split("[!#]", text)[0].replace(",", " ").split()


def _header(reader: LineReader) -> _Header:
    """From the scale to the line before the positions."""
    factors = _leading(reader.expect("the scale"))
    edges = [_leading(reader.expect("the cell")) for _ in range(3)]
    if not factors or any(len(edge) < 3 for edge in edges):
        raise reader.error("expected a scale and three edges")
    cell, scale = np.array(edges), np.array(factors if len(factors) == 3 else factors[:1])
    if scale[0] < 0 and (volume := abs(np.linalg.det(cell))):  # it states the volume
        scale = np.cbrt(-scale[:1] / volume)
    # Long lists of species and of their numbers run over several lines.
    names: list[str] = []
    while not _leading(text := reader.expect("the numbers of atoms")) and len(names) < 200:
        names += [re.split("[_/]", word)[0] for word in _words(text)]
    counts = _counts(text)
    while 20 <= len(counts) < len(names) and (more := _counts("".join(reader.peek(1)))):
        counts += more
        reader.optional()
    if not counts or 0 < len(names) < len(counts):
        raise reader.error(f"there are {len(counts)} numbers of atoms for {len(names)} species")
    mode = reader.expect("'Direct'", blank_allowed=True)
    if _is_row(mode):
        raise reader.error(f"expected 'Direct configuration' but found {quoted(mode)}")
    # A blank line means direct coordinates, unless a word follows.
    for _ in range(3):
        if _is_row(text := reader.expect("the positions")):
            reader.put_back([text])
            types = names[: len(counts)] or [str(number + 1) for number in range(len(counts))]
            return _Header(cell * scale, scale, np.array(types), counts, mode)
        if mode.strip()[:1] not in ("", "S", "s"):
            break
        mode = text
    raise reader.error(f"truncated or malformed: {quoted(text)} is no position")


def _counts(text: str) -> list[int]:
    words = _words(text)
    end = next((i for i, word in enumerate(words) if not is_count(word) or len(word) > 9), None)
    return [] if end is not None and _leading(words[end]) else [int(word) for word in words[:end]]


def _parse(header: _Header, rows: Rows) -> RawFrames:
    if not rows.lines:
        return RawFrames(np.empty((1, 0, 3)))
    try:
        values = rows.numbers([0, 1, 2], 3)
    except InputError:
        found = [_leading(text) for text in rows.lines]
        for line, (text, row) in enumerate(zip(rows.lines, found, strict=True), rows.first_line):
            if len(row) < 3:
                cause = f"truncated or malformed: {quoted(text)} is no position"
                raise line_error(rows.path, line, cause) from None
        values = np.array(found)
    positions = values * header.scale if _is_cartesian(header.mode) else values @ header.cell
    types = np.repeat(header.types, header.counts)
    return RawFrames(positions[None], header.cell, types, length_unit="angstrom")
