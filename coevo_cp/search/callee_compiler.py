"""A cheaper way through numba for kernels that only other kernels call. It imports numba.

Their optimization is left as it is: with less of it, the market's annealer ran a third slower.
"""

# mypy: allow-untyped-calls

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _CalleeLibrary(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        """Callers link its LLVM code, so its own machine code would never run: make none."""
        self._finalize_dynamic_globals()
        self._finalized = True
        whole = self._get_module_for_linking()
        # numba writes the address of a function's environment into these.
        slots = [each.name for each in whole.global_variables if "NumbaEnv" in each.name]
        stub = "\n".join(f'@"{name}" = common global ptr null' for name in slots)
        self._final_module = binding.parse_assembly(stub)
        self._final_module.name = whole.name
        self._final_module.triple = whole.triple
        super()._finalize_final_module()


class CalleeCompiler(Compiler):
    """numba's compiler pipeline, without the generation of machine code."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
