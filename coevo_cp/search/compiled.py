"""Hot loops: plain Python functions that numba compiles once, in a process of its own.

Importing a kernel does not import numba, and no search waits for the compiler unless it asks to.
"""

import os
import subprocess
import sys
import threading
import types
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar, cast

from coevo_cp.search import kernel_cache
from coevo_cp.search.fingerprint import OPTIONS, callees, digest, fingerprint, with_callees
from coevo_cp.search.processor import numba_variables

F = TypeVar("F", bound=Callable[..., Any])

_DEFAULT_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_LOCK = threading.RLock()
# In bytes of bytecode: a few seconds. A second process takes over a second to start.
_LEAST_WORK_FOR_TWO = 25_000
# The compiler's flag for `Kernels.speculate`.
SPECULATE = "--speculate"


class NoCacheFolder(OSError):
    """Kernels are missing, and there is no folder to compile them into."""


def kernel(function: F) -> F:
    """Mark a function for compilation. It may not allocate or return arrays.

    That lets numba drop reference counting, which costs more than the work of a small function.
    A named tuple of four or more arrays is passed by reference: read its fields only by name.
    """
    OPTIONS[function] = _DEFAULT_OPTIONS
    return function


def inline_kernel(function: F) -> F:
    """An inner kernel that is merged into its callers, unless it is large and has several."""
    OPTIONS[function] = _DEFAULT_OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return function


def inner_kernel(function: F) -> F:
    """A kernel that only other kernels call, which makes it quicker to compile."""
    OPTIONS[function] = _DEFAULT_OPTIONS | {"no_cpython_wrapper": True}
    return function


def summing_kernel(function: F) -> F:
    """An inner kernel whose sums may be reordered, so that they use vector instructions."""
    OPTIONS[inner_kernel(function)]["fastmath"] = {"reassoc", "nsz"}
    return function


class Kernels:
    """Kernels that are compiled together. Bind it to the name KERNELS in `module`.

    `exercise` calls each entry point once, through `compiled`, with the types of real calls.
    """

    def __init__(self, module: str, entries: list[Any], exercise: Callable[[], None]) -> None:
        self._module = module
        self._entries = entries
        self._exercise = exercise
        self._dispatchers: dict[Any, Any] = {}
        self._compiler: subprocess.Popen[bytes] | None = None
        self._speculator: subprocess.Popen[bytes] | None = None
        self._files: set[str] = set()
        self._cached = False

    @cached_property
    def _manifest(self) -> str:
        """The name of the list of files that `compile` has left.

        The types of the arguments are known only to the code around the kernels, so that counts.
        """
        functions = [*with_callees(self._entries), self._exercise]
        folders = {Path(function.__code__.co_filename).parent for function in functions}
        sources = sorted(file.read_bytes() for folder in folders for file in folder.glob("*.py"))
        return f"{self._module}-{digest(*map(fingerprint, self._entries), sources)}.manifest"

    def cached(self) -> bool:
        """Whether every file is there and whole."""
        if not self._cached:
            names = kernel_cache.read(self._manifest)
            if names:
                self._cached = all(map(kernel_cache.read, names.decode().split()))
        return self._cached

    @property
    def loaded(self) -> bool:
        """Whether this process has used the compiled code before."""
        return bool(self._dispatchers)

    def ready(self) -> bool:
        """Whether `compiled` answers at once. If not, the compiler is started in the background."""
        with _LOCK:
            if self._compiler is None and not self.cached():
                self._compiler = _start_compiler(self._module)
            for process in filter(None, (self._compiler, self._speculator)):
                process.poll()
        return self.cached()

    def use_second_core(self) -> None:
        """Have another process `speculate` beside the compiler, unless little is left to do."""
        with _LOCK:
            if self._speculator is None and self.work_left() > _LEAST_WORK_FOR_TWO:
                self._speculator = _start_compiler(self._module, SPECULATE)

    def work(self) -> int:
        """A measure of how long the compiler takes."""
        return sum(self._work.values())

    def work_left(self) -> int:
        """The part of `work` that is not in the cache yet."""
        done = kernel_cache.stored_prefixes()
        return sum(work for prefix, work in self._work.items() if prefix not in done)

    @cached_property
    def _work(self) -> dict[str, int]:
        """Each kernel's bytecode. An entry point is optimized once more with all its callees."""
        return {
            kernel_cache.file_prefix(function): sum(
                len(part.__code__.co_code)
                for part in (with_callees([function]) if function in self._entries else [function])
            )
            for function in with_callees(self._entries)
        }

    def failed(self) -> bool:
        """Whether the background compiler has ended without a result."""
        ended = self._compiler is not None and self._compiler.poll() is not None
        return ended and not self.cached()

    def compile(self) -> None:
        """Compile in this process, or load from the cache."""
        if self.cached():
            self._exercise()
            return
        root = kernel_cache.cache_root()
        if root is None:
            raise NoCacheFolder("no folder for compiled code can be written; set COEVO_CACHE_DIR")
        from filelock import FileLock

        # Whoever comes second waits and loads. The system frees the lock of a killed process.
        lock = f"{self._module}-{digest(*map(fingerprint, self._entries))}.lock"
        with FileLock(root / lock):
            self._exercise()
            kernel_cache.write(self._manifest, "\n".join(sorted(self._files)).encode())

    def speculate(self) -> None:
        """Compile inner kernels into the cache. In this process the entries stay plain Python."""
        os.environ.update(numba_variables())
        from coevo_cp.search.speculation import compile_from_the_end

        arguments: list[Any] = []

        def run_plainly(entry: Any, *given: Any) -> Any:
            arguments.extend(given)
            return entry(*given)

        self._dispatchers |= {entry: partial(run_plainly, entry) for entry in self._entries}
        self._exercise()
        compile_from_the_end(self._entries, arguments, self.compiled)

    def compiled(self, function: F) -> F:
        """The compiled version of a kernel. It releases the GIL."""
        with _LOCK:
            if function not in self._dispatchers:
                self._dispatchers[function] = self._new_dispatcher(function)
            return cast(F, self._dispatchers[function])

    def _new_dispatcher(self, function: Any) -> Any:
        os.environ.update(numba_variables())
        import numba

        from coevo_cp.search.kernel_pipeline import CalleePipeline, EntryPipeline
        from coevo_cp.search.tuple_reference import by_reference

        scope = function.__globals__ | {n: self.compiled(f) for n, f in callees(function).items()}
        copy = types.FunctionType(function.__code__, scope, function.__name__)
        options = OPTIONS[function]
        pipeline = CalleePipeline if options.get("no_cpython_wrapper") else EntryPipeline
        dispatcher = numba.njit(pipeline_class=pipeline, **options)(copy)
        typeof = dispatcher.typeof_pyval
        dispatcher.typeof_pyval = lambda value: by_reference(typeof(value))
        dispatcher._cache = kernel_cache.KernelFiles(function, self._files)
        # Left alone, numba compiles a callee anew for each constant and each width of integer.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
        return dispatcher


def _start_compiler(*arguments: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "coevo_cp.search.compiler", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _widened(kind: Any) -> Any:
    from numba.core import types as kinds

    kind = kinds.unliteral(kind)
    return kinds.int64 if kind in kinds.signed_domain else kind
