"""Whether a table can be the function that it is taken for."""

from collections.abc import Iterator

import numpy as np

from sqentropy.core.boxes import ball_volume
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.io.structure_table import StructureTable, ask_kind

_FARTHEST_LEVEL = 1.5
_HIGHEST_MIDDLE = 3.0
# Where a liquid's function rises out of its hole: g(r) in mean spacings, and S(q) in their inverse.
_RISE_OF_G = (0.4, 1.15)
_RISE_OF_S = (2.5, 9.0)
_DEEP = 0.1  # a shallower hole in S(q) may be a gas's, which is wider


def wrong_level(table: StructureTable) -> str | None:
    """Why the function cannot tend to 1, if it cannot."""
    points = np.linspace(table.x[0], table.x[-1], 600)
    _, middle, last = np.interp(points, table.x, table.y).reshape(3, -1)
    level = float(np.median(last))
    settles = 1 / _FARTHEST_LEVEL < level < _FARTHEST_LEVEL or last.min() < 1 < last.max()
    if settles and np.quantile(middle, 0.25) < _HIGHEST_MIDDLE:
        return None
    name, others = {
        "sq": ("S(q)", "A raw intensity must first be corrected and normalised"),
        "gr": ("g(r)", "Counts of pairs must first be normalised by those of an ideal gas"),
    }[table.kind]
    return (
        f"this cannot be {name}, which levels off at 1: it is about {np.median(middle):.3g} in the "
        f"middle of its range, and {level:.3g} near the end. {others}. Check the columns too, and "
        "that the table reaches past the first peak"
    )


def refuse_unlabelled_pairs(table: StructureTable, density: float, dim: int) -> None:
    """Nothing said that this is S(q). It is not, if its hole is the size of a particle."""
    if table.hole is None:
        return
    spacing = density ** (-1 / dim)
    as_r, as_q = table.hole.edge / spacing, table.hole.edge * spacing
    fits_s = as_q > _RISE_OF_S[0] and (as_q < _RISE_OF_S[1] or table.hole.level > _DEEP)
    only_fits_g = as_r > _RISE_OF_G[0] and not fits_s
    if as_r < _RISE_OF_G[1] and (table.hole.empty or (only_fits_g and table.y.max() > 1.1)):
        raise InputError(
            "at this density the function looks like g(r), or else like S(q) against cycles, which "
            f"must be multiplied by 2π: {ask_kind()}"
        )


def check_cycles(table: StructureTable, density: float, dim: int) -> Iterator[str]:
    """Whether the particles would have cores, as those of fluids do, if q were 2 pi larger."""
    q, s = table.x, table.y
    if table.kind != "sq" or s[: len(s) // 4 + 1].min() > 0.9:
        return
    shells = dim * ball_volume(1, dim) * q ** (dim - 1) / density
    widths = q[-1] / 2.0 ** np.arange(1, 8, 0.5)
    # 1 - g(0), smoothed, if the table is in cycles.
    depth = max(np.trapezoid(shells * (1 - s) * np.exp(-((q / w) ** 2)), q) for w in widths)
    if 0.6 < depth < 1.6:
        yield (
            Caveat(
                "cycles",
                "the wavenumbers look like cycles (1/wavelength) rather than radians, which puts "
                f"the result {(2 * np.pi) ** dim:.0f} times too close to 0: if so, multiply them "
                "by 2π",
            )
        )
