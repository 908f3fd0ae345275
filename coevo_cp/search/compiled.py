"""Hot loops: plain Python functions that numba compiles once, in a process of its own.

Importing a kernel does not import numba, and no search waits for the compiler unless it asks to.
"""

import contextlib
import hashlib
import importlib.metadata
import inspect
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
import types
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_USUAL_OPTIONS: dict[str, Any] = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_OPTIONS: dict[Any, dict[str, Any]] = {}
_LOCK = threading.RLock()


def kernel(function: F) -> F:
    """Mark a function for compilation. It may not allocate or return arrays.

    That lets numba drop reference counting, which costs more than the work of a small function.
    """
    _OPTIONS[function] = {"_nrt": False}
    return function


def inline_kernel(function: F) -> F:
    """A kernel that is merged into its callers. Its compiled twin is not callable from Python."""
    _OPTIONS[function] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return function


def inner_kernel(function: F) -> F:
    """A kernel that only other kernels call, which makes it quicker to compile."""
    _OPTIONS[function] = {"_nrt": False, "no_cpython_wrapper": True}
    return function


def summing_kernel(function: F) -> F:
    """An inner kernel whose sums may be reordered, so that they use vector instructions."""
    _OPTIONS[inner_kernel(function)]["fastmath"] = {"reassoc", "nsz"}
    return function


@cache
def cache_root() -> Path:
    """COEVO_CACHE_DIR, the user's cache or a temporary folder: the first that can be written."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else 0
    shared = Path(tempfile.gettempdir(), f"coevo-cp-{user}")
    for folder in (os.environ.get("COEVO_CACHE_DIR"), Path(home, "coevo-cp"), shared):
        if not folder:
            continue
        try:
            Path(folder).mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Cached code is executed, so never take it from a folder that another user planted.
        if folder != shared or shared.lstat().st_uid == user:
            return Path(folder)
    return Path(tempfile.mkdtemp(prefix="coevo-cp-"))


def _adopt(filled: Path, folder: Path) -> None:
    """Copy a complete cache that is read-only, since numba uses only one that it can write."""
    with contextlib.suppress(OSError):
        if (filled / "complete").exists() and not folder.exists():
            with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                copy = shutil.copytree(filled, Path(scratch, "copy"), copy_function=shutil.copyfile)
                for path in (copy, *copy.iterdir()):
                    path.chmod(0o700)
                copy.rename(folder)


def _callees(function: Any) -> dict[str, Any]:
    found = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {name: f for name, f in found.items() if inspect.isfunction(f) and f in _OPTIONS}


class Kernels:
    """Kernels that are compiled together. Bind it to the name KERNELS in `module`.

    `exercise` calls each entry point once, through `compiled`, with the types of real calls.
    """

    def __init__(self, module: str, entries: list[Any], exercise: Callable[[], None]) -> None:
        self._module = module
        self._entries = entries
        self._exercise = exercise
        self._twins: dict[Any, Any] = {}
        self._compiler: subprocess.Popen[bytes] | None = None

    @cached_property
    def _folder(self) -> Path:
        """Named after every source file: numba's own check misses a change in a callee's file."""
        functions, pending = set(), list(self._entries)
        while pending:
            functions.add(function := pending.pop())
            pending += [callee for callee in _callees(function).values() if callee not in functions]
        files = {function.__code__.co_filename for function in functions}
        files |= {self._exercise.__code__.co_filename, __file__}
        facts = [sys.version, platform.machine(), importlib.metadata.version("numba"), _processor()]
        digest = hashlib.sha256(repr(facts).encode())
        for file in sorted(files):
            digest.update(file.encode() + Path(file).read_bytes())
        folder = cache_root() / f"{self._module}-{digest.hexdigest()[:16]}"
        _adopt(Path(os.environ.get("COEVO_CACHE_DIR") or folder.parent, folder.name), folder)
        return folder

    def cached(self) -> bool:
        return (self._folder / "complete").exists()

    def ready(self) -> bool:
        """Whether `compiled` answers at once. If not, the compiler is started in the background."""
        with _LOCK:
            if self._compiler is None and not self.cached():
                self._compiler = subprocess.Popen(
                    [sys.executable, "-P", "-m", "coevo_cp.search.compiler", self._module],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
            if self._compiler is not None:
                self._compiler.poll()
        return self.cached()

    def failed(self) -> bool:
        """Whether the background compiler has ended without a result."""
        ended = self._compiler is not None and self._compiler.poll() is not None
        return ended and not self.cached()

    def compile(self) -> None:
        """Compile in this process, or load from the cache."""
        self._exercise()
        self._folder.mkdir(parents=True, exist_ok=True)
        (self._folder / "complete").touch()

    def compiled(self, function: F) -> F:
        """The compiled twin of a kernel. It releases the GIL."""
        with _LOCK:
            if function not in self._twins:
                self._twins[function] = self._twin(function)
            return cast(F, self._twins[function])

    def _twin(self, function: Any) -> Any:
        import numba

        scope = function.__globals__ | {n: self.compiled(f) for n, f in _callees(function).items()}
        twin = types.FunctionType(function.__code__, scope, function.__name__)
        config: Any = numba.config
        usual, config.CACHE_DIR = config.CACHE_DIR, str(self._folder)
        try:
            dispatcher = numba.njit(**_USUAL_OPTIONS, **_OPTIONS[function])(twin)
        finally:
            config.CACHE_DIR = usual
        # Left alone, numba compiles a callee anew for each constant and each width of integer.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
        return dispatcher


def _widened(kind: Any) -> Any:
    from numba.core import types as kinds

    kind = kinds.unliteral(kind)
    return kinds.int64 if kind in kinds.signed_domain else kind


def _processor() -> str:
    """What numba compiles for: NUMBA_CPU_NAME where that is set, else this very processor."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name
    try:
        with open("/proc/cpuinfo") as lines:
            return next((line for line in lines if line.startswith(("flags", "Features"))), "")
    except OSError:
        return platform.processor()
