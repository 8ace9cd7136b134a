"""Whether the labels of a frame's atoms agree with those that a topology gives them."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.frames import RawFrames
from sqentropy.io.elements import VIRTUAL
from sqentropy.io.labels import as_text, combinations
from sqentropy.io.text import quoted

Labels = NDArray[np.str_]


def contradiction(frame: RawFrames, topology: RawFrames, elements: Labels | None) -> str | None:
    """An example of one, for the same atoms in the same order. `elements` are the topology's."""
    given, stated = as_text(frame.types), as_text(topology.types)
    if np.array_equal(given, stated):
        return None
    numbers = frame.sites.type_numbers, topology.sites.type_numbers
    if numbers[0] is not None and numbers[1] is not None:
        return _first_difference(as_text(numbers[0]), as_text(numbers[1]))
    residues = topology.sites.molecule_names
    names = stated if residues is None else np.char.add(np.char.add(residues, " "), stated)
    # Two programs may name the atoms differently, and one may tell more of them apart.
    split = _split(names, given)
    if split and (_split(given, names) or np.all(names == names[0])):
        return split
    if elements is not None:
        real = elements != VIRTUAL
        if (mixed := _split(elements[real], given[real])) and _split(given[real], elements[real]):
            return mixed
    for labels in (stated, topology.sites.other_names, elements):
        same = labels is not None and np.array_equal(np.unique(labels), np.unique(given))
        if same and (difference := _first_difference(given, as_text(labels))):
            return difference
    return None


def _split(labels: Labels, others: Labels) -> str | None:
    """Words for a label whose atoms differ in the other labelling, if there is one."""
    seen: dict[str, str] = {}
    for label, other in combinations(labels, others)[0]:
        if seen.setdefault(label, other) != other:
            both = f"{quoted(seen[label])} and {quoted(other)}"
            return f"its atoms {quoted(label)} are of the different types {both} here"
    return None


def _first_difference(given: Labels, stated: Labels) -> str | None:
    for row in np.flatnonzero(given != stated)[:1]:
        ours, theirs = quoted(str(given[row])), quoted(str(stated[row]))
        return f"they differ in row {row + 1}: {ours} here, and {theirs} there"
    return None
