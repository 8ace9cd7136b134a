"""Elementary functions on vectors. Absolute errors are below 3e-7 unless stated."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from sqentropy.core.jit import inline
from sqentropy.core.simd.vector import (
    as_real,
    as_signed,
    as_unsigned,
    multiply_add,
    to_real,
    unsigned_to_real,
)


def _fit_in_square(
    function: Callable[[Any], Any], degree: int, reach: float
) -> tuple[np.float32, ...]:
    """Coefficients of p, highest first, such that p(x^2) follows `function` for |x| <= reach."""
    fit = Chebyshev.interpolate(lambda square: function(np.sqrt(square)), degree, (0, reach**2))
    return tuple(fit.convert(kind=Polynomial).coef[::-1].astype(np.float32))


# In half turns, t = angle / pi.
_COSINE, _ROUGH_COSINE = (
    _fit_in_square(lambda t: np.cos(np.pi * t), degree, 0.5) for degree in (4, 3)
)
_SINE_OVER_T, _ROUGH_SINE_OVER_T = (
    _fit_in_square(lambda t: np.sin(np.pi * t) / t, degree, 0.5) for degree in (4, 3)
)


def _fit_minus_log2() -> tuple[np.float32, ...]:
    fit = Chebyshev.interpolate(lambda m: -np.log2(m), 6, (1, 2))
    # Raised by more than its error at the ends, so that a square root can always be taken.
    return tuple((fit + 5e-6).convert(kind=Polynomial).coef[::-1].astype(np.float32))


_MINUS_LOG2 = _fit_minus_log2()

_EXPONENT_BIAS = 127
_ONE_BITS = int(np.float32(1).view(np.int32))
_MANTISSA_BITS = 23
_MANTISSA_MASK = (1 << _MANTISSA_BITS) - 1


@inline
def _polynomial(x: Any, coefficients: Any) -> Any:
    value = multiply_add(x, coefficients[0], coefficients[1])
    for coefficient in coefficients[2:]:
        value = multiply_add(value, x, coefficient)
    return value


@inline
def _from_mantissa(bits: Any) -> Any:
    """The number in [1, 2) whose mantissa is the low 23 bits."""
    return as_real((bits & _MANTISSA_MASK) | _ONE_BITS)


@inline
def _negate_by_top_bit(x: Any, word: Any) -> Any:
    return as_real(as_unsigned(x) ^ (word & (1 << 31)))


@inline
def cos_sin(phase: Any) -> tuple[Any, Any]:
    """Cosine and sine of an unsigned phase, in which 2^32 is a full turn."""
    # Dropping the top bit folds the angle into [-pi/2, pi/2); the half turn lost is a sign.
    t = to_real(as_signed(phase << 1)) * 2.0**-32
    cosine, sine = _polynomial(t * t, _COSINE), t * _polynomial(t * t, _SINE_OVER_T)
    far_side = phase + (1 << 30)
    return _negate_by_top_bit(cosine, far_side), _negate_by_top_bit(sine, far_side)


@inline
def direction(word: Any) -> tuple[Any, Any]:
    """A vector of length 1 +- 1e-5 that is uniform on the circle if the word is random."""
    # The low bits pick the angle on a half circle, and the top bit picks the half.
    t = _from_mantissa(word) - 1.5
    cosine, sine = _polynomial(t * t, _ROUGH_COSINE), t * _polynomial(t * t, _ROUGH_SINE_OVER_T)
    return _negate_by_top_bit(cosine, word), sine


@inline
def minus_log2_uniform(word: Any) -> Any:
    """-log2(u) to 1e-5, never negative, for u = (word | 1) / 2^32 in (0, 1]."""
    # With 2^32 u = m 2^e and m in [1, 2), this is (32 - e) - log2(m).
    bits = as_unsigned(unsigned_to_real(word | 1))
    whole = to_real(as_signed(_EXPONENT_BIAS + 32 - (bits >> _MANTISSA_BITS)))
    return whole + _polynomial(_from_mantissa(bits), _MINUS_LOG2)
