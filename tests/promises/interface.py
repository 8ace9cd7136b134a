"""Describes what programs can use of sqentropy. released/interface.json is this at 6d3b7b1."""

import ast
import contextlib
import dataclasses
import inspect
import io
import json
from pathlib import Path

import yaml

import sqentropy
from sqentropy.cli import main as cli

RELEASED = Path(__file__).with_name("released")

COMMANDS_WITH_JSON = {
    "trajectory": ["trajectory", "files/shear.npz"],
    "green": ["trajectory", "files/disks.npz", "--method", "green"],
    "table": ["table", "table.dat", "--density", "0.5"],
    "samples": ["samples", "files/shear.npz"],
    "bound": ["bound", "files/shear.npz", "--effort", "quick"],
}


def parameters(function):
    """In order, each as [name, kind, default]."""
    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, repr(each.default)] for each in found]


def members(kind):
    names = {name for name in dir(kind) if not name.startswith("_")}
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return sorted(names | {field.name for field in fields})


def public_names():
    names = {}
    for name in sqentropy.__all__:
        value = getattr(sqentropy, name)
        names[name] = {
            "parameters": [] if name == "InputError" else parameters(value),
            "members": members(value) if inspect.isclass(value) else [],
        }
    return names


def returned_objects():
    frames = sqentropy.read_frames(RELEASED / "files/shear.npz")
    runs = sqentropy.simulate("ideal", n=3, samples=40, seed=1)
    objects = {
        "read_frames": frames,
        "simulate": runs,
        "sample_entropy": sqentropy.sample_entropy(runs.positions),
        "curve": sqentropy.table_entropy(RELEASED / "table.dat", 0.5).curve,
    }
    return {name: [m for m in dir(value) if m[0] != "_"] for name, value in objects.items()}


def flags(command):
    parser = cli._build_parser(command)._subparsers._group_actions[0].choices[command]
    return {
        flag: {"choices": list(action.choices or []), "required": action.required}
        for action in parser._actions
        for flag in action.option_strings
    }


def printed_json(words):
    with contextlib.chdir(RELEASED), contextlib.redirect_stdout(io.StringIO()) as output:
        assert cli.main([*words, "--json"]) == 0
    return json.loads(output.getvalue())


def config_keys(schema, above=""):
    for key, below in schema.get("properties", {}).items():
        yield above + key
        yield from config_keys(below, f"{above}{key}.")


def modules(root):
    """Each module's path, with the functions and classes that it defines for others."""
    found = {}
    for file in sorted((root / "src/sqentropy").rglob("*.py")):
        parts = file.relative_to(root / "src").with_suffix("").parts
        defined = (getattr(node, "name", "_") for node in ast.parse(file.read_text()).body)
        found[".".join(parts).removesuffix(".__init__")] = [n for n in defined if n[0] != "_"]
    del found["sqentropy.__main__"]
    return found


def describe(root):
    schema = yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_text())
    return {
        "names": public_names(),
        "returned": returned_objects(),
        "flags": {command: flags(command) for command in cli.COMMANDS},
        "json": {name: printed_json(words) for name, words in COMMANDS_WITH_JSON.items()},
        "config": list(config_keys(schema)),
        "modules": modules(root),
    }
