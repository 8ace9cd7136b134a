"""The one way in for users' data: read, check, apply a method, and finish the result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from sqentropy.analysis.methods import Data, load
from sqentropy.analysis.request import Request, with_options
from sqentropy.analysis.tabulated.opening import TableSource, opened_table
from sqentropy.core.wording import code_of


def analyse(data: Data, source: Any, options: Mapping[str, Any]) -> Any:
    """The `Result` of any method. The commands, the functions and sample sheets all call this."""
    request = Request(data, options)
    opening: Any = opened_table
    if data == "frames":
        from sqentropy.analysis.frames.opening import opened_frames as opening  # loads Numba

    with opening(source, request) as opened:
        evaluate = load(request.entry.evaluate[opened.kind])
        steps = [load(place)(opened) for place in request.steps]
        with threadpool_limits(1):  # the matrices are too small to share out
            result = evaluate(opened)
        found = (*opened.warnings(result), *result.warnings)
        kept = (warning for warning in found if code_of(warning) not in opened.mended)
        result = replace(result, warnings=tuple(dict.fromkeys(kept)))
        for step in steps:
            result = step(result)
    return result


@with_options("frames")
def trajectory_entropy(source: Any, **options: Any) -> Any:
    """The excess entropy per particle of one frame or many, which are streamed.

    The default method is the sum of ln S - S + 1 over the wavevectors up to `q_max`, divided by
    2N. It is an approximation. With `by_type`, the term is ln det S - tr S + k for the matrix of
    partial structure factors, and the reference is the ideal mixture.

    Args:
        source: A path or a list of paths, an array, a `Frame`, an ASE or MDAnalysis object, or an
            iterable of frames.
        **options
    """
    return analyse("frames", source, options)


@with_options("table")
def table_entropy(source: TableSource, density: float, **options: Any) -> Any:
    """The excess entropy per particle of an isotropic system, from S(q) or g(r).

    For S(q) it is the integral of ln S - S + 1 over q, divided by 2 (2 pi)^d density. For g(r) it
    is Green's: -density / 2 times the integral of g ln g - g + 1. Both are approximations.

    Args:
        source: A path, or the arrays (grid, function) or (grid, function, standard error).
        density: The number density, in the length unit of the grid.
        **options
    """
    return analyse("table", source, {"density": density, **options})
