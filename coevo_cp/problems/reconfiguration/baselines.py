"""What the usual practice would have given: rebalancing each time, or never moving a task."""

from dataclasses import replace

from coevo import v1 as pb
from coevo_cp.lifecycle.anneal import one_line
from coevo_cp.lifecycle.anneal.annealer import KERNELS
from coevo_cp.lifecycle.judge import LinesJudge
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.optimize import LinesSearch
from coevo_cp.line.single.fewest import constructed, fewest_centers
from coevo_cp.line.workload import Line, Workload
from coevo_cp.search.budget import Budget
from coevo_cp.search.run import Run

# The most of the budget that each baseline gets.
_SHARE = 0.08


def add_baselines(run: Run[Lines], life: Lifecycle) -> None:
    small = run.method in (pb.METHOD_CP_SAT, pb.METHOD_DYNAMIC_PROGRAMMING)
    whole = run.whole_budget
    blocks = sum(len(workload.scope.blocks) for workload in life.workloads)
    seconds = min(_SHARE * whole.left, blocks * (0.008 if small else 0.02) + 0.1)
    if not small and not run.prepare(KERNELS):
        seconds /= 4  # the compiler needs the cores more
    if _can_stay(life):
        _search(run, "fixed_layout", replace(life, pinned=True), small, whole.part(1, seconds))
    budget = whole.part(1, seconds)
    smallest = [
        _smallest(run, workload, small, budget.part(0.4 / (len(life.workloads) - g * 0.6)))
        for g, workload in enumerate(life.workloads)
    ]
    lines = tuple(line for line in smallest if line)
    if len(lines) == len(smallest):
        lean = [
            w.under(max_centers=line.size) for w, line in zip(life.workloads, lines, strict=True)
        ]
        _search(run, "rebalance", replace(life, workloads=lean), small, budget, lines)


def _can_stay(life: Lifecycle) -> bool:
    """Whether the existing line has its tasks where precedence and `fixed` let them stay."""
    station = life.existing.line.station.tolist()
    for scope in (workload.scope for workload in life.workloads):
        for task in (task for task in scope.tasks if station[task] >= 0):
            first, last = scope.windows[scope.block_of[task]]
            if not first <= station[task] <= last or any(
                station[t] > station[task] for t in scope.no_later[task]
            ):
                return False
    return True


def _smallest(run: Run[Lines], workload: Workload, small: bool, budget: Budget) -> Line | None:
    best = constructed(workload)
    if not best.proven and not small and best.line and not budget.exhausted:
        best.consider(workload, one_line.shrink(workload, best.line, run.rng, budget) or best.line)
    return fewest_centers(workload, budget, best).line


def _search(
    run: Run[Lines],
    name: str,
    life: Lifecycle,
    small: bool,
    budget: Budget,
    start: Lines | None = None,
) -> None:
    if "compiling" not in run.activity:
        run.announce(f"finding the {name} baseline")
    part = run.subproblem(LinesJudge(life), budget)
    part.options.method = pb.METHOD_CP_SAT if small else pb.METHOD_GENETIC
    search = LinesSearch(part, life)
    if start:
        part.offer(start, "balancing")
    if run.best:
        part.offer(run.best.decisions, "construction")
    search.construct()
    search.choose_method()
    search.search()
    if part.best:
        run.offer_baseline(name, part.best.decisions)


def update_baselines(run: Run[Lines], life: Lifecycle) -> None:
    """The final plan may itself follow the usual practice, and then it saves nothing against it."""
    if run.best is None:
        return
    lines = run.best.decisions
    if not life.moves_a_task(lines):
        run.offer_baseline("fixed_layout", lines)
    rebalanced = run.baselines.get("rebalance")
    if rebalanced and all(
        a.size <= b.size for a, b in zip(lines, rebalanced.decisions, strict=True)
    ):
        run.offer_baseline("rebalance", lines)
