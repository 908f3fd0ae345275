"""One search's state: the best plan, the bound and the baselines. Safe to use from threads."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, TypeVar

import numpy as np

from coevo import v1 as pb
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.cores import available_cores
from coevo_cp.search.evaluator import D, Evaluation, Evaluator
from coevo_cp.search.log import Log, strict

E = TypeVar("E")

_MOST_WORKERS = 32
# Costs that differ by less than this part differ only by the order of their sums.
_ROUNDING = 1e-12
_SECONDS_BETWEEN_LOGGED_PLANS = 1.0

START_PLAN = "the start plan"
COMPILING = "compiling the search code, which happens once on a machine"
_COMPILED_LATE = (
    "Part of the time went to preparing the search, which happens once on a computer. "
    "A second run may find a better plan."
)


class Aim(IntEnum):
    """How much a search should try to prove. It decides up to which size CP-SAT runs."""

    PLAN = 0
    QUICK_PROOF = 1
    PROOF = 2


@dataclass(frozen=True)
class Found(Generic[D]):
    decisions: D
    evaluation: Evaluation
    cost: float
    source: str

    @property
    def noise(self) -> float:
        return _ROUNDING * abs(self.cost)

    def beats(self, other: "Found[D] | None", on_tie: bool = False) -> bool:
        """Whether it costs less, or as much and wins the tie. With `on_tie` it always wins that."""
        if other is None or self.cost < other.cost - self.noise:
            return True
        wins_tie = on_tie or self.evaluation.tie_break < other.evaluation.tie_break
        return wins_tie and self.cost <= other.cost + self.noise


class Run(Generic[D]):
    """Costs and bounds here are always minimized: the objective, negated where it is a profit."""

    def __init__(
        self,
        problem: Evaluator[D],
        options: pb.Options,
        budget: Budget,
        on_change: Callable[[], None] = lambda: None,
        any_plan: bool = False,
        log: Log | None = None,
    ) -> None:
        self.problem = problem
        self.options = options
        # A counted run may not depend on the machine, so there the request's number stands.
        most = _MOST_WORKERS if budget.counted else min(_MOST_WORKERS, available_cores())
        self.workers = min(options.workers or available_cores(), most)
        self.rng = np.random.default_rng(options.seed)
        # `budget` ends with the proof. Baselines and tie-breaks draw on `whole_budget`.
        self.whole_budget = budget
        self.best: Found[D] | None = None
        self.bound = -math.inf
        self.baselines: dict[str, Found[D]] = {}
        # By name: why a baseline has no plan.
        self.missing_baselines: dict[str, str] = {}
        # The baselines that had too little time for a fair search.
        self.cut_short: set[str] = set()
        # In the objective's sense. The response works out its `gain`.
        self.foresight: pb.Foresight | None = None
        # Further fields of the response, which the search itself does not read.
        self.extras = pb.SolveResponse()
        self.infeasible = False
        self.conflicts: list[pb.Violation] = []
        self.method: pb.Method = pb.METHOD_UNSPECIFIED
        self.method_reason = ""
        # Why the search had nothing left to try. Empty unless it said so.
        self.finished = ""
        self.activity = "constructing a plan"
        self.warnings: list[str] = []
        self.assumptions: list[str] = []
        self.any_plan = any_plan
        # Whether this is the search of a subproblem.
        self.nested = False
        self.aim = Aim.PROOF
        # A proof is not reported until it has been challenged.
        self.proof_is_pending = False
        # Without a plan, the search ends once this part of the budget is spent.
        self.gives_up_at = 1.0
        self.lock = threading.RLock()
        self._on_change = on_change
        self._log = log or Log()
        self._level = logging.INFO
        self._logged_at = -math.inf
        self._bounds: list[tuple[float, str]] = []
        self._doubts_proofs = False

    @property
    def budget(self) -> Budget:
        """What is left for the search. It is exhausted once there is nothing left to find."""
        whole = self.whole_budget
        return whole.until(
            lambda: self.settled or (self.best is None and whole.progress > self.gives_up_at)
        )

    @property
    def decisions(self) -> D | None:
        """The best plan's."""
        return None if self.best is None else self.best.decisions

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def proven(self) -> bool:
        return self.best is not None and self.cost - self.bound <= self.slack(self.cost)

    @property
    def gap(self) -> float | None:
        with self.lock:
            if self.best is None or self.bound == -math.inf:
                return None
            if self.proven:
                return 0.0
            return (self.cost - self.bound) / max(abs(self.cost), abs(self.bound))

    @property
    def settled(self) -> bool:
        gap = self.gap
        close = gap is not None and gap <= self.options.relative_gap
        failed = bool(self._log.mistakes) and strict()
        return self.infeasible or close or (self.any_plan and self.best is not None) or failed

    @property
    def wants_baselines(self) -> bool:
        return not self.options.skip_baselines

    def slack(self, cost: float) -> float:
        """The difference below which two costs count as equal."""
        return self.problem.tolerance + 1e-9 * abs(cost)

    def offer(self, decisions: D, source: str, on_tie: bool = False) -> Found[D] | None:
        """Evaluate a plan that the search holds to be valid, and keep it if it is the best."""
        found = self._checked(decisions, source)
        return found and self._admit(self._polished(found), on_tie)

    def attempt(self, decisions: D, source: str, on_tie: bool = False) -> Found[D] | None:
        """Like `offer`, for a plan that may be invalid, such as one that fits only by rounding."""
        found = self._evaluated(decisions, source)
        return None if found.evaluation.violations else self._admit(self._polished(found), on_tie)

    def _evaluated(self, decisions: D, source: str) -> Found[D]:
        evaluation = self.problem.evaluate(self.problem.to_plan(decisions))
        return Found(decisions, evaluation, self.problem.cost_of(evaluation.objective), source)

    def _checked(self, decisions: D, source: str) -> Found[D] | None:
        found = self._evaluated(decisions, source)
        if not found.evaluation.violations:
            return found
        broken = found.evaluation.violations[0]
        # A server's log holds none of the users' text.
        rule = f"{broken.code}: {broken.message}" if strict() else broken.code
        self._log.mistake(f"dropped an invalid plan from {source} ({rule})")
        self._log.raise_if_strict()
        return None

    def _polished(self, found: Found[D]) -> Found[D]:
        decisions = self.problem.polished(found.decisions)
        if decisions is found.decisions:
            return found
        polished = self._evaluated(decisions, found.source)
        is_worse = polished.evaluation.violations or polished.cost > found.cost + found.noise
        return found if is_worse else polished

    def _admit(self, found: Found[D], on_tie: bool) -> Found[D]:
        source = found.source
        with self.lock:
            if found.beats(self.best, on_tie):
                is_new_source = self.best is None or self.best.source != source
                self.best = found
                self._check_proofs()
                is_due = time.monotonic() > self._logged_at + _SECONDS_BETWEEN_LOGGED_PLANS
                if is_new_source or is_due:
                    self._logged_at = time.monotonic()
                    self.log(self.standing())
        self._on_change()
        return found

    def offer_baseline(self, name: str, decisions: D, cut_short: bool | None = None) -> None:
        """Record a baseline, or a better one of that name. It competes as a plan too.

        Only as a plan is it polished, since that could go against its practice.
        """
        found = self._checked(decisions, f"the {name} baseline")
        if found:
            self._admit(self._polished(found), on_tie=False)
        with self.lock:
            if found and found.beats(self.baselines.get(name)):
                self.baselines[name] = found
                self.log(f"the {name} baseline is {found.evaluation.objective:,.10g}")
            if cut_short is not None:
                self.cut_short.discard(name)
            if cut_short:
                self.cut_short.add(name)
        self._on_change()

    def miss_baseline(self, name: str, reason: str) -> None:
        """Record why a baseline has no plan."""
        with self.lock:
            self.missing_baselines[name] = reason

    def adopt_as_baseline(self, name: str) -> None:
        """The best plan follows a practice, so it saves nothing on that."""
        with self.lock:
            if self.best is not None:
                self.baselines[name] = self.best
                self.cut_short.discard(name)
        self._on_change()

    def raise_bound(self, bound: float, source: str = "") -> None:
        """Record that no valid plan costs less. It never raises, since native code calls it."""
        with self.lock:
            if bound > self.bound:
                self._bounds.append((bound, source or self.activity))
                self._check_proofs()
        self._on_change()

    def prove_infeasible(self) -> None:
        with self.lock:
            self.infeasible = True
            self._check_proofs()

    def _check_proofs(self) -> None:
        """Drop what a valid plan refutes. After that, this run trusts no proof."""
        if self.best is not None:
            slack = self.slack(self.cost)
            refuted = [source for bound, source in self._bounds if bound > self.cost + slack]
            if refuted or self.infeasible:
                claim = f"the bound from {refuted[0]}" if refuted else "the proof of no plan"
                self._log.mistake(f"dropped {claim}, which a plan from {self.best.source} beats")
                self.infeasible = False
                self._doubts_proofs = True
            if self._doubts_proofs:
                self._bounds = [entry for entry in self._bounds if entry[0] < self.cost - slack]
        self.bound = self._bounds[-1][0] if self._bounds else -math.inf

    def choose(self, method: pb.Method, reason: str) -> None:
        self.method = method
        self.method_reason = reason
        self.log(f"method {pb.Method.Name(method).removeprefix('METHOD_').lower()}: {reason}")

    def announce(self, activity: str) -> None:
        if activity != self.activity:
            self.log(activity)
        self.activity = activity
        self._on_change()

    def finish(self, why: str) -> None:
        """Record that the search ends without a proof although no limit is reached."""
        self.finished = why

    def log(self, text: str) -> None:
        self._log.write(text, self._level)

    def standing(self) -> str:
        """The best plan and the bound, for the log."""
        best = self.best
        objective_of = self.problem.cost_of
        plan = f"{objective_of(best.cost):,.10g} from {best.source}" if best else "none"
        bound = "none"
        for value, source in self._bounds[-1:]:
            bound = f"{objective_of(value):,.10g} from {source}"
        return f"best plan {plan}, bound {bound}"

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def prepare(self, kernels: Kernels) -> bool:
        """Whether the kernels can be used now. If not, they are compiling and the user is told.

        A counted run waits for them, since its result may not depend on the cache.
        """
        if kernels.ready():
            return True
        self.announce(COMPILING)
        if self.whole_budget.counted and self.wait_for(kernels):
            return True
        self.warn(_COMPILED_LATE)
        return False

    def wait_for(self, kernels: Kernels) -> bool:
        budget = self.budget
        while not (kernels.ready() or kernels.failed() or budget.interrupted):
            time.sleep(0.05)
        return kernels.ready()

    def subproblem(self, problem: Evaluator[E], budget: Budget, any_plan: bool = False) -> "Run[E]":
        """A run of its own for a part of this one, with the same method, seed and cores."""
        options = pb.Options(
            method=self.options.method,
            seed=self.options.seed,
            workers=self.workers,
            genetic=self.options.genetic,
            skip_baselines=True,
        )

        def pass_on_compiling() -> None:
            if part.activity == COMPILING:
                self.announce(COMPILING)

        part = Run(problem, options, budget, pass_on_compiling, any_plan, self._log)
        part.nested = True
        part._level = logging.DEBUG
        return part
