"""Fit the partitioned gas's maximum-entropy model and write the tables of Figure 2."""

import argparse

from threadpoolctl import threadpool_limits

from sqentropy.io.parquet import write_table
from sqentropy.tables.maximum_entropy import POTENTIAL_UNITS, SUMMARY_UNITS, figure2_tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--n", "--modes", "--samples", "--seed"):
        parser.add_argument(name, type=int, required=True)
    parser.add_argument("--potential", required=True)
    parser.add_argument("--summary", required=True)
    arguments = parser.parse_args()
    settings = {name: getattr(arguments, name) for name in ("n", "modes", "samples", "seed")}
    with threadpool_limits(1):
        potential, summary = figure2_tables(**settings)
    write_table(arguments.potential, potential, POTENTIAL_UNITS, settings)
    write_table(arguments.summary, summary, SUMMARY_UNITS, settings)


if __name__ == "__main__":
    main()
