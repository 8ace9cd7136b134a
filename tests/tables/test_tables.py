import math

import numpy as np
import pandas as pd
import pytest

from sqentropy.core.bundle import PUBLISHED
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample
from sqentropy.tables.compare import compare_runs
from sqentropy.tables.copula_sketch import copula_sketch_table
from sqentropy.tables.entropy import critical_table
from sqentropy.tables.published import published_table, read_published
from sqentropy.tables.snapshots import active_particles
from sqentropy.tables.table1 import table1
from sqentropy.tables.text import table1_cells, with_error


def sweep(**columns):
    defaults = {
        "model": "shear",
        "n": 20,
        "control": [1.0, 2.0, 3.0, 4.0],
        "estimator": "structure_factor",
        "variant": "standard",
        "convention": "refined",
        "entropy": 0.0,
        "excess": -1.0,
        "stderr": 0.01,
        "samples": 1000,
        "steps": 625,
        "absorbed_fraction": 0.0,
        "q_max": 12.0,
    }
    return pd.DataFrame(defaults | columns)


@pytest.mark.parametrize(
    ("absorbed", "critical", "next_control"),
    [
        ([1, 0.5, 0.49, 0], 2, 3),
        ([1, 0.4, 0.6, 0], 3, 4),
        ([1, 1, 1, 1], 4, math.nan),
        ([0.4, 0, 0, 0], math.nan, 1),
    ],
)
def test_critical_point_is_the_last_with_half_absorbed(absorbed, critical, next_control):
    row = critical_table(sweep(absorbed_fraction=absorbed), 10_000).iloc[0]
    np.testing.assert_equal([row.critical, row.next_control], [critical, next_control])


@pytest.mark.parametrize(
    ("value", "stderr", "text"),
    [
        (0.44412, 0.00025, "0.4441(3)"),
        (-0.1512, 0.0031, "-0.151(4)"),
        (-0.00001, 1e-6, "0.0000(1)"),
        (0.22431, 0, "0.2243"),
        (3.7, math.nan, "3.7"),
        (math.nan, math.nan, ""),
    ],
)
def test_error_stands_in_the_last_digit(value, stderr, text):
    assert with_error(value, stderr) == text


def test_published_numbers_pass_fail_or_were_not_run():
    entropy = sweep(
        model="partitioned",
        control=math.nan,
        convention="paper",
        estimator=["gif", "green", "copula", "copula"],
        n=[10, 10, 100, 50],
        entropy=[0.294, 0.554, 0.12, 0.02],
    )
    published = read_published(PUBLISHED)
    table = table1(entropy, published)
    critical = critical_table(sweep(control=[3.7, 3.8], absorbed_fraction=1), 10_000)
    fit = pd.DataFrame({"quantity": ["closed_formula"], "n": 10, "entropy": 0.44})
    verdicts = published_table(table, critical, fit, published).set_index("quantity").verdict
    assert verdicts[verdicts != "not run"].to_dict() == {
        "Table 1, copula, N = 50": "fail",
        "Table 1, copula, N = 100": "pass",
        "Table 1, gif, N = 10": "pass",
        "Table 1, Green, N = 10": "fail",
        "Table 1, Green, infinite N": "pass",
        "critical gamma, N = 20": "pass",
        "closed formula on the fitted S(q), N = 10": "fail",
    }
    cells = table1_cells(table)
    assert [row[0] for row in cells[1:-1] if row[0]] == ["copula", "gif", "Green"]
    gif = [row[0] for row in cells].index("gif")
    assert [cells[0], *cells[gif : gif + 2]] == [
        ["estimator", "H/N", "N = 10", "N = 50", "N = 100", "infinite"],
        ["gif", "published", "0.28", "", "", "0"],
        ["", "paper", "0.29(1)", "", "", "0"],
    ]


def test_comparison_finds_the_one_point_that_moved():
    comparison = compare_runs(sweep(excess=[-1.01, -0.98, -1.2, -1.0]), sweep())
    assert comparison.disagreements.control.tolist() == [3.0]
    assert comparison.disagreements.deviation.item() == pytest.approx(-0.2 / math.hypot(0.01, 0.01))


def test_comparison_of_pure_noise_finds_nothing():
    generator = np.random.default_rng(0)
    controls = np.arange(3000.0)
    runs = [sweep(control=controls, excess=generator.normal(0, 0.01, 3000)) for _ in range(2)]
    comparison = compare_runs(*runs)
    assert (len(comparison.rows), len(comparison.disagreements)) == (3000, 0)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"n": 30}, "not in the reference"),
        ({"steps": 1250}, "other steps"),
        ({"q_max": 20.0}, "another q_max"),
        ({"samples": 50, "convention": "paper"}, "other sample counts"),
        ({"samples": 50, "estimator": "copula"}, "other sample counts"),
    ],
)
def test_comparison_leaves_out_what_measures_something_else(change, reason):
    reference = pd.concat([sweep(), sweep(convention="paper"), sweep(estimator="copula")])
    comparison = compare_runs(sweep(**change), reference)
    assert comparison.rows.empty
    assert [(text.startswith(reason), count) for text, count in comparison.left_out.items()] == [
        (True, 4)
    ]


@pytest.mark.parametrize(
    ("change", "left_out"),
    [
        ({"seed": 2}, {}),
        ({"contact": "mutual"}, {"another contact rule": 4}),
        ({"bin_width": 0.1}, {"other bins of g(r)": 2}),
    ],
)
def test_comparison_reads_the_settings_of_both_runs(change, left_out):
    estimators = ["structure_factor", "green", "hernando", "gif"]
    run, reference = sweep(estimator=estimators), sweep(estimator=estimators)
    reference.attrs["details"] = {"seed": 1, "contact": "forward", "bin_width": 0.01}
    run.attrs["details"] = reference.attrs["details"] | change
    assert compare_runs(run, reference).left_out == left_out


@pytest.mark.parametrize(
    "point",
    [
        StatePoint("shear", 12, 2.0),
        StatePoint("shear", 12, 2.0, "mutual"),
        StatePoint("randorg", 12, 0.3),
    ],
)
def test_snapshots_mark_the_particles_that_the_kernel_then_moves(point):
    before, after = (sample(point, 3, 20, steps).positions for steps in (0, 1))
    for start, end in zip(before, after, strict=True):
        stayed = (start[:, None] == end[None]).all(axis=2).any(axis=1)
        np.testing.assert_array_equal(active_particles(point, start), ~stayed)


def test_copula_sketch_has_flat_marginals_until_it_is_split():
    sketch = copula_sketch_table(0).set_index(["panel", "part"]).sort_index()
    assert sketch.loc["copula", "marginal_y"].y.to_numpy() == pytest.approx(1)
    assert [len(sketch.loc[half, "points"]) for half in ("left", "right")] == [500, 500]
    halves = [sketch.loc[half, "marginal_y"].y.to_numpy() for half in ("left", "right")]
    assert halves[0][0] > 1.5
    assert np.mean(halves, axis=0) == pytest.approx(1)
