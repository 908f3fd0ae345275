"""Runs a table of steps: it picks the rows that apply, and splits the time among them.

A table has five parts, in this order: the first bounds and constructions; the search for plans and
bounds; the challenge of a proof; the baselines, after which the search resumes; and what needs the
final plan: ties and estimates.

A step runs only if it supports every feature of the request. So a bound or a proof never comes
from a solver that has not been taught one of the request's fields.
"""

import importlib
import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cached_property
from itertools import groupby, takewhile
from typing import Any, Generic

from coevo import v1 as pb
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.evaluator import Evaluator
from coevo_cp.search.method import MethodChoice
from coevo_cp.search.parallel import in_background
from coevo_cp.search.reserves import Reserves
from coevo_cp.search.run import COMPILING, Aim, Run
from coevo_cp.search.steps import ANY_METHOD, Finds, S, Step, Table
from coevo_cp.wording import listing

# Steps `beside` share this part of the time. On one core or at counted work they run in line.
_BESIDE_SHARE = 0.9
_IN_LINE_SHARE = 0.25
# Their set-up holds the interpreter, so they wait for a first plan for up to this part of it.
_FIRST_PLAN_SHARE = 0.15
_POLL_SECONDS = 0.02
# After an early end of the search, a baseline gets as long as that took, or this part of it if the
# search was not exact, since a genetic search uses whatever it gets.
_GENETIC_PART = 0.25
# A genetic search is fair once it has run for this part of `Genome.effort`.
_FAIR_EFFORT = 0.5
_EXACT = (pb.METHOD_CP_SAT, pb.METHOD_DYNAMIC_PROGRAMMING)
_ENDS_THE_SEARCH = Finds.COUNTEREXAMPLES | Finds.BASELINES | Finds.TIES
# Time is held back for these. The second kind needs the final plan.
_AFTER_THE_SEARCH = Finds.BASELINES | Finds.TIES | Finds.ESTIMATES
_FINAL = Finds.TIES | Finds.ESTIMATES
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
        # They run before the method is chosen, and even without time.
        self._first_steps = list(takewhile(_is_preliminary, table.steps))
        later = table.steps[len(self._first_steps) :]
        self._search_steps = list(takewhile(lambda step: not step.finds & _ENDS_THE_SEARCH, later))
        self._last_steps = later[len(self._search_steps) :]
        self._total = run.whole_budget.left
        # How long the search has taken, once it has ended.
        self._searched = math.inf
        # Whether the latest solver was stopped by its limit.
        self._cut_off = False

    def run_steps(self) -> None:
        """Run every row that applies, and then let the search conclude."""
        run = self.run
        run.proof_is_pending = bool(self._finding(Finds.COUNTEREXAMPLES))
        self._log_declines()
        self._construct()
        self._search()
        self._challenge()
        reserves = self._reserves
        for step in reserves.steps:
            if Finds.BASELINES in step.finds:
                self._compare(step, reserves)
        self._resume()
        # A baseline or the resumed search may have completed a proof.
        self._challenge()
        run.proof_is_pending = False
        self._finish()
        for step in reserves.steps:
            if run.best and step.admits(self.search, run.decisions):
                run.adopt_as_baseline(step.baseline)
        self.search.conclude()

    def run_nested(self, table: Table[Any] | None, run: Run[Any], prove: bool) -> bool:
        """See `Context.solve`. Returns whether the search was long enough to be fair."""
        budget = run.whole_budget
        asked = self._method.asked
        run.options.method = pb.METHOD_AUTO if asked == pb.METHOD_DYNAMIC_PROGRAMMING else asked
        if not prove:
            is_large = self.run.method in (pb.METHOD_GENETIC, pb.METHOD_BRANCH_AND_BOUND)
            run.aim = Aim.PLAN if is_large else Aim.QUICK_PROOF
        # Against a proven plan, equal time alone does not make the comparison fair.
        is_as_long = budget.left >= self._searched and not self.run.proven
        nested = Scheduler(table or self.table, run)
        nested.run_steps()
        budget.spend(nested.search.set_up_seconds)
        is_thorough = is_as_long or nested.search.efforts_spent >= _FAIR_EFFORT
        return run.settled or bool(run.finished) or is_thorough

    def kernels_needed(self) -> list[Kernels]:
        """See `kernels_to_wait_for`."""
        self._construct()
        steps = list(filter(self._applies, self._search_steps))
        solver = next((step for step in steps if step.reports), None)
        if self.run.settled or solver is None or not solver.kernels(self.search):
            return []
        steps += self._reserves.steps
        return list(dict.fromkeys(group for step in steps for group in step.kernels(self.search)))

    # Which rows apply, and their time

    def _finding(self, finds: Finds) -> list[Step[S]]:
        return [step for step in self._last_steps if step.finds & finds]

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

    def _log_declines(self) -> None:
        if self.run.nested:
            return
        last_rows = {step.name: step for step in self.table.steps}
        for name, step in last_rows.items():
            if declined := step.supports.declined(self.run.problem.features):
                self.run.log(f"{name} declines {listing(declined)}")

    @cached_property
    def _method(self) -> MethodChoice:
        rows = [step for step in self.table.steps if step.reports == pb.METHOD_CP_SAT]
        unknown = [step.supports.declined(self.run.problem.features) for step in rows]
        if unknown and all(unknown):
            return MethodChoice(self.search, f"CP-SAT cannot honor {listing(unknown[0])}.")
        return MethodChoice(self.search, self.search.cp_sat_declines())

    @property
    def _reserves(self) -> Reserves:
        """For the rows after the search that apply now."""
        steps = filter(self._applies, self._finding(_AFTER_THE_SEARCH))
        return Reserves(list(steps), self._total, self.search.set_up_seconds)

    def _search_budget(self, later: Finds) -> Budget:
        """What is left, less the time of the rows that find `later`."""
        reserves = self._reserves
        steps = [step for step in reserves.steps if step.finds & later]
        return reserves.leaving(steps, self.run.budget)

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

    # The parts of a table

    def _construct(self) -> None:
        for step in filter(self._applies, self._first_steps):
            self._run_step(step, self._share_of(self.run.budget, step))

    def _search(self) -> None:
        whole = self.run.whole_budget
        failed = threading.Event()
        threads: list[Future[None]] = []
        try:
            for beside, steps in groupby(self._search_steps, lambda step: step.beside):
                if beside:
                    threads += self._start_beside(list(steps), failed)
                    continue
                for step in steps:
                    if Finds.ESTIMATES not in step.finds:
                        self._run_solver(step, _AFTER_THE_SEARCH)
                    elif self._applies(step):
                        self._run_step(step, self._share_of(whole, step))
        except BaseException:
            failed.set()
            raise
        finally:
            for thread in threads:
                thread.result()
        self._searched = whole.used
        self._end_search()

    def _run_solver(self, step: Step[S], later: Finds) -> None:
        run = self.run
        if run.settled:
            # Where the first steps have settled it, the response names the solver that was next.
            if step.reports and not self._method.has_searched and self._applies(step):
                self._method.record(step, led=False)
            return
        if run.whole_budget.exhausted or not self._applies(step):
            return
        available = self._search_budget(later)
        self._cut_off = True
        if not available.exhausted:
            context = self._run_step(step, self._share_of(available, step))
            if step.reports and context.counts:
                self._method.record(step, context.led)
            self._cut_off = context.cut_off or available.exhausted

    def _end_search(self) -> None:
        """Record what ran, and whether the search came to an end by itself."""
        self._method.report()
        has_ended = not (self._cut_off or self.run.whole_budget.exhausted)
        self.run.finish("the search had nothing left to try" if has_ended else "")

    def _start_beside(
        self, steps: Sequence[Step[S]], failed: threading.Event
    ) -> list[Future[None]]:
        run = self.run
        if run.budget.exhausted or not any(map(self._applies, steps)):
            return []
        available = self._search_budget(_AFTER_THE_SEARCH).until(failed.is_set)
        if available.counted or run.workers == 1:
            self._run_in_order(steps, available.part(_IN_LINE_SHARE), announce=True)
            return []

        def run_after_first_plan(budget: Budget) -> None:
            waiting = budget.part(_FIRST_PLAN_SHARE)
            while run.best is None and not waiting.exhausted:
                time.sleep(_POLL_SECONDS)
            self._run_in_order(steps, budget, announce=False)

        return [in_background(run_after_first_plan, available.part(_BESIDE_SHARE))]

    def _run_in_order(self, steps: Sequence[Step[S]], budget: Budget, announce: bool) -> None:
        for step in steps:
            if not budget.exhausted and self._applies(step):
                self._run_step(step, self._share_of(budget, step), announce)

    def _challenge(self) -> None:
        """Its share is of the time that the proof took. Its work is not counted."""
        run = self.run
        whole = run.whole_budget
        if not run.proof_is_pending or not (run.proven or run.infeasible):
            return
        for step in filter(self._applies, self._finding(Finds.COUNTEREXAMPLES)):
            seconds = min(max(step.share * whole.used, step.least_seconds), step.most_seconds)
            if not whole.interrupted:
                self._run_step(step, whole.beside(seconds))
        run.proof_is_pending = False
        if not run.settled:
            run.finish("")

    def _compare(self, step: Step[S], reserves: Reserves) -> None:
        run = self.run
        whole = run.whole_budget
        if run.best is None:
            return
        if run.proven and step.admits(self.search, run.decisions):
            run.adopt_as_baseline(step.baseline)
            return
        seconds = reserves.seconds(step)
        if run.settled or run.finished:
            part = 1.0 if run.method in _EXACT else _GENETIC_PART
            seconds = reserves.shortened(step, part * self._searched)
        if not seconds or whole.exhausted or self.search.set_up_seconds > whole.seconds_left:
            self._report_skipped(step)
            return
        if run.method in _EXACT:
            # Loading CP-SAT takes as long as a small baseline is given.
            importlib.import_module("coevo_cp.search.cpsat")
        self._run_step(step, whole.part(1, seconds))

    def _resume(self) -> None:
        """The last solver goes on with the time that the baselines have left."""
        run = self.run
        if run.nested or run.settled or run.finished:
            return
        solvers = (step for step in reversed(self._search_steps) if step.reports)
        last = next(filter(self._applies, solvers), None)
        if last:
            self._run_solver(last.but(share=1.0, most_seconds=math.inf), _FINAL)
            self._end_search()

    def _finish(self) -> None:
        whole = self.run.whole_budget
        reserves = self._reserves
        steps = [step for step in reserves.steps if step.finds & _FINAL]
        for done, step in enumerate(steps, 1):
            if self.run.best and not whole.exhausted:
                available = reserves.leaving(steps[done:], whole)
                self._run_step(step, available.part(1, reserves.seconds(step)))
            elif self.run.best and Finds.ESTIMATES in step.finds:
                self._report_skipped(step)

    def _report_skipped(self, step: Step[S]) -> None:
        if step.baseline:
            self.run.miss_baseline(step.baseline, "There was no time to search for it.")
        else:
            self.run.warn(f"There was no time for the {step.name}.")
