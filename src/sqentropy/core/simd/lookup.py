"""A table lookup that stays scalar."""

from typing import Any

from numba import types

from sqentropy.core.simd.vector import intrinsic


@intrinsic
def look_up(typing: Any, table: Any, index: Any) -> Any:
    """`table[index]` as a 64-bit integer, unchecked.

    The compiler would turn a loop of plain lookups into gather instructions, which many processors
    run more slowly than single loads. It leaves an atomic load alone.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(table)(context, builder, values[0]).data
        place = builder.gep(data, [context.cast(builder, values[1], index, types.intp)])
        value = builder.load_atomic(place, "monotonic", table.dtype.bitwidth // 8)
        return context.cast(builder, value, table.dtype, types.int64)

    return (types.int64(table, index), emit) if table.layout == "C" else None
