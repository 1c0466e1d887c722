"""Eight numbers handled as one value, inside kernels.

LLVM's vectoriser gives up on the short, strided loops of MIC and CCC, so those
kernels say what runs side by side. The code below emits LLVM's generic vectors,
which become whatever the processor has (AVX-512, AVX2, SSE, NEON or scalars).

Lanes support ``+``, ``-``, ``*`` and ``/`` with lanes or a scalar on the right.
``load`` and ``store`` check no bounds: arrays need room for `WIDTH` entries.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8


class Lanes(types.Type):
    """The numba type of `WIDTH` numbers of one dtype."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Point at the lanes that start at ``array[index]``."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    parts = zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
    index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    first = cgutils.get_item_pointer(context, builder, array_type, array, index)
    vector = context.get_value_type(Lanes(array_type.dtype))
    return builder.bitcast(first, vector.as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """Repeat a scalar in every lane; pass lanes through."""
    if kind == lanes:
        return value
    scalar = context.cast(builder, value, kind, lanes.dtype)
    vector = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    for lane in range(WIDTH):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


@intrinsic
def _load(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return (Lanes(array.dtype)(array, index), emit) if array.layout == "C" else None


@intrinsic
def _store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _spread(context, builder, arguments[2], value, Lanes(array.dtype))
        builder.store(vector, _address(context, builder, signature, arguments), align=1)

    return (types.void(array, index, value), emit) if array.layout == "C" else None


@intrinsic
def _to_float(typing: Any, counts: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sitofp(arguments[0], ir.VectorType(ir.DoubleType(), WIDTH))

    return Lanes(types.float64)(counts), emit


@intrinsic
def _count_bits(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return word(word), emit


def _lanewise(combine: Callable[[Any, bool, Any, Any], Any]) -> Any:
    """Make an operation from ``combine(builder, is_float, left, right)``."""

    @intrinsic
    def operation(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            other = _spread(context, builder, arguments[1], right, left)
            is_float = isinstance(left.dtype, types.Float)
            return combine(builder, is_float, arguments[0], other)

        return left(left, right), emit

    return operation


def _choose(comparison: str) -> Any:
    def combine(builder: Any, is_float: bool, left: Any, right: Any) -> Any:
        compare = builder.fcmp_ordered if is_float else builder.icmp_signed
        return builder.select(compare(comparison, left, right), left, right)

    return _lanewise(combine)


def _define(symbols: tuple[Any, ...], on_integers: str, on_floats: str) -> None:
    def combine(builder: Any, is_float: bool, left: Any, right: Any) -> Any:
        return getattr(builder, on_floats if is_float else on_integers)(left, right)

    operation = _lanewise(combine)

    def implement(left, right):  # type: ignore[no-untyped-def]  # numba compares annotations
        if isinstance(left, Lanes):
            return lambda left, right: operation(left, right)
        return None

    for symbol in symbols:
        overload(symbol)(implement)


_define((operator.add, operator.iadd), "add", "fadd")
_define((operator.sub,), "sub", "fsub")
_define((operator.mul,), "mul", "fmul")
_define((operator.truediv,), "sdiv", "fdiv")

# Kernels call these without the typing context that `intrinsic` supplies.
load: Any = _load
store: Any = _store
to_float: Any = _to_float
count_bits: Any = _count_bits
minimum = _choose("<")
maximum = _choose(">")
