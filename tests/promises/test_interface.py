"""A program written against a released version keeps working."""

import json
from importlib import import_module

import numpy as np
import pytest
import yaml
from promises import interface
from promises.interface import COMMANDS_WITH_JSON, RELEASES

import sqentropy
from sqentropy.core.bundle import ROOT

THEN = {
    commit: json.loads((folder / "interface.json").read_text())
    for commit, folder in RELEASES.items()
}


def cases(part):
    return [(commit, name) for commit, then in THEN.items() for name in then[part]]


@pytest.mark.parametrize(("commit", "name"), cases("names"))
def test_public_names_keep_their_arguments_and_attributes(commit, name):
    then, now = THEN[commit]["names"][name], interface.named(name)
    assert set(then["members"]) <= set(now["members"])
    if "." in name:  # a recipe's helpers keep their arguments, but may spell a default anew
        for described in (then, now):
            described["parameters"] = [
                [*p[:2], p[2] * ("empty" in p[2])] for p in described["parameters"]
            ]
    positional = [each for each in then["parameters"] if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now["parameters"][: len(positional)] == positional
    assert [each for each in then["parameters"] if each not in now["parameters"]] == []
    added = [each for each in now["parameters"] if each not in then["parameters"]]
    assert [each for each in added if "empty" in each[2] and each[1] != "VAR_KEYWORD"] == []


@pytest.mark.parametrize("commit", THEN)
def test_returned_objects_keep_their_attributes(commit):
    for name, now in interface.returned_objects().items():
        assert set(THEN[commit]["returned"][name]) <= set(now), name


@pytest.mark.parametrize(("commit", "command"), cases("flags"))
def test_commands_keep_their_flags(commit, command):
    then, now = THEN[commit]["flags"][command], interface.flags(command)
    for flag, rules in then.items():
        assert set(rules["choices"]) <= set(now[flag]["choices"]), flag
    required = [{flag for flag in flags if flags[flag]["required"]} for flags in (now, then)]
    assert required[0] <= required[1]


@pytest.mark.parametrize(("commit", "name"), cases("json"))
def test_json_keeps_its_fields_and_values(commit, name):
    then = THEN[commit]["json"][name]
    now = interface.printed_json(COMMANDS_WITH_JSON[name], RELEASES[commit])
    assert {key: type(now[key]) for key in then} == {key: type(then[key]) for key in then}
    # Green's bins have been corrected, and Monte Carlo runs differ between processors.
    exact = name not in ("green", "bound")
    tolerance = {"rel": 1e-5} if exact else {"abs": 3 * then["stderr"]}
    headline = "entropy" if name == "samples" else "excess_entropy"
    assert now[headline] == pytest.approx(then[headline], **tolerance)


@pytest.mark.parametrize("commit", THEN)
def test_config_keys_remain(commit):
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    assert set(THEN[commit]["config"]) <= set(interface.config_keys(schema))


def test_sheets_and_saved_curves_keep_their_columns(tmp_path):
    then, now = THEN["08acc9f"], interface.saved_columns(RELEASES["08acc9f"], tmp_path)
    assert set(then["sheet"]) <= set(interface.rows._COLUMNS)
    assert [name for name, columns in then["saved"].items() if set(columns) - set(now[name])] == []


@pytest.mark.parametrize("commit", THEN)
def test_every_module_still_imports_with_its_functions_and_classes(commit):
    lacking = {
        f"{path}.{name}"
        for path, names in THEN[commit]["modules"].items()
        for name in ["__name__", *names]
        if not hasattr(import_module(path), name)
    }
    assert lacking == set()


def test_an_old_path_gives_the_very_objects_of_the_new():
    from sqentropy.errors import InputError
    from sqentropy.io.frames import Frame

    from sqentropy.estimators import gif

    assert (InputError, Frame) == (sqentropy.InputError, sqentropy.Frame)
    assert gif is import_module(gif.__name__)


@pytest.mark.parametrize("commit", THEN)
@pytest.mark.parametrize("name", ["shear", "long_shear", "disks"])
def test_the_same_seed_and_steps_give_the_same_samples(commit, name):
    from sqentropy.simd.vector import CPU_FEATURES

    if "+fma" not in CPU_FEATURES:
        pytest.skip("without fused multiply-add, kicks round differently")
    with np.load(RELEASES[commit] / f"files/{name}.npz") as stored:
        options = {key: stored[key].item() for key in ("model", "n", "seed", "steps")}
        control = "gamma" if options["model"] == "shear" else "area_fraction"
        options |= {control: stored["control"].item(), "samples": len(stored["positions"])}
        np.testing.assert_array_equal(sqentropy.simulate(**options).positions, stored["positions"])
