"""One density mode by a direct sum in float64, for the few that a fast method cannot resolve."""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import reordering_kernel

# Taylor series in the square of t = angle / 2 pi, highest first, good to 1e-15 for |t| <= 1/2.
# Unlike calls to the C library, they vectorise.
_COSINE, _SINE_OVER_T = (
    np.array([(-1) ** (k // 2) * math.tau**k / math.factorial(k) for k in range(highest, -1, -2)])
    for highest in (26, 27)
)


@reordering_kernel
def direct_amplitude(axes: NDArray[np.float64], n: int, mx: int, my: int, mz: int) -> complex:
    """rho at index (mx, my, mz) of the first n columns of `axes`, which has three rows."""
    real = imaginary = 0.0
    for j in range(n):
        t = mx * axes[0, j] + my * axes[1, j] + mz * axes[2, j]
        t -= np.rint(t)
        cosine = sine_over_t = 0.0
        for term in range(len(_COSINE)):
            cosine = cosine * (t * t) + _COSINE[term]
            sine_over_t = sine_over_t * (t * t) + _SINE_OVER_T[term]
        real += cosine
        imaginary -= sine_over_t * t
    return complex(real, imaginary)
