"""A change reruns what it affects, and nothing else."""

import re
import shutil

import pytest
from workflow.runs import RESULTS, rules_of
from workflow.sheets import write_sheet, write_structure_factor

FORMULAS = ("structure_factor", "green", "hernando")
SHARD = "seed2020_0-399"


def on_state_points(jobs):
    """Leaves out the tables and figures, which follow any change."""
    return {job for job in jobs if not job.endswith("/all")}


def jobs_of(point, shard=SHARD):
    rules = ("pilot", "pool", "copula", "gif")
    return {f"{rule}/{point}" for rule in rules} | {
        f"{rule}/{point}/{shard}" for rule in ("simulate", "accumulate")
    }


def formulas_of(series):
    return {f"{rule}/{series}" for rule in FORMULAS}


def edit(project, module):
    with (project.folder / "src" / "sqentropy" / module).open("a") as source:
        source.write("EDITED = True\n")


def test_a_second_run_does_nothing_even_if_moved_or_touched(finished):
    def times():
        return {path: path.stat().st_mtime_ns for path in finished.results.rglob("*.*")}

    before = times()
    for source in finished.folder.rglob("*.py"):
        source.touch()
    assert "Nothing to be done" in finished.run()
    assert times() == before


def test_a_new_gamma_or_n_adds_only_its_own_jobs(finished):
    jobs = finished.pending(shear={"gamma": [1.0, 2, 3, 5]}, randorg={"n": [10, 20]})
    expected = jobs_of("shear/n20/gamma2.0") | formulas_of("shear/n20") | formulas_of("randorg/n10")
    for fraction in (0.2, 0.38, 0.55):
        expected |= jobs_of(f"randorg/n10/area_fraction{fraction}")
    assert on_state_points(jobs) == expected | {"copula/reference/2d_n10_samples400"}
    assert {"gather", "figure3", "figure4", "manifest"} <= rules_of(jobs)


def test_a_table_named_as_the_target_follows_the_config(finished):
    finished.run(f"{RESULTS}/tables/entropy.parquet", shear={"gamma": [1, 5]})
    assert set(finished.table("entropy").query("model == 'shear'")["control"]) == {1, 5}


def test_an_extended_sweep_starts_without_snakemakes_records(finished):
    shutil.rmtree(finished.folder / ".snakemake")
    jobs = finished.pending(shear={"gamma": [1, 2, 3, 5]})
    assert on_state_points(jobs) == jobs_of("shear/n20/gamma2.0") | formulas_of("shear/n20")
    assert "gather" in rules_of(jobs)


def test_results_of_another_config_are_refused_without_snakemakes_records(finished):
    shutil.rmtree(finished.folder / ".snakemake")
    assert "was made with max_steps = 1000, not 2000" in finished.run(
        succeeds=False, max_steps=2000
    )


def test_more_samples_keep_the_whole_shards(finished):
    jobs = finished.pending(partitioned={"samples": 30000})
    expected = jobs_of("partitioned/n10", "seed2020_10000-29999") - {"pilot/partitioned/n10"}
    assert on_state_points(jobs) == expected | formulas_of("partitioned/n10")


def test_another_resolution_simulates_nothing(finished):
    jobs = finished.pending(structure={"q_max": 20})
    assert rules_of(on_state_points(jobs)) == {"accumulate", "pool", *FORMULAS}
    assert all("/randorg/" in job for job in on_state_points(jobs))


def test_an_edited_kernel_reruns_its_own_model(finished):
    edit(finished, "models/shear.py")
    expected = formulas_of("shear/n20")
    for gamma in (1.0, 3.0, 5.0):
        expected |= jobs_of(f"shear/n20/gamma{gamma}")
    assert on_state_points(finished.pending()) == expected


def test_an_edited_estimator_reruns_no_other(finished):
    edit(finished, "estimators/copula/sort.py")
    assert rules_of(on_state_points(finished.pending())) == {"copula"}


@pytest.mark.parametrize(("module", "figures"), [("sweeps", "345"), ("style", "123456")])
def test_an_edited_plot_reruns_only_figures(finished, module, figures):
    edit(finished, f"plots/{module}.py")
    assert rules_of(finished.pending()) == {"manifest", *(f"figure{n}" for n in figures)}


def test_an_edited_colour_reruns_no_analysis_or_bound(fresh):
    write_structure_factor(fresh.folder / "table.dat", 0.5)
    write_sheet(fresh.folder / "sheet.csv", "table.dat,1,0.5,,")
    listing = fresh.run("--dry-run", "all", "bound", sample_sheet="sheet.csv")
    jobs = re.findall(r"^ *rule (\w+):\n +input: (.*)", listing, re.MULTILINE)
    drawing = {rule for rule, inputs in jobs if "plots/style.py" in inputs}
    assert drawing == {"samples", *(f"figure{number}" for number in range(1, 8))}
    assert {"analyse_sample", "bound_point", "bound_partitioned"} <= {rule for rule, _ in jobs}
