"""What a running step is given: its budget, and the only way to report plans and bounds."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Generic

from coevo_cp.search.budget import Budget
from coevo_cp.search.evaluator import D, Evaluator
from coevo_cp.search.run import E, Found, Run
from coevo_cp.search.steps import Finds, Step, Table

if TYPE_CHECKING:
    from coevo_cp.search.scheduler import Scheduler


class Context(Generic[D]):
    """One step's run. Costs and bounds are minimized, as in `Run`."""

    def __init__(
        self, scheduler: "Scheduler[Any]", step: Step[Any], budget: Budget, compiled: bool
    ) -> None:
        self._scheduler = scheduler
        self._run: Run[D] = scheduler.run
        self._step = step
        self.budget = budget
        # Whether the step's kernels can be used now. If not, they are being compiled.
        self.compiled = compiled
        # Whether the step has found the best plan or the proof.
        self.led = False
        # A step sets this if its solver was stopped by the limit, perhaps a moment ahead of it.
        self.cut_off = False
        # A step clears this if it ran too slowly to count as the response's method.
        self.counts = True
        # Whether every subproblem had enough time for a fair comparison.
        self.fair = True

    def offer(self, decisions: D, source: str = "", on_tie: bool = False) -> Found[D] | None:
        """Report a plan that must be valid. `source` defaults to the step's name."""
        return self._noted(self._run.offer(decisions, source or self._step.name, on_tie))

    def attempt(self, decisions: D, source: str = "", on_tie: bool = False) -> Found[D] | None:
        """Report a plan that may be invalid, such as one that fits only by rounding."""
        return self._noted(self._run.attempt(decisions, source or self._step.name, on_tie))

    def _noted(self, found: Found[D] | None) -> Found[D] | None:
        if found is not None and found is self._run.best:
            self.led = True
        return found

    def raise_bound(self, bound: float) -> None:
        """Report that no valid plan costs less."""
        self._require_bounds()
        was_settled = self._run.settled
        self._run.raise_bound(bound, self._step.name)
        if self._run.settled and not was_settled:
            self.led = True

    def prove_infeasible(self) -> None:
        """Report that there is no valid plan."""
        self._require_bounds()
        self._run.prove_infeasible()
        self.led = True

    def _require_bounds(self) -> None:
        if Finds.BOUNDS not in self._step.finds:
            raise ValueError(f"{self._step.name} does not declare that it gives bounds")

    def solve(
        self,
        problem: Evaluator[E],
        table: Table[Any] | None = None,
        *,
        starts: Iterable[E] = (),
        bound: float = -math.inf,
        cutoff: float = math.inf,
        budget: Budget | None = None,
        prove: bool = False,
    ) -> Run[E]:
        """Search a subproblem by its `table`, or else by this step's own.

        `starts` may be invalid, and `bound` must be valid. The search ends once its bound reaches
        `cutoff`. Unless it is to `prove`, it uses exact methods only where they are quick.
        """
        budget = (budget or self.budget).until(lambda: run.bound >= cutoff)
        run: Run[E] = self._run.subproblem(problem, budget)
        run.raise_bound(bound, "the main search")
        for start in starts:
            run.attempt(start, "a start")
        self.fair &= self._scheduler.run_nested(table, run, prove)
        return run
