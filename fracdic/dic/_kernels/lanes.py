"""A float32 vector for numba.

It is LLVM's generic vector type, so it compiles for any CPU. It has 16 lanes with AVX-512 and 8 elsewhere: a vector
wider than the registers makes the kernels spill to memory.
`+`, `-`, `*` and `/` work between vectors and with scalars, and `<` and `>=` give 0 or 1 in each lane.
Loads and stores take a flat index into a contiguous array and check no bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils, codegen
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_FEATURES = codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 16 if "+avx512f" in _FEATURES else 8
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FLAGS = ("contract", "nsz")


class _LanesType(types.Type):
    pass


_lanes = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _constant(value: float) -> Any:
    return ir.Constant(_VECTOR, [value] * LANES)


def _picked(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    """Lanes of two vectors, those of the second counted on from the first's."""
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return _picked(builder, vector, vector, order)


def _broadcast(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _lanes:
        return value
    scalar = context.cast(builder, value, kind, types.float32)
    return _shuffle(builder, builder.insert_element(_constant(0.0), scalar, ir.IntType(32)(0)), [0] * LANES)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _define(symbol: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (_broadcast(context, builder, *pair) for pair in zip(args, signature.args, strict=True))
        return emit(builder, a, b)

    type_callable(symbol)(lambda context: lambda a, b: _lanes if _lanes in (a, b) else None)
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(symbol, *pair)(lower)


def _comparison(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), _constant(1.0), _constant(0.0))


for _symbol in (operator.add, operator.iadd):
    _define(_symbol, lambda builder, a, b: builder.fadd(a, b, flags=_FLAGS))
for _symbol in (operator.mul, operator.imul):
    _define(_symbol, lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS))
for _symbol in (operator.sub, operator.isub):
    _define(_symbol, lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.lt, _comparison("<"))
_define(operator.ge, _comparison(">="))


@intrinsic
def zeros(typing: Any) -> Any:
    """0 in every lane."""
    return _lanes(), lambda *_: _constant(0.0)


@intrinsic(prefer_literal=True)
def registers(typing: Any, count: Any) -> Any:
    """So many vectors of zeros, to be indexed. They stay in registers where every index is known when compiling."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = cgutils.alloca_once(builder, _VECTOR, count.literal_value)
        for k in range(count.literal_value):
            builder.store(_constant(0.0), cgutils.gep(builder, first, k))
        return first

    return types.CPointer(_lanes)(count), emit


@intrinsic
def ramp(typing: Any) -> Any:
    """0, 1, 2, …"""
    return _lanes(), lambda *_: ir.Constant(_VECTOR, [float(lane) for lane in range(LANES)])


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """A vector of values from `index` on. They are float32, or the bytes of a mask."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = _address(context, builder, array, *args)
        if array.dtype == types.uint8:
            as_bytes = builder.bitcast(first, ir.VectorType(ir.IntType(8), LANES).as_pointer())
            return builder.uitofp(builder.load(as_bytes, align=1), _VECTOR)
        return builder.load(first, align=4)

    return _lanes(array, types.intp), emit


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for a value to be brought into the cache, without waiting for it. An index past the end does no harm."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = builder.bitcast(_address(context, builder, array, *args), cgutils.voidptr_t)
        for_reading, to_second_level, as_data = (cgutils.int32_t(value) for value in (0, 2, 1))
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, for_reading, to_second_level, as_data])

    return types.void(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector from `index` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)

    return types.void(array, types.intp, _lanes), emit


def _joined(builder: Any, vectors: list[Any]) -> Any:
    while len(vectors) > 1:
        both = list(range(2 * vectors[0].type.count))
        vectors = [_picked(builder, vectors[k], vectors[k + 1], both) for k in range(0, len(vectors), 2)]
    return vectors[0]


def _in_fours(builder: Any, first: Any, second: Any, order: tuple[int, ...]) -> Any:
    """The same pick in each group of four lanes, which is one instruction. 4 to 7 are the second vector's."""
    lanes = [group + k % 4 + LANES * (k // 4) for group in range(0, LANES, 4) for k in order]
    return _picked(builder, first, second, lanes)


@intrinsic
def load_spaced(typing: Any, array: Any, index: Any, spacing: Any) -> Any:
    """Four vectors of values that lie `spacing` apart: from `index` on, from `index + 1` on, and so on."""
    result = types.UniTuple(_lanes, 4)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def four_values(lane: int) -> Any:
            at = builder.add(args[1], builder.mul(args[2], args[2].type(lane)))
            start = _address(context, builder, array, args[0], at)
            return builder.load(builder.bitcast(start, ir.VectorType(ir.FloatType(), 4).as_pointer()), align=4)

        # Each group of four lanes is a 4 × 4 matrix to transpose.
        a, b, c, d = (_joined(builder, [four_values(lane) for lane in range(k, LANES, 4)]) for k in range(4))
        vectors = []
        for half in ((0, 4, 1, 5), (2, 6, 3, 7)):
            ab, cd = _in_fours(builder, a, b, half), _in_fours(builder, c, d, half)
            vectors += [_in_fours(builder, ab, cd, (0, 1, 4, 5)), _in_fours(builder, ab, cd, (2, 3, 6, 7))]
        return context.make_tuple(builder, result, vectors)

    return result(array, types.intp, types.intp), emit


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes, as float64."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = args[0]
        for half in (half for half in (8, 4, 2, 1) if half < LANES):
            lower, upper = list(range(half)), list(range(half, 2 * half))
            value = builder.fadd(_shuffle(builder, value, lower), _shuffle(builder, value, upper))
        return builder.fpext(builder.extract_element(value, ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(_lanes), emit


@intrinsic
def root(typing: Any, vector: Any) -> Any:
    """The square root."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f32"), args)

    return _lanes(_lanes), emit


@intrinsic
def greater(typing: Any, first: Any, second: Any) -> Any:
    """The greater of two values in each lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *args), *args)

    return _lanes(_lanes, _lanes), emit


@intrinsic
def shifted(typing: Any, weights: Any, position: Any) -> Any:
    """n weights spread over n + 1 taps: moved up by one in the lanes where `position` is 1 or more."""
    result = types.UniTuple(_lanes, len(weights) + 1)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        padded = [_constant(0.0), *cgutils.unpack_tuple(builder, args[0]), _constant(0.0)]
        up = builder.fcmp_ordered(">=", args[1], _constant(1.0))
        taps = [builder.select(up, padded[tap], padded[tap + 1]) for tap in range(len(result))]
        return context.make_tuple(builder, result, taps)

    return result(weights, _lanes), emit


def _dot(builder: Any, weights: Any, values: list[Any]) -> Any:
    pairs = zip(cgutils.unpack_tuple(builder, weights), values, strict=True)
    result, *rest = (builder.fmul(weight, value, flags=_FLAGS) for weight, value in pairs)
    for product in rest:
        result = builder.fadd(result, product, flags=_FLAGS)
    return result


@intrinsic
def stencil(typing: Any, array: Any, index: Any, stride: Any, across: Any, down: Any) -> Any:
    """Σ down[j] · across[i] · load(array, index + j · stride + i), unrolled."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def tap(i: int, j: int) -> Any:
            at = builder.add(builder.add(args[1], builder.mul(args[2], args[2].type(j))), args[2].type(i))
            return builder.load(_address(context, builder, array, args[0], at), align=4)

        lines = [_dot(builder, args[3], [tap(i, j) for i in range(len(across))]) for j in range(len(down))]
        return _dot(builder, args[4], lines)

    return _lanes(array, types.intp, types.intp, across, down), emit


@intrinsic
def address(typing: Any, array: Any, index: Any) -> Any:
    """A pointer for `filtered`, which so serves arrays of any shape with one compilation."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])

    return types.CPointer(types.float32)(array, types.intp), emit


@intrinsic
def filtered(typing: Any, pointer: Any, index: Any, spacing: Any, weights: Any) -> Any:
    """Σ weights[i] · the vector at pointer + index + i · spacing."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        offsets = [builder.add(args[1], builder.mul(args[2], args[2].type(i))) for i in range(len(weights))]
        taps = [builder.bitcast(builder.gep(args[0], [offset]), _VECTOR.as_pointer()) for offset in offsets]
        return _dot(builder, args[3], [builder.load(tap, align=4) for tap in taps])

    return _lanes(pointer, types.intp, types.intp, weights), emit


@intrinsic(prefer_literal=True)
def solve_in_place(typing: Any, system: Any, unknowns: Any) -> Any:
    """Gaussian elimination in each lane, unrolled. Each row has two right-hand sides, which become the solutions.

    The pivots are left on the diagonal.
    """
    n = unknowns.literal_value
    width = n + 2

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def entry(i: int, j: int) -> Any:
            return _address(context, builder, system, args[0], cgutils.intp_t((i * width + j) * LANES))

        def subtract(row: list[Any], pivot_row: list[Any], pivot: int, columns: range) -> None:
            for j in columns:
                row[j] = builder.fsub(row[j], builder.fmul(row[pivot], pivot_row[j], flags=_FLAGS), flags=_FLAGS)

        rows: list[list[Any]] = []
        for i in range(n):
            row = [builder.load(entry(i, j), align=4) for j in range(width)]
            for k in range(i):
                subtract(row, rows[k], k, range(k + 1, width))
            builder.store(row[i], entry(i, i), align=4)
            inverse = builder.fdiv(_constant(1.0), row[i])
            row[i + 1 :] = [builder.fmul(value, inverse, flags=_FLAGS) for value in row[i + 1 :]]
            rows.append(row)
        for i in reversed(range(n)):
            for k in reversed(range(i + 1, n)):
                subtract(rows[i], rows[k], k, range(n, width))
            for j in range(n, width):
                builder.store(rows[i][j], entry(i, j), align=4)

    return types.void(system, unknowns), emit


def _pairwise(context: Any, builder: Any, kind: Any, args: Any, combine: Callable[[Any, Any], Any]) -> Any:
    return context.make_tuple(builder, kind, list(map(combine, *(cgutils.unpack_tuple(builder, a) for a in args[:2]))))


@intrinsic
def stepped(typing: Any, vectors: Any, changes: Any) -> Any:
    """vectors[i] + changes[i]."""
    return vectors(vectors, changes), lambda context, builder, _, args: _pairwise(
        context, builder, vectors, args, builder.fadd
    )


@intrinsic
def slope_between(typing: Any, first: Any, last: Any, factor: Any) -> Any:
    """(last[i] − first[i]) · factor."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        scale = _broadcast(context, builder, args[2], factor)
        return _pairwise(context, builder, first, args, lambda a, b: builder.fmul(builder.fsub(b, a), scale))

    return first(first, last, factor), emit
