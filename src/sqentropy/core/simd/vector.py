"""A Numba type that holds LANES 32-bit numbers and acts on all of them at once.

It lowers to LLVM's generic vectors, which compile to AVX-512, AVX2 or NEON alike. Inside a
kernel, vectors take the operators + - * / & | ^ << >> < > == and a scalar operand is repeated
in every lane. Integers wrap. Comparisons give masks, for `where` and `any_lane`.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, extending, types
from numba.core import cgutils, codegen
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray


def _cpu_features() -> str:
    """What Numba compiles for. Under NUMBA_ENABLE_AVX=0 that is less than the processor has."""
    chosen = config.CPU_FEATURES  # type: ignore[attr-defined]
    return codegen.get_host_cpu_features() if chosen is None else chosen


CPU_FEATURES = _cpu_features()
LANES = 16 if "+avx512bw" in CPU_FEATURES else 8

_PAGE = 4096
_INT = ir.IntType(32)

# Numba's annotations count the typing context among the arguments that a caller passes.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a page.

    No vector then straddles two cache lines, and a loop over two such arrays never loads from an
    address that looks, in its low 12 bits, like one just stored to, which would stall it.
    """
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _PAGE, dtype=np.uint8)
    start = -raw.ctypes.data % _PAGE
    return raw[start : start + size].view(dtype).reshape(shape)


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"Vector({element} x {LANES})")


_UNSIGNED, _SIGNED = Vector(types.uint32), Vector(types.int32)
_REAL, _MASK = Vector(types.float32), Vector(types.boolean)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


def _shuffle(builder: Any, value: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_INT, len(lanes)), lanes))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    scalar = context.cast(builder, value, given, wanted.element)
    blank = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    return _shuffle(builder, builder.insert_element(blank, scalar, _INT(0)), [0] * LANES)


def _common_vector(*operands: Any) -> Vector | None:
    vectors = {operand for operand in operands if isinstance(operand, Vector)}
    return vectors.pop() if len(vectors) == 1 else None


def _operands(context: Any, builder: Any, given: Any, values: Any) -> list[Any]:
    vector = _common_vector(*given)
    assert vector is not None
    return [_as_vector(context, builder, *pair, vector) for pair in zip(values, given, strict=True)]


def _call_llvm(builder: Any, name: str, operands: list[Any], result: Any = None) -> Any:
    vector = operands[0].type
    suffix = f"v{LANES}{vector.element.intrinsic_name}"
    signature = ir.FunctionType(result or vector, [vector] * len(operands))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, operands)


def _define_operator(
    python: Any, emitters: dict[Vector, Callable[..., Any]], gives_mask: bool = False
) -> None:
    @type_callable(python)
    def infer(context: Any) -> Any:
        def result(left: Any, right: Any) -> Vector | None:
            vector = _common_vector(left, right)
            if vector not in emitters:
                return None
            return _MASK if gives_mask else vector

        return result

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _common_vector(*signature.args)
        assert vector is not None
        return emitters[vector](builder, *_operands(context, builder, signature.args, values))

    for pair in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(python, *pair)(lower)


def _define_operators() -> None:
    emit = ir.IRBuilder
    for python, integer, real in (
        (operator.add, emit.add, emit.fadd),
        (operator.sub, emit.sub, emit.fsub),
        (operator.mul, emit.mul, emit.fmul),
    ):
        _define_operator(python, {_UNSIGNED: integer, _SIGNED: integer, _REAL: real})
    for python, bitwise in (
        (operator.and_, emit.and_),
        (operator.or_, emit.or_),
        (operator.xor, emit.xor),
    ):
        _define_operator(python, {_UNSIGNED: bitwise, _SIGNED: bitwise, _MASK: bitwise})
    _define_operator(operator.truediv, {_REAL: emit.fdiv})
    _define_operator(operator.lshift, {_UNSIGNED: emit.shl, _SIGNED: emit.shl})
    _define_operator(operator.rshift, {_UNSIGNED: emit.lshr, _SIGNED: emit.ashr})
    for python, symbol in ((operator.lt, "<"), (operator.gt, ">"), (operator.eq, "==")):
        comparisons: dict[Vector, Callable[..., Any]] = {
            _UNSIGNED: lambda builder, a, b, s=symbol: builder.icmp_unsigned(s, a, b),
            _SIGNED: lambda builder, a, b, s=symbol: builder.icmp_signed(s, a, b),
            _REAL: lambda builder, a, b, s=symbol: builder.fcmp_ordered(s, a, b),
        }
        _define_operator(python, comparisons, gives_mask=True)


_define_operators()


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, row = signature.args[:2]
    data = context.make_array(array)(context, builder, values[0]).data
    rows = builder.bitcast(data, context.get_value_type(Vector(array.dtype)).as_pointer())
    return builder.gep(rows, [context.cast(builder, values[1], row, types.intp)])


def _holds_rows(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype.bitwidth == 32


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Row `row` of a C-ordered array, seen as rows of LANES numbers. Bounds are not checked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, values), align=4)

    return (Vector(array.dtype)(array, row), emit) if _holds_rows(array) else None


@intrinsic
def store(typing: Any, array: Any, row: Any, vector: Any) -> Any:
    """Write the row that `load` reads."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _row_pointer(context, builder, signature, values), align=4)

    fits = _holds_rows(array) and vector == Vector(array.dtype)
    return (types.void(array, row, vector), emit) if fits else None


@intrinsic
def add_widened(typing: Any, array: Any, row: Any, vector: Any) -> Any:
    """Add a real vector to a row of a C-ordered float64 array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _row_pointer(context, builder, signature, values)
        before = builder.load(pointer, align=8)
        builder.store(builder.fadd(before, builder.fpext(values[2], before.type)), pointer, align=8)

    fits = array.layout == "C" and array.dtype == types.float64 and vector == _REAL
    return (types.void(array, row, vector), emit) if fits else None


@intrinsic
def repeat(typing: Any, scalar: Any) -> Any:
    """A 32-bit scalar in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_vector(context, builder, values[0], scalar, signature.return_type)

    return Vector(scalar)(scalar), emit


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        options = _operands(context, builder, signature.args[1:], values[1:])
        return builder.select(values[0], *options)

    vector = _common_vector(chosen, otherwise)
    return (vector(mask, chosen, otherwise), emit) if vector else None


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_MASK), emit


def _integer_extreme(name: str) -> Any:
    def extreme(typing: Any, left: Any, right: Any) -> Any:
        vector = _common_vector(left, right)

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = _operands(context, builder, signature.args, values)
            return _call_llvm(builder, ("s" if vector == _SIGNED else "u") + name, operands)

        return (vector(left, right), emit) if vector in (_SIGNED, _UNSIGNED) else None

    return intrinsic(extreme)


minimum, maximum = _integer_extreme("min"), _integer_extreme("max")


@intrinsic
def multiply_add(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, in one instruction where the processor has it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call_llvm(builder, "fmuladd", _operands(context, builder, signature.args, values))

    return (_REAL(a, b, c), emit) if _common_vector(a, b, c) == _REAL else None


@intrinsic
def sqrt(typing: Any, vector: Any) -> Any:
    return _REAL(_REAL), lambda context, builder, _, values: _call_llvm(builder, "sqrt", values)


def _conversion(instruction: str, source: Vector | None, target: Vector) -> Any:
    def convert(typing: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(values[0], context.get_value_type(target))

        return target(source or vector), emit

    convert.__name__ = f"{instruction}_{target.element}"
    return intrinsic(convert)


# The as_ functions keep the bits; the other two keep the value.
as_unsigned = _conversion("bitcast", None, _UNSIGNED)
as_signed = _conversion("bitcast", None, _SIGNED)
as_real = _conversion("bitcast", None, _REAL)
to_real = _conversion("sitofp", _SIGNED, _REAL)
unsigned_to_real = _conversion("uitofp", _UNSIGNED, _REAL)


@intrinsic
def nearest_integer(typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integers = context.get_value_type(_SIGNED)
        return _call_llvm(builder, f"lrint.v{LANES}i32", values, integers)

    return _SIGNED(_REAL), emit


@intrinsic
def packed_distance_squared(typing: Any, left: Any, right: Any) -> Any:
    """dx^2 + dy^2 between points stored as two 16-bit halves, each difference wrapping."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        halves = [builder.bitcast(v, ir.VectorType(ir.IntType(16), 2 * LANES)) for v in values]
        difference = builder.sext(builder.sub(*halves), ir.VectorType(_INT, 2 * LANES))
        squares = builder.mul(difference, difference)
        even, odd = (_shuffle(builder, squares, list(range(k, 2 * LANES, 2))) for k in (0, 1))
        return builder.add(even, odd)

    return _UNSIGNED(_UNSIGNED, _UNSIGNED), emit


@intrinsic
def keep_out_of_line(typing: Any) -> Any:
    """Stop the calling function from being inlined, so that its loops have every register."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.function.attributes.add("noinline")

    return types.void(), emit
