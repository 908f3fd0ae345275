"""Link-time optimization for kernels: numba's pipeline with less work in LLVM. It imports numba.

numba optimizes each function together with all its callees and makes machine code of it, so a
kernel five calls deep is optimized six times. Here a callee is only simplified and stored as
bitcode, and the whole is optimized once, with the entry point that Python calls.
"""

# mypy: allow-untyped-calls

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _CalleeLibrary(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        """Inlining is only hinted at, as LLVM's time grows faster than a function's size."""
        for function in module.functions:
            if "alwaysinline" in function.attributes:
                function.attributes.discard("alwaysinline")
                function.attributes.add("inlinehint")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in _defined_in(module):
            passes, builder = self._codegen._function_pass_manager()
            passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        """The entry point's library does that."""

    def _finalize_final_module(self) -> None:
        """Callers link its bitcode, so its own machine code would never run: make none."""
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


class _EntryLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in _defined_in(module):
            if function.linkage == binding.Linkage.external:
                # Its wrapper writes what a TupleReference points to, which is invariant only here.
                function.add_function_attribute("noinline")

    def _optimize_final_module(self) -> None:
        for function in _defined_in(self._final_module):
            if function.linkage == binding.Linkage.linkonce_odr:
                # LLVM then knows every caller, and drops unused arguments and error codes.
                function.linkage = binding.Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _defined_in(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _Pipeline(Compiler):
    library_class: type[JITCodeLibrary]

    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = self.library_class(codegen, function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class CalleePipeline(_Pipeline):
    """For a kernel that only other kernels call."""

    library_class = _CalleeLibrary


class EntryPipeline(_Pipeline):
    """For a kernel that Python calls."""

    library_class = _EntryLibrary
