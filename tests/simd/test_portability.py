"""The kernels compiled for other processors, in a process of their own."""

import json
import os
import subprocess
import sys

import llvmlite.binding
import numpy as np
import pytest

from sqentropy.cli.main import main
from sqentropy.core.bundle import ROOT
from sqentropy.core.simd.vector import LANES
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample
from sqentropy.structure.fourier import DensityModes
from sqentropy.structure.modes import Modes

PROCESSORS = {
    "avx2": {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "+avx2,+fma"},
    "baseline": {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
    "avx_switched_off": {"NUMBA_ENABLE_AVX": "0"},
}


def results():
    shear = sample(StatePoint("shear", 51, 1.0), 1, 2000, 300)
    randorg = sample(StatePoint("randorg", 21, 0.35), 1, 2000, 300)
    out = {"lanes": LANES}
    for name, runs in {"shear": shear, "randorg": randorg}.items():
        out[name], out[f"{name}_absorbed"] = runs.fixed_point, runs.absorbed
        frames = np.random.default_rng(1).random((3, *runs.fixed_point.shape[1:]))
        out[f"{name}_power"] = DensityModes(Modes.within(runs.box, 30).indices).power(frames)
    return out


@pytest.mark.long
@pytest.mark.parametrize("processor", PROCESSORS)
def test_eight_lanes_agree_with_the_native_kernels(tmp_path, processor):
    host = llvmlite.binding.get_host_cpu_features()
    if processor == "avx2" and not (host.get("avx2") and host.get("fma")):
        pytest.skip("this processor has no AVX2")
    environment = os.environ | PROCESSORS[processor]
    subprocess.run([sys.executable, __file__, tmp_path / "a.npz"], env=environment, check=True)
    native = results()
    with np.load(tmp_path / "a.npz") as other:
        assert other["lanes"] == 8
        for name in ("shear", "randorg"):
            np.testing.assert_allclose(other[f"{name}_power"], native[f"{name}_power"], rtol=1e-4)
            share = native[f"{name}_absorbed"].mean()
            assert other[f"{name}_absorbed"].mean() == pytest.approx(share, abs=0.05)
            if processor == "avx2":  # without fused multiply-add, kicks round differently
                np.testing.assert_array_equal(other[name], native[name])


@pytest.mark.long
@pytest.mark.parametrize("method", [["rhnc"], ["maxent", "--effort=quick"]], ids=lambda m: m[0])
def test_the_pair_counter_and_the_solver_run_with_avx_switched_off(method, capsys):
    words = ["trajectory", str(ROOT / "examples/liquid.dump"), "--json", "--method", *method]
    environment = os.environ | PROCESSORS["avx_switched_off"]
    command = [sys.executable, "-m", "sqentropy", *words]
    other = json.loads(subprocess.check_output(command, env=environment))
    assert main(words) == 0
    native = json.loads(capsys.readouterr().out)
    assert other["excess_entropy"] == pytest.approx(native["excess_entropy"], rel=0.01)


if __name__ == "__main__":
    np.savez(sys.argv[1], **results())
