"""The step that adds the entropy of the ideal gas to any method's result."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from scipy.constants import R

from sqentropy.analysis.absolute import doubts
from sqentropy.analysis.absolute.composition import substance_of_frames, substance_of_table
from sqentropy.analysis.absolute.substance import Component, Substance
from sqentropy.analysis.frames.cutoff import take_pilot
from sqentropy.analysis.result import Result
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, method, option, with_error
from sqentropy.io.labels import listing
from sqentropy.io.masses import masses_of


def with_absolute_entropy(opened: Any) -> Callable[[Result], Result]:
    """Refuses what it must at once, and returns what finishes the method's result."""
    request = opened.request
    notes: list[Caveat] = []
    dim = len(opened.first.cell) if opened.kind == "frames" else opened.dim
    if dim != 3:
        raise InputError(
            f"the absolute entropy is for three dimensions, and the data have {dim}: drop "
            f"{option('temperature')}"
        )
    if opened.kind == "frames":
        pilot = take_pilot(opened.batches)
        opened.batches = chain(pilot, opened.batches)
        by_type = opened.species.by_type
        substance = substance_of_frames(
            pilot, request.mass, request.length_unit, by_type, request.takes_molecules
        )
        atoms = substance.mean([each.atoms for each in substance.components])
        density = pilot[0].positions.shape[1] / pilot[0].volume / atoms
        # Names such as C1 may hide hydrogens, but those of water leave no doubt.
        if request.mass is None and not all(map(_is_water, substance.components)):
            notes += filter(None, [masses_of(pilot[0]).caveat])
        if not substance.is_molecular:
            notes += _check_mixing(substance, by_type)
    else:
        substance, density = substance_of_table(request.mass, request.length_unit), opened.density
    doubts.refuse_impossible_density(substance, density)
    return lambda result: _finished(result, substance, request.temperature, notes)


def _is_water(component: Component) -> bool:
    return component.atoms == 3 and round(component.mass) == 18


def _check_mixing(substance: Substance, by_type: bool) -> Iterator[Caveat]:
    names = [each.name for each in substance.components]
    masses = [round(each.mass, 3) for each in substance.components]
    if len(names) > 1 and not by_type:
        yield Caveat(
            "mixing_assumed_ideal",
            f"the types {listing(names)} were pooled, so the absolute entropy takes them as mixed "
            "at random. Any order among them, as in a salt or of two sizes, makes it too high: "
            f"{method('maxent')} counts that order",
        )
    if twins := [name for name, mass in zip(names, masses, strict=True) if masses.count(mass) > 1]:
        yield Caveat(
            "types_of_one_mass",
            f"the types {listing(twins)} have equal masses, and count as different species. If "
            "they are one substance, their part of the entropy of mixing is not real",
        )


def _finished(result: Result, substance: Substance, kelvin: float, notes: list[Caveat]) -> Result:
    # The composition may change from frame to frame, and the method has seen them all.
    if result.species and result.species.keys() == {c.name for c in substance.components}:
        shared = (replace(c, share=result.species[c.name]) for c in substance.components)
        substance = replace(substance, components=tuple(shared))
    density, excess = result.density, result.excess_entropy
    parts = substance.ideal_parts(density, kelvin) | {"excess": excess}
    found = (
        *notes,
        *doubts.check_density(substance, density, excess),
        *doubts.check_quantum(substance, density, kelvin),
    )
    return replace(
        result,
        absolute_entropy=sum(parts.values()),
        absolute_parts=parts,
        temperature=kelvin,
        absolute_words=tuple(_in_words(result, substance, kelvin, parts)),
        warnings=tuple(dict.fromkeys((*result.warnings, *found))),
    )


def _in_words(
    result: Result, substance: Substance, kelvin: float, parts: dict[str, float]
) -> Iterator[str]:
    total, unit = sum(parts.values()), "molecule" if substance.is_molecular else "particle"
    error = result.error and R * result.error
    molar = with_error(R * total, error) if error else f"{R * total:.2f}"
    yield f"Absolute entropy at {kelvin:g} K: {molar} J/(mol K)"
    terms = ", ".join(f"{name} {R * value:.2f}" for name, value in parts.items())
    yield f"Its parts are {terms}. It is {with_error(total, result.error)} k_B per {unit}."
    yield (
        f"It is for a mole of {unit}s, at {substance.grams_per_cm3(result.density):.4g} g/cm3 with "
        f"lengths in {substance.length_unit}. The masses in daltons are: "
        f"{', '.join(map(_described, substance.components))}."
    )
    left_out = "It is classical, and leaves out electrons, spins, vibrations and quantum effects."
    if doubts.has_hindered_light_rotors(substance, kelvin, result.excess_entropy):
        left_out += (
            " Molecules as light as these rock fast in a liquid, and for them quantum effects can "
            "add several J/(mol K)."
        )
    yield left_out


def _described(component: Component) -> str:
    words = f"{component.name!a} " * bool(component.name) + f"{component.mass:.5g}"
    if component.atoms == 1:
        return words
    shape = "linear, " * (len(component.moments) == 2)
    return f"{words} ({shape}symmetry number {component.symmetry_number})"
