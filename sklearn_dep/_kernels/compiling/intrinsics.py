"""Operations that numba has no spelling for."""

import functools
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils, codegen
from numba.extending import intrinsic

from .lanes import BROAD, WIDTH, Lanes

TABLE_SIZE = 2 * BROAD  # the entries that `look_up` can reach

# log2(1 + f) - f by powers of f, and the most that this is wrong by in float32.
_CUBIC = (0.424594, -0.589207, 0.165384)
ROUGH_LOG_ERROR = 1e-3
_QUINTIC = (0.4419661, -0.7096627, 0.417589, -0.1962572, 0.0463792)
CLOSE_LOG_ERROR = 4e-5


@intrinsic
def _count_bits(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return word(word), emit


@intrinsic
def _keep_scalar(typing: Any, integer: Any) -> Any:
    """Return the integer through empty assembly, which LLVM cannot vectorise.

    Setting up vector gathers costs several times what a short scalar loop does.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        identity = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.asm(identity, "", "=r,0", arguments, side_effect=False)

    return integer(integer), emit


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for an entry of a 1-D array to be brought into the cache."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *map(cgutils.int32_t, (1, 3, 1))])  # write, keep, data

    return types.void(array, index), emit


@intrinsic
def _multiply_add_128(typing: Any, one: Any, other: Any, added: Any) -> Any:
    """Return one * other + added, modulo 2**128. Each is a (high, low) pair of uint64."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(128)
        half = ir.IntType(64)
        numbers = []
        for pair in arguments:
            high, low = (builder.zext(part, whole) for part in cgutils.unpack_tuple(builder, pair))
            numbers.append(builder.or_(builder.shl(high, whole(64)), low))
        total = builder.add(builder.mul(numbers[0], numbers[1]), numbers[2])
        halves = [builder.trunc(part, half) for part in (builder.lshr(total, whole(64)), total)]
        return context.make_tuple(builder, one, halves)

    return one(one, other, added), emit


@functools.cache
def looks_up_in_registers() -> bool:
    """Tell whether `look_up` is one instruction on the processor that numba compiles for."""
    features = config.CPU_FEATURES  # type: ignore[attr-defined]
    if features is None:
        features = codegen.get_host_cpu_features()
    return "+avx512bw" in features.split(",")


@intrinsic
def _look_up(typing: Any, low: Any, high: Any, indices: Any) -> Any:
    """Index a table of two halves, each `BROAD` uint16 lanes, modulo its size."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second, wanted = arguments
        if looks_up_in_registers():
            kind = ir.FunctionType(wanted.type, [wanted.type] * 3)
            name = "llvm.x86.avx512.vpermi2var.hi.512"
            permute = cgutils.get_or_insert_function(builder.module, kind, name)
            return builder.call(permute, [first, wanted, second])
        in_order = ir.VectorType(cgutils.int32_t, TABLE_SIZE)(list(range(TABLE_SIZE)))
        table = builder.shuffle_vector(first, second, in_order)
        found = wanted
        for lane in map(cgutils.int32_t, range(BROAD)):
            index = builder.extract_element(wanted, lane)
            index = builder.urem(index, index.type(TABLE_SIZE))
            found = builder.insert_element(found, builder.extract_element(table, index), lane)
        return found

    return low(low, high, indices), emit


def _m_log2_m(correction: tuple[float, ...]) -> Any:
    """Make m (log2 m + 127) for int32 lanes, off by under the correction's error times m.

    A float's bits, read as an integer, are its logarithm up to a correction that
    depends on the mantissa alone. Every m gives a finite result.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integers, floats = (ir.VectorType(t, WIDTH) for t in (ir.IntType(32), ir.FloatType()))
        fused = ("contract",)
        m = builder.sitofp(arguments[0], floats)
        bits = builder.bitcast(m, integers)
        mantissa = builder.sitofp(builder.and_(bits, integers([2**23 - 1] * WIDTH)), floats)
        terms = [builder.fmul(builder.sitofp(bits, floats), floats([2.0**-23] * WIDTH))]
        terms += [floats([c * 2.0 ** (-23 * i)] * WIDTH) for i, c in enumerate(correction, 1)]
        total = terms.pop()
        while terms:
            total = builder.fmul(total, mantissa, flags=fused)
            total = builder.fadd(total, terms.pop(), flags=fused)
        return builder.fmul(m, total)

    return intrinsic(lambda typing, counts: (Lanes(types.float32, WIDTH)(counts), emit))


# Kernels call these without the typing context that `intrinsic` supplies.
count_bits: Any = _count_bits
keep_scalar: Any = _keep_scalar
prefetch: Any = _prefetch
look_up: Any = _look_up
multiply_add_128: Any = _multiply_add_128
rough_m_log2_m: Any = _m_log2_m(_CUBIC)
close_m_log2_m: Any = _m_log2_m(_QUINTIC)
