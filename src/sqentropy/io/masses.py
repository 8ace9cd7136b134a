"""The element and the mass of each particle, and how far the masses can be trusted."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch, RawFrames
from sqentropy.core.wording import Caveat, option
from sqentropy.io.elements import VIRTUAL, atomic_masses, element_of, is_virtual
from sqentropy.io.labels import as_text, combinations, listing

_ROUNDING = 0.06  # daltons: force fields give 39.9 for argon, and 35.5 for chlorine
_MOST_REDUCED = 10  # whole numbers up to this are taken for multiples of a unit mass
_UNITED_ATOM = re.compile(r"CH[1-4]\w*", re.IGNORECASE)


@dataclass(frozen=True)
class Masses:
    values: NDArray[np.float64] | None
    """One for each particle, with virtual sites at 0. None if nothing tells them."""
    source: Literal["file", "elements", "names", "none"]
    in_daltons: bool
    """If not, only their ratios can be used."""
    caveat: Caveat | None = None
    """To be shown with any result that rests on them."""


def masses_of(frames: Batch | RawFrames) -> Masses:
    """The masses that the file states, else those of the elements, else those of the names."""
    sites = frames.sites
    if sites.masses is not None:
        try:
            stated = sites.masses.astype(float)
        except ValueError as error:
            raise InputError(f"the masses are not numbers ({error})") from error
        trusted = look_like_daltons(stated) if sites.daltons is None else sites.daltons
        return Masses(stated, "file", trusted)
    elements, guesses = _elements(frames)
    if elements is None:
        return Masses(None, "none", False)
    symbols, places = np.unique(elements, return_inverse=True)
    values = np.array([atomic_masses()[symbol] for symbol in symbols])[places]
    if not guesses:
        return Masses(values, "elements", sites.daltons is not False)
    pairs = [f"{name} {atomic_masses()[symbol]:.3g}" for name, symbol in guesses]
    caveat = Caveat(
        "masses_guessed",
        f"the masses were guessed from the atoms' names ({listing(pairs)}): a TPR, PSF, prmtop or "
        f"LAMMPS data file as {option('topology')} gives the true ones",
    )
    united = any(_UNITED_ATOM.fullmatch(name) for name, _ in guesses)
    return Masses(values, "names", sites.daltons is not False and not united, caveat)


def elements_of(frames: Batch | RawFrames) -> NDArray[np.str_] | None:
    """A symbol for each particle, stated or guessed from its name. Virtual sites get VIRTUAL."""
    return _elements(frames)[0]


def look_like_daltons(masses: NDArray[np.float64]) -> bool:
    """Whether each is the mass of an element, a united CHn or a virtual site."""
    kinds = np.unique(masses)
    if len(kinds) > len(atomic_masses()) or not np.isfinite(kinds).all():
        return False
    if kinds[-1] < 1 or (kinds[-1] <= _MOST_REDUCED and kinds[-1] % 1 == 0):
        return False
    weights = atomic_masses()
    known = np.array([*weights.values(), *(weights["C"] + n * weights["H"] for n in range(1, 5))])
    return bool(np.all(np.abs(kinds[:, None] - known).min(axis=1) < _ROUNDING))


def _elements(frames: Batch | RawFrames) -> tuple[NDArray[np.str_] | None, list[tuple[str, str]]]:
    """Also the names that had to be guessed at, each with its guess."""
    sites, n = frames.sites, frames.positions.shape[1]
    blank = np.full(n, "")
    residues = blank if sites.molecule_names is None else sites.molecule_names
    stated = blank if sites.elements is None else as_text(sites.elements)
    named = [frames.types, sites.other_names]
    if sites.molecule_names is not None and sites.other_names is not None:
        named.reverse()  # a library's types are its own guesses, as E for EPW
    for names in [as_text(labels) for labels in named if labels is not None] + [blank]:
        kinds, places = combinations(names, residues, stated, _alone(sites.molecules, n))
        found = [_element(*kind) for kind in kinds]
        symbols = [symbol for symbol in found if symbol]
        if len(symbols) == len(found) and set(symbols) != {VIRTUAL}:
            guesses = {
                (name, symbol)
                for (name, _, element, _), symbol in zip(kinds, symbols, strict=True)
                if element.capitalize() not in atomic_masses()
            }
            certain = all(name == symbol for name, symbol in guesses)
            return np.array(symbols)[places], [] if certain else sorted(guesses)
    return None, []


def _element(name: str, residue: str, stated: str, alone: bool) -> str | None:
    # Programs that guess the column of elements call EPW and LP1 phosphorus.
    if is_virtual(name, residue) and not alone:
        return VIRTUAL
    if stated.capitalize() in atomic_masses():
        return stated.capitalize()
    if not residue and name in atomic_masses():
        return name
    return element_of(name, residue, alone)


def _alone(molecules: NDArray[Any] | None, n: int) -> NDArray[np.bool_]:
    if molecules is None:
        return np.ones(n, dtype=bool)
    _, places, sizes = np.unique(molecules, return_inverse=True, return_counts=True)
    return (sizes[places] == 1) | (len(sizes) == 1)
