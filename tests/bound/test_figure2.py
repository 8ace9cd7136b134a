import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.special import i0, i1

from sqentropy import InputError
from sqentropy.estimators.maxent.fourier_fit import fit_fourier_modes
from sqentropy.io.parquet import read_table
from sqentropy.tables.maximum_entropy import figure2_tables

SCRIPTS = Path(__file__).parents[2] / "scripts"
DRAW = """
import sys
sys.modules["numba"] = None
from sqentropy.io.parquet import read_table
from sqentropy.plots.figure2 import draw_figure2
draw_figure2(read_table(sys.argv[1]), *sys.argv[2:])
"""


def run_script(monkeypatch, name, **options):
    words = [str(word) for key, value in options.items() for word in (f"--{key}", value)]
    monkeypatch.setattr(sys, "argv", [name, *words])
    runpy.run_path(str(SCRIPTS / f"{name}.py"), run_name="__main__")


def test_two_particles_and_one_mode_give_the_von_mises_distribution():
    # |rho|^2 / N = 1 + cos(angle), so the weight exp(-l cos) has Bessel functions for moments.
    multiplier = 1.5
    mean_cosine = i1(multiplier) / i0(multiplier)
    fit = fit_fourier_modes(np.array([1 - mean_cosine]), n=2, samples=100_000, seed=0)
    assert fit.multipliers == pytest.approx([multiplier], abs=0.03)
    exact = (np.log(i0(multiplier)) - multiplier * mean_cosine) / 2
    assert fit.excess.value == pytest.approx(exact, abs=4 * fit.excess.stderr)


def test_the_partitioned_gas_has_a_maximum_entropy_of_0_26():
    potential, summary = figure2_tables(n=10, modes=100, samples=300_000, seed=0)
    entropy = summary.set_index("quantity")["entropy"]
    assert entropy["maximum_entropy"] == pytest.approx(0.26, abs=0.015)
    assert entropy["maximum_entropy_in_sample"] < entropy["maximum_entropy"]
    assert entropy["closed_formula"] == pytest.approx(0.444, abs=0.005)
    q, ripple = potential["q"], np.sin(potential["q"] / 2) ** 2
    published = ripple / (np.pi * q**2) / (1 - 4 * ripple / q**2)
    assert potential["lambda_analytic"].to_numpy() == pytest.approx(published, abs=1e-9)
    first = potential.dropna().head(10)
    assert (first["lambda_optimised"] > first["lambda_analytic"]).all()


@pytest.mark.parametrize(
    ("n", "modes", "samples", "cause"),
    [(1, 5, 100, "2 particles"), (10, 100, 50, "not 50"), (10, 100, 10**9, "2,000,000 samples")],
)
def test_impossible_fits_are_refused(n, modes, samples, cause):
    with pytest.raises(InputError, match=cause):
        figure2_tables(n, modes, samples, seed=0)


def test_a_small_sample_is_fitted_and_drawn_without_numba(tmp_path, monkeypatch):
    tables = {name: tmp_path / f"{name}.parquet" for name in ("potential", "summary")}
    run_script(monkeypatch, "fit_maximum_entropy", n=10, modes=100, samples=20000, seed=1, **tables)
    entropy = read_table(tables["summary"]).set_index("quantity")["entropy"]
    assert 0.255 < entropy["maximum_entropy"] < 0.35  # looser, and still above the minimum
    pdf, png = tmp_path / "figure2.pdf", tmp_path / "figure2.png"
    subprocess.run([sys.executable, "-c", DRAW, tables["potential"], pdf, png], check=True)
    assert pdf.read_bytes().startswith(b"%PDF")
    assert png.read_bytes().startswith(b"\x89PNG")


def test_the_general_solver_agrees_with_the_fourier_fit(tmp_path, monkeypatch):
    output = tmp_path / "bound.parquet"
    run_script(monkeypatch, "bound_partitioned", n=10, seed=0, effort="quick", output=output)
    (row,) = read_table(output).to_dict("records")
    assert list(row) == ["n", "entropy", "stderr"]
    assert row["entropy"] == pytest.approx(0.26, abs=0.015)
    assert 0 < row["stderr"] < 0.01
