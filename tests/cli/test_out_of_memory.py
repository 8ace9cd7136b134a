import numpy as np
import pytest

from sqentropy.cli.main import main
from sqentropy.io.formats.libraries import reporting


def allocate(*_):
    np.empty(1 << 60, dtype=np.uint8)


def allocate_in_a_reader(*_):
    with reporting("md.gsd", "GSD"):
        allocate()


def fail_with(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize(
    "work",
    [
        allocate,
        allocate_in_a_reader,
        fail_with(ImportError("libllvmlite.so: failed to map segment from shared object")),
        fail_with(RuntimeError("FINUFFT general malloc failure")),
        fail_with(RuntimeError("can't start new thread")),
    ],
)
def test_the_command_says_so_in_one_line(work, monkeypatch, capsys):
    monkeypatch.setattr("sqentropy.cli.compare.run", work)
    assert main(["compare", "results"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("sqentropy compare: error: ran out of memory")


def test_a_reader_does_not_call_it_damage():
    with pytest.raises(MemoryError):
        allocate_in_a_reader()


def test_other_faults_are_not_hidden(monkeypatch):
    monkeypatch.setattr("sqentropy.cli.compare.run", fail_with(RuntimeError("a fault")))
    with pytest.raises(RuntimeError, match="a fault"):
        main(["compare", "results"])
