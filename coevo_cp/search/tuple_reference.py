"""A numba type that passes a named tuple of arrays between kernels as one pointer.

numba passes a tuple by value, with seven or more arguments for each array in it. With dozens of
arrays, most of a small kernel's code, and of the time to compile it, would go into passing them on.
Kernels can read such a tuple's fields by name, and hand it to other kernels. It imports numba.
"""

# mypy: allow-untyped-calls, allow-untyped-decorators, allow-subclassing-any

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

from coevo_cp.search.fingerprint import digest, type_layout

# A smaller tuple costs little as it is.
_FEWEST_ARRAYS = 4


class TupleReference(types.Type):
    """Points to a value of the tuple type `target`, which the entry kernel's wrapper holds."""

    def __init__(self, target: Any) -> None:
        self.target = target
        # A short name, since numba hashes it often and puts it into each symbol.
        super().__init__(f"{target.instance_class.__name__}_{digest(type_layout(target))}")


def by_reference(kind: Any) -> Any:
    """The type in which a kernel gets an argument of the numba type `kind` from Python."""
    return TupleReference(kind) if _is_large(kind) else kind


def _is_large(kind: Any) -> bool:
    return isinstance(kind, types.BaseNamedTuple) and _count_arrays(kind) >= _FEWEST_ARRAYS


def _count_arrays(kind: Any) -> int:
    if isinstance(kind, types.BaseTuple):
        return sum(map(_count_arrays, kind.types))
    return 1 if isinstance(kind, types.Array) else 0


@register_model(TupleReference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: TupleReference) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@unbox(TupleReference)
def _unbox(kind: TupleReference, python_object: Any, unboxer: Any) -> Any:
    native = unboxer.unbox(kind.target, python_object)
    pointer = cgutils.alloca_once_value(unboxer.builder, native.value)
    address = unboxer.builder.bitcast(pointer, cgutils.voidptr_t)
    return NativeValue(address, is_error=native.is_error, cleanup=native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = TupleReference

    def generic_resolve(self, kind: TupleReference, name: str) -> Any:
        if name not in kind.target.fields:
            return None
        return by_reference(kind.target[kind.target.fields.index(name)])


@lower_getattr_generic(TupleReference)
def _read_field(context: Any, builder: Any, kind: TupleReference, address: Any, name: str) -> Any:
    index = kind.target.fields.index(name)
    whole = builder.bitcast(address, context.get_value_type(kind.target).as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, index)
    if _is_large(kind.target[index]):
        return builder.bitcast(field, cgutils.voidptr_t)
    return _load_invariant(builder, field)


def _load_invariant(builder: Any, pointer: Any) -> Any:
    """Tells LLVM that no store changes the value, so that it is loaded once and not in each loop.

    Each scalar is loaded on its own, since LLVM drops that mark when it splits a load.
    """
    kind = pointer.type.pointee
    if not isinstance(kind, ir.Aggregate):
        scalar = builder.load(pointer)
        scalar.set_metadata("invariant.load", builder.module.add_metadata([]))
        return scalar
    value = ir.Constant(kind, ir.Undefined)
    for index in range(len(kind.elements)):
        part = _load_invariant(builder, cgutils.gep_inbounds(builder, pointer, 0, index))
        value = builder.insert_value(value, part, index)
    return value
