"""Several numbers handled as one value, inside kernels.

LLVM's vectoriser gives up on the short, strided loops of MIC and CCC, so those
kernels say what runs side by side. The code below emits LLVM's generic vectors,
which become whatever the processor has (AVX-512, AVX2, SSE, NEON or scalars).

Lanes support ``+``, ``-``, ``*`` and ``/`` with lanes or a scalar on the right.
Loads and stores check no bounds: arrays need room for every lane.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from ..._typing import Array

WIDTH = 8
MEDIUM = 16
BROAD = 32
WIDE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: type) -> Array:
    """Start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    space = np.zeros(size + 64, np.uint8)
    start = -space.ctypes.data % 64
    return space[start : start + size].view(dtype).reshape(shape)


class Lanes(types.Type):
    """The numba type of `width` numbers of one dtype."""

    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype = dtype
        self.width = width
        super().__init__(name=f"Lanes({dtype}, {width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    """Point at the lanes that start at ``array[index]``."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    parts = zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
    index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    first = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(first, context.get_value_type(lanes).as_pointer())


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """Repeat a scalar in every lane, or convert lanes to a wider dtype."""
    vector = context.get_value_type(lanes)
    if kind == lanes:
        return value
    if isinstance(kind, Lanes):
        widen = builder.zext if isinstance(lanes.dtype, types.Integer) else builder.uitofp
        widen = builder.fpext if isinstance(kind.dtype, types.Float) else widen
        return widen(value, vector)
    scalar = context.cast(builder, value, kind, lanes.dtype)
    first = builder.insert_element(vector(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes.width)(None))


def _loader(width: int) -> Any:
    @intrinsic
    def load(typing: Any, array: Any, index: Any) -> Any:
        lanes = Lanes(array.dtype, width)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, lanes), align=1)

        return (lanes(array, index), emit) if array.layout == "C" else None

    return load


@intrinsic
def _store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    lanes = Lanes(array.dtype, value.width if isinstance(value, Lanes) else WIDTH)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _as_lanes(context, builder, arguments[2], value, lanes)
        builder.store(vector, _address(context, builder, signature, arguments, lanes), align=1)

    return (types.void(array, index, value), emit) if array.layout == "C" else None


def _lanewise(combine: Callable[[Any, Any, Any, Any], Any]) -> Any:
    """Make an operation from ``combine(builder, dtype, left, right)``."""

    @intrinsic
    def operation(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            other = _as_lanes(context, builder, arguments[1], right, left)
            return combine(builder, left.dtype, arguments[0], other)

        return left(left, right), emit

    return operation


def _arithmetic(on_integers: str, on_floats: str) -> Any:
    def combine(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        name = on_floats if isinstance(dtype, types.Float) else on_integers
        return getattr(builder, name)(left, right)

    return _lanewise(combine)


def _choose(comparison: str) -> Any:
    def combine(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        compare = builder.fcmp_ordered
        if isinstance(dtype, types.Integer):
            compare = (
                builder.icmp_unsigned if dtype in types.unsigned_domain else builder.icmp_signed
            )
        return builder.select(compare(comparison, left, right), left, right)

    return _lanewise(combine)


def _add_square(builder: Any, dtype: Any, total: Any, value: Any) -> Any:
    if isinstance(dtype, types.Integer):
        return builder.add(total, builder.mul(value, value))
    fused = ("contract",)
    return builder.fadd(total, builder.fmul(value, value, flags=fused), flags=fused)


def _one_if(comparison: str) -> Any:
    def combine(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        if isinstance(dtype, types.Integer):
            return builder.zext(builder.icmp_unsigned(comparison, left, right), left.type)
        return builder.uitofp(builder.fcmp_ordered(comparison, left, right), left.type)

    return _lanewise(combine)


@intrinsic
def _greatest(typing: Any, lanes: Any) -> Any:
    """Return the greatest of float or unsigned lanes, by folding them in half."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0]
        indices = ir.VectorType(ir.IntType(32), lanes.width)
        half = lanes.width
        while half := half // 2:
            other = builder.shuffle_vector(
                vector, vector, indices([i ^ half for i in range(lanes.width)])
            )
            compare = (
                builder.fcmp_ordered if lanes.dtype in types.real_domain else builder.icmp_unsigned
            )
            vector = builder.select(compare(">", vector, other), vector, other)
        return builder.extract_element(vector, ir.IntType(32)(0))

    return lanes.dtype(lanes), emit


def _define(operation: Any, *symbols: Any) -> None:
    def implement(left, right):  # type: ignore[no-untyped-def]  # numba compares annotations
        if isinstance(left, Lanes):
            return lambda left, right: operation(left, right)
        return None

    for symbol in symbols:
        overload(symbol)(implement)


_define(_arithmetic("add", "fadd"), operator.add, operator.iadd)
_define(_arithmetic("sub", "fsub"), operator.sub)
_define(_arithmetic("mul", "fmul"), operator.mul)
_define(_arithmetic("sdiv", "fdiv"), operator.truediv)

# Kernels call these without the typing context that `intrinsic` supplies.
load = _loader(WIDTH)
load_medium = _loader(MEDIUM)
load_broad = _loader(BROAD)
load_wide = _loader(WIDE)
store: Any = _store
minimum = _choose("<")
maximum = _choose(">")
is_less = _one_if("<")
is_equal = _one_if("==")
greatest: Any = _greatest
add_square = _lanewise(_add_square)
