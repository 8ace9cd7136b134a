"""Sample sheets: a row per file, with its control value and the options of its analysis."""

import glob
import hashlib
import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

from sqentropy.analysis.options import OPTIONS, Option
from sqentropy.analysis.request import OptionError, Request
from sqentropy.core.boxes import cell_matrix
from sqentropy.core.errors import InputError
from sqentropy.core.wording import speaking_to
from sqentropy.io.geometry import box_matrix
from sqentropy.io.tables.dialect import Dialect
from sqentropy.io.tables.named_columns import read_records
from sqentropy.io.text import quoted

_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")


def _number(cell: str) -> float:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell):
        raise InputError(f"the comma in {quoted(cell)} may mark decimals or thousands: use a point")
    for decimal in ".,":
        value = Dialect(None, decimal).number(cell)
        if value is not None and math.isfinite(value):
            return value
    raise InputError(f"{quoted(cell)} is not a finite number")


def _whole_number(cell: str) -> int:
    if not (value := _number(cell)).is_integer():
        raise InputError(f"{quoted(cell)} is not a whole number")
    return int(cell) if cell.isdecimal() else int(value)


def _box(cell: str) -> list[float]:
    words = re.split(r",?\s+", cell)
    if len(words) == 1 and "," in cell:
        raise InputError(f"the comma in {quoted(cell)} is unclear: use points, and spaces between")
    values = [_number(word) for word in words]
    cell_matrix(box_matrix(values, 3))
    return values


def _value(row: Option, cell: str) -> Any:
    """What a cell gives an option. Spreadsheets change case, and may write a decimal comma."""
    if row.word is bool:
        if cell.lower() not in _YES + _NO:
            raise InputError(f"{quoted(cell)} is not one of {', '.join(_YES + _NO)}")
        return cell.lower() in _YES or None
    if row.name == "box":
        return _box(cell)
    parsers: dict[Any, Callable[[str], Any]] = {float: _number, int: _whole_number}
    parse = parsers.get(row.word, str.lower if row.choices else str)
    return [parse(word) for word in cell.replace(",", " ").split()] if row.many else parse(cell)


_OPTIONS = {row.name: row for row in OPTIONS if row.word}
_REQUIRED = ("file", "control")
_COLUMNS = (*_REQUIRED, "series", *_OPTIONS)


@dataclass(frozen=True)
class SheetRow:
    """A row with a density is a table, and any other a trajectory."""

    file: Path
    name: str
    """The file as the sheet spells it."""
    control: float
    series: str
    options: dict[str, Any]
    more_files: tuple[Path, ...] = ()
    topology: Path | None = None
    folder: Path | None = None
    """The sheet's, in which `name` was looked for."""

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.file, *self.more_files)

    @property
    def inputs(self) -> tuple[Path, ...]:
        return (*self.files, self.topology) if self.topology else self.files

    @property
    def key(self) -> str:
        """A digest of the file's name and the options, which does not change if the sheet moves."""
        identity = json.dumps([self.name, self.options], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()[:16]

    def to_json(self) -> str:
        """All that the analysis depends on, so not the control value or the series."""
        file: Any = list(map(str, self.files)) if self.more_files else str(self.file)
        if self.more_files and self.folder:  # thousands of names would overflow a command line
            file = {"pattern": self.name, "folder": str(self.folder)}
        options = self.options | ({"topology": str(self.topology)} if self.topology else {})
        job = {"key": self.key, "file": file, "options": options}
        return json.dumps(job, sort_keys=True)


def read_sample_sheet(path: str | Path) -> list[SheetRow]:
    """Read and check every row. Files are found from the sheet's own folder."""
    header, records = read_records(path, _REQUIRED)
    for name in header:
        if name not in _COLUMNS:
            close = get_close_matches(name, _COLUMNS, 1)
            advice = (
                f"did you mean {close[0]}?"
                if close
                else f"choose from {', '.join(_COLUMNS)}, or start its name with note to ignore it"
            )
            raise InputError(f"{path}: unknown column {quoted(name)}: {advice}")
    rows = []
    lines: dict[str, int] = {}
    for line, cells in records:
        try:
            row = _row(cells, Path(path).parent.resolve())
        except InputError as error:
            raise InputError(f"{path}: row {line}, {error}") from error
        if row.key in lines:
            cause = f"repeats the file and options of row {lines[row.key]}"
            raise InputError(f"{path}: row {line}, column file: {cause}")
        rows.append(row)
        lines[row.key] = line
    if not rows:
        raise InputError(f"{path}: lists no samples")
    return rows


def _row(cells: dict[str, str], folder: Path) -> SheetRow:
    def parsed(name: str, parse: Callable[[str], Any]) -> Any:
        try:
            if name not in cells:
                raise InputError("the cell is empty")
            return parse(cells[name])
        except InputError as error:
            raise InputError(f"column {name}: {error}") from error

    files = parsed("file", lambda cell: find_all(cell, folder))
    options = {
        name: parsed(name, partial(_value, _OPTIONS[name])) for name in cells if name in _OPTIONS
    }
    options = {name: value for name, value in options.items() if value is not None}
    is_table = "density" in options
    try:
        with speaking_to("sheet"):
            Request("table" if is_table else "frames", options)
    except OptionError as error:
        raise InputError(f"column {error.name}: {error}") from error
    series = " ".join(cells.get("series", "").split())
    if is_table and len(files) > 1:
        raise InputError(f"column file: matches {len(files)} files, but a table is one")
    topology = parsed("topology", lambda cell: _find(cell, folder)) if "topology" in cells else None
    control = parsed("control", _number)
    return SheetRow(files[0], cells["file"], control, series, options, files[1:], topology, folder)


def find_all(name: str, folder: Path) -> tuple[Path, ...]:
    """A * stands for any text, unless a file has it in its name."""
    try:
        return (_find(name, folder),)
    except InputError:
        if "*" in name:
            pattern = Path("*".join(map(glob.escape, re.split(r"\*+", name))))
            found = (folder / pattern.anchor).glob(str(pattern.relative_to(pattern.anchor)))
            if files := sorted(file.resolve() for file in found if file.is_file()):
                return tuple(files)
        raise


def _find(name: str, folder: Path) -> Path:
    for spelling in (name, name.replace("\\", "/")):
        try:
            if (file := folder / Path(spelling).expanduser()).is_file():
                return file.resolve()
        except (OSError, RuntimeError):  # too long a name, or an unknown user's home
            continue
    raise InputError(f"there is no file {name!r}, looking from {folder.resolve()}")
