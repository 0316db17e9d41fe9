"""The step to the next point of a row, for a whole block at once.

Each point needs the finished value of the one before it: d[i] = min(d[i], d[i − 1] + w). Unrolled,
that is the running minimum of d[j] + (i − j)·w over all j ≤ i, which n lanes find in log₂ n rounds.
A round joins runs of lanes two by two: each lane of the later run is relaxed from the last lane of
the earlier one. Of 8 lanes, these take from these:

    lane      0 1 2 3 4 5 6 7
    round 1   . 0 . 2 . 4 . 6
    round 2   . . 1 1 . . 5 5
    round 3   . . . . 3 3 3 3

Then all lanes are relaxed from the carry, which is the last value of the register before. The next
carry is worked out apart from that, in two quick operations, since all later registers wait for it.
A backward scan does the mirror image.

numba's cache does not see changes to this file. After one, delete the `__pycache__` beside it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types

from lattices.transform import emit
from lattices.transform.emit import Lanes, operation
from lattices.transform.host import REGISTER_BYTES

# The rows of `running_costs`.
_FROM_THE_CARRY = 0
_FROM_CARRY_TO_CARRY = 1
_FIRST_ROUND = 2


def running_costs(itemsize: int, backward: bool, weight: int, top: int) -> list[int]:
    """The costs that a running minimum adds in one register, as rows of its length."""
    count = REGISTER_BYTES // itemsize
    steps = list(range(1, count + 1))
    if backward:
        steps.reverse()
    steps += [count] * count
    for sources in _rounds(count, backward):
        steps += [abs(lane - source) for lane, source in enumerate(sources)]
    return [min(number * weight, top) for number in steps]


@cache
def _rounds(count: int, backward: bool) -> list[list[int]]:
    """For each round, the lane that each of `count` lanes takes from: itself, if no other."""
    rounds = []
    run = 1
    while run < count:
        sources = [_source(lane, run) for lane in range(count)]
        if backward:
            sources = [count - 1 - source for source in reversed(sources)]
        rounds.append(sources)
        run *= 2
    return rounds


def _source(lane: int, run: int) -> int:
    """The lane that this one takes from, in the round that joins runs of length `run`."""
    run_number = lane // run
    in_later_run = run_number % 2 == 1
    return run_number * run - 1 if in_later_run else lane


def _run_through_register(
    builder: Any,
    lanes: Lanes,
    register: Any,
    carry: Any,
    costs: Callable[[int], Any],
    backward: bool,
) -> tuple[Any, Any]:
    """Emit the running minimum of one register, and the next carry. `costs` loads a row of them."""
    count = register.type.count
    for row, sources in enumerate(_rounds(count, backward), start=_FIRST_ROUND):
        taken = emit.shuffle(builder, register, sources)
        register = emit.relaxed(builder, lanes, register, taken, costs(row))
    last = emit.shuffle(builder, register, [0 if backward else count - 1] * count)
    return (
        emit.relaxed(builder, lanes, register, carry, costs(_FROM_THE_CARRY)),
        emit.relaxed(builder, lanes, last, carry, costs(_FROM_CARRY_TO_CARRY)),
    )


def _run_through_block(
    builder: Any, lanes: Lanes, block: Any, carry: Any, costs: Callable[[int], Any], backward: bool
) -> list[Any]:
    """Emit the running minimum of a block, register by register. Gives it, and the next carry."""
    count = REGISTER_BYTES * 8 // block.type.element.width
    starts = range(0, block.type.count, count)
    registers = [emit.shuffle(builder, block, range(start, start + count)) for start in starts]
    order = list(range(len(registers)))
    if backward:
        order.reverse()

    carry = emit.shuffle(builder, carry, range(count))
    for index in order:
        registers[index], carry = _run_through_register(
            builder, lanes, registers[index], carry, costs, backward
        )
    return [emit.concatenate(builder, parts) for parts in (registers, [carry] * len(registers))]


def _running_minimum(*, backward: bool) -> Callable[..., Any]:
    @operation
    def running_minimum(_typing: Any, lanes: Any, _carry: Any, costs_type: Any) -> Any:
        """Relax each lane from all before it, and from `carry`. Gives them, and the next carry.

        A carry has one value in all its lanes.
        """
        register_type = ir.VectorType(ir.IntType(lanes.bits), REGISTER_BYTES * 8 // lanes.bits)

        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            block, carry, costs = args

            def load_costs(row: int) -> Any:
                index = context.get_constant(types.intp, row * register_type.count)
                pointer = emit.address(context, builder, costs_type, costs, index, register_type)
                return builder.load(pointer, align=1)

            results = _run_through_block(builder, lanes, block, carry, load_costs, backward)
            return context.make_tuple(builder, signature.return_type, results)

        return types.UniTuple(lanes, 2)(lanes, lanes, costs_type), code

    return running_minimum


run_forward = _running_minimum(backward=False)
run_backward = _running_minimum(backward=True)
