"""Packs chosen lanes side by side and spreads them out again, so that sparse work runs dense.

Lanes are chosen by an integer's bits. Eight at a time, a table turns the bits into a permutation.
That is one instruction where `CAN_PERMUTE` holds. Elsewhere the lanes move one by one, slowly.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from sqentropy.core.simd.vector import CPU_FEATURES, LANES, Vector, intrinsic

CAN_PERMUTE = "+avx2" in CPU_FEATURES
BITS = np.uint8 if LANES == 8 else np.uint16  # holds a bit for each lane

_WIDTH = 8
_INT, _WIDE = ir.IntType(32), ir.IntType(64)
_GROUP = ir.VectorType(_INT, _WIDTH)
_ROW = ir.VectorType(ir.IntType(8), _WIDTH)  # of a table


def _chosen_first(bits: int) -> list[int]:
    return sorted(range(_WIDTH), key=lambda lane: not bits >> lane & 1)


def _chosen_below(bits: int) -> list[int]:
    return [(bits % (1 << lane)).bit_count() for lane in range(_WIDTH)]


def _ones_if_chosen(bits: int) -> list[int]:
    return [-(bits >> lane & 1) for lane in range(_WIDTH)]


def _look_up(builder: Any, row_of: Callable[[int], list[int]], byte: Any) -> Any:
    table = builder.module.globals.get(row_of.__name__)
    if table is None:
        rows = [_ROW(row_of(bits)) for bits in range(1 << _WIDTH)]
        table = cgutils.global_constant(
            builder, row_of.__name__, ir.ArrayType(_ROW, len(rows))(rows)
        )
    return builder.sext(builder.load(builder.gep(table, [_WIDE(0), byte])), _GROUP)


def _permuted(builder: Any, group: Any, order: Callable[[int], list[int]], byte: Any) -> Any:
    sources = _look_up(builder, order, byte)
    if CAN_PERMUTE:
        kind = ir.FunctionType(_GROUP, [_GROUP, _GROUP])
        permute = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permd")
        return builder.call(permute, [group, sources])
    permuted = group
    for lane in map(_INT, range(_WIDTH)):
        value = builder.extract_element(group, builder.extract_element(sources, lane))
        permuted = builder.insert_element(permuted, value, lane)
    return permuted


def _bytes(builder: Any, bits: Any) -> Iterator[Any]:
    for lane in range(0, LANES, _WIDTH):
        yield builder.and_(builder.lshr(bits, _WIDE(lane)), _WIDE((1 << _WIDTH) - 1))


def _joined(builder: Any, groups: list[Any]) -> Any:
    lanes = ir.VectorType(_INT, LANES)(list(range(LANES)))
    return builder.shuffle_vector(groups[0], groups[-1], lanes)


def _group_at(context: Any, builder: Any, array: Any, value: Any, place: Any) -> Any:
    data = context.make_array(array)(context, builder, value).data
    return builder.bitcast(builder.gep(data, [place]), _GROUP.as_pointer())


@intrinsic
def lane_bits(typing: Any, mask: Any) -> Any:
    """Bit k is set if the mask holds in lane k."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), _WIDE)

    return types.int64(Vector(types.boolean)), emit


@intrinsic
def packed_size(typing: Any, bits: Any) -> Any:
    """The room that `pack` takes for these lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.int64), emit


@intrinsic
def pack(typing: Any, array: Any, place: Any, bits: Any, vector: Any) -> Any:
    """Write the chosen lanes to a flat array from `place` on. It may write LANES numbers in all."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        end = values[1]
        for index, byte in enumerate(_bytes(builder, values[2])):
            lanes = _GROUP(list(range(index * _WIDTH, (index + 1) * _WIDTH)))
            group = builder.shuffle_vector(values[3], values[3], lanes)
            group = _permuted(builder, group, _chosen_first, byte)
            builder.store(group, _group_at(context, builder, array, values[0], end), align=4)
            end = builder.add(end, builder.ctpop(byte))

    return types.void(array, types.int64, types.int64, Vector(array.dtype)), emit


@intrinsic
def unpack(typing: Any, array: Any, place: Any, bits: Any) -> Any:
    """The reverse of `pack`. The lanes that are not chosen hold anything."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        end, groups = values[1], []
        for byte in _bytes(builder, values[2]):
            group = builder.load(_group_at(context, builder, array, values[0], end), align=4)
            groups.append(_permuted(builder, group, _chosen_below, byte))
            end = builder.add(end, builder.ctpop(byte))
        return _joined(builder, groups)

    return Vector(array.dtype)(array, types.int64, types.int64), emit


@intrinsic
def only_lanes(typing: Any, bits: Any, vector: Any) -> Any:
    """An integer vector with 0 in the lanes that are not chosen."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        masks = [_look_up(builder, _ones_if_chosen, byte) for byte in _bytes(builder, values[0])]
        return builder.and_(values[1], _joined(builder, masks))

    return vector(types.int64, vector), emit
