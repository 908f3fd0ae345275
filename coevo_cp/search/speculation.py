"""Speculative compilation: a second process compiles a group's inner kernels from the other end.

numba reaches a kernel through its caller, which gives the types of its arguments. Here they are
guessed from its annotations instead. The two processes meet in the cache, where a kernel's file is
named after those types, so a wrong guess is never used. It imports numba.
"""

# mypy: allow-untyped-calls

import contextlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core import errors, types

from coevo_cp.search.fingerprint import callees
from coevo_cp.search.tuple_reference import by_reference

_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}


def compile_from_the_end(
    entries: list[Any], arguments: list[Any], compiled: Callable[[Any], Any]
) -> None:
    """`arguments` are values that the entries were called with. `compiled` gives a dispatcher."""
    known = _SCALARS | {type(each): by_reference(numba.typeof(each)) for each in _named(arguments)}
    for function in _last_first(entries, set()):
        parameters = inspect.signature(function).parameters.values()
        guesses = tuple(_guess(each.annotation, known) for each in parameters)
        if function not in entries and None not in guesses:
            with contextlib.suppress(errors.NumbaError):
                compiled(function).compile(guesses)


def _last_first(functions: list[Any], seen: set[Any]) -> Iterator[Any]:
    """Each kernel after its callees, and those in the reverse of numba's order."""
    for function in reversed(functions):
        if function not in seen:
            seen.add(function)
            yield from _last_first(list(callees(function).values()), seen)
            yield function


def _named(values: Any) -> Iterator[Any]:
    """The named tuples among the values and within them."""
    for value in values:
        if hasattr(value, "_fields"):
            yield value
            yield from _named(value)


def _guess(annotation: Any, known: dict[Any, Any]) -> Any:
    """The numba type, or None. A named tuple that the kernels make is guessed field by field."""
    if annotation in known or not hasattr(annotation, "_fields"):
        return known.get(annotation)
    fields = [_guess(each, known) for each in inspect.get_annotations(annotation).values()]
    return None if None in fields else types.BaseTuple.from_types(fields, annotation)
