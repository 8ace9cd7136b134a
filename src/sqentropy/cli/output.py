"""The options and printing that the commands which analyse a file share."""

import argparse
import json
import math
import sys
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sqentropy.core.errors import NO_FINITE_ENTROPY, InputError
from sqentropy.core.wording import with_error

_PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def _plot_path(text: str) -> Path:
    if Path(text).suffix.lower() not in _PLOT_SUFFIXES:
        raise argparse.ArgumentTypeError(f"the name must end in {', '.join(_PLOT_SUFFIXES)}")
    return Path(text)


def add_output_arguments(parser: argparse.ArgumentParser, plot_shows: str) -> Any:
    """Add --json and --plot, and return their group. `plot_shows` completes "draw ..."."""
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the result as one JSON object")
    group.add_argument(
        "--plot", type=_plot_path, metavar="FILE", help=f"draw {plot_shows} (.png, .pdf or .svg)"
    )
    return group


def check_outputs(source: str | Path | list[str | None], *outputs: str | Path | None) -> None:
    """Refuse, before any work, outputs that would replace an input, a folder or each other."""
    paths = [Path(output) for output in outputs if output is not None]
    named = source if isinstance(source, list) else [source]
    sources = [each for each in named if each is not None and Path(each).exists()]
    for index, path in enumerate(paths):
        if path.is_dir():
            raise InputError(f"{path}: is a folder: name a file for the output")
        if path.exists() and any(map(path.samefile, sources)):
            raise InputError(f"{path}: is the input, and would be overwritten: choose another name")
        if path.resolve() in [earlier.resolve() for earlier in paths[:index]]:
            raise InputError(f"{path}: is named for two outputs: choose another name for one")


def _strict(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(fields: Mapping[str, Any]) -> str:
    """Strict JSON: NaN and infinities become null."""
    return json.dumps(_strict(fields), allow_nan=False)


def _readable(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_readable, value))
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_readable(item)}" for key, item in value.items())
    if isinstance(value, str):
        return value if value.isprintable() else ascii(value)
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _write(text: str, stream: Any) -> None:
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def print_result(fields: Mapping[str, Any], as_json: bool, note: str = "nats per particle") -> None:
    """Print a result, whose first field is the entropy, as JSON or as lines for people.

    For people, `stderr` and `note` join the first line, absent values are left out, and
    `warnings` go to standard error.
    """
    headline = next(iter(fields))
    if _strict(fields[headline]) is None:
        raise InputError(NO_FINITE_ENTROPY)
    if as_json:
        print(to_json(fields))
        return
    shown = {name: value for name, value in _strict(fields).items() if value not in (None, [], {})}
    warnings = shown.pop("warnings", [])
    shown.pop("warning_codes", None)
    stderr = shown.pop("stderr", None)
    shown[headline] = f"{with_error(shown[headline], stderr)} {note}"
    width = max(map(len, shown))
    for name, value in shown.items():
        _write(f"{name:{width}}  {_readable(value)}", sys.stdout)
    sys.stdout.flush()
    for warning in warnings:
        _write(f"warning: {warning}", sys.stderr)


def print_in_words(fields: Mapping[str, Any], as_json: bool, paragraphs: Iterable[str]) -> None:
    """Like `print_result`, but people get these paragraphs in place of the fields."""
    if as_json or _strict(fields["excess_entropy"]) is None:
        print_result(fields, as_json)
        return
    for paragraph in paragraphs:
        _write(textwrap.fill(paragraph, 100, break_on_hyphens=False), sys.stdout)
    sys.stdout.flush()
    for warning in fields["warnings"]:
        _write(f"warning: {warning}", sys.stderr)
