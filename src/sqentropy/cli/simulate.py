"""`sqentropy simulate`: sample a model into an npz file."""

import argparse
import shutil
import sys
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib import format as npy

from sqentropy.core.atomic import atomic_path
from sqentropy.core.errors import InputError
from sqentropy.core.version import FORMAT_VERSION
from sqentropy.models.catalog import CONTACT_RULES, MODELS, control_names, is_steady

if TYPE_CHECKING:
    from sqentropy.models.simulation import Request

MAX_FILE_BYTES = 32 * 10**9  # a choice, so that a mistyped count does not fill the disk


def _cap(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", choices=MODELS, metavar="MODEL", help=", ".join(MODELS))
    add("--n", type=int, required=True, metavar="N", help="number of particles")
    for control in control_names():
        users = ", ".join(name for name, model in MODELS.items() if model.control == control)
        add(f"--{control.replace('_', '-')}", type=float, metavar="X", help=f"for {users}")
    add("--contact", choices=CONTACT_RULES, default="forward", help="for shear (default: forward)")
    add("--dim", type=int, choices=(1, 2, 3), help="for the ideal gas (default: 1)")
    add("--samples", type=int, required=True, metavar="K", help="number of realisations")
    add("--steps", type=int, metavar="T", help="most steps of each (default: chosen by a pilot)")
    add(
        "--max-steps",
        type=_cap,
        default="auto",
        metavar="T",
        help="the most that the pilot may choose (default: auto)",
    )
    add("--seed", type=int, required=True, metavar="S", help="the same seed gives the same samples")
    add("-o", "--output", type=Path, required=True, metavar="FILE.npz", help="the file to write")


def run(arguments: argparse.Namespace) -> int:
    from sqentropy.models.simulation import Request, state_point

    options = ("model", "n", "contact", "dim", *control_names())
    point = state_point(**{name: getattr(arguments, name) for name in options})
    request = Request(
        point, arguments.samples, arguments.seed, arguments.steps, arguments.max_steps
    )
    _check_output(arguments.output, 8 * request.coordinates)
    with atomic_path(arguments.output) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        steps, absorbed = _write_samples(archive, request)
    summary = f"wrote {request.samples:,} samples of {point.name}"
    if point.dynamic:
        summary += f"; {absorbed:,} absorbed within {steps:,} steps"
    print(summary)
    if request.steps is None and not is_steady(request.pilot.passed, absorbed / request.samples):
        print(
            "warning: the pilot reached its cap without a steady collision rate, so the samples "
            "may still depend on --max-steps",
            file=sys.stderr,
        )
    return 0


def _check_output(path: Path, size: int) -> None:
    if path.suffix != ".npz" or path.is_dir():
        raise InputError(f"{path}: the output must be a file whose name ends in .npz")
    needs = f"the positions need {size / 1e9:,.1f} GB"
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{needs}, over the limit of {MAX_FILE_BYTES / 1e9:g} GB: lower --samples or --n"
        )
    free = shutil.disk_usage(next(p for p in path.absolute().parents if p.exists())).free
    if size > free:
        raise InputError(f"{path}: {needs}, and {free / 1e9:,.1f} GB are free: lower --samples")


def _write_samples(archive: zipfile.ZipFile, request: "Request") -> tuple[int, int]:
    """Stream the positions, then add the rest. Returns the steps and the number absorbed."""
    point, absorbed, steps = request.point, [], 0
    shape = (request.samples, point.n, point.dim)
    with archive.open("positions.npy", "w", force_zip64=True) as file:
        npy.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
        for batch in request.batches(progress=True):
            file.write(np.ascontiguousarray(batch.positions, dtype="<f8").data)
            absorbed.append(batch.absorbed)
            steps = batch.steps
    fields: dict[str, object] = {
        "box": [point.length] * point.dim,
        "absorbed": np.concatenate(absorbed),
        "format_version": FORMAT_VERSION,
        "model": point.model,
        "n": point.n,
        "steps": steps,
        "seed": request.seed,
        "q_max": point.q_max(),
    }
    if point.dynamic:
        fields["control"] = point.control
        fields["steady"] = is_steady(request.pilot.passed, np.concatenate(absorbed).mean())
    if point.model == "shear":
        fields["contact"] = point.contact
    for name, value in fields.items():
        with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
            npy.write_array(file, np.asarray(value), allow_pickle=False)
    return steps, sum(int(part.sum()) for part in absorbed)
