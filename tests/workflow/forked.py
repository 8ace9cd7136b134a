"""Snakemake in a new process that has its imports done, which are most of a short run.

Nothing here may import sqentropy: each run must load the copy in its own project.
"""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

_PRELOADED = ["snakemake.cli", "snakemake_executor_plugin_slurm", "jsonschema", "pandas"]


def _snakemake(arguments, folder, environment, output):
    from snakemake.cli import main

    with Path(output).open("a") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.dont_write_bytecode = False
    sys.argv = ["snakemake", *arguments]
    assert "sqentropy" not in sys.modules
    main()


def run_snakemake(arguments, folder, environment, timeout):
    """Its exit status and all that it prints."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    with tempfile.NamedTemporaryFile("r") as output:
        job = (list(map(str, arguments)), folder, environment, output.name)
        process = context.Process(target=_snakemake, args=job)
        process.start()
        process.join(timeout)
        process.kill()
        return process.exitcode, output.read()
