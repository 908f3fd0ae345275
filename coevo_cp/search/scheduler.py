"""Runs a table of steps: it picks the rows that apply, and splits the time among them.

A step runs only if it supports every feature of the request. So a bound or a proof never comes
from a solver that has not been taught one of the request's fields.
"""

import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cached_property, partial
from itertools import groupby, takewhile
from typing import Any, Generic

from coevo import v1 as pb
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.evaluator import Evaluator
from coevo_cp.search.method import MethodChoice
from coevo_cp.search.parallel import in_background
from coevo_cp.search.run import COMPILING, Aim, Run
from coevo_cp.search.steps import ANY_METHOD, Finds, S, Step, Table
from coevo_cp.wording import listing

# Steps `beside` share this part of the time. On one core or at counted work they run in line.
_BESIDE_SHARE = 0.9
_IN_LINE_SHARE = 0.25
# Their set-up holds the interpreter, so they wait for a first plan for up to this part of it.
_FIRST_PLAN_SHARE = 0.15
_POLL_SECONDS = 0.02
# The most that all baselines get together, and what the search keeps in case one beats its plan.
_BASELINES_SHARE = 0.32
_RESUMED_SHARE = 0.05
# A baseline is left out if its set-up takes more than this many times its time.
_SET_UP_FACTOR = 3.0
# After an early end of the search, a baseline gets as long as that took, or this part of it if the
# search was genetic. It keeps at least this part of its time, and these seconds.
_GENETIC_PART = 0.25
_LEAST_PART = 0.4
_LEAST_SECONDS = 0.4
# A genetic search is fair once it has run for this part of `Genome.effort`.
_FAIR_EFFORT = 0.5
_EXACT = (pb.METHOD_CP_SAT, pb.METHOD_DYNAMIC_PROGRAMMING)
_ACTIVITIES = {
    Finds.TIES: "breaking ties: {}",
    Finds.BASELINES: "finding the {}",
    Finds.ESTIMATES: "estimating: {}",
    Finds.COUNTEREXAMPLES: "checking the proof",
    Finds.PLANS: "searching: {}",
    Finds.BOUNDS: "bounding: {}",
}


def run_table(table: Table[Any], run: Run[Any]) -> None:
    """Search the run's problem until it is settled or the budget is spent."""
    Scheduler(table, run).run_steps()


def kernels_to_wait_for(
    table: Table[Any], problem: Evaluator[Any], options: pb.Options
) -> list[Kernels]:
    """The kernels of the steps that would run, unless the first solver needs none."""
    run = Run(problem, options, Budget(0.0)).subproblem(problem, Budget(0.0))
    run.nested = False
    return Scheduler(table, run).kernels_needed()


def _is_preliminary(step: Step[Any]) -> bool:
    return step.methods == ANY_METHOD and not (step.reports or step.beside or step.is_reserved)


class Scheduler(Generic[S]):
    """One run of a table."""

    def __init__(self, table: Table[S], run: Run[Any]) -> None:
        self.table = table
        self.run = run
        self.search = table.search(run, run.problem)
        self._total = run.whole_budget.left
        self._beside: list[Future[None]] = []
        self._failed = threading.Event()
        # How long the search for plans and bounds has taken.
        self._searched = 0.0
        self._cut_off = False
        # First bounds and constructions. They run before the method is chosen, even without time.
        self._first_steps = list(takewhile(_is_preliminary, table.steps))

    @cached_property
    def _method(self) -> MethodChoice:
        rows = [step for step in self.table.steps if step.reports == pb.METHOD_CP_SAT]
        unknown = [step.supports.declined(self.run.problem.features) for step in rows]
        if unknown and all(unknown):
            return MethodChoice(self.search, f"CP-SAT cannot honor {listing(unknown[0])}.")
        return MethodChoice(self.search, self.search.cp_sat_declines())

    def run_steps(self) -> None:
        """Run every row that applies, and then let the search conclude."""
        steps = self.table.steps
        self.run.proof_is_pending = any(Finds.COUNTEREXAMPLES in step.finds for step in steps)
        try:
            self._run_rows()
        except BaseException:
            self._failed.set()
            raise
        finally:
            self._join()
        self._end_search()
        self.run.proof_is_pending = False
        for step in steps if self.run.best else ():
            if step.admits(self.search, self.search.best) and self._applies(step):
                self.run.adopt_as_baseline(step.name.removesuffix(" baseline"))
        self.search.conclude()

    def _run_rows(self) -> None:
        rows = list(enumerate(self.table.steps))
        last_baseline = max((row for row, step in rows if Finds.BASELINES in step.finds), default=0)
        for beside, group in groupby(rows, lambda entry: entry[1].beside):
            if beside:
                self._start_beside(list(group))
                continue
            for row, step in group:
                if step in self._first_steps:
                    self._run_first(step)
                elif step.is_reserved:
                    self._run_reserved(step, row)
                else:
                    self._run_search(step, row)
                if row == last_baseline:
                    self._resume(row)

    def _applies(self, step: Step[S]) -> bool:
        run = self.run
        if not step.supports.covers(run.problem.features):
            return False
        if run.nested and (step.is_reserved or not step.nested):
            return False
        if Finds.BASELINES in step.finds and not run.wants_baselines:
            return False
        if step not in self._first_steps and self._method.asked not in step.methods:
            return False
        return step.when(self.search)

    # Steps for plans and bounds

    def _run_first(self, step: Step[S]) -> None:
        if self._applies(step):
            self._run_step(step, self._share_of(self.run.budget, step))

    def _run_search(self, step: Step[S], row: int) -> None:
        run = self.run
        if run.settled:
            # Where the first steps have settled it, the response names the solver that was next.
            if step.reports and not self._method.has_searched and self._applies(step):
                self._method.record(step, led=False)
            return
        if run.whole_budget.exhausted or not self._applies(step):
            return
        available = self._search_budget(row)
        self._cut_off = True
        if not available.exhausted:
            context = self._run_step(step, self._share_of(available, step))
            if step.reports and context.counts:
                self._method.record(step, context.led)
            self._cut_off = context.cut_off or available.exhausted

    def _search_budget(self, row: int) -> Budget:
        return self.run.budget.part(1, self._seconds_for(row))

    def _seconds_for(self, row: int) -> float:
        """What is left, less the time that the later rows need."""
        later = [step for step in self.table.steps[row + 1 :] if self._is_held_for(step)]
        held = sum(min(self._allowance(step), step.held_share * self._total) for step in later)
        if any(Finds.BASELINES in step.finds for step in later):
            held += _RESUMED_SHARE * self._total
        return max(0.0, self.run.whole_budget.left - held)

    def _share_of(self, budget: Budget, step: Step[S]) -> Budget:
        seconds = max(step.share * budget.left, step.least_seconds)
        part = budget.part(1, min(seconds, step.most_seconds))
        return part.until(lambda: step.until(self.search))

    def _run_step(self, step: Step[S], budget: Budget, announce: bool = True) -> Context[Any]:
        run = self.run
        kernels = step.kernels(self.search)
        for group in kernels:
            group.ready()  # starts every compiler before any is waited for
        compiled = all(map(run.prepare, kernels))
        if announce and (compiled or run.activity != COMPILING):
            activity = next(text for finds, text in _ACTIVITIES.items() if finds in step.finds)
            run.announce(activity.format(step.name))
        context = Context[Any](self, step, budget, compiled)
        started = time.monotonic()
        step.run(self.search, context)
        run.log(f"step {step.name}: {time.monotonic() - started:.2f} s, {run.standing()}")
        return context

    def _start_beside(self, rows: list[tuple[int, Step[S]]]) -> None:
        run = self.run
        if run.settled or run.whole_budget.exhausted:
            return
        steps = [step for _, step in rows]
        if not any(map(self._applies, steps)):
            return
        available = self._search_budget(rows[-1][0]).until(self._failed.is_set)
        if available.counted or run.workers == 1:
            self._run_in_order(steps, available.part(_IN_LINE_SHARE), announce=True)
        else:
            job = partial(self._run_after_first_plan, steps)
            self._beside.append(in_background(job, available.part(_BESIDE_SHARE)))

    def _run_after_first_plan(self, steps: Sequence[Step[S]], budget: Budget) -> None:
        waiting = budget.part(_FIRST_PLAN_SHARE)
        while self.run.best is None and not waiting.exhausted:
            time.sleep(_POLL_SECONDS)
        self._run_in_order(steps, budget, announce=False)

    def _run_in_order(self, steps: Sequence[Step[S]], budget: Budget, announce: bool) -> None:
        for step in steps:
            if not budget.exhausted and self._applies(step):
                self._run_step(step, self._share_of(budget, step), announce)

    def _join(self) -> None:
        while self._beside:
            self._beside.pop().result()

    def _end_search(self) -> None:
        """Record what ran, and whether the search came to an end by itself."""
        self._join()
        self._method.report()
        ended = not (self._cut_off or self.run.whole_budget.exhausted)
        if not self._searched:
            self._searched = self.run.whole_budget.used
            self.run.finish("the search had nothing left to try" if ended else "")

    def _resume(self, row: int) -> None:
        """The last solver goes on with the time that the baselines have left."""
        run = self.run
        if run.settled or run.finished or not self._searched:
            return
        solvers = [step for step in self.table.steps[:row] if step.reports and not step.beside]
        if last := next(filter(self._applies, reversed(solvers)), None):
            self._run_search(last.but(share=1.0, most_seconds=math.inf), row)
            self._searched = 0.0

    # Reserved steps

    def _is_held_for(self, step: Step[S]) -> bool:
        return step.is_reserved and Finds.COUNTEREXAMPLES not in step.finds and self._applies(step)

    @cached_property
    def _baselines_factor(self) -> float:
        baselines = [step for step in self.table.steps if Finds.BASELINES in step.finds]
        shares = sum(step.share for step in baselines if self._applies(step))
        return min(1.0, _BASELINES_SHARE / shares) if shares else 1.0

    def _allowance(self, step: Step[S]) -> float:
        """The seconds of a reserved step. A baseline that cannot be set up in them gets none."""
        seconds = min(step.share * self._total, step.most_seconds)
        if Finds.BASELINES not in step.finds:
            return seconds
        seconds *= self._baselines_factor
        return seconds if self.search.set_up_seconds <= _SET_UP_FACTOR * seconds else 0.0

    def _run_reserved(self, step: Step[S], row: int) -> None:
        run = self.run
        if self._method.has_searched or Finds.COUNTEREXAMPLES in step.finds:
            self._end_search()
        if Finds.COUNTEREXAMPLES in step.finds:
            self._challenge(step)
        elif not self._applies(step) or (run.best is None and self._searched):
            return
        elif Finds.BASELINES in step.finds:
            self._run_baseline(step)
        elif not (run.whole_budget.exhausted or run.any_plan):
            seconds = min(self._allowance(step), self._seconds_for(row))
            self._run_step(step, run.whole_budget.part(1, seconds))

    def _challenge(self, step: Step[S]) -> None:
        """Its share is of the time that the proof took, and its work is not counted."""
        run = self.run
        whole = run.whole_budget
        if (run.proven or run.infeasible) and not whole.interrupted and self._applies(step):
            seconds = min(max(step.share * whole.used, step.least_seconds), step.most_seconds)
            self._run_step(step, whole.beside(seconds))
            if not run.settled:
                run.finish("")
        run.proof_is_pending = False

    def _run_baseline(self, step: Step[S]) -> None:
        run = self.run
        whole = run.whole_budget
        if run.proven and step.admits(self.search, self.search.best):
            return
        seconds = self._allowance(step)
        if not seconds or whole.exhausted or self.search.set_up_seconds > whole.seconds_left:
            run.warn(f"There was no time to search for the {step.name}.")
            return
        if self._searched and (run.settled or run.finished):
            like_search = self._searched * (1.0 if run.method in _EXACT else _GENETIC_PART)
            seconds = min(seconds, max(_LEAST_PART * seconds, _LEAST_SECONDS, like_search))
        self._run_step(step, whole.part(1, seconds))

    # Other uses of a table

    def run_nested(self, table: Table[Any] | None, run: Run[Any], prove: bool) -> bool:
        """See `Context.solve`. Returns whether the search was long enough to be fair."""
        budget = run.whole_budget
        asked = self._method.asked
        run.options.method = pb.METHOD_AUTO if asked == pb.METHOD_DYNAMIC_PROGRAMMING else asked
        if not prove:
            is_large = self.run.method in (pb.METHOD_GENETIC, pb.METHOD_BRANCH_AND_BOUND)
            run.aim = Aim.PLAN if is_large else Aim.QUICK_PROOF
        # Against a proven plan, equal time alone does not make the comparison fair.
        as_long = not self.run.proven and 0 < self._searched <= budget.left
        nested = Scheduler(table or self.table, run)
        nested.run_steps()
        budget.spend(nested.search.set_up_seconds)
        thorough = as_long or nested.search.efforts_spent >= _FAIR_EFFORT
        return run.settled or bool(run.finished) or thorough

    def kernels_needed(self) -> list[Kernels]:
        """See `kernels_to_wait_for`."""
        later = []
        for step in self.table.steps:
            if step in self._first_steps:
                self._run_first(step)
            elif Finds.COUNTEREXAMPLES not in step.finds and self._applies(step):
                later.append(step)
        solver = next((step for step in later if step.reports), None)
        if self.run.settled or solver is None or not solver.kernels(self.search):
            return []
        return list(dict.fromkeys(group for step in later for group in step.kernels(self.search)))
