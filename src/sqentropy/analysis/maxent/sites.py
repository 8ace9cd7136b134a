"""The types of site that a model of molecules tells apart."""

from collections.abc import Sequence

import numpy as np

from sqentropy.core.bodies import Body
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.maxent.rigid.particles import RigidBodies

# These have 55 potentials. More would need many minutes, and more frames than most runs have.
MAX_SITE_TYPES = 10


def rigid_bodies(
    bodies: Sequence[Body], counts: Sequence[int]
) -> tuple[RigidBodies, tuple[str, ...], list[Caveat]]:
    """The bodies as the solver takes them, the names of their types of site, and any warning."""
    own = [body.site_types for body in bodies]
    elements = [body.elements or body.atom_names or body.site_types for body in bodies]
    by_kind = [
        [f"{e}({body.name})" for e in each] for body, each in zip(bodies, elements, strict=True)
    ]
    masses = [np.zeros(len(body.sites)) if body.masses is None else body.masses for body in bodies]
    orders = [np.argsort(-each, kind="stable") for each in masses]
    for labels in (own, by_kind, elements):
        # The heavy atoms of each kind come first, so that water has O-H and not H-O.
        ordered = (each[site] for each, order in zip(labels, orders, strict=True) for site in order)
        names = tuple(dict.fromkeys(ordered))
        if len(names) <= MAX_SITE_TYPES:
            break
    else:
        raise InputError(
            f"molecules may have {MAX_SITE_TYPES} types of atom in all, but these have {len(names)}"
        )
    merged = Caveat(
        "merged_sites",
        f"the molecules have over {MAX_SITE_TYPES} different sites, so atoms of one element share "
        "their potentials: the result is too high if they act differently",
    )
    types = [[names.index(label) for label in each] for each in labels]
    shares = np.array(counts) / sum(counts)
    found = RigidBodies.of(shares, [body.sites for body in bodies], types)
    return found, names, [merged] * (labels is not own)
