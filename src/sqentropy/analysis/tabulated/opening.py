"""A table on its way to a method: read, repaired, cut and checked, whatever the method."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from sqentropy.analysis.request import Request
from sqentropy.analysis.result import Result
from sqentropy.analysis.tabulated.checks import (
    check_level,
    check_pair_curve,
    check_sign,
    check_structure_curve,
)
from sqentropy.analysis.tabulated.identity import check_cycles, refuse_unlabelled_pairs, wrong_level
from sqentropy.analysis.tabulated.integral import EMPTY_CORE, closed_curve
from sqentropy.analysis.tabulated.repairs import (
    positive,
    within,
    within_half_box,
    without_spike,
)
from sqentropy.core.errors import InputError
from sqentropy.estimators.formulas.level import LONG
from sqentropy.io.structure_table import StructureTable, table_from

if TYPE_CHECKING:
    from sqentropy.analysis.tabulated.flaws import Flaws

TableSource = str | os.PathLike[str] | Sequence[ArrayLike]


class OpenTable:
    """What a method gets: the `table` within the range chosen, and its closed formula's `curve`."""

    def __init__(self, read: StructureTable, request: Request) -> None:
        self.request, self.kind = request, read.kind
        self.density, self.dim = request.density, request.dim
        refuse_unlabelled_pairs(read, self.density, self.dim)
        self.whole = whole = within_half_box(without_spike(read))
        # A cutoff may have been given to leave out a spoilt end.
        end = request.q_max or request.r_max
        used = whole.x <= (end or whole.x[-1])
        if (cause := wrong_level(whole)) and (used.sum() < 2 or wrong_level(whole.rows(used))):
            raise InputError(cause)
        request.check_kind(self.kind)
        self.mended = set(request.entry.mends)
        """The codes of the warnings to leave out. A method may add to them."""
        self.table = shown = within(whole, request.q_min, end)
        if self.kind == "sq" and "nonpositive_s" in self.mended:
            shown = shown.rows(shown.y > 0)
        elif self.kind == "sq":
            self.table = shown = positive(shown)
        self.curve = closed_curve(shown, self.density, self.dim)

    @cached_property
    def flaws(self) -> "Flaws":
        """Its `error(entropy)` is the table's part of a method's `systematic_error`."""
        from sqentropy.analysis.tabulated.flaws import Flaws  # SciPy's splines load slowly

        return Flaws(self.table, self.density, self.dim)

    def warnings(self, result: Result) -> Iterator[str]:
        """Every doubt about the data."""
        yield from self.table.warnings
        yield from check_cycles(self.whole, self.density, self.dim)
        yield from check_sign(self.table)
        yield from self._check_level()
        yield from self.flaws.warnings(
            result.excess_entropy, result.r_max, self.request.entry.accurate
        )
        if self.kind == "sq":
            yield from check_structure_curve(self.curve)
        else:
            yield from check_pair_curve(self.curve, self.table.y[0] < EMPTY_CORE)

    def _check_level(self) -> list[str]:
        solved = self.flaws.solved
        if self.kind == "gr" and solved and self.whole.x[-1] < LONG * self.curve.spacing:
            return list(check_level(self.whole, solved.level))  # its tail still oscillates
        # A closed formula shows the cost of a cut as its tail. The others take the cut for the end.
        cut = check_level(self.table) if self.request.entry.accurate else ()
        return [*check_level(self.whole), *cut][:1]


@contextmanager
def opened_table(source: TableSource, request: Request) -> Iterator[OpenTable]:
    """Any refusal while the table is open starts with the name of its file."""
    table, place = table_from(source, request.kind, request.columns)
    try:
        yield OpenTable(table, request)
    except InputError as error:
        raise InputError(f"{place}{error}") from error
