"""The upper bound along the sweeps, which Figure 7 draws."""

from typing import Any

import pandas as pd

from sqentropy.study.layout import Layout
from sqentropy.study.plan import Plan
from sqentropy.study.stored.records import read_record


def sweep_bound_table(plan: Plan, layout: Layout) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table, and details that hold the solver's warnings as [model, control, text]."""
    effort, rows, warnings = plan.config["bound_effort"], [], []
    for name in plan.bounded_points():
        simulation = plan.points[name].ensemble.simulation
        point, made_from = simulation.point, simulation.made_from | {"effort": effort}
        bound = read_record(layout.estimate("sweep_bound", name), made_from)
        rows.append((point.model, point.n, point.control, bound["excess"], bound["stderr"]))
        warnings += [[point.model, point.control, text] for text in bound["warnings"]]
    table = pd.DataFrame(rows, columns=["model", "n", "control", "excess", "stderr"])
    return table, {"seed": plan.config["seed"], "effort": effort, "warnings": warnings}
