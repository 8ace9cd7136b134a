import pytest

from sqentropy.study.cost.time_left import TimeLeft


def test_time_left_weighs_each_job_and_learns_the_pace():
    now = [0.0]
    expected = {"simulate": {f"short{k}": 10 for k in range(50)} | {"long": 4000}}
    left = TimeLeft({"simulate": 51}, expected, cores=2, clock=lambda: now[0])
    assert left.seconds() == pytest.approx(4500 / 2)
    for k in range(50):
        left.start(k, "simulate", f"short{k}")
        now[0] += 30
        left.finish(k)
    assert (left.done, left.total) == (50, 51)
    assert left.seconds() == pytest.approx(3 * 4000 / 2, rel=0.1)


def test_a_resumed_run_counts_only_the_jobs_that_it_has_left():
    expected = {"simulate": {str(k): 100 for k in range(50)}}
    assert TimeLeft({"simulate": 3}, expected, cores=1).seconds() == pytest.approx(300)
