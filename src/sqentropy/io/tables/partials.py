"""Tables that hold a function for each pair of species, none of which is that of one liquid."""

import re

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, method, option
from sqentropy.io.tables.columns import tends_to_one
from sqentropy.io.tables.numbers import TextTable

# Such as g_Na-Cl, gOH(r), S_12, g(r) OW-HW and Cu-Zr.
_FUNCTION = re.compile(r"^(?:rdf|gofr|gr|g|sq|s)(?![a-z])|\((?:r|q|k)\)", re.IGNORECASE)
_GLUED_FUNCTION = re.compile(r"^(?:gr?|Sq?)(?=[A-Z\d])|\((?:r|q|Q|k)\)")
_SPECIES = r"(?:[A-Z][A-Za-z]?[0-9+]?|\d)"
_PAIR = re.compile(
    rf"{_SPECIES}\s*[-–_,:/ ]+\s*{_SPECIES}|(?:[A-Z][a-z]?){{2}}|[1-9]{{2}}|[-+]{{2}}"
)


def _names_a_pair(name: str) -> bool:
    rests = (pattern.sub("", name) for pattern in (_FUNCTION, _GLUED_FUNCTION))
    return any(_PAIR.fullmatch(rest.strip(" _{}[]()$")) for rest in (name, *rests))


def partial_columns(table: TextTable, roles: list[str]) -> list[int]:
    """The columns that are named for pairs, or are g(r) side by side, if there are several."""
    values = table.values.T
    curves = [
        i for i in range(1, table.width) if roles[i] != "error" and np.isfinite(values[i]).any()
    ]
    pairs = [i for i in curves if _names_a_pair(table.names[i]) and roles[i] not in ("q", "r")]
    if len(pairs) > 1:
        return pairs
    cored = [i for i in curves if tends_to_one(values[i]) and not np.any(values[i, :2] > 0.01)]
    named = [i for i in cored if roles[i] == "gr"]
    # With one g(r) named as such, the others are its fit, its bounds or the like.
    if len(named) == 1 or any(role in ("q", "sq") for role in roles):
        return []
    return cored if len(cored) > 1 and (named or not any(table.names[i] for i in cored)) else []


def no_partial_serves() -> str:
    advice = f"analyse its frames with {method('maxent')}"
    return f"no one of them gives its entropy, and nor does their mean: {advice}"


def refuse_partials(table: TextTable, partials: list[int]) -> None:
    if partials:
        listed = ", ".join(map(table.describe, partials[:6]))
        raise InputError(
            f"{table.path}: seems to hold several partial functions, one for each pair of species: "
            f"{listed}. For a mixture or a molecule, {no_partial_serves()}. If each column is a "
            f"liquid of its own, choose one with {option('columns')} I J"
        )


def one_partial(table: TextTable, column: int) -> Caveat:
    return Caveat(
        "partial_function",
        f"{table.describe(column)} seems to be one of several partial functions. For a mixture or "
        f"a molecule, {no_partial_serves()}",
    )
