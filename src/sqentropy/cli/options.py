"""The table of options as flags, for every command that analyses a trajectory or a table."""

import argparse
from typing import Any

from sqentropy.analysis.methods import Data
from sqentropy.analysis.options import Option, options_for, positive
from sqentropy.core.wording import flag


def positive_number(text: str) -> float:
    return positive(float(text))


def add_input_arguments(
    parser: argparse.ArgumentParser, *, frames: bool, table: bool, method: str | None = None
) -> None:
    """Add the options for trajectories, for tables, or for both: of one method, or of all."""
    kinds: dict[Data, bool] = {"frames": frames, "table": table}
    meanings: dict[str, list[Option]] = {}
    for data in filter(kinds.get, kinds):
        for name, row in options_for(data, method).items():
            if row.word and not (method and name == "method"):
                meanings.setdefault(name, []).append(row)
    if frames:
        parser.epilog = "To take the last ten frames, write --frames=-10: with the equals sign. "
    groups: dict[str, Any] = {}
    for name, (row, *others) in meanings.items():
        if row.group not in groups:
            groups[row.group] = parser.add_argument_group(row.group)
        help = ". Or ".join(dict.fromkeys(map(_help, (row, *others)))).replace("%", "%%")
        if row.word is bool:
            groups[row.group].add_argument(flag(name), action="store_true", help=help)
            continue
        groups[row.group].add_argument(
            flag(name),
            type=row.word,
            nargs="+" if row.many else None,
            choices=tuple(row.allowed()) or None,
            metavar=row.metavar,
            required=name == "density" and not frames,
            help=help,
        )


def _help(row: Option) -> str:
    plain = row.default is None or row.word is bool
    return row.help if plain else f"{row.help} (default: {row.default})"


def frame_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return _values(arguments, "frames")


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return _values(arguments, "table")


def _values(arguments: argparse.Namespace, data: Data) -> dict[str, Any]:
    return {name: value for name, value in vars(arguments).items() if name in options_for(data)}
