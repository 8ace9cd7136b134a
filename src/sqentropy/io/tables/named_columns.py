"""Small tables of text with named columns, as people type them or spreadsheets save them."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from sqentropy.core.errors import InputError
from sqentropy.io.tables.dialect import is_blank, plain
from sqentropy.io.tables.quotes import whole_rows
from sqentropy.io.text import open_text, quoted

_NOTES = ("note", "remark", "comment", "description")
_SEPARATORS = ",;\t|"
_COMMENT = re.compile(r"\s*(#|```)")
_PADDING = " \t\n\xa0\x1a\x00"
# How `open_text` shows a byte that is not UTF-8.
_UNDECODED = re.compile(r"\\x[89a-f][0-9a-f]")


def _name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", plain(cell).strip().lstrip("#- ").lower())


def _find_header(
    lines: Sequence[str], required: Sequence[str]
) -> tuple[int, str, list[str]] | None:
    for index, line in enumerate(lines):
        for separator in _SEPARATORS:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            if set(required) <= set(names := [_name(cell) for cell in cells]):
                return index, separator, names
    return None


def read_records(
    path: str | Path, required: Sequence[str]
) -> tuple[list[str], list[tuple[int, dict[str, str]]]]:
    """The column names, in lower case with underscores, and each row's line and filled cells.

    The header is the first line that has the `required` names. Lines that start with # are skipped,
    and so are columns of notes.
    """
    with open_text(path) as file:
        lines = list(whole_rows(file, path))
    try:
        header = _find_header(lines, required)
        if header is None:
            raise InputError(
                f"{path}: needs a header with the columns {' and '.join(required)}, "
                "separated by commas, semicolons or tabs"
            )
        start, separator, names = header
        kept = [
            "\n" if index <= start or is_blank(line) or _COMMENT.match(line) else line
            for index, line in enumerate(lines)
        ]
        reader = csv.reader(kept, delimiter=separator, skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip(_PADDING) for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}: is not a table of text ({error})") from error
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"{path}: has two columns named {quoted(name)}")
    records = [(line, _record(names, row, f"{path}: row {line}")) for line, row in rows if any(row)]
    return [name for name in names if name and not name.startswith(_NOTES)], records


def _record(names: Sequence[str], cells: Sequence[str], place: str) -> dict[str, str]:
    record = {}
    for index, cell in enumerate(cells):
        name = names[index] if index < len(names) else ""
        if cell and not name and not (index == 0 and cell.isdigit()):  # pandas numbers its rows
            raise InputError(
                f"{place}, column {index + 1}: {quoted(cell)} has no name in the header; "
                "a cell that holds the separator needs quotes"
            )
        if name.startswith(_NOTES):
            continue
        if _UNDECODED.search(cell):
            raise InputError(f"{place}, column {name}: is not UTF-8: save the file as UTF-8")
        if "\n" in cell and name != "series":
            raise InputError(f"{place}, column {name}: spans several lines: is a quote left open?")
        if cell and name:
            record[name] = cell
    return record
