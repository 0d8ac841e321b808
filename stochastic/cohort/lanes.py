"""Sums in vector instructions that round alike on every processor.

A compiler that is free to reorder a sum orders it by the width of the processor's vectors, and a cluster of
mixed machines would then differ in the last digits. Here the order is fixed: `LANES` running sums, added in turn.
"""

from functools import reduce
from typing import TYPE_CHECKING, Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from ...models.arrays import Floats

LANES = 8


def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector, index = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)
    zeros, (origin, groups) = vector([0.0] * LANES), arguments[2:]
    values, reserves = (
        builder.bitcast(
            context.make_array(signature.args[at])(context, builder, arguments[at]).data, vector.as_pointer()
        )
        for at in (0, 1)
    )
    origins = reduce(lambda held, lane: builder.insert_element(held, origin, index(lane)), range(LANES), zeros)
    totals = [cgutils.alloca_once_value(builder, zeros) for _ in range(4)]
    with cgutils.for_range(builder, groups) as loop:
        value, reserve = (builder.load(builder.gep(array, [loop.index]), align=8) for array in (values, reserves))
        alive = builder.fcmp_ordered(">=", reserve, vector([1.0] * LANES))
        deviation = builder.select(alive, builder.fsub(value, origins), zeros)
        square = builder.fmul(deviation, deviation)
        powers = [deviation, square, builder.fmul(square, deviation), builder.fmul(square, square)]
        for total, power in zip(totals, powers, strict=True):
            builder.store(builder.fadd(builder.load(total), power), total)
    sums = [
        reduce(builder.fadd, [builder.extract_element(builder.load(total), index(lane)) for lane in range(LANES)])
        for total in totals
    ]
    return context.make_tuple(builder, signature.return_type, sums)


if TYPE_CHECKING:

    def power_sums(values: Floats, reserves: Floats, origin: float, groups: int) -> tuple[float, float, float, float]:
        """The sums of (value − origin)^k for k from 1 to 4, over the first ``groups * LANES`` entries of two
        contiguous arrays, leaving out those whose reserve is below 1."""

else:

    @intrinsic
    def power_sums(typing: Any, values: Any, reserves: Any, origin: Any, groups: Any) -> Any:
        return numba.types.UniTuple(numba.float64, 4)(values, reserves, numba.float64, numba.int64), _generate
