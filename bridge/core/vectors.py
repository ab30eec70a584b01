"""Short vectors for Numba kernels, which stay in the processor's registers.

Numba vectorises only an innermost loop, so a sum over many rows goes through memory for each row. With these, a kernel
takes a strip of pixels, and keeps its sums in registers until they are complete:

    DOUBLES = VectorType(float64, 32)

    total = as_vector(DOUBLES, 0)
    for row in range(height):
        total = total + weights[row] * load(DOUBLES, image, row * width + x)
    store(sums, x, total)

Vectors have the operators + - * & | ^ >> == > >=, with each other or with a number. LLVM splits them to fit any
processor. Numba's cache does not watch this file: after changing it, delete the kernels' __pycache__.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

Vector = Any  # for annotations; only compiled code ever holds one

# Sums that outgrow the registers go through memory after all, so a kernel with many of them sizes its strip by this.
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
HAS_AVX512 = "+avx512f" in _FEATURES  # its registers hold four times as much as AVX2's or ARM's


class VectorType(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(VectorType)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.lanes))


def _is_float(kind: VectorType) -> bool:
    return isinstance(kind.dtype, types.Float)


def _is_signed(kind: VectorType) -> bool:
    return bool(getattr(kind.dtype, "signed", False))


def _as_kind(context: Any, builder: Any, value: Any, source: Any, kind: VectorType) -> Any:
    """A vector of another element type, converted as C would; or a number, in every lane."""
    target = context.get_value_type(kind)
    if not isinstance(source, VectorType):
        index = ir.IntType(32)
        first = builder.insert_element(target(None), context.cast(builder, value, source, kind.dtype), index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, kind.lanes)(None))
    if value.type == target:
        return value
    widens = kind.dtype.bitwidth > getattr(source.dtype, "bitwidth", 1)
    if _is_float(source):
        convert = (builder.fpext if widens else builder.fptrunc) if _is_float(kind) else builder.fptosi
    elif _is_float(kind):
        convert = builder.sitofp if _is_signed(source) else builder.uitofp
    else:
        convert = (builder.sext if _is_signed(source) else builder.zext) if widens else builder.trunc
    return convert(value, target)


def _is_contiguous(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and isinstance(array.dtype, types.Number)


class _Stretch:
    """Where a vector lies in an array. One that passes the array's end is copied through a spare vector instead."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any, lanes: int) -> None:
        (array_type, start_type), (array, start) = signature, arguments
        array = context.make_array(array_type)(context, builder, array)
        self._builder, self._size = builder, array.nitems
        self._start = context.cast(builder, start, start_type, types.intp)
        self.kind = VectorType(array_type.dtype, lanes)
        vector_type = context.get_value_type(self.kind)
        self.place = builder.bitcast(builder.gep(array.data, [self._start]), vector_type.as_pointer())
        self.spare = cgutils.alloca_once(builder, vector_type)
        self.is_whole = builder.icmp_unsigned("<", self._start, self._items_from(self._size.type(lanes - 1)))

    def _items_from(self, index: Any) -> Any:
        """A negative index counts as far beyond the end."""
        is_inside = self._builder.icmp_unsigned("<", index, self._size)
        return self._builder.select(is_inside, self._builder.sub(self._size, index), index.type(0))

    def copy_what_is_inside(self, target: Any, source: Any) -> None:
        item_bytes = self.kind.dtype.bitwidth // 8
        cgutils.raw_memcpy(self._builder, target, source, self._items_from(self._start), item_bytes)


@intrinsic
def load(typing: Any, kind: Any, array: Any, start: Any) -> Any:
    """The items from that flat index on, converted to the kind's type. Lanes beyond the array's end are 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stretch = _Stretch(context, builder, signature.args[1:], arguments[1:], signature.return_type.lanes)
        result = cgutils.alloca_once(builder, context.get_value_type(stretch.kind))
        with builder.if_else(stretch.is_whole, likely=True) as (whole, cut_short):
            with whole:
                builder.store(builder.load(stretch.place, align=1), result)
            with cut_short:
                builder.store(stretch.spare.type.pointee(None), stretch.spare)
                stretch.copy_what_is_inside(stretch.spare, stretch.place)
                builder.store(builder.load(stretch.spare), result)
        return _as_kind(context, builder, builder.load(result), stretch.kind, signature.return_type)

    return (kind.instance_type(kind, array, start), generate) if _is_contiguous(array) else None


@intrinsic
def store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write from that flat index on, converted to the array's type. Lanes beyond the array's end are dropped."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        stretch = _Stretch(context, builder, signature.args[:2], arguments[:2], vector.lanes)
        value = _as_kind(context, builder, arguments[2], vector, stretch.kind)
        with builder.if_else(stretch.is_whole, likely=True) as (whole, cut_short):
            with whole:
                builder.store(value, stretch.place, align=1)
            with cut_short:
                builder.store(value, stretch.spare)
                stretch.copy_what_is_inside(stretch.place, stretch.spare)

    return (types.none(array, start, vector), generate) if _is_contiguous(array) and array.mutable else None


@intrinsic
def as_vector(typing: Any, kind: Any, value: Any) -> Any:
    """A number in every lane, or another vector converted to the kind's type."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_kind(context, builder, arguments[1], signature.args[1], signature.return_type)

    return kind.instance_type(kind, value), generate


@intrinsic
def counts_as_doubles(typing: Any, counts: Any) -> Any:
    """Convert 64-bit integers in range(2**52). Without AVX-512, `as_vector` would convert them one by one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        doubles = context.get_value_type(signature.return_type)
        offset = doubles([2.0**52] * counts.lanes)  # from here on, a double's lowest bits count in ones
        shifted = builder.or_(arguments[0], builder.bitcast(offset, arguments[0].type))
        return builder.fsub(builder.bitcast(shifted, doubles), offset)

    return VectorType(types.float64, counts.lanes)(counts), generate


def _common_kind(*operands: Any) -> Any:
    """None unless there are vectors among them, all of one kind."""
    kinds = {operand for operand in operands if isinstance(operand, VectorType)}
    return kinds.pop() if len(kinds) == 1 else None


def _operands(context: Any, builder: Any, sources: Any, values: Any, kind: VectorType) -> list[Any]:
    return [_as_kind(context, builder, value, source, kind) for value, source in zip(values, sources, strict=True)]


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Like NumPy's. One of the two choices may be a number."""
    kind = _common_kind(chosen, otherwise)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(arguments[0], *_operands(context, builder, signature.args[1:], arguments[1:], kind))

    return (kind(mask, chosen, otherwise), generate) if kind else None


@intrinsic
def true_lanes(typing: Any, mask: Any) -> Any:
    """A comparison of up to 64 lanes as the bits of a number, with the first lane lowest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(mask.lanes)), ir.IntType(64))

    return types.int64(mask), generate


def _call(builder: Any, name: str, value: Any) -> Any:
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(value.type, [value.type]), name)
    return builder.call(function, [value])


@intrinsic
def floor(typing: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, f"llvm.floor.v{vector.lanes}f{vector.dtype.bitwidth}", arguments[0])

    return vector(vector), generate


@intrinsic
def ones_in_each(typing: Any, vector: Any) -> Any:
    """How many bits are set in each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, f"llvm.ctpop.v{vector.lanes}i{vector.dtype.bitwidth}", arguments[0])

    return vector(vector), generate


def _define(symbol: Any, emit: Callable[[Any, VectorType, Any, Any], Any], compares: bool = False) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        kind = _common_kind(left, right)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, kind, *_operands(context, builder, signature.args, arguments, kind))

        return (VectorType(types.boolean, kind.lanes) if compares else kind)(left, right), generate

    @overload(symbol)
    def for_vectors(left: Any, right: Any) -> Any:
        def applied(left: Any, right: Any) -> Any:
            return apply(left, right)

        return applied if _common_kind(left, right) else None


def _arithmetic(name: str) -> Any:
    def emit(builder: Any, kind: VectorType, left: Any, right: Any) -> Any:
        if _is_float(kind):
            return getattr(builder, f"f{name}")(left, right, flags=["contract"])
        return getattr(builder, name)(left, right)

    return emit


def _comparison(symbol: str) -> Any:
    def emit(builder: Any, kind: VectorType, left: Any, right: Any) -> Any:
        of_integers = builder.icmp_signed if _is_signed(kind) else builder.icmp_unsigned
        return (builder.fcmp_ordered if _is_float(kind) else of_integers)(symbol, left, right)

    return emit


def _shift_right(builder: Any, kind: VectorType, left: Any, right: Any) -> Any:
    return (builder.ashr if _is_signed(kind) else builder.lshr)(left, right)


_define(operator.add, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.and_, _arithmetic("and_"))
_define(operator.or_, _arithmetic("or_"))
_define(operator.xor, _arithmetic("xor"))
_define(operator.rshift, _shift_right)
_define(operator.eq, _comparison("=="), compares=True)
_define(operator.gt, _comparison(">"), compares=True)
_define(operator.ge, _comparison(">="), compares=True)
