"""Vector types and pointers for the batch kernel. LLVM lowers them to whatever instructions the machine has.

`Bits` is 8 words, one bit for each of 512 lanes. `Reals` is 64 float64, the lanes of one word.
`Singles` is 256 float32, half of all the lanes. `Shorts` is 512 int16, and `Counts` 512 bytes.
Loads and stores take one of `pointers` and a flat offset, and check no bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from paramsys.lookup.layout import LANES, WORDS

SINGLES = 256

_WORD = ir.IntType(64)
_BITS = ir.VectorType(_WORD, WORDS)
_REALS = ir.VectorType(ir.DoubleType(), 64)
_SINGLES = ir.VectorType(ir.FloatType(), SINGLES)
_SHORT_PIECE = ir.VectorType(ir.IntType(16), 32)
_SHORTS = ir.ArrayType(_SHORT_PIECE, LANES // _SHORT_PIECE.count)
_PIECE = ir.VectorType(ir.IntType(8), 64)
_COUNTS = ir.ArrayType(_PIECE, LANES // _PIECE.count)
_VECTORS = {"Bits": _BITS, "Reals": _REALS, "Singles": _SINGLES, "Shorts": _SHORTS, "Counts": _COUNTS}


class _Vector(types.Type):
    pass


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Any) -> None:
        super().__init__(manager, vector, _VECTORS[vector.name])


Bits, Reals, Singles, Shorts, Counts = map(_Vector, _VECTORS)


def _emit(signature: Any, code: Callable[..., Any]) -> tuple[Any, Any]:
    return signature, lambda context, builder, _, arguments: code(builder, *arguments)


def _address(builder: Any, pointer: Any, offset: Any, vector: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [offset]), vector.as_pointer())


def _splat(builder: Any, value: Any, vector: Any) -> Any:
    first = builder.insert_element(ir.Constant(vector, ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None))


def _pointer_type(given: Any) -> Any:
    if isinstance(given, types.Array):
        if given.layout != "C":
            raise TypeError("a kernel needs its arrays in one piece")
        return types.CPointer(types.uint8 if given.dtype == types.boolean else given.dtype)
    if isinstance(given, types.BaseTuple):
        return types.BaseTuple.from_types(
            [_pointer_type(part) for part in given], getattr(given, "instance_class", None)
        )
    return given


@intrinsic
def pointers(_: Any, arguments: Any) -> Any:
    """Nested tuples with a pointer to the items in place of each array. It takes one index, and has no length."""

    def converted(context: Any, builder: Any, given: Any, value: Any) -> Any:
        if isinstance(given, types.Array):
            return builder.extract_value(value, context.data_model_manager[given].get_field_position("data"))
        if isinstance(given, types.BaseTuple):
            parts = [converted(context, builder, part, builder.extract_value(value, i)) for i, part in enumerate(given)]
            return context.make_tuple(builder, _pointer_type(given), parts)
        return value

    return _pointer_type(arguments)(arguments), lambda context, b, _, values: converted(context, b, arguments, *values)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """`Bits` from an array of uint64, `Reals` from one of float64, or `Singles` from one of float32."""
    result = {types.float64: Reals, types.float32: Singles, types.uint64: Bits}[array.dtype]
    vector = _VECTORS[result.name]
    return _emit(result(array, types.int64), lambda b, a, i: b.load(_address(b, a, i, vector), align=4))


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    """The inverse of `load`."""

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(builder, arguments[0], arguments[1], arguments[2].type), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, value), code


@intrinsic
def no_bits(_: Any) -> Any:
    """All lanes off."""
    return _emit(Bits(), lambda b: ir.Constant(_BITS, None))


@intrinsic
def both(_: Any, x: Any, y: Any) -> Any:
    """x AND y."""
    return _emit(Bits(Bits, Bits), lambda b, x, y: b.and_(x, y))


@intrinsic
def either(_: Any, x: Any, y: Any) -> Any:
    """x OR y."""
    return _emit(Bits(Bits, Bits), lambda b, x, y: b.or_(x, y))


@intrinsic
def differ(_: Any, x: Any, y: Any) -> Any:
    """x XOR y."""
    return _emit(Bits(Bits, Bits), lambda b, x, y: b.xor(x, y))


@intrinsic
def zeros(_: Any) -> Any:
    """0.0 in every lane."""
    return _emit(Reals(), lambda b: ir.Constant(_REALS, None))


@intrinsic
def add_multiple(_: Any, total: Any, factor: Any, x: Any) -> Any:
    """total + factor * x. Fusing the two can only lower the rounding error."""

    def code(builder: Any, total: Any, factor: Any, x: Any) -> Any:
        shape = ir.FunctionType(x.type, [x.type] * 3)
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.{suffix}")
        return builder.call(function, [_splat(builder, factor, x.type), x, total])

    scalar, suffix = (types.float64, "v64f64") if x == Reals else (types.float32, f"v{SINGLES}f32")
    return _emit(x(x, scalar, x), code)


@intrinsic
def no_counts(_: Any) -> Any:
    """0 in every lane."""
    return _emit(Counts(), lambda b: ir.Constant(_COUNTS, None))


@intrinsic
def count_lanes(_: Any, counts: Any, array: Any, offset: Any) -> Any:
    """The counts, with 1 more in the lanes of the mask at this offset."""

    def code(builder: Any, counts: Any, array: Any, offset: Any) -> Any:
        pieces = _address(builder, array, offset, ir.IntType(_PIECE.count))
        for number in range(_COUNTS.count):
            bits = builder.load(builder.gep(pieces, [_WORD(number)]))
            minus_ones = builder.sext(builder.bitcast(bits, ir.VectorType(ir.IntType(1), _PIECE.count)), _PIECE)
            counts = builder.insert_value(
                counts, builder.sub(builder.extract_value(counts, number), minus_ones), number
            )
        return counts

    return _emit(Counts(Counts, array, types.int64), code)


@intrinsic
def add_counts(_: Any, array: Any, offset: Any, factor: Any, counts: Any) -> Any:
    """Add factor * counts to the 512 int32 at this offset."""

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        array, offset, factor, counts = arguments
        wide = ir.VectorType(ir.IntType(32), _PIECE.count)
        pieces = _address(builder, array, offset, wide)
        factors = _splat(builder, factor, wide)
        for number in range(_COUNTS.count):
            place = builder.gep(pieces, [_WORD(number)])
            products = builder.mul(factors, builder.zext(builder.extract_value(counts, number), wide))
            builder.store(builder.add(builder.load(place, align=4), products), place, align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int32, Counts), code


@intrinsic
def load_counts(_: Any, array: Any, offset: Any) -> Any:
    """The 64 int32 at this offset as `Reals`."""

    def code(builder: Any, array: Any, offset: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), _REALS.count)
        place = _address(builder, array, offset, vector)
        return builder.sitofp(builder.load(place, align=4), _REALS)

    return _emit(Reals(array, types.int64), code)


@intrinsic
def no_singles(_: Any) -> Any:
    """0.0 in every lane."""
    return _emit(Singles(), lambda b: ir.Constant(_SINGLES, None))


@intrinsic
def store_signs(_: Any, array: Any, offset: Any, x: Any, tolerance: Any) -> Any:
    """Write the words of the lanes where x < -tolerance, and two masks further those where x > tolerance."""

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        array, offset, x, tolerance = arguments
        words = ir.VectorType(_WORD, SINGLES // 64)
        for operator, bound, skip in (("<", builder.fneg(tolerance), 0), (">", tolerance, 2 * WORDS)):
            flags = builder.fcmp_ordered(operator, x, _splat(builder, bound, _SINGLES))
            place = _address(builder, array, builder.add(offset, _WORD(skip)), words)
            builder.store(builder.bitcast(flags, words), place, align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, Singles, types.float32), code


@intrinsic
def no_shorts(_: Any) -> Any:
    """0 in every lane."""
    return _emit(Shorts(), lambda b: ir.Constant(_SHORTS, None))


@intrinsic
def add_shorts(_: Any, total: Any, factor: Any, array: Any, offset: Any, gap: Any) -> Any:
    """total + factor * 512 int16: half of them at this offset, and the others `gap` further."""

    def code(builder: Any, total: Any, factor: Any, array: Any, offset: Any, gap: Any) -> Any:
        halves = [_address(builder, array, start, _SHORT_PIECE) for start in (offset, builder.add(offset, gap))]
        places = [builder.gep(half, [_WORD(number)]) for half in halves for number in range(_SHORTS.count // 2)]
        factors = _splat(builder, factor, _SHORT_PIECE)
        for number, place in enumerate(places):
            products = builder.mul(factors, builder.load(place, align=2))
            total = builder.insert_value(total, builder.add(builder.extract_value(total, number), products), number)
        return total

    return _emit(Shorts(Shorts, types.int16, array, types.int64, types.int64), code)


@intrinsic
def store_short_signs(_: Any, array: Any, offset: Any, x: Any) -> Any:
    """Write the mask of the lanes where x < 0, and two masks further that of those where x > 0."""

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        array, offset, x = arguments
        word = ir.IntType(_SHORT_PIECE.count)
        pieces = _address(builder, array, offset, word)
        for number in range(_SHORTS.count):
            for operator, skip in (("<", 0), (">", 2 * _SHORTS.count)):
                flags = builder.icmp_signed(operator, builder.extract_value(x, number), ir.Constant(_SHORT_PIECE, None))
                builder.store(builder.bitcast(flags, word), builder.gep(pieces, [_WORD(skip + number)]))
        return context.get_dummy_value()

    return types.none(array, types.int64, Shorts), code


@intrinsic
def has_lanes(_: Any, bits: Any) -> Any:
    """1 where some lane is on, and else 0."""

    def code(builder: Any, bits: Any) -> Any:
        flags = builder.bitcast(builder.icmp_unsigned("!=", bits, ir.Constant(_BITS, None)), ir.IntType(WORDS))
        return builder.zext(builder.icmp_unsigned("!=", flags, ir.IntType(WORDS)(0)), _WORD)

    return _emit(types.int64(Bits), code)


@intrinsic
def opaque(_: Any, x: Any) -> Any:
    """The integer itself, hidden from LLVM, which would turn arithmetic into a branch and a branch into arithmetic."""
    shape = ir.FunctionType(_WORD, [_WORD])
    return _emit(types.int64(types.int64), lambda b, x: b.asm(shape, "", "=r,0", [x], side_effect=True))


@intrinsic
def wrapping_add(_: Any, total: Any, factor: Any, x: Any) -> Any:
    """total + factor * x modulo 2**64. numba lets LLVM assume that its own signed arithmetic does not overflow."""
    signature = types.int64(types.int64, types.int64, types.uint64)
    return _emit(signature, lambda b, total, factor, x: b.add(total, b.mul(factor, x)))


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit."""
    return _emit(types.int64(types.uint64), lambda b, word: b.cttz(word, ir.IntType(1)(1)))
