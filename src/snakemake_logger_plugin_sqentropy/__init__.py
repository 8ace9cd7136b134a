"""Snakemake finds `--logger sqentropy` by this package's name."""

from sqentropy.cli.run_log import ProgressHandler as LogHandler

__all__ = ["LogHandler"]
