"""Reads config values as their author meant them, whatever YAML or --config made of them."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from sqentropy.core.errors import InputError

TEXT_KEYS = ("name", "note", "sample_sheet")

_NUMBER = re.compile(r"[+-]?(\d[\d_]*\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_WORDS = {"true": True, "false": False, "null": None, "none": None}
_MOST_DIGITS = 100


class _StrictLoader(yaml.SafeLoader):
    """Refuses what YAML would otherwise read, silently, as something else."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for place, (key, value) in enumerate(node.value):
            line = f"line {key.start_mark.line + 1}"
            if key.value in keys[:place]:
                raise InputError(f"{line}: {key.value} is given twice")
            is_number = value.tag.endswith(":int")
            if (
                key.value in TEXT_KEYS
                and is_number
                and not re.fullmatch(r"[1-9]\d*|0", value.value)
            ):
                raise InputError(f"{line}: put the {key.value} {value.value} in quotes")
            if is_number and len(value.value) > _MOST_DIGITS:
                raise InputError(f"{line}: config key {key.value} is far too large")
        return super().construct_mapping(node, deep)

    def construct_scalar(self, node: Any) -> Any:
        is_number = node.tag.endswith((":int", ":float"))
        if is_number and re.match(r"[+-]?0[0-9_]|.*:", node.value):
            raise InputError(
                f"line {node.start_mark.line + 1}: write {node.value} as a plain decimal number, "
                "or in quotes if it is text"
            )
        return super().construct_scalar(node)


def read_config_file(path: str | Path) -> dict[str, Any]:
    try:
        content = yaml.load(Path(path).read_bytes(), _StrictLoader)
    except (ValueError, yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict):
        raise InputError(f"{path}: a config holds lines of the form key: value")
    return content


def texts_as_typed(assignments: Iterable[str]) -> dict[str, str]:
    """The text among the words of --config, where Snakemake reads name=007 as the number 7."""
    pairs = (word.partition("=") for word in assignments)
    return {key: _unquoted(text) for key, _, text in pairs if key in TEXT_KEYS and text}


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(r"'.*'|\".*\"", text) else text


def _as_scalar(value: Any, types: list[str]) -> Any:
    """Undo what YAML and --config do to values: `1e4` or `False` as text, a name as a number."""
    if isinstance(value, str) and value.lower() in _WORDS:
        word = _WORDS[value.lower()]
        return word if ("null" if word is None else "boolean") in types else value
    if type(value) is int and abs(value) >= 10**_MOST_DIGITS:
        return "an enormous number"  # which the schema refuses, and a message can hold
    if "string" in types and "integer" not in types:
        return str(value) if type(value) is int else value
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        digits = value.replace("_", "")
        is_whole = digits.lstrip("+-").isdigit() and len(digits) < _MOST_DIGITS
        value = int(digits) if is_whole else float(digits)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # which the schema refuses, as it would not refuse NaN
    if "integer" in types and isinstance(value, float) and value.is_integer():
        return int(value) if abs(value) < 10**_MOST_DIGITS else value
    return float(value) if "number" in types and type(value) is int else value


def as_declared(value: Any, schema: Any) -> Any:
    """A config, or a part of one, with each value of the type that the schema declares."""
    schema = schema if isinstance(schema, dict) else {}
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {key: as_declared(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [as_declared(item, schema.get("items")) for item in value]
    types = schema.get("type", [])
    return _as_scalar(value, [types] if isinstance(types, str) else types)
