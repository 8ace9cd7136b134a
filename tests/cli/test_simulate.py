import shutil
import tracemalloc

import numpy as np
import pytest

import sqentropy
from sqentropy.cli.main import main
from sqentropy.models import pilot, sampling


def run(words, output):
    return main(["simulate", *words.split(), "-o", str(output)])


@pytest.mark.parametrize(
    ("model", "options", "shape"),
    [
        ("ideal", {"dim": 3}, (8, 3)),
        ("partitioned", {}, (8, 1)),
        ("shear", {"gamma": 2.0, "contact": "mutual"}, (8, 1)),
        ("randorg", {"area_fraction": 0.4, "steps": 50}, (8, 2)),
    ],
)
def test_file_holds_what_the_function_returns(tmp_path, monkeypatch, capsys, model, options, shape):
    expected = sqentropy.simulate(model, n=8, samples=100, seed=4, **options)
    monkeypatch.setattr(sampling, "_BATCH_COORDINATES", 1)
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    path = tmp_path / "new folder" / "é.npz"
    assert run(f"{model} --n 8 --samples 100 --seed 4 {flags}", path) == 0
    with np.load(path, allow_pickle=False) as file:
        stored = dict(file)
    assert stored["positions"].shape == (100, *shape)
    assert stored["positions"].dtype == np.float64
    for name in ("positions", "box", "absorbed", "steps"):
        np.testing.assert_array_equal(stored[name], getattr(expected, name))
    assert [stored[name] for name in ("format_version", "model", "n", "seed")] == [1, model, 8, 4]
    assert stored["q_max"] == pytest.approx(30 if shape[1] > 1 else 160 * np.pi / stored["box"][0])
    assert stored.get("contact") == options.get("contact")
    assert stored.get("control") == options.get("gamma", options.get("area_fraction"))
    assert not capsys.readouterr().err


def test_an_unsteady_pilot_is_reported(tmp_path, capsys):
    assert run("shear --n 20 --gamma 3.7 --samples 50 --seed 1", tmp_path / "a.npz") == 0
    assert "without a steady collision rate" in capsys.readouterr().err


def test_positions_are_streamed(tmp_path, monkeypatch):
    monkeypatch.setattr(sampling, "_BATCH_COORDINATES", 10_000)
    run("ideal --n 100 --samples 1 --seed 1", tmp_path / "a.npz")
    tracemalloc.start()
    run("ideal --n 100 --samples 10000 --seed 1", tmp_path / "a.npz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "a.npz").stat().st_size / 8


@pytest.mark.parametrize(
    ("words", "name", "cause"),
    [
        ("shear --n 10 --samples 5", "a.npz", "needs a value of gamma"),
        ("shear --n 10 --samples 5 --area-fraction 0.3", "a.npz", "takes no area fraction"),
        ("ideal --n 1000 --samples 100000000", "a.npz", "over the limit of 32 GB"),
        ("ideal --n 1000000 --samples 1", "a.npz", "100,000"),
        ("ideal --n 10 --samples 5", "a.txt", "ends in .npz"),
        ("ideal --n 10 --samples 5", "notes/a.npz", "cannot write"),
    ],
)
def test_bad_input_exits_with_one_message(tmp_path, capsys, words, name, cause):
    (tmp_path / "notes").write_text("a file, not a folder")
    assert run(f"{words} --seed 1", tmp_path / name) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert [path.name for path in tmp_path.iterdir()] == ["notes"]


def test_too_little_disk_is_refused_at_once(tmp_path, monkeypatch, capsys):
    usage = shutil.disk_usage(tmp_path)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert run("ideal --n 10 --samples 500 --seed 1", tmp_path / "a.npz") == 2
    assert "are free" in capsys.readouterr().err


def test_an_interrupt_leaves_the_earlier_file(tmp_path, monkeypatch):
    def interrupted(*arguments):
        yield from sampling.sample_batches(*arguments)
        raise KeyboardInterrupt

    path = tmp_path / "a.npz"
    path.write_bytes(b"earlier")
    monkeypatch.setattr(pilot, "sample_batches", interrupted)
    assert run("ideal --n 10 --samples 5 --seed 1", path) == 130
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"earlier"
