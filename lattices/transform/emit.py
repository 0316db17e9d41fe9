"""Writing vector operations for numba in LLVM's terms.

Everything here runs while a kernel is compiled. A function that takes a `builder` computes nothing:
it appends instructions, and gives the LLVM value that will hold their result.

numba's cache does not see changes to this file. After one, delete the `__pycache__` beside it.
"""

from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from lattices.transform.host import BLOCK_BYTES, HAS_LANE_MASKS

INT32 = ir.IntType(32)
_UNALIGNED = INT32(1)


class Lanes(types.Type):  # type: ignore[misc]
    """numba's type for a block of integers, none negative, that is held in vector registers."""

    def __init__(self, element: Any) -> None:
        self.bits = element.bitwidth
        self.count = BLOCK_BYTES * 8 // self.bits
        self.saturate = not element.signed  # or else the sign bit has room for any sum of two
        super().__init__(f"Lanes({self.count} x {element})")

    def vector(self, element: Any = None) -> Any:
        """LLVM's type for these lanes, or for as many of another element."""
        return ir.VectorType(element or ir.IntType(self.bits), self.count)


@register_model(Lanes)  # type: ignore[untyped-decorator]
def _lanes_model(manager: Any, lanes: Lanes) -> Any:
    return models.PrimitiveModel(manager, lanes, lanes.vector())


def operation(define: Callable[..., Any]) -> Callable[..., Any]:
    """Make an operation that kernels can call. This is numba's `intrinsic`, typed for mypy.

    `define` gets numba's typing context, and then the type of each argument. It gives the
    signature, written `result_type(*argument_types)`, and a function that emits the code.
    That function gets the arguments' LLVM values as `args`.
    """
    defined: Callable[..., Any] = intrinsic(define)
    return defined


def call_llvm(builder: Any, name: str, result_type: Any, arguments: list[Any]) -> Any:
    """Call one of LLVM's built-in functions."""
    signature = ir.FunctionType(result_type, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, arguments)


def address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, to: Any) -> Any:
    """The address of an element of the flattened array, as a pointer to the type `to`."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), to.as_pointer())


def zeros(vector_type: Any) -> Any:
    return ir.Constant(vector_type, None)


def shuffle(builder: Any, vector: Any, sources: Iterable[int]) -> Any:
    """The vector of the lanes with these numbers."""
    return builder.shuffle_vector(vector, vector, _lane_numbers(sources))


def concatenate(builder: Any, vectors: list[Any]) -> Any:
    """Vectors of one length, end to end. Their number is a power of two."""
    while len(vectors) > 1:
        both = _lane_numbers(range(2 * vectors[0].type.count))
        pairs = zip(vectors[::2], vectors[1::2])
        vectors = [builder.shuffle_vector(first, second, both) for first, second in pairs]
    return vectors[0]


def interleave(builder: Any, first: Any, second: Any) -> list[Any]:
    """The lanes of two vectors in turn, as two vectors."""
    count = first.type.count
    in_turn = [lane + start for lane in range(count) for start in (0, count)]
    halves = (in_turn[:count], in_turn[count:])
    return [builder.shuffle_vector(first, second, _lane_numbers(half)) for half in halves]


def _lane_numbers(numbers: Iterable[int]) -> Any:
    listed = list(numbers)
    return ir.Constant(ir.VectorType(INT32, len(listed)), listed)


def broadcast(builder: Any, scalar: Any, count: int) -> Any:
    """A vector with one value in all of its `count` lanes."""
    empty = zeros(ir.VectorType(scalar.type, count))
    in_first_lane = builder.insert_element(empty, scalar, INT32(0))
    return shuffle(builder, in_first_lane, [0] * count)


def resize(builder: Any, vector: Any, vector_type: Any) -> Any:
    """Integer lanes of another width. llvmlite leaves those of the same width as they are."""
    if vector_type.element.width > vector.type.element.width:
        return builder.zext(vector, vector_type)
    return builder.trunc(vector, vector_type)


def minimum(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_unsigned("<", first, second), first, second)


def relaxed(builder: Any, lanes: Lanes, best: Any, neighbour: Any, weight: Any) -> Any:
    """min(best, neighbour + weight), lane by lane."""
    if lanes.saturate:
        saturating_add = f"llvm.uadd.sat.v{best.type.count}i{lanes.bits}"
        total = call_llvm(builder, saturating_add, best.type, [neighbour, weight])
    else:
        total = builder.add(neighbour, weight)
    return minimum(builder, best, total)


def load_up_to(builder: Any, pointer: Any, count: Any, vector_type: Any) -> Any:
    """Load a vector, touching no more than `count` elements. Lanes beyond those are zero."""
    result = cgutils.alloca_once(builder, vector_type)
    with _whole_or_part(builder, count, vector_type) as (whole, part):
        with whole:
            builder.store(builder.load(pointer, align=1), result, align=1)
        with part:
            builder.store(_load_part(builder, pointer, count, vector_type), result)
    return builder.load(result)


def store_up_to(builder: Any, pointer: Any, count: Any, vector: Any) -> None:
    """Store a vector, touching no more than `count` elements."""
    with _whole_or_part(builder, count, vector.type) as (whole, part):
        with whole:
            builder.store(vector, pointer, align=1)
        with part:
            _store_part(builder, pointer, count, vector)


def _load_part(builder: Any, pointer: Any, count: Any, vector_type: Any) -> Any:
    if HAS_LANE_MASKS:
        mask = _first_lanes(builder, count, vector_type.count)
        arguments = [pointer, _UNALIGNED, mask, zeros(vector_type)]
        return call_llvm(builder, f"llvm.masked.load.{_name(vector_type)}", vector_type, arguments)
    scratch = cgutils.alloca_once(builder, vector_type)
    builder.store(zeros(vector_type), scratch)
    cgutils.raw_memcpy(builder, scratch, pointer, count, _element_bytes(vector_type))
    return builder.load(scratch)


def _store_part(builder: Any, pointer: Any, count: Any, vector: Any) -> None:
    if HAS_LANE_MASKS:
        arguments = [vector, pointer, _UNALIGNED, _first_lanes(builder, count, vector.type.count)]
        call_llvm(builder, f"llvm.masked.store.{_name(vector.type)}", ir.VoidType(), arguments)
        return
    scratch = cgutils.alloca_once(builder, vector.type)
    builder.store(vector, scratch)
    cgutils.raw_memcpy(builder, pointer, scratch, count, _element_bytes(vector.type))


def _first_lanes(builder: Any, count: Any, lanes: int) -> Any:
    """A mask of the first `count` of so many lanes. The count is at least 0, and less than that."""
    bits = ir.IntType(lanes)
    shift = builder.zext(count, bits) if lanes > count.type.width else builder.trunc(count, bits)
    ones = builder.sub(builder.shl(bits(1), shift), bits(1))
    return builder.bitcast(ones, ir.VectorType(ir.IntType(1), lanes))


def _name(vector_type: Any) -> str:
    """In the name of one of LLVM's functions that takes it by a pointer."""
    return f"v{vector_type.count}{vector_type.element.intrinsic_name}.p0"


def _whole_or_part(builder: Any, count: Any, vector_type: Any) -> Any:
    """Two branches: `count` elements fill the vector, or they do not, as at the end of a row."""
    fills = builder.icmp_signed(">=", count, count.type(vector_type.count))
    return builder.if_else(fills, likely=True)


def _element_bytes(vector_type: Any) -> int:
    element = vector_type.element
    if isinstance(element, ir.FloatType):
        return 4
    if isinstance(element, ir.DoubleType):
        return 8
    return int(element.width) // 8
