"""Passing a named tuple of arrays as one pointer.

Numba passes each array as seven numbers or more, so a call with the search's data would have two hundred
arguments. Compiled code can read the fields of such a tuple by name, but cannot unpack it or make one.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox


class Reference(types.Type):
    """The numba type of a pointer to a named tuple. The tuple lives until its entry point returns."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """A short name for symbols, in place of one that lists every field."""
        return self.target.instance_class.__name__, (self._code,)


def by_reference(kind: Any) -> Any:
    """The type of an argument in compiled code: a `Reference` for a named tuple that holds an array."""
    if not isinstance(kind, types.BaseNamedTuple) or not any(isinstance(each, types.Array) for each in kind):
        return kind
    return Reference(types.NamedTuple([by_reference(each) for each in kind], kind.instance_class))


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        self._fields = manager.lookup(kind.target).get_value_type()
        super().__init__(manager, kind, self._fields.as_pointer())

    def from_argument(self, builder: Any, pointer: Any) -> Any:
        """Tell LLVM that nothing else writes the tuple, so that it can read a field once for a whole loop."""
        pointer.add_attribute("noalias")
        pointer.attributes.dereferenceable = cpu_target.target_context.get_abi_sizeof(self._fields)
        pointer.attributes.align = 8
        return pointer


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@unbox(Reference)
def _from_python(kind: Reference, value: Any, unboxer: Any) -> Any:
    fields = unboxer.unbox(kind.target, value)
    pointer = cgutils.alloca_once_value(unboxer.builder, fields.value)
    return NativeValue(pointer, is_error=fields.is_error, cleanup=fields.cleanup)
