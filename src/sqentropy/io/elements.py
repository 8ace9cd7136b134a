"""Which element an atom's name stands for, and what the elements weigh."""

import re
from functools import cache

VIRTUAL = "X"
"""The element of a site that is no atom and has no mass."""

# Charge sites, lone pairs, dummies and Drude particles in GROMACS, Amber, CHARMM and OpenMM.
_VIRTUAL_NAME = re.compile(r"M|MW|EP\w*|LP\w*|LW|DU|DUM\w*|DOH|DRUD\w*|VS\w*|X|XX|XP|XW")
_WATERS = re.compile(r"SOL|WAT|HOH|H2O|HO[45]|T[45]P\w*|TIP[45]\w*|TP[45]|OPC|SWM\d")
_CHARMM_IONS = {
    "SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "LIT": "Li", "RUB": "Rb", "CES": "Cs",
    "BAR": "Ba", "CAD": "Cd",
}  # fmt: skip
_ORGANIC = "HCNOSPFB"
# Inside a molecule, CA is a carbon and Ho a hydrogen, but these are what they seem.
_TWO_LETTERS = ("Cl", "Br", "Si", "Fe")
_RARELY_ELEMENTS = ("Ho", "Hs", "Os", "Og", "Cf", "Cm", "Cn", "Nh", "No")


@cache
def atomic_masses() -> dict[str, float]:
    """The standard atomic weights in daltons, by symbol, with deuterium and virtual sites."""
    from ase.data import atomic_masses, chemical_symbols

    standard = dict(zip(chemical_symbols, atomic_masses.tolist(), strict=True))
    return standard | {VIRTUAL: 0.0, "D": 2.014101778}


def is_virtual(name: str, residue: str = "") -> bool:
    letters = _letters(name).upper()
    in_water = letters == "OM" and _WATERS.fullmatch(residue.upper())
    return bool(in_water or _VIRTUAL_NAME.fullmatch(letters))


def element_of(name: str, residue: str = "", alone: bool = False) -> str | None:
    """The symbol that an atom's name suggests, VIRTUAL, or None if it suggests nothing.

    An atom that is `alone` in its molecule is an ion or a noble gas: CA is then calcium.
    """
    if is_virtual(name, residue):
        return VIRTUAL
    letters, symbols = _letters(name), atomic_masses()
    first, pair = letters[:1].upper(), letters[:2].capitalize()
    if alone and letters.upper() in _CHARMM_IONS:
        return _CHARMM_IONS[letters.upper()]
    if pair in symbols and len(pair) == 2:
        spelled_so = letters[:2] == pair and pair not in _RARELY_ELEMENTS
        exact = len(letters) == 2 and (alone or first not in _ORGANIC)
        if exact or (not alone and (spelled_so or pair in _TWO_LETTERS)):
            return pair
    if len(letters) == 1:
        # W is a bead of water far more often than it is tungsten.
        return first if first in symbols and first != "W" else None
    # A lone SOL or BB is a bead of a coarse model, but a lone OW is the oxygen of water.
    is_atom = not alone or letters.upper() in ("OW", "HW")
    return first if is_atom and first and first in _ORGANIC else None


def _letters(name: str) -> str:
    """H of H1 and of 1H, and Na of Na+."""
    match = re.match(r"\s*\d*([A-Za-z]*)", name)
    return match[1] if match else ""
