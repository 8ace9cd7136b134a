"""`sqentropy cost`: the time and disk that a run will need, before starting it."""

import argparse

from threadpoolctl import threadpool_limits

from sqentropy.cli.reproduce import add_config_arguments, config_files
from sqentropy.core.errors import InputError
from sqentropy.core.parallel import allowed_cores
from sqentropy.study.config import load_config
from sqentropy.study.plan import Plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_arguments(parser)
    parser.add_argument("--cores", type=int, default=allowed_cores(), help="default: all allowed")


def _duration(seconds: float) -> str:
    return f"{seconds / 3600:.1f} h" if seconds >= 3600 else f"{seconds / 60:.1f} min"


def run(arguments: argparse.Namespace) -> int:
    if arguments.cores < 1:
        raise InputError(f"--cores must be at least 1, not {arguments.cores}")
    plan = Plan(load_config(config_files(arguments)))
    from sqentropy.study.cost.projection import project  # loads Numba, so only for a sound config

    with threadpool_limits(1):
        projection = project(plan)
    total = sum(projection.seconds.values())
    peak = projection.peak_bytes(plan.config["keep_configurations"], arguments.cores)
    lines = {
        "state points": f"{len(plan.points)}, in {projection.jobs} jobs",
        **{f"  {stage}": _duration(seconds) for stage, seconds in projection.seconds.items()},
        "CPU time": _duration(total),
        f"on {arguments.cores} cores": _duration(total / arguments.cores),
        "disk at most": f"{peak / 1e9:.2f} GB",
    }
    for name, value in lines.items():
        print(f"{name:14}{value}")
    print("Figure 2, the bound and a sample sheet are not counted.")
    return 0
