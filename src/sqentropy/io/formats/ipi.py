"""The units that i-PI states in the comments of its XYZ and PDB files."""

import re

from sqentropy.core.frames import METRES, LengthUnit
from sqentropy.io.formats.rows import Rows, line_error
from sqentropy.io.units import unit_named

_STATED = re.compile(r"\b(\w+)\{(\w+)\}")
_NO_POSITIONS = re.compile(r"velocities|momenta|forces\w*|[vpf]_centroid|kinetic_\w+")


def ipi_units(comment: str, rows: Rows) -> tuple[LengthUnit | None, float | None] | None:
    """The unit that i-PI states for the positions, and the factor that takes its cell to that.

    None if the comment is not i-PI's. The factor is None if the units differ and one is unknown.
    """
    stated = dict(_STATED.findall(comment))
    cell = stated.pop("cell", None)
    for quantity, name in stated.items():
        if _NO_POSITIONS.fullmatch(quantity):
            cause = f"holds i-PI's {quantity}, not positions"
            raise line_error(rows.path, rows.first_line - 1, cause)
        if quantity in ("positions", "x_centroid"):
            unit, other = unit_named(name), unit_named(cell)
            if cell in (None, name):
                return unit, 1.0
            return unit, METRES[other] / METRES[unit] if unit and other else None
    return None
