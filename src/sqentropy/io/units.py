"""Units of length, as files name them."""

from sqentropy.core.frames import LengthUnit

_SPELLINGS: dict[LengthUnit, tuple[str, ...]] = {
    "angstrom": ("angstrom", "angstroms", "ase", "real", "metal"),
    "nm": ("nm", "nanometer", "nanometers", "nanometre", "nano"),
    "pm": ("pm", "picometer", "picometre"),
    "bohr": ("bohr", "atomic_unit", "automatic", "electron"),
}
_LAMMPS_STYLES_IN_DALTONS = ("real", "metal", "electron")


def unit_named(word: str | None) -> LengthUnit | None:
    """From a unit's name, or from a style of units in LAMMPS or i-PI."""
    return next((unit for unit, words in _SPELLINGS.items() if (word or "").lower() in words), None)


def lammps_daltons(style: str | None) -> bool | None:
    """Whether masses are in daltons in this style of units, or None if none is stated."""
    return style in _LAMMPS_STYLES_IN_DALTONS if style else None
