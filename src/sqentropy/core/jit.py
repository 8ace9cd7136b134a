"""Numba decorators. Their kernels are cached on disk, where that is possible."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from sqentropy.core.compile_notice import CompileNotice

event.register("numba:compile", CompileNotice())


def _cached(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    # No folder may be writable, or Numba's private parts may have changed.
    with contextlib.suppress(Exception):
        from sqentropy.core.kernel_cache import SharedCache

        dispatcher._cache = SharedCache(function)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function, releasing the GIL, and cache it on disk."""
    return _cached(function, fastmath=False, _nrt=True)


def reordering_kernel(function: Callable[..., Any]) -> Any:
    """Like `kernel`, but sums may be reordered and fused, so that reductions vectorise."""
    return _cached(function, fastmath={"reassoc", "contract", "nsz", "arcp"}, _nrt=True)


def borrowing_kernel(function: Callable[..., Any]) -> Any:
    """Like `kernel`, but it cannot allocate arrays, and so spends no time counting references."""
    return _cached(function, fastmath=False, _nrt=False)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small helper into the kernels that call it."""
    options: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(error_model="numpy", **options)(function)
