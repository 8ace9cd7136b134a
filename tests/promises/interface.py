"""Describes what programs can use of sqentropy. Each release's interface.json is this, then."""

import contextlib
import dataclasses
import inspect
import io
import json
from importlib import import_module
from pathlib import Path

import yaml

import sqentropy
from sqentropy.analysis.sheets import rows
from sqentropy.cli import main as cli
from sqentropy.io.parquet import read_table

RELEASED = Path(__file__).with_name("released")
RELEASES = {"6d3b7b1": RELEASED, "08acc9f": Path(__file__).with_name("released_08acc9f")}

# What the recipes of the manual use.
SHOWN = {
    "core.frames": ["Pending", "RawFrames"],
    "core.version": ["FORMAT_VERSION"],
    "estimators.catalog": ["ESTIMATORS", "Estimator"],
    "estimators.formulas.jackknife": ["jackknife"],
    "io.formats.catalog": ["FORMATS", "Format"],
    "io.text": ["open_text"],
    "models.catalog": ["MODELS", "Model"],
    "models.kernels.lanes": ["make_runs"],
    "models.kernels.random": ["uniform_words"],
}

COMMANDS_WITH_JSON = {
    "trajectory": ["trajectory", "files/shear.npz"],
    "green": ["trajectory", "files/disks.npz", "--method", "green"],
    "table": ["table", "table.dat", "--density", "0.5"],
    "samples": ["samples", "files/shear.npz"],
    "bound": ["bound", "files/shear.npz", "--effort", "quick"],
    "rhnc": ["table", "files/spheres.dat", "--density", "0.6", "--method", "rhnc"],
}


def parameters(function):
    """In order, each as [name, kind, default]."""
    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, _default(each.default)] for each in found]


def _default(value):
    return "<object>" if " at 0x" in repr(value) or "Sites(" in repr(value) else repr(value)


def members(kind):
    names = {name for name in dir(kind) if not name.startswith("_")}
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return sorted(names | {field.name for field in fields})


def named(name):
    """What a public name, or the dotted path of one that the manual shows, offers."""
    home, _, name = name.rpartition(".")
    value = getattr(import_module(home or "sqentropy"), name)
    return {
        "parameters": parameters(value) if callable(value) and name != "InputError" else [],
        "members": members(value) if inspect.isclass(value) else [],
    }


def public_names():
    shown = [f"sqentropy.{home}.{name}" for home, names in SHOWN.items() for name in names]
    return {name: named(name) for name in (*sqentropy.__all__, *shown)}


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


def printed_json(words, folder):
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as output:
        assert cli.main([*words, "--json"]) == 0
    return json.loads(output.getvalue())


def config_keys(schema, above=""):
    for key, below in schema.get("properties", {}).items():
        yield above + key
        yield from config_keys(below, f"{above}{key}.")


def saved_columns(folder, scratch):
    """The columns of the curves that each kind of result saves."""
    results = {
        "formula": sqentropy.table_entropy(folder / "table.dat", 0.5),
        "rhnc": sqentropy.table_entropy(folder / "files/spheres.dat", 0.6, method="rhnc"),
        "bound": sqentropy.trajectory_bound(folder / "files/shear.npz", effort="quick"),
    }
    for name, result in results.items():
        result.save_structure(scratch / f"{name}_structure.parquet")
        result.save_potential(scratch / f"{name}_potential.parquet")
    return {file.name: list(read_table(file)) for file in sorted(scratch.glob("*_*.parquet"))}


def modules(root):
    """Each module's path, with the public names that it defines."""
    files = (root / "src").glob("sqentropy/**/*.py")
    paths = (".".join(file.relative_to(root / "src").with_suffix("").parts) for file in files)
    return {
        path.removesuffix(".__init__"): [n for n, home in sqentropy.HOMES.items() if home == path]
        for path in sorted(paths)
        if path != "sqentropy.__main__"
    }


def describe(root, folder):
    """Run this on the source of a release, with its small files in `folder`."""
    schema = yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_text())
    return {
        "names": public_names(),
        "returned": returned_objects(),
        "flags": {command: flags(command) for command in cli.COMMANDS},
        "json": {name: printed_json(words, folder) for name, words in COMMANDS_WITH_JSON.items()},
        "config": list(config_keys(schema)),
        "sheet": list(rows._COLUMNS),
        "saved": saved_columns(folder, folder / "files"),
        "modules": modules(root),
    }
