"""The numbers do not depend on how the work is divided."""

import pytest
from pandas.testing import assert_frame_equal
from workflow.runs import RESULTS

from sqentropy.io.parquet import read_table

TWO_POINTS = {
    "partitioned": {"n": []},
    "shear": {"gamma": [3]},
    "randorg": {"area_fraction": [0.38]},
}
TARGET = f"{RESULTS}/tables/entropy.parquet"


def assert_agree(project, smoke, **tolerance):
    rows = smoke.table("entropy").query("control in (3, 0.38)").reset_index(drop=True)
    assert len(rows) > 20
    assert_frame_equal(project.table("entropy"), rows, **tolerance)
    structure = list(project.results.glob("structure/**/*.parquet"))
    assert len(structure) == 4
    for path in structure:
        expected = read_table(smoke.results / path.relative_to(project.results))
        assert_frame_equal(read_table(path), expected, **tolerance)


@pytest.mark.long
def test_one_core_and_another_job_order_give_identical_numbers(fresh, smoke):
    last_point = f"{RESULTS}/shards/randorg/n20/area_fraction0.38/pooled.npz"
    fresh.run(TARGET, "--prioritize", last_point, cores=1, **TWO_POINTS)
    assert_agree(fresh, smoke, check_exact=True)


@pytest.mark.long
def test_other_shards_agree_to_rounding_and_leave_no_configurations(fresh, smoke):
    fresh.run(TARGET, cores=3, shard_size=173, keep_configurations=False, **TWO_POINTS)
    assert_agree(fresh, smoke, rtol=1e-9, atol=1e-12)
    assert len(list(fresh.results.rglob("*.sums.npz"))) == 6
    assert not list(fresh.results.rglob("*.configurations.npz"))
    assert len(list(smoke.results.rglob("*.configurations.npz"))) == 8
    assert not fresh.pending(TARGET, shard_size=173, keep_configurations=False, **TWO_POINTS)
