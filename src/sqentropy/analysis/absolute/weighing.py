"""The mass of every atom in daltons: as given, or else as far as the source can be trusted."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.wording import option
from sqentropy.io.labels import as_text, listing
from sqentropy.io.masses import elements_of, masses_of
from sqentropy.io.text import quoted

Given = float | Mapping[str, float] | None


def weighed(batch: Batch, given: Given) -> Batch:
    """The batch with true masses in its sites."""
    found, n = masses_of(batch), batch.positions.shape[1]
    masses = np.full(n, np.nan)
    if found.values is not None and found.in_daltons:
        masses = found.values.copy()
    if isinstance(given, Mapping):
        for name, mass in given.items():
            masses[_named(batch, name)] = mass
    elif given is not None:
        masses[masses != 0] = given
    if not np.all(known := masses >= 0):
        names = [] if batch.types is None else np.unique(as_text(batch.types)[~known]).tolist()
        which = f" of the types {listing(names)}" * bool(names)
        cause = "are not given" if found.values is None else "may not be in daltons"
        several = batch.types is not None and len(np.unique(batch.types)) > 1
        raise InputError(
            f"the absolute entropy needs masses, and those{which or ' of the particles'} {cause}: "
            f"give {option('mass')} in daltons{', as TYPE=M for each type' * several}"
        )
    carried = None if isinstance(given, Mapping) else batch.sites.carried
    return replace(batch, sites=replace(batch.sites, masses=masses, daltons=True, carried=carried))


def _named(batch: Batch, name: str) -> NDArray[np.bool_]:
    sites = batch.sites
    kinds = (batch.types, sites.type_numbers, sites.other_names, elements_of(batch))
    labels = [as_text(values) for values in kinds if values is not None]
    for values in labels:
        if name in values:
            return values == name
    if not labels:
        raise InputError(f"the frames have no types: give {option('mass')} as one number")
    present = listing(np.unique(labels[0]).tolist())
    raise InputError(f"{option('mass')} names {quoted(name)}, which is none of {present}")
