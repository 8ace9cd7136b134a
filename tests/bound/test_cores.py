"""The bound uses the cores that it may, and their number changes nothing."""

import threading

import joblib
import pytest

from benchmarks import bound_fluids as fluids
from sqentropy import trajectory_bound
from sqentropy.core import parallel


@pytest.fixture(autouse=True)
def eight_cores(monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    for name in parallel._ALLOWANCES:
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("settings", "cores"),
    [
        ({}, 8),
        ({"SLURM_CPUS_PER_TASK": "3"}, 3),
        ({"SLURM_CPUS_PER_TASK": "3", "OMP_NUM_THREADS": "2,1"}, 2),
        ({"OMP_NUM_THREADS": "64", "NSLOTS": "0", "NCPUS": "many"}, 8),
    ],
)
def test_the_least_allowance_holds(monkeypatch, settings, cores):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    together = threading.Barrier(cores, timeout=60)

    def meet(_):
        together.wait()
        return threading.get_ident()

    assert len(set(parallel.in_parallel(meet, range(3 * cores)))) == cores


def test_a_seed_gives_one_result_on_any_number_of_cores(monkeypatch, hasty):
    positions, box = fluids.hard_rods(20, 0.5, 6000, seed=0)
    results = []
    for cores in ("1", "2", "5"):
        monkeypatch.setenv("OMP_NUM_THREADS", cores)
        bound = trajectory_bound(positions, box=box, effort="quick")
        results.append((bound.to_dict(), bound.potential.tolist()))
    assert results[0] == results[1] == results[2]
