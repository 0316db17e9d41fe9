"""Vector registers for numba.

The compiler vectorises neither a running minimum nor a minimum over a list of rows whose length is
known only at run time. These few operations on LLVM's vector type let the kernels say both. They are
portable: LLVM picks the instructions of the machine at hand.

Lanes are unsigned. Lanes of 8 and 16 bits add with saturation. Wider ones have no such instruction,
so their callers keep all values in the lower half of the range, where a sum cannot wrap.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

REGISTER_BYTES = 32
BLOCK_BYTES = 4 * REGISTER_BYTES  # four registers at once hide the cost of the loop over mask vectors

_INDEX = ir.IntType(32)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int, size: int) -> None:
        self.bits, self.count = bits, size * 8 // bits
        super().__init__(f"Lanes({self.count} x u{bits})")

    def llvm(self) -> Any:
        return ir.VectorType(ir.IntType(self.bits), self.count)


register_model(Lanes)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, lanes.llvm()))


def _operation(define: Callable[..., Any]) -> Callable[..., Any]:
    """`intrinsic`, typed for mypy. `define` gives a signature and a function that emits the code."""
    operation: Callable[..., Any] = intrinsic(define)
    return operation


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, vector: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _shuffle(builder: Any, vector: Any, sources: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(sources)), sources))


def _minimum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_unsigned("<", a, b), a, b)


def _plus(builder: Any, a: Any, b: Any) -> Any:
    bits = a.type.element.width
    if bits > 16:
        return builder.add(a, b)
    name, kind = f"llvm.uadd.sat.v{a.type.count}i{bits}", ir.FunctionType(a.type, [a.type, a.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [a, b])


def _loader(size: int) -> Callable[..., Any]:
    def load(_: Any, array: Any, index: Any) -> Any:
        lanes = Lanes(array.dtype.bitwidth, size)

        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, array, args[0], args[1], lanes.llvm()), align=1)

        return lanes(array, types.intp), emit

    return _operation(load)


load_register = _loader(REGISTER_BYTES)
load_block = _loader(BLOCK_BYTES)


@_operation
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, args[0], args[1], lanes.llvm()), align=1)

    return types.void(array, types.intp, lanes), emit


@_operation
def width(_: Any, lanes: Any) -> Any:
    return types.intp(lanes), lambda context, *_: context.get_constant(types.intp, lanes.count)


@_operation
def spread(_: Any, lanes: Any, value: Any) -> Any:
    """Lanes like the given ones, with one value in all."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        scalar = context.cast(builder, args[1], value, types.Integer.from_bitwidth(lanes.bits, signed=False))
        return _shuffle(builder, builder.insert_element(args[0], scalar, _INDEX(0)), [0] * lanes.count)

    return lanes(lanes, value), emit


@_operation
def relax(_: Any, best: Any, other: Any, weight: Any) -> Any:
    """min(best, other + weight), lane by lane."""
    return best(best, other, weight), lambda _, b, __, args: _minimum(b, args[0], _plus(b, args[1], args[2]))


def _running_minimum(backward: bool) -> Callable[..., Any]:
    def running_minimum(_: Any, lanes: Any, carry: Any, costs: Any) -> Any:
        """Relax each lane from all lanes before it, and from `carry`. Gives those lanes and the next carry.

        In round k, the second half of each run of 2^(k+1) lanes takes from the last lane of the first half.
        `costs` holds what `running_costs` gives.
        """
        n = lanes.count

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            def cost(row: int) -> Any:
                at = context.get_constant(types.intp, row * n)
                return builder.load(_address(context, builder, costs, args[2], at, lanes.llvm()), align=1)

            best, carried = args[0], args[1]
            for row, sources in enumerate(_rounds(n, backward), start=2):
                best = _minimum(builder, best, _plus(builder, _shuffle(builder, best, sources), cost(row)))
            # The next carry does not wait for `best` to take this one, which keeps the serial chain short.
            last = _shuffle(builder, best, [0 if backward else n - 1] * n)
            best = _minimum(builder, best, _plus(builder, carried, cost(0)))
            carried = _minimum(builder, last, _plus(builder, carried, cost(1)))
            return context.make_tuple(builder, signature.return_type, [best, carried])

        return types.UniTuple(lanes, 2)(lanes, carry, costs), emit

    return _operation(running_minimum)


def _rounds(n: int, backward: bool) -> list[list[int]]:
    """For each round of the running minimum, the lane that each lane takes from."""
    halves = [1 << k for k in range(n.bit_length() - 1)]
    forward = [[i // half * half - 1 if i & half else i for i in range(n)] for half in halves]
    return [[n - 1 - source for source in reversed(sources)] for sources in forward] if backward else forward


def running_costs(n: int, backward: bool, weight: int, top: int) -> list[int]:
    """The costs that a running minimum over n lanes adds: from the carry, across a register, and per round."""
    counts = [n - i if backward else i + 1 for i in range(n)] + [n] * n
    counts += [abs(i - source) for sources in _rounds(n, backward) for i, source in enumerate(sources)]
    return [min(count * weight, top) for count in counts]


run_forward = _running_minimum(backward=False)
run_backward = _running_minimum(backward=True)
