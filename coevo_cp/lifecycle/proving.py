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

    Where those are too long or may lose the best plan, a relaxation of all plans comes last.
    `solve` gives None for a model that is too large.
    """
    limits = likely_limits(safe(), life, known)
    longest = _LONGEST_TRIED * limits.length
    while not context.budget.exhausted and (limits.length <= longest or run.best is None):
        if (outcome := solve(limits)) is None:
            break
        wider = safe()
        if limits.contains(wider) and not limits.overflows:
            limits = wider
        bounds_all = limits.keeps_best or limits.overflows
        if bounds_all and not other_assumption and not outcome.infeasible:
            context.raise_bound(outcome.bound)
        if (bounds_all or limits.keeps_some) and not other_assumption and outcome.infeasible:
            context.prove_infeasible()
        assumptions = [other_assumption, "" if limits.keeps_best else limits.assumption]
        run.assumptions = [] if run.proven or run.infeasible else list(filter(None, assumptions))
        if bounds_all or run.settled or not outcome.finished:
            context.cut_off = not outcome.finished
            return
        if limits != wider and (wider.length <= longest or run.best is None):
            limits = wider
        elif not other_assumption and (relaxed := overflow_limits(life, known)):
            limits = relaxed
        else:
            return
