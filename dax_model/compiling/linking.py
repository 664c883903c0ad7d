"""Optimising each entry point once, as a whole program.

Numba optimises every function and emits machine code for it, then does both again inside each caller. Here an
inner function stays LLVM code that waits to be linked, which halves the time to compile.
"""

from functools import cache
from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class InnerLibrary(JITCodeLibrary):
    """The code of one inner function and of those that it calls. It never runs by itself."""

    @property
    def codegen(self) -> Any:
        """Numba would write the address of the function's Python environment into its machine code."""
        return SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class InlinedLibrary(InnerLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add("inlinehint")
        super().add_ir_module(module)


class EntryLibrary(JITCodeLibrary):
    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.enable_object_caching()

    def _optimize_final_module(self) -> None:
        """No other program calls the linked functions, so LLVM may change their arguments or drop them."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager(opt=2)
        passes.run(self._final_module, builder)


@cache
def compiler_for(library: Any) -> type:
    """Numba's usual compiler, which puts each function into a new library of this class."""

    class LibraryCompiler(Compiler):
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            return super().compile_extra(function)

    return LibraryCompiler
