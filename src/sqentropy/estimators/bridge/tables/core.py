"""The core of a measured g(r), where the bridge function is so deep that ripples must go."""

import numpy as np

from sqentropy.estimators.bridge.grid import Array

BINS = 400  # in a mean spacing

_RIPPLE = 0.05
_NEIGHBOURS = 0.1  # in units of the sphere of one mean spacing


def empty_core(r: Array, g: Array) -> Array:
    """0 up to the last point before the first shell at which g is 0, or low and not rising."""
    shell = int(np.argmax(np.cumsum(g * np.diff(r**3, prepend=0)) > _NEIGHBOURS)) or len(g) - 1
    inner = g[: shell + 1]
    sinks = np.append(False, (np.diff(inner) < 0) | (inner[1:] == inner[0]))
    troughs = (inner <= 0) | ((inner < _RIPPLE) & sinks)
    end = np.flatnonzero(troughs).max(initial=-1)
    return np.where(np.arange(len(g)) > end, np.maximum(g, 0), 0)
