"""Literals that are defined by other literals."""

from collections.abc import Sequence
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar


def any_of(model: CpModel, literals: Sequence[Any]) -> Any:
    """A literal that is true exactly if one of the literals is."""
    if len(literals) == 1:
        return literals[0]
    result = model.new_bool_var("")
    model.add_bool_or([~result, *literals])
    for literal in literals:
        model.add_implication(literal, result)
    return result


def both(model: CpModel, first: IntVar, second: IntVar) -> IntVar:
    """A literal that is true exactly if both are."""
    result = model.new_bool_var("")
    model.add_bool_and(first, second).only_enforce_if(result)
    model.add_bool_or(result, ~first, ~second)
    return result
