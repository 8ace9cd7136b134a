"""Bound the entropy of the partitioned gas from its samples, for a row of Table 1."""

import argparse

import pandas as pd

from sqentropy.analysis.maxent.frames import trajectory_bound
from sqentropy.estimators.ideal_gas import ideal_entropy
from sqentropy.io.parquet import write_table
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample

POSITIONS = {"quick": 500_000, "full": 10_000_000}
UNITS = dict.fromkeys(("entropy", "stderr"), "nats per particle")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, required=True)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--effort", choices=POSITIONS, required=True)
    parser.add_argument("--output", required=True)
    arguments = parser.parse_args()
    point, seed, effort = StatePoint("partitioned", arguments.n), arguments.seed, arguments.effort
    gas = sample(point, seed, POSITIONS[effort] // point.n, steps=0, purpose="bound")
    bound = trajectory_bound(gas.positions, box=gas.box, seed=seed, effort=effort)
    row = {
        "n": point.n,
        "entropy": bound.excess_entropy + ideal_entropy(point.n, point.volume),
        "stderr": bound.stderr,
    }
    details = {"seed": seed, "effort": effort, "samples": len(gas), "warnings": bound.warnings}
    write_table(arguments.output, pd.DataFrame([row]), UNITS, details)


if __name__ == "__main__":
    main()
