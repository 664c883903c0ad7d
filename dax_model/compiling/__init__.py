"""The decorators that compile functions with numba.

Compiled code must not allocate, because reference counting is off: it would take most of the time.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config, types
from numba.core.registry import CPUDispatcher

from dax_model.compiling.cache import MachineCodeCache
from dax_model.compiling.linking import EntryLibrary, InlinedLibrary, InnerLibrary, compiler_for
from dax_model.compiling.references import by_reference

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _compile(function, _InnerFunction, InnerLibrary, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `compiled`, with a hint to copy the function into its callers."""
    return _compile(function, _InnerFunction, InlinedLibrary, no_cpython_wrapper=True)


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls. It is kept on disk, and lets other threads run."""
    return _compile(function, _EntryPoint, EntryLibrary, nogil=True)


class _InnerFunction(CPUDispatcher):
    def get_call_template(self, args: tuple[Any, ...], kws: dict[str, Any]) -> Any:
        """Numba would compile the function again for each constant that it is called with."""
        plain_kws = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain_kws)


class _EntryPoint(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, **options)
        self._cache = MachineCodeCache(function)

    def typeof_pyval(self, value: object) -> Any:
        kind = by_reference(super().typeof_pyval(value))
        self._types_active_call.add(kind)  # The caller, which is C, holds only the type's number.
        return kind


def _compile(function: Function, dispatcher: Any, library: type, **options: bool) -> Function:
    if config.DISABLE_JIT:
        return function
    compiler = compiler_for(library)
    return cast(Function, dispatcher(function, targetoptions=_OPTIONS | options, pipeline_class=compiler))
