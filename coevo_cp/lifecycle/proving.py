"""Proofs by an exact method that can search only lines up to some size."""

from collections.abc import Callable, Sequence
from typing import Any

from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.size_limits import SizeLimits, likely_limits, overflow_limits
from coevo_cp.line.line import Line
from coevo_cp.search.context import Context
from coevo_cp.search.outcome import Outcome
from coevo_cp.search.run import Run

# With more stations than this times the likely ones, a plan takes long to state and is not proven.
_LONGEST_TRIED = 6
# The relaxation goes before safe limits that have room for this many times its centers.
_MUCH_LARGER = 8


def prove_within(
    run: Run[Any],
    context: Context[Any],
    life: Lifecycle,
    safe: Callable[[], SizeLimits],
    known: Sequence[Line],
    solve: Callable[[SizeLimits], Outcome | None],
    other_assumption: str = "",
) -> None:
    """Solve within likely limits, then within the safe ones, which follow from the best plan.

    A relaxation of all plans stands in where those are very large or may lose the best plan.
    `solve` gives None for a model that is too large.
    """
    limits = likely_limits(safe(), life, known)
    longest = _LONGEST_TRIED * limits.length
    relaxed = None if other_assumption else overflow_limits(life, known)
    tried: list[SizeLimits] = []
    while not context.budget.exhausted and (outcome := solve(limits)) is not None:
        wider = safe()
        if limits.contains(wider) and not limits.overflows:
            limits = wider
        if not other_assumption:
            _report(context, limits, outcome)
        assumptions = [other_assumption, "" if limits.keeps_best else limits.assumption]
        run.assumptions = [] if run.proven or run.infeasible else list(filter(None, assumptions))
        context.cut_off = not outcome.finished
        if limits.keeps_best or run.settled or not outcome.finished:
            return
        tried.append(limits)
        left = [
            each
            for each in _in_order(wider, relaxed)
            if each not in tried and (each.length <= longest or run.best is None)
        ]
        if not left:
            return
        limits = left[0]


def _report(context: Context[Any], limits: SizeLimits, outcome: Outcome) -> None:
    """What an outcome within these limits proves about all plans."""
    if outcome.infeasible:
        if limits.keeps_some or limits.overflows:
            context.prove_infeasible()
    elif limits.keeps_best or limits.overflows:
        context.raise_bound(outcome.bound)


def _in_order(safe: SizeLimits, relaxed: SizeLimits | None) -> list[SizeLimits]:
    if relaxed is None:
        return [safe]
    if safe.length * safe.widest > _MUCH_LARGER * relaxed.centers:
        return [relaxed, safe]
    return [safe, relaxed]
