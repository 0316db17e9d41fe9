"""Vector registers for numba.

The compiler vectorises neither a running minimum nor a minimum over a list of rows whose length is
known only at run time. These few operations on LLVM's vector type, with those of running.py, let a
kernel do both, in one pass over a row. They are portable: LLVM picks the machine's instructions.

Lanes hold any value from zero to their type's maximum, and no sum wraps. Lanes of an unsigned type
add with saturation, which is one instruction only up to 16 bits. Those of a signed type add plainly
and compare as unsigned, so that the sign bit holds the carry.

Each operation takes types and emits code, as `emit.operation` explains. A kernel calls it without
the first argument. An argument named `like` only says which type of lanes is meant.

numba's cache does not see changes to this file. After one, delete the `__pycache__` beside it.
"""

from typing import Any

from llvmlite import ir
from numba import types

from lattices.transform import emit
from lattices.transform.emit import INT32, Lanes, operation
from lattices.transform.host import CACHE_LINE_BYTES, REGISTER_BYTES

# The options of llvm.prefetch.
_FOR_READING = INT32(0)
_KEEP_IN_ALL_CACHES = INT32(3)
_DATA_CACHE = INT32(1)


# Between registers and memory


@operation
def load(_typing: Any, array_type: Any, _index: Any) -> Any:
    """A whole block of an array, from an index on."""
    lanes = Lanes(array_type.dtype)

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        array, index = args
        pointer = emit.address(context, builder, array_type, array, index, lanes.vector())
        return builder.load(pointer, align=1)

    return lanes(array_type, types.intp), code


@operation
def store(_typing: Any, array_type: Any, _index: Any, lanes: Any) -> Any:
    """Put a whole block into an array, from an index on."""

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        array, index, values = args
        pointer = emit.address(context, builder, array_type, array, index, lanes.vector())
        builder.store(values, pointer, align=1)

    return types.void(array_type, types.intp, lanes), code


@operation
def read(_typing: Any, array_type: Any, _index: Any, _count: Any, like: Any) -> Any:
    """Up to `count` elements of an array that has no margin, widened to lanes."""

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        array, index, count, _ = args
        stored_type = like.vector(ir.IntType(array_type.dtype.bitwidth))
        pointer = emit.address(context, builder, array_type, array, index, stored_type)
        stored = emit.load_up_to(builder, pointer, count, stored_type)
        return emit.resize(builder, stored, like.vector())

    return like(array_type, types.intp, types.intp, like), code


@operation
def write(
    _typing: Any,
    array_type: Any,
    _index: Any,
    _count: Any,
    lanes: Any,
    top_type: Any,
    _nothing: Any,
    unit_type: Any,
) -> Any:
    """Put up to `count` lanes into an array that has no margin, in the array's type.

    Lanes that equal `top` become `nothing`. The others are divided by `unit`, unless that is None.
    """

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        array, index, count, values, top, nothing, unit = args
        stored_type = lanes.vector(context.get_data_type(array_type.dtype))
        if isinstance(array_type.dtype, types.Integer):
            stored = emit.resize(builder, values, stored_type)
        elif unit_type == types.none:
            stored = _as_floats(builder, values, stored_type)
        else:
            stored = _divided(builder, values, unit, stored_type)
        at_top = builder.icmp_unsigned("==", values, top)
        stored = builder.select(at_top, emit.broadcast(builder, nothing, lanes.count), stored)
        pointer = emit.address(context, builder, array_type, array, index, stored_type)
        emit.store_up_to(builder, pointer, count, stored)

    element = array_type.dtype
    return types.void(array_type, types.intp, types.intp, lanes, top_type, element, unit_type), code


def _as_floats(builder: Any, values: Any, floats_type: Any) -> Any:
    """Converted as signed, which every machine can do.

    For a map of floats, lanes of 32 bits or more are signed. Narrower ones are widened first.
    """
    wide = ir.IntType(max(32, values.type.element.width))
    signed = emit.resize(builder, values, ir.VectorType(wide, values.type.count))
    return builder.sitofp(signed, floats_type)


def _divided(builder: Any, values: Any, unit: Any, floats_type: Any) -> Any:
    """values / unit, worked out in double precision."""
    count = values.type.count
    doubles = _as_floats(builder, values, ir.VectorType(ir.DoubleType(), count))
    if floats_type == doubles.type:
        return builder.fdiv(doubles, emit.broadcast(builder, unit, count))
    # To multiply is faster, and the reciprocal's error is far below what a float32 holds.
    reciprocal = builder.fdiv(ir.DoubleType()(1), unit)
    quotients = builder.fmul(doubles, emit.broadcast(builder, reciprocal, count))
    return builder.fptrunc(quotients, floats_type)


@operation
def copy_every_second(_typing: Any, target_type: Any, _to: Any, source_type: Any, _at: Any) -> Any:
    """Fill a register's worth of bytes from every second one, as far as both arrays go."""
    one, two = (ir.VectorType(ir.IntType(8), count * REGISTER_BYTES) for count in (1, 2))

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        target, to, source, at = args

        def rest_of(array_type: Any, array: Any, index: Any, vector_type: Any) -> tuple[Any, Any]:
            size = context.make_array(array_type)(context, builder, array).nitems
            pointer = emit.address(context, builder, array_type, array, index, vector_type)
            return pointer, builder.sub(size, index)

        pairs = emit.load_up_to(builder, *rest_of(source_type, source, at, two), two)
        firsts = emit.shuffle(builder, pairs, range(0, two.count, 2))
        emit.store_up_to(builder, *rest_of(target_type, target, to, one), firsts)

    return types.void(target_type, types.intp, source_type, types.intp), code


@operation
def prefetch(_typing: Any, array_type: Any, _index: Any, like: Any) -> Any:
    """Start fetching a block's worth of elements. An index out of bounds does no harm."""
    block_bytes = like.count * array_type.dtype.bitwidth // 8

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        array, index, _ = args
        first_byte = emit.address(context, builder, array_type, array, index, ir.IntType(8))
        for offset in range(0, block_bytes, CACHE_LINE_BYTES):
            line = builder.gep(first_byte, [INT32(offset)])
            arguments = [line, _FOR_READING, _KEEP_IN_ALL_CACHES, _DATA_CACHE]
            emit.call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), arguments)

    return types.void(array_type, types.intp, like), code


@operation
def prefetch_element(_typing: Any, array_type: Any, _index: Any) -> Any:
    """Start fetching one element. An index out of bounds does no harm."""

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        array, index = args
        byte = emit.address(context, builder, array_type, array, index, ir.IntType(8))
        arguments = [byte, _FOR_READING, _KEEP_IN_ALL_CACHES, _DATA_CACHE]
        emit.call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), arguments)

    return types.void(array_type, types.intp), code


# Within registers


@operation
def width(_typing: Any, lanes: Any) -> Any:
    """The number of lanes, as a constant."""

    def code(context: Any, _builder: Any, _signature: Any, _args: Any) -> Any:
        return context.get_constant(types.intp, lanes.count)

    return types.intp(lanes), code


@operation
def spread(_typing: Any, array_type: Any, _value: Any) -> Any:
    """Lanes such as `load` gives from this array, with one value in all."""
    lanes = Lanes(array_type.dtype)

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        _, value = args
        return emit.broadcast(builder, value, lanes.count)

    return lanes(array_type, array_type.dtype), code


@operation
def where_nonzero(_typing: Any, lanes: Any, values_type: Any) -> Any:
    """`values` in the lanes that are not zero, and zero in the others."""

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        tested, values = args
        zeros = emit.zeros(lanes.vector())
        return builder.select(builder.icmp_unsigned("!=", tested, zeros), values, zeros)

    return lanes(lanes, values_type), code


@operation
def keep_first(_typing: Any, lanes: Any, _count: Any, others_type: Any) -> Any:
    """The first `count` lanes, and `others` beyond them."""

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        values, count, others = args
        lane_numbers = ir.Constant(lanes.vector(), list(range(lanes.count)))
        narrow_count = builder.trunc(count, ir.IntType(lanes.bits))
        limit = emit.broadcast(builder, narrow_count, lanes.count)
        return builder.select(builder.icmp_unsigned("<", lane_numbers, limit), values, others)

    return lanes(lanes, types.intp, others_type), code


@operation
def relax(_typing: Any, lanes: Any, first_type: Any, second_type: Any, weight_type: Any) -> Any:
    """min(best, min(first, second) + weight), lane by lane."""

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        best, first, second, weight = args
        nearer = emit.minimum(builder, first, second)
        weights = emit.broadcast(builder, weight, lanes.count)
        return emit.relaxed(builder, lanes, best, nearer, weights)

    return lanes(lanes, first_type, second_type, weight_type), code


@operation
def maximum(_typing: Any, lanes: Any, second_type: Any) -> Any:
    """The larger of two values, lane by lane."""

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        first, second = args
        return builder.select(builder.icmp_unsigned(">", first, second), first, second)

    return lanes(lanes, second_type), code


@operation
def largest_lane(_typing: Any, lanes: Any) -> Any:
    """The largest value in any lane, as a number."""

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.umax.v{lanes.count}i{lanes.bits}"
        return emit.call_llvm(builder, name, ir.IntType(lanes.bits), list(args))

    return types.Integer.from_bitwidth(lanes.bits, signed=False)(lanes), code
