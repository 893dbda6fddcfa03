"""A wide vector of floats for numba, held in SIMD registers.

numba's loop vectoriser will not keep a block of accumulators in registers, nor vectorise `exp`. These
intrinsics emit LLVM vector instructions, which LLVM then splits to fit the CPU: AVX-512, AVX2, SSE or NEON.
Offsets count entries from the start of a C-ordered array, and nothing checks them.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.polynomial import Chebyshev, Polynomial

from gramless.operators.compiled.code_cache import cached


def _has_avx512() -> bool:
    chosen = numba.config.CPU_FEATURES  # type: ignore[unused-ignore,attr-defined]
    try:
        return "+avx512f" in (binding.get_host_cpu_features().flatten() if chosen is None else chosen)
    except RuntimeError:  # LLVM cannot read the features on every platform
        return False


# Four vectors must fit in half of the register file.
VECTOR_BYTES = 256 if _has_avx512() else 64

# Compiled code here allocates nothing, so it can do without numba's reference counts. Each of those is a
# call, and a call spills every vector register.
# Nor is it ever called from C, and a wrapper for that would add a tenth to the time of compiling.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def lane_count(dtype: Any) -> int:
    """Return the numbers in one vector."""
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Callable[..., Any]:
    """Compile `function` on first use, keep the code on disk, and release the GIL while it runs."""
    if function is None:
        return partial(compiled, **options)
    return cached(numba.njit(function, nogil=True, **_OPTIONS, **options))


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` into its callers."""
    return numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)


class Vector(types.Type):
    """The numba type of a vector."""

    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        self.lanes = VECTOR_BYTES * 8 // scalar.bitwidth
        super().__init__(name=f"Vector({scalar}, {self.lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        scalar = manager.lookup(vector.scalar).get_value_type()
        super().__init__(manager, vector, ir.VectorType(scalar, vector.lanes))


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype))
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def _llvm(builder: Any, name: str, result: Any, *arguments: Any, fastmath: tuple[str, ...] = ()) -> Any:
    vector = arguments[-1].type
    suffix = f"v{vector.count}f{32 if isinstance(vector.element, ir.FloatType) else 64}"
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, arguments, fastmath=fastmath)


def _spread(builder: Any, vector: Any, scalar: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    """Return the vector that starts `offset` entries into `array`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1)

    return Vector(array.dtype)(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write `vector` at `offset` entries into `array`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=1)

    return types.void(array, types.intp, Vector(array.dtype)), emit


@intrinsic
def broadcast(typing: Any, array: Any, offset: Any) -> Any:
    """Return the entry at `offset` in `array`, in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        scalar = builder.load(builder.gep(data, [values[1]]))
        return _spread(builder, context.get_value_type(signature.return_type), scalar)

    return Vector(array.dtype)(array, types.intp), emit


@intrinsic
def full(typing: Any, array: Any, number: Any) -> Any:
    """Return `number` in every lane, in the precision of `array`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(builder, context.get_value_type(signature.return_type), values[1])

    return Vector(array.dtype)(array, array.dtype), emit


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a b + c, in one instruction where the CPU has it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _llvm(builder, "fmuladd", values[0].type, *values)

    return a(a, a, a), emit


def _unary(name: str) -> Any:
    @intrinsic
    def apply(typing: Any, vector: Any) -> Any:
        return vector(vector), lambda context, builder, signature, values: _llvm(builder, name, values[0].type, *values)

    return apply


absolute, root = _unary("fabs"), _unary("sqrt")


@intrinsic
def larger(typing: Any, a: Any, b: Any) -> Any:
    """Return the larger in each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *values), *values)

    return a(a, a), emit


@intrinsic
def if_unequal(typing: Any, a: Any, b: Any, value: Any) -> Any:
    """Return `value` in the lanes where a and b differ, and 0 in the others."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_unordered("!=", *values[:2]), values[2], values[2].type(0.0))

    return a(a, a, a), emit


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """Return the sum of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        scalar = values[0].type.element
        return _llvm(builder, "vector.reduce.fadd", scalar, scalar(-0.0), *values, fastmath=("reassoc",))

    return vector.scalar(vector), emit


def _exp2_coefficients(degree: int) -> list[float]:
    """Return a polynomial near 2^r on [-1/2, 1/2], highest power first. It is exactly 1 at 0, as k(x, x) must be."""
    count = degree + degree % 2  # an even number of Chebyshev nodes leaves out r = 0
    nodes = np.cos(np.pi * (np.arange(count) + 0.5) / count) / 2
    return [*np.polyfit(nodes, np.expm1(nodes * np.log(2)) / nodes, degree - 1).tolist(), 1.0]


@intrinsic
def exp2_pair(typing: Any, first: Any, second: Any, floor: Any) -> Any:
    """Return 2^t for two vectors t, to about 2 units in the last place, and 0 where t < floor.

    The floor must lie in the normal range, so no subnormal number is made. The two are computed in step:
    each instruction waits for the one before it, and a single vector would leave the pipelines half empty.
    """
    bits = first.scalar.bitwidth
    mantissa, degree = {32: (23, 5), 64: (52, 11)}[bits]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        *exponents, lowest = values
        floats, integers = lowest.type, ir.VectorType(ir.IntType(bits), lowest.type.count)
        # Adding this rounds t to an integer, and leaves that integer in the low bits.
        rounder = floats(1.5 * 2.0**mantissa)
        shifted = [builder.fadd(t, rounder) for t in exponents]
        rests = [builder.fsub(t, builder.fsub(s, rounder)) for t, s in zip(exponents, shifted, strict=True)]
        leading, *lower = _exp2_coefficients(degree)
        powers = [floats(leading)] * 2
        for coefficient in lower:
            pairs = zip(powers, rests, strict=True)
            powers = [_llvm(builder, "fmuladd", floats, *pair, floats(coefficient)) for pair in pairs]
        results = []
        for t, whole, power in zip(exponents, shifted, powers, strict=True):
            scale = builder.shl(builder.bitcast(whole, integers), integers(mantissa))
            result = builder.bitcast(builder.add(builder.bitcast(power, integers), scale), floats)
            results.append(builder.select(builder.fcmp_ordered(">=", t, lowest), result, floats(0.0)))
        return context.make_tuple(builder, signature.return_type, results)

    return types.UniTuple(first, 2)(first, first, first), emit


def _wave(odd: bool) -> Any:
    """Make the intrinsic cos(2 pi t), or sin(2 pi t) if `odd`, as a polynomial in t less its nearest integer."""

    @intrinsic
    def wave(typing: Any, turns: Any) -> Any:
        degree = {32: 6, 64: 11}[turns.scalar.bitwidth] - odd  # in the square of the reduced angle

        def curve(square: Any) -> Any:
            return 2 * np.pi * np.sinc(2 * np.sqrt(square)) if odd else np.cos(2 * np.pi * np.sqrt(square))

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            floats, series = values[0].type, Chebyshev.interpolate(curve, degree, [0, 0.25])
            *lower, leading = series.convert(kind=Polynomial).coef.tolist()
            rest = builder.fsub(values[0], _llvm(builder, "rint", floats, values[0]))
            square, result = builder.fmul(rest, rest), floats(leading)
            for coefficient in reversed(lower):
                result = _llvm(builder, "fmuladd", floats, result, square, floats(coefficient))
            return builder.fmul(result, rest) if odd else result

        return turns(turns), emit

    return wave


cos_turns, sin_turns = _wave(odd=False), _wave(odd=True)


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda context, builder, signature, values: getattr(builder, instruction)(*values)

    # numba wants the two signatures to match to the letter, and a lambda cannot be annotated.
    overload(symbol, jit_options={"forceinline": True})(
        lambda a, b: (lambda a, b: apply(a, b)) if isinstance(a, Vector) and a == b else None
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
