"""Reads a run's configuration, and refuses a wrong one with the key named."""

import difflib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from sqentropy.core.bundle import DEFAULT_CONFIG, ROOT
from sqentropy.core.errors import InputError
from sqentropy.models.catalog import MODELS
from sqentropy.study.config_values import as_declared, read_config_file
from sqentropy.study.limits import check_limits

Config = dict[str, Any]

_SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"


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


def config_schema() -> Config:
    """The schema, with a section for each registered model that it does not describe itself."""
    schema = yaml.safe_load(_SCHEMA.read_bytes())
    sections = schema["properties"]
    for name, model in MODELS.items():
        keys = dict(sections["ideal"]["properties"])
        if model.control:
            keys[model.control] = {
                "type": "array",
                "uniqueItems": True,
                "items": {"type": "number"},
            }
        sections.setdefault(name, sections["ideal"] | {"properties": keys})
    return schema


def _defaults() -> Config:
    """A registered model that the default config does not name is left out of a run."""
    defaults = read_config_file(DEFAULT_CONFIG)
    for name, model in MODELS.items():
        defaults.setdefault(name, {"n": [], **({model.control: []} if model.control else {})})
    return defaults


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
    schema = config_schema()
    config = as_declared(merge_configs(_defaults(), *layers), schema)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config)
    # One message for each key, however many of the schema's rules its value breaks.
    messages = {message.partition(": ")[0]: message for message in sorted(map(_explain, errors))}
    if messages:
        raise InputError("\n".join(messages.values()))
    check_limits(config)
    return config


def load_config(paths: Iterable[str | Path]) -> Config:
    return check_config(*map(read_config_file, paths))
