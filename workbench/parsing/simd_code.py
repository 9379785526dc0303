"""The machine code behind `simd`.

The kernels' inner loops are a handful of elements long, too short for the compiler's own vectorising to
pay, so these emit vector instructions directly. LLVM splits them to suit any processor.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from workbench.execution.jit import Floats
from workbench.parsing.simd import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


def _block(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _update(combine: Callable[[Any, Any, Any, Any], Any]) -> Callable[[Floats, int, float, Floats, int], None]:
    """`target[at:][:LANES] = combine(that, factor, source[offset:][:LANES])`, on flat positions."""

    def define(_typing: Any, target: Any, at: Any, factor: Any, source: Any, offset: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
            place = _block(context, builder, target, values[0], values[1])
            parts = builder.load(_block(context, builder, source, values[3], values[4]), align=8)
            first = builder.insert_element(ir.Constant(_VECTOR, None), values[2], _INDEX(0))
            factors = _shuffled(builder, first, [0] * LANES)
            builder.store(combine(builder, builder.load(place, align=8), factors, parts), place, align=8)

        return types.void(target, types.int64, types.float64, source, types.int64), generate

    return cast(Callable[[Floats, int, float, Floats, int], None], intrinsic(define))


def _larger(builder: Any, old: Any, factors: Any, parts: Any) -> Any:
    new = builder.fadd(factors, parts)
    return builder.select(builder.fcmp_ordered(">", new, old), new, old)


def _dot(_typing: Any, a: Any, at: Any, b: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        left = builder.load(_block(context, builder, a, values[0], values[1]), align=8)
        sums = builder.fmul(left, builder.load(_block(context, builder, b, values[2], values[3]), align=8))
        half = LANES
        while half := half // 2:
            sums = builder.fadd(sums, _shuffled(builder, sums, [lane ^ half for lane in range(LANES)]))
        return builder.extract_element(sums, _INDEX(0))

    return types.float64(a, types.int64, b, types.int64), generate


def _lowest_bit(_typing: Any, bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate


add_products = _update(lambda builder, old, factors, parts: builder.fadd(old, builder.fmul(factors, parts)))
keep_best_sums = _update(_larger)
dot = cast(Callable[[Floats, int, Floats, int], float], intrinsic(_dot))
lowest_bit = cast(Callable[[Any], int], intrinsic(_lowest_bit))
