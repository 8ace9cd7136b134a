"""The one way in for users' data: read, check, apply a method, and finish the result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from sqentropy.analysis.methods import Data, load
from sqentropy.analysis.plausibility import refuse_impossible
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
        refuse_impossible(result)
        for step in steps:
            result = step(result)
    return replace(result, warnings=tuple(map(str, result.warnings)))


@with_options("frames")
def trajectory_entropy(source: Any, **options: Any) -> Any:
    """The excess entropy per particle of one frame or many, which are streamed.

    That is the entropy less an ideal gas's at the same density, in nats. The default method is the
    closed formula of Ariel and Diamant, Phys. Rev. E 102, 022110 (2020), an approximation:

        h = (1 / 2N) sum of ln S(q) - S(q) + 1, over the box's wavevectors up to q_max.

    With `by_type`, the term is ln det S - tr S + k for the matrix of the partial structure factors
    of k types, and the reference is the ideal mixture. Lengths are in the unit of the positions.

    Args:
        source: A path or a list of paths, an array of shape (N, d) or (frames, N, d), a `Frame`,
            an ASE or MDAnalysis object, or an iterable of frames.
        **options

    Returns:
        A `Result`: a `MaxentResult` for "maxent", a `BridgeResult` for "rhnc", an `EntropyBound`
        for "bound", and otherwise an `EntropyResult`. Read its `warnings`, which are not printed.

    Raises:
        InputError: The frames cannot be read, or the method cannot take them or these options.

    Example:
        One particle in each unit cell of a ring. For long rings the formula gives -0.776.

        >>> import numpy as np, sqentropy
        >>> x = np.arange(500) + np.random.default_rng(0).random((200, 500))
        >>> result = sqentropy.trajectory_entropy(x[:, :, None], box=500, q_max=30)
        >>> round(result.excess_entropy, 1), result.frames, result.dim
        (-0.8, 200, 1)
    """
    return analyse("frames", source, options)


@with_options("table")
def table_entropy(source: TableSource, density: float, **options: Any) -> Any:
    """The excess entropy per particle of an isotropic system, in nats, from S(q) or g(r).

    By default a closed formula is integrated over the table. Both are approximations. That for S(q)
    is Ariel and Diamant's, Phys. Rev. E 102, 022110 (2020), and that for g(r) is H. S. Green's:

        h = 1 / (2 (2 pi)^d density) times the integral of ln S - S + 1 over all q,
        h = -density / 2 times the integral of g ln g - g + 1 over all r.

    Args:
        source: A path, or the arrays (grid, function) or (grid, function, standard error), each of
            shape (rows,). The grid is r, or q in radians per length.
        density: Particles per length^d, in the length unit of the grid.
        **options

    Returns:
        A `Result`, of the same class as `trajectory_entropy` gives for the method. Its `stderr` is
        None if the method needs a column of errors for it, and there is none.

    Raises:
        InputError: The table cannot be read, or is no S(q) or g(r) that the method can take.

    Example:
        For S = 1 - exp(-q^2) / 2 in two dimensions, at density 1, the formula gives -0.00327.

        >>> import numpy as np, sqentropy
        >>> q = np.linspace(0, 8, 801)
        >>> result = sqentropy.table_entropy((q, 1 - np.exp(-(q**2)) / 2), 1, dim=2, kind="sq")
        >>> round(result.excess_entropy, 5)
        -0.00327
    """
    return analyse("table", source, {"density": density, **options})
