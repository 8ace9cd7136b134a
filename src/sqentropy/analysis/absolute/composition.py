"""The substance behind frames or a table. All that would make its entropy wrong is refused here."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.constants import angstrom

from sqentropy.analysis.absolute.substance import Component, Substance, component_of
from sqentropy.analysis.absolute.weighing import Given, weighed
from sqentropy.analysis.frames.checks.advice import Advice
from sqentropy.analysis.frames.checks.neighbours import Neighbours
from sqentropy.analysis.frames.checks.sites import find_bonds
from sqentropy.analysis.molecules.atoms import atoms_of
from sqentropy.analysis.molecules.finding import find_molecules
from sqentropy.analysis.molecules.poses import Molecules
from sqentropy.core.errors import InputError
from sqentropy.core.frames import METRES, Batch, LengthUnit
from sqentropy.core.wording import method, option
from sqentropy.io.labels import as_text, combinations
from sqentropy.io.masses import elements_of

_NEIGHBOURS, _PARTICLES_FOR_BONDS = 12, 2000  # as for the warning of bonds
_NEVER_ALONE = {"H", "D", "N", "O", "F", "Cl", "Br", "I"}  # short of extreme heat or pressure


def not_whole(cause: str, remedy: str) -> InputError:
    return InputError(
        f"{cause}, so the excess entropy is not the whole, and gives no absolute entropy: "
        f"{remedy}, or drop {option('temperature')}"
    )


def _missing_unit(cause: str) -> str:
    return (
        f"the absolute entropy needs the unit of length, and {cause}: give "
        f"{option('length_unit')} as one of {', '.join(METRES)}"
    )


def substance_of_table(mass: Given, unit: LengthUnit | None) -> Substance:
    causes = [] if unit else [_missing_unit("a table does not fix it")]
    if mass is None:
        causes.append(f"a table has no masses: give {option('mass')} in daltons")
    if causes or not unit or mass is None:
        raise InputError(". Also, ".join(causes))
    (name, value), *others = mass.items() if isinstance(mass, Mapping) else [("", mass)]
    if others:
        raise not_whole(
            "one table does not show how the species of a mixture are ordered", "use frames"
        )
    if not value:
        raise InputError(f"{option('mass')} must be positive")
    return Substance((Component(name, 1.0, value),), unit)


def substance_of_frames(
    batches: Sequence[Batch],
    mass: Given,
    unit: LengthUnit | None,
    by_type: bool,
    takes_molecules: bool,
) -> Substance:
    """`batches` are the first few. The last two arguments say how the method sees them."""
    first = batches[0]
    _refuse_parts(first)
    unit = unit or first.length_unit
    causes = [] if unit else [_missing_unit("these frames do not state one that is known")]
    try:
        heavy = [weighed(batch, mass) for batch in batches]
    except InputError as error:
        causes.append(str(error))
    if causes or not unit:
        raise InputError(". Also, ".join(causes))
    molecules = _molecules(heavy, takes_molecules)
    if molecules is None:
        if mass is None:
            _refuse_lone_atoms(first)
        _refuse_unnamed_bonds(heavy[-1])
        return Substance(tuple(_species(heavy, by_type)), unit)
    if mass is not None and find_molecules(batches) is None:
        raise _unnamed_molecules()
    if isinstance(mass, float) and first.types is not None and len(np.unique(first.types)) > 1:
        raise InputError(
            "molecules of several types of atom need a mass for each, for their moments of "
            f"inertia: give {option('mass')} as TYPE=M for each type"
        )
    shares = np.divide(molecules.counts, sum(molecules.counts)).tolist()
    pairs = zip(molecules.bodies, shares, strict=True)
    return Substance(tuple(component_of(*pair, METRES[unit] / angstrom) for pair in pairs), unit)


def _refuse_parts(batch: Batch) -> None:
    narrowing, use = batch.narrowing, f"and use {method('maxent')}"
    if narrowing.centres:
        cause = "the centres of molecules leave out their orientations"
        raise not_whole(cause, f"drop {option('centres')} {use}")
    if narrowing.dropped:
        kept = "one site of each molecule" if narrowing.one_site_each else "some of the particles"
        kept = "part of a mixture" if narrowing.part_of_mixture else kept
        raise not_whole(f"the selection keeps only {kept}", f"drop {option('select')} {use}")
    if narrowing.orientations:
        cause = "the particles have orientations that are not used"
        raise not_whole(cause, f"save their sites as the atoms of molecules {use}")


def _molecules(batches: Sequence[Batch], takes_molecules: bool) -> Molecules | None:
    if takes_molecules:
        return find_molecules(batches)
    cause = "the atoms form molecules, which this method takes for free atoms"
    try:
        if find_molecules(batches) is None:
            return None
    except InputError as error:
        raise not_whole(
            cause, f"{method('maxent')} serves for small rigid molecules only"
        ) from error
    raise not_whole(cause, f"use {method('maxent')} or {method('bound', 'molecules')}")


def _refuse_lone_atoms(batch: Batch) -> None:
    elements = elements_of(batch)
    if elements is not None and len(kinds := set(elements.tolist())) == 1 and kinds <= _NEVER_ALONE:
        raise not_whole(
            f"the frames hold only unbonded {kinds.pop()}, likely one site of each molecule",
            f"use all the atoms, or give {option('mass')} if they are truly free",
        )


def _refuse_unnamed_bonds(batch: Batch) -> None:
    """Without elements or molecule numbers, only the distances show that there are molecules."""
    if batch.positions.shape[1] < _NEIGHBOURS or all(atoms_of(batch).elements):
        return
    bonds = find_bonds(Neighbours(batch, _NEIGHBOURS, _PARTICLES_FOR_BONDS), Advice())
    if bonds and bonds.code == "bonded":
        raise _unnamed_molecules()


def _unnamed_molecules() -> InputError:
    remedy = f"give {option('topology')} and use {method('maxent')}"
    return not_whole("the atoms form molecules that the file does not name", remedy)


def _species(batches: Sequence[Batch], by_type: bool) -> Iterator[Component]:
    """Where types are pooled, those of one element and one mass are one species."""
    counts: Counter[str] = Counter()
    masses: dict[str, dict[float, int]] = {}
    for batch in batches:
        weights = np.asarray(batch.sites.masses)
        if not np.all(weights > 0):
            raise not_whole(
                "some particles have no mass, as virtual sites do", f"give {option('topology')}"
            )
        types = np.full(len(weights), "") if batch.types is None else as_text(batch.types)
        names = types if by_type else _chemical_names(batch, types)
        kinds, places = combinations(names, weights)
        for (name, weight), count in zip(kinds, np.bincount(places).tolist(), strict=True):
            counts[name] += count * len(batch.positions)
            masses.setdefault(name, Counter())[weight] += count * len(batch.positions)
    for name, count in counts.items():
        # The entropy goes as ln m, so this mean is exact for isotopes within a species.
        mean = np.exp(np.average(np.log(list(masses[name])), weights=list(masses[name].values())))
        yield Component(name, count / counts.total(), float(mean))


def _chemical_names(batch: Batch, types: np.ndarray) -> np.ndarray:
    elements = elements_of(batch)
    if elements is None:
        return types
    kinds = combinations(elements, np.asarray(batch.sites.masses))[0]
    return elements if len(kinds) == len(set(elements.tolist())) else types
