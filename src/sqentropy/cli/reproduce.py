"""`sqentropy reproduce`: run the bundled workflow in the current folder."""

import argparse
import os
import sys
from pathlib import Path

from sqentropy.core.bundle import PRESETS, ROOT
from sqentropy.core.parallel import allowed_cores

# With these, Snakemake's own messages are what the user asked for.
_OWN_OUTPUT = ("-n", "--dry", "-p", "--printshellcmds", "--verbose", "--logger", "--report")


def add_config_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--preset", choices=PRESETS, default="default")
    parser.add_argument(
        "--configfile",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="your own settings, on top of the preset",
    )


def config_files(arguments: argparse.Namespace) -> list[Path]:
    return [PRESETS[arguments.preset], *(path.absolute() for path in arguments.configfile)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_arguments(parser)
    parser.add_argument("--slurm", action="store_true", help="submit with the bundled profile")
    parser.add_argument("options", nargs="*", metavar="-- SNAKEMAKE OPTIONS")


def snakemake_command(arguments: argparse.Namespace) -> list[str]:
    files, options = list(map(str, config_files(arguments))), list(arguments.options)
    # Snakemake keeps only the last --configfile, which would drop the preset.
    while places := [i for i, word in enumerate(options) if word.startswith("--configfile")]:
        _, _, attached = options.pop(places[0]).partition("=")
        files += [attached] if attached else []
        while not attached and not "".join(options[places[0] :][:1] or "-").startswith("-"):
            files.append(options.pop(places[0]))
    chooses_executor = any(word.startswith(("--profile", "--executor")) for word in options)
    if arguments.slurm:
        where = ["--profile", str(ROOT / "profiles" / "slurm")]
    else:
        where = [] if chooses_executor else ["--cores", str(allowed_cores())]
    if not any(word.startswith(_OWN_OUTPUT) for word in options):
        where += ["--logger", "sqentropy"]
    snakemake = [sys.executable, "-P", "-m", "snakemake"]  # -P: no imports from this folder
    return [*snakemake, "--configfile", *files, *where, "-s", str(ROOT / "Snakefile"), *options]


def run(arguments: argparse.Namespace) -> int:
    from sqentropy.study.config import read_config_file  # slow to import, for --help

    for path in config_files(arguments):
        read_config_file(path)
    # Snakemake takes this process's place, so that signals reach it.
    os.execv(sys.executable, snakemake_command(arguments))
