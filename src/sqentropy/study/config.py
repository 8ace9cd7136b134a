"""Reads a run's configuration, and refuses a wrong one with the key named."""

import difflib
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from sqentropy.bundle import DEFAULT_CONFIG, ROOT
from sqentropy.errors import InputError
from sqentropy.study.limits import check_limits

Config = dict[str, Any]

_SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"
_NUMBER = re.compile(r"[+-]?(\d[\d_]*\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_WORDS = {"true": True, "false": False, "null": None, "none": None}


class _StrictLoader(yaml.SafeLoader):
    """Refuses what YAML would otherwise read, silently, as something else."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in keys[:place]:
                raise InputError(f"line {key.start_mark.line + 1}: {key.value} is given twice")
        return super().construct_mapping(node, deep)

    def construct_scalar(self, node: Any) -> Any:
        is_number = node.tag.endswith((":int", ":float"))
        if is_number and re.match(r"[+-]?0[0-9_]|.*:", node.value):
            raise InputError(
                f"line {node.start_mark.line + 1}: write {node.value} as a plain decimal number, "
                "or in quotes if it is text"
            )
        return super().construct_scalar(node)


def read_config_file(path: str | Path) -> Config:
    try:
        content = yaml.load(Path(path).read_bytes(), _StrictLoader)
    except (InputError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict):
        raise InputError(f"{path}: a config holds lines of the form key: value")
    return content


def merge_configs(*layers: Mapping[Any, Any]) -> Config:
    """Later layers win. Sections are merged key by key, and lists are replaced whole."""
    merged: Config = {}
    for layer in layers:
        for key, value in layer.items():
            below = merged.get(str(key))
            if isinstance(value, Mapping):
                value = merge_configs(below if isinstance(below, dict) else {}, value)
            merged[str(key)] = value
    return merged


def _as_scalar(value: Any, types: list[str]) -> Any:
    """Undo what YAML and --config do to values: `1e4` or `False` as text, a name as a number."""
    if isinstance(value, str) and value.lower() in _WORDS:
        word = _WORDS[value.lower()]
        return word if ("null" if word is None else "boolean") in types else value
    if "string" in types and "integer" not in types:
        return str(value) if type(value) is int else value
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        digits = value.replace("_", "")
        value = int(digits) if digits.lstrip("+-").isdigit() else float(digits)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # which the schema refuses, as it would not refuse NaN
    if "integer" in types and isinstance(value, float) and value.is_integer():
        return int(value)
    return float(value) if "number" in types and type(value) is int else value


def _as_declared(value: Any, schema: Any) -> Any:
    if not isinstance(schema, dict):
        return value
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {key: _as_declared(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_declared(item, schema.get("items")) for item in value]
    types = schema.get("type", [])
    return _as_scalar(value, [types] if isinstance(types, str) else types)


def _explain(error: jsonschema.ValidationError) -> str:
    path = [part for part in error.absolute_path if isinstance(part, str)]
    given: Any = error.instance
    if error.validator == "additionalProperties":
        known = error.schema["properties"]  # type: ignore[index]
        unknown = next(key for key in given if key not in known)
        close = difflib.get_close_matches(unknown, known, 1)
        hint = f"did you mean {close[0]}?" if close else f"the keys here are {', '.join(known)}"
        return f"config key {'.'.join([*path, unknown])} is unknown: {hint}"
    if error.validator == "uniqueItems":
        repeated = next(value for value in given if given.count(value) > 1)
        return f"config key {'.'.join(path)}: {repeated} is listed twice"
    if error.validator == "pattern":
        wanted = error.schema["description"]  # type: ignore[index]
        return f"config key {'.'.join(path)}: {error.instance!r} will not do. {wanted}"
    return f"config key {'.'.join(path)}: {error.message}"


def check_config(*layers: Mapping[Any, Any]) -> Config:
    """The default config under the given layers, with every value of its declared type."""
    schema = yaml.safe_load(_SCHEMA.read_bytes())
    config = _as_declared(merge_configs(read_config_file(DEFAULT_CONFIG), *layers), schema)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config)
    if messages := sorted({_explain(error) for error in errors}):
        raise InputError("\n".join(messages))
    check_limits(config)
    return config


def load_config(paths: Iterable[str | Path]) -> Config:
    return check_config(*map(read_config_file, paths))
