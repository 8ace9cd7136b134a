import json
import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from promises.interface import config_keys

from sqentropy.core.bundle import DEFAULT_CONFIG, PRESETS, REFERENCE, ROOT
from sqentropy.core.errors import InputError
from sqentropy.io.parquet import read_table
from sqentropy.models.catalog import StatePoint
from sqentropy.study.config import check_config, config_schema, load_config, read_config_file
from sqentropy.study.cost import resources
from sqentropy.study.plan import Plan
from sqentropy.study.specs import Ensemble, Series, Simulation

SMALL = read_config_file(PRESETS["smoke"])


def from_text(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "mine.yaml"
    path.write_bytes(text.encode(encoding))
    return load_config([path])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sampels: 100", "sampels is unknown: did you mean samples"),
        ("shear: {gama: [1]}", "shear.gama is unknown: did you mean gamma"),
        ("samples: many", "samples: 'many' is not of type"),
        ("samples: 100.5", "samples: 100.5 is not of type"),
        ("samples: true", "samples: True is not of type"),
        ("samples: 10,000", "samples: '10,000' is not of type"),
        ("samples: 0", "samples: 0 is less than"),
        ("{samples: 16, estimators: [gif]}", "samples: 16 are too few for any of the estimators"),
        ("max_steps: long", "max_steps: 'long' will not do"),
        ("max_steps: 0", "max_steps: 0 is less than"),
        ("samples: 1e9", "samples: ideal/n20 would have over"),
        ("keep_configurations: maybe", "keep_configurations:"),
        ("shear: {gamma: [-1]}", "shear.gamma: -1.0 is less than"),
        ("shear: {gamma: [.nan]}", "shear.gamma: 'nan'"),
        ("shear: {gamma: [3, 3.0]}", "shear.gamma: 3.0 is listed twice"),
        ("shear: {gamma: []}", "shear.gamma:"),
        ("shear: {gamma: 3}", "shear.gamma: 3 is not of type 'array'"),
        ("shear: {contact: both}", "shear.contact:"),
        ("shear: {samples_by_n: {ten: 1000}}", "shear.samples_by_n:"),
        ("shear:", "shear: None is not of type"),
        ("randorg: {area_fraction: [0.95]}", "randorg.area_fraction: area_fraction must lie"),
        ("randorg: {n: [1]}", "randorg.n:"),
        ("structure: {q_max: 0.01}", "structure.q_max: is below the smallest wavenumber"),
        ("structure: {q_max: 3000}", "structure.q_max: gives"),
        ("structure: {bin_width: 9}", "structure.bin_width:"),
        ("shard_size: 2", "shard_size: with these samples, gives"),
        ("estimators: [zip]", "estimators: 'zip' is not one of"),
        ("name: ../up", "name:"),
        ("name: 1.10", "name:"),
        ("name: 1_10", "put the name 1_10 in quotes"),
        ("seed: 2020-13-45", "mine.yaml: "),
        ("seed: " + "9" * 5000, "config key seed is far too large"),
        ("name: reference", "name: reference is kept"),
        ("seed: 1\nseed: 2", "line 2: seed is given twice"),
        ("seed: 010", "line 1: write 010 as a plain decimal"),
        ("max_steps: 10:00", "line 1: write 10:00 as a plain decimal"),
        ("shear: {n: [10]", "mine.yaml: "),
        ("- 1", "key: value"),
        (
            "{partitioned: {n: []}, ideal: {n: []}, shear: {n: []}, randorg: {n: []}}",
            "no model has any N",
        ),
    ],
)
def test_a_wrong_config_is_refused_with_its_key(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        from_text(tmp_path, text)


ABSURD = [10**12, 10**30, 10**400, -(10**400), 1e308, 5e-324, -1, 0, "1e999", "9" * 5000, "a\0b"]
ABSURD += [float("inf"), float("nan"), True, None, [], {}, [[1]], {"a": {"b": 1}}]


@pytest.mark.parametrize("key", list(config_keys(config_schema())))
@settings(max_examples=12)
@given(
    value=st.sampled_from(ABSURD) | st.floats() | st.integers(),
    wrap=st.sampled_from([lambda x: x, lambda x: [x], lambda x: {"20": x}]),
)
def test_any_value_is_taken_or_refused_with_one_message_that_names_a_key(key, value, wrap):
    layer = wrap(value)
    for part in reversed(key.split(".")):
        layer = {part: layer}
    try:
        config = check_config(SMALL, layer)
    except InputError as error:
        assert re.match(r"config key [\w.]+", str(error))
        assert len(str(error).splitlines()) == 1
    else:
        json.dumps(config, allow_nan=False)
        for point in Plan(config).points.values():
            assert all(job.runtime(1) > 0 for job in resources.whole_point(point, readers=1)[:9])


def test_values_take_their_declared_types():
    config = check_config(
        {"name": 2024, "samples": "1e5", "keep_configurations": "False", "shard_size": "None"},
        {"randorg": {"area_fraction": ["1e-2", 0.3]}, "shear": {"gamma": [3]}, "seed": 7.0},
    )
    assert (config["name"], config["samples"], config["seed"]) == ("2024", 100_000, 7)
    assert (config["keep_configurations"], config["shard_size"]) == (False, None)
    assert config["randorg"]["area_fraction"] == [0.01, 0.3]
    assert {"shear/n10/gamma3.0", "randorg/n10/area_fraction0.01"} <= set(Plan(config).points)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_are_read(tmp_path, encoding):
    assert from_text(tmp_path, "# γ\r\nseed: 5\r\n", encoding)["seed"] == 5


@pytest.mark.parametrize(
    ("preset", "sweeps", "large_shear"),
    [("default", 10**4, {50: 5120, 100: 640, 1000: 16}), ("paper", 10**6, {1000: 10**5})],
)
def test_presets_have_the_stated_sample_counts(preset, sweeps, large_shear):
    plan = Plan(load_config([PRESETS[preset]]))
    for measurement in plan.points.values():
        point = measurement.ensemble.point
        expected = {"partitioned": 10**6, "shear": large_shear.get(point.n, sweeps)}
        assert measurement.ensemble.samples == expected.get(point.model, sweeps)
        assert ("copula" in plan.estimators(point)) == (point.n * point.dim <= 100)


def test_the_quick_preset_is_a_small_part_of_the_reference_that_keeps_its_critical_points():
    quick, default = (Plan(load_config([PRESETS[name]])) for name in ("quick", "default"))
    reference = Plan(load_config([REFERENCE / "config.yaml"]))
    assert len(quick.points) < len(default.points) / 4
    for name, ours in quick.points.items():
        theirs = reference.points[name]
        assert ours.ensemble.simulation == theirs.ensemble.simulation
        assert ours.resolution == theirs.resolution
        assert set(quick.estimators(ours.ensemble.point)) == set(quick.config["estimators"])
        assert ours.ensemble.point.dynamic or ours.ensemble.samples == 10**6
    for row in (
        read_table(REFERENCE / "tables/critical.parquet").query("20 <= n <= 50").itertuples()
    ):
        for control in (row.critical, row.next_control):
            assert StatePoint(row.model, row.n, control).name in quick.points


def test_a_number_of_samples_or_steps_keeps_its_meaning():
    points = Plan(check_config({"samples": 20_000, "max_steps": "1e4"})).points
    ensemble = points["shear/n100/gamma3.5"].ensemble
    assert (ensemble.samples, ensemble.simulation.max_steps) == (20_000, 10_000)
    caps = {
        name: m.ensemble.simulation.max_steps for name, m in Plan(check_config()).points.items()
    }
    assert (caps["shear/n20/gamma3.5"], caps["shear/n100/gamma3.5"]) == (10_000, 25 * 100**2)
    assert {cap for name, cap in caps.items() if name.startswith("randorg")} == {10_000}


def test_an_estimator_that_cannot_run_on_so_few_samples_is_left_out():
    plan = Plan(check_config({"samples": 100}))
    formulas = ["structure_factor", "green", "hernando"]
    assert plan.estimators(StatePoint("shear", 20, 1)) == ["copula", "gif", *formulas]
    assert plan.estimators(StatePoint("shear", 50, 1)) == ["gif", *formulas]
    assert plan.estimators(StatePoint("shear", 1000, 1)) == formulas


def test_every_key_has_a_default_and_is_documented():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    assert set(schema["properties"]) == set(yaml.safe_load(DEFAULT_CONFIG.read_text()))
    manual = (ROOT / "config/README.md").read_text()
    for key, section in schema["properties"].items():
        for name in (key, *section.get("properties", {})):
            assert re.search(rf"[`.]{name}[`.]", manual), name


def test_specs_survive_the_command_line():
    for series in Plan(load_config([PRESETS["smoke"]])).series.values():
        assert Series.from_json(series.to_json()) == series


@given(
    n=st.sampled_from([2, 10, 37, 1000, 100_000]),
    samples=st.integers(32, 50_000),
    more=st.integers(1, 50_000),
    size=st.none() | st.integers(500, 20_000),
)
def test_shards_tile_the_samples_and_outlast_a_larger_run(n, samples, more, size):
    simulation = Simulation(StatePoint("ideal", n), 0)
    shards = Ensemble(simulation, samples, size).shards
    ends = [shard.first + shard.samples for shard in shards]
    assert [shard.first for shard in shards] == [0, *ends[:-1]]
    assert ends[-1] == samples
    assert set(shards[:-1]) <= set(Ensemble(simulation, samples + more, size).shards)
