"""What the closed formulas and the bound both do first with a table."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from numpy.typing import ArrayLike

from sqentropy.analysis.checks.identity import check_cycles, refuse_unlabelled_pairs, wrong_level
from sqentropy.analysis.checks.options import check_positive
from sqentropy.analysis.tabulated.repairs import within_half_box, without_spike
from sqentropy.core.errors import InputError
from sqentropy.io.structure_table import StructureTable, table_from

TableSource = str | os.PathLike[str] | Sequence[ArrayLike]


@contextmanager
def opened_table(
    source: TableSource,
    density: float,
    dim: int,
    kind: str | None,
    columns: Sequence[int] | None,
    cutoff: float | None = None,
) -> Iterator[StructureTable]:
    """The checked table. Any refusal while it is open starts with the name of its file."""
    check_positive(density=0 if density is None else density)
    if dim not in (1, 2, 3):
        raise InputError(f"the dimension must be 1, 2 or 3, not {dim!r}")
    table, place = table_from(source, kind, columns)
    try:
        refuse_unlabelled_pairs(table, density, dim)
        table = within_half_box(without_spike(table))
        # A cutoff may have been given to leave out a spoilt end.
        used = table.x <= (cutoff or table.x[-1])
        if (cause := wrong_level(table)) and (used.sum() < 2 or wrong_level(table.rows(used))):
            raise InputError(cause)
        yield replace(table, warnings=(*table.warnings, *check_cycles(table, density, dim)))
    except InputError as error:
        raise InputError(f"{place}{error}") from error
