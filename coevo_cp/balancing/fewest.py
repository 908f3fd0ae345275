"""The way in for other problems: the fewest centers for a workload, within a budget."""

from dataclasses import dataclass
from functools import partial

from coevo import v1 as pb
from coevo_cp.balancing.evaluator import LineEvaluator
from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.balancing.features import features_of_line
from coevo_cp.balancing.instance import Balancing
from coevo_cp.balancing.search import KernelUse, LineSearch
from coevo_cp.balancing.steps import STEPS
from coevo_cp.line.bounds import center_bound
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.construct import construct_line
from coevo_cp.line.line import Line
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget
from coevo_cp.search.log import Log
from coevo_cp.search.run import Aim, Run
from coevo_cp.search.scheduler import run_table
from coevo_cp.search.steps import Table


@dataclass(frozen=True)
class Fewest:
    """The best valid line found, and a bound: UNLIMITED where there is no line at all."""

    line: Line | None
    bound: int

    @property
    def size(self) -> int:
        return self.line.size if self.line else UNLIMITED

    @property
    def proven(self) -> bool:
        return self.bound >= self.size

    @property
    def proven_impossible(self) -> bool:
        return self.bound >= UNLIMITED


def constructed(workload: Workload) -> Fewest:
    """One construction and a bound, without a search."""
    if line_conflicts(workload):
        return Fewest(None, UNLIMITED)
    line = construct_line(workload)
    return Fewest(line if workload.admits(line) else None, center_bound(workload))


def fewest_centers(
    workload: Workload,
    budget: Budget,
    known: Fewest | None = None,
    *,
    compiled: bool = False,
    aim: Aim = Aim.PROOF,
    workers: int = 1,
    seed: int = 0,
) -> Fewest:
    """Improve and prove what is `known`, or else a construction, by the table of `steps.py`.

    `compiled`: whether it may use the compiled code that is in the cache. `aim` says up to which
    size CP-SAT is worth starting.
    """
    known = known or constructed(workload)
    if known.proven or budget.exhausted:
        return known
    options = pb.Options(workers=workers, seed=seed)
    run = _search(workload, None, known, budget, options, compiled, aim, any_plan=False)
    bound = UNLIMITED if run.infeasible else round(max(known.bound, run.bound))
    return Fewest(run.best.decisions if run.best else None, bound)


def any_line(
    workload: Workload, budget: Budget, existing: ExistingLine | None, compiled: bool
) -> Line | None:
    """The first valid line that the table finds."""
    if line_conflicts(workload):
        return None
    options = pb.Options(workers=1)
    nothing = Fewest(None, 0)
    run = _search(workload, existing, nothing, budget, options, compiled, Aim.PROOF, any_plan=True)
    return run.best.decisions if run.best else None


def _search(
    workload: Workload,
    existing: ExistingLine | None,
    known: Fewest,
    budget: Budget,
    options: pb.Options,
    compiled: bool,
    aim: Aim,
    any_plan: bool,
) -> Run[Line]:
    features = features_of_line(workload, existing)
    problem = LineEvaluator(
        Balancing(
            workload.routing,
            workload.modes,
            workload.model_seconds,
            workload.cycle,
            existing,
            features,
        )
    )
    log = Log()
    run = Run(problem, options, budget, log=log).subproblem(problem, budget.part(), any_plan)
    run.aim = aim
    run.raise_bound(known.bound, "an earlier search")
    if known.line:
        run.offer(known.line, "an earlier search")
    kernel_use = KernelUse.IF_CACHED if compiled else KernelUse.NEVER
    run_table(Table(partial(LineSearch, kernel_use=kernel_use), STEPS), run)
    log.raise_if_strict()
    return run
