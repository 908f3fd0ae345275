"""Digests of everything that goes into a kernel's machine code, and of nothing else.

numba's own check misses a change in a callee or in an imported constant, and it counts the
installation's path. These digests cover the bytecode and every global that it reads.
"""

import enum
import hashlib
import importlib.metadata
import inspect
import platform
import sys
import types
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from coevo_cp.search.processor import processor_key

# The compiler's options for each function that is marked as a kernel.
OPTIONS: dict[Any, dict[str, Any]] = {}
# Our own additions to numba.
_COMPILER_FILES = ("kernel_pipeline.py", "tuple_reference.py")


def digest(*parts: object) -> str:
    """A short hash of the values' `repr`."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def callees(function: Any) -> dict[str, Any]:
    """The kernels that a kernel calls, by the names under which it knows them."""
    found = {name: function.__globals__.get(name) for name in _names(function.__code__)}
    return {name: f for name, f in found.items() if inspect.isfunction(f) and f in OPTIONS}


def with_callees(entries: list[Any]) -> list[Any]:
    """The kernels and all that they call, directly or not."""
    found = list(entries)
    for function in found:
        found += [callee for callee in set(callees(function).values()) if callee not in found]
    return found


@cache
def fingerprint(function: Any) -> str:
    """The digest of a kernel with its callees, for this compiler and this processor."""
    parts = []
    for each in with_callees([function]):
        names = sorted(set(_names(each.__code__)))
        scope = each.__globals__
        read = [(name, _global_value(scope[name], names)) for name in names if name in scope]
        parts.append(
            repr((_global_value(each, names), _bytecode(each), _canonical(OPTIONS[each]), read))
        )
    return digest(_toolchain(), function.__qualname__, sorted(parts))


def type_layout(kind: Any) -> object:
    """A numba type, with the field names that its own name leaves out."""
    if hasattr(kind, "types"):
        return kind.name, getattr(kind, "fields", ()), [type_layout(each) for each in kind.types]
    return kind.name


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names(inner)


def _bytecode(function: Any) -> object:
    def parts(code: types.CodeType, docstring: str | None = None) -> object:
        constants = [
            parts(each) if inspect.iscode(each) else None if each is docstring else _canonical(each)
            for each in code.co_consts
        ]
        return code.co_code, code.co_argcount, code.co_names, constants

    return parts(function.__code__, function.__doc__)


def _canonical(value: Any) -> object:
    """Sets have no order that holds from one process to the next."""
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, dict):
        return sorted((key, _canonical(each)) for key, each in value.items())
    return value


def _global_value(value: Any, attributes: list[str]) -> object:
    """What the compiler sees of a global. Of a module it sees only the `attributes` in use."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_global_value(each, attributes) for each in value]
    if inspect.ismodule(value):
        inner = {name: vars(value)[name] for name in attributes if name in vars(value)}
        if value.__name__.partition(".")[0] in ("math", "numpy"):
            inner = {}
        return value.__name__, [
            (name, _global_value(each, [other for other in attributes if other != name]))
            for name, each in inner.items()
        ]
    if isinstance(value, enum.EnumType):
        return repr(dict(value.__members__))
    if inspect.isclass(value):
        return value.__name__, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())
    if inspect.isfunction(value) and value in OPTIONS:
        return value.__module__, value.__qualname__
    function = getattr(value, "__wrapped__", value)
    if inspect.isfunction(function):
        return Path(function.__code__.co_filename).read_bytes()  # an extension of numba
    return _canonical(value)


@cache
def _toolchain() -> object:
    versions = [importlib.metadata.version(name) for name in ("numba", "llvmlite", "numpy")]
    sources = [Path(__file__).with_name(name).read_bytes() for name in _COMPILER_FILES]
    return sys.version, sys.platform, platform.machine(), versions, processor_key(), digest(sources)
