"""What the steps of a search for a life cycle's lines share, and its general steps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from coevo_cp.lifecycle.anneal import annealer
from coevo_cp.lifecycle.bounds import cost_bound
from coevo_cp.lifecycle.construct import constructions
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.genome import LinesGenome
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.lifecycle.proving import prove_within
from coevo_cp.lifecycle.size_limits import SizeLimits, likely_limits, safe_limits
from coevo_cp.problems.lifecycle_search import LifecycleSearch
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.genetic import Genome
from coevo_cp.search.outcome import Outcome
from coevo_cp.search.run import Run
from coevo_cp.search.steps import ModelLimits

if TYPE_CHECKING:
    from coevo_cp.lifecycle.branching.tree import BranchAndPrice, Networks

KERNELS = [annealer.KERNELS]
# What a search takes for each task of each generation to be set up and evaluated.
_SET_UP_SECONDS = 8e-5


class LinesSearch(LifecycleSearch[Lines]):
    limits = ModelLimits(small=450, medium=800, largest=60_000)
    path_share = 0.7
    proves_paths = False

    def __init__(self, run: Run[Lines], problem: LinesEvaluator) -> None:
        super().__init__(run)
        self.problem = problem
        self.life = problem.life
        self.task_count = sum(len(workload.routing.tasks) for workload in self.life.workloads)
        self.set_up_seconds = _SET_UP_SECONDS * self.task_count
        self.first_bound = cost_bound(self.life)
        # Branch and price: its networks, and its search once that has a plan.
        self.networks: Networks | None = None
        self.tree: BranchAndPrice | None = None
        # Whether the networks are too large, and whether it has had all cores.
        self.tree_declines = False
        self.tree_has_led = False
        # The relaxations that have nothing more to give.
        self.ended: set[str] = set()
        # Whether the genetic algorithm should start from the best plan without reheating it.
        self.warm_start = False
        # Each generation's centers in the `rebalance` baseline, once they are known.
        self.fewest_centers: list[int] = []

    def safe_limits(self, any_plan: bool = True) -> SizeLimits:
        """The size of line within which a better plan lies. See `size_limits.safe_limits`."""
        return safe_limits(self.life, self.run.cost - self.first_bound, any_plan=any_plan)

    def count_variables(self) -> int:
        return likely_limits(self.safe_limits(), self.life, self.best or ()).variables(self.life)

    def genome(self) -> Genome[Lines]:
        return LinesGenome(self.life, self.best, self.warm_start)


def annealer_kernels(search: LinesSearch) -> Sequence[Kernels]:
    return KERNELS


def bound_by_ownership(search: LinesSearch, context: Context[Lines]) -> None:
    """The least labor, plus the cheapest history of owning the equipment that is needed."""
    context.raise_bound(search.first_bound)


def construct(search: LinesSearch, context: Context[Lines]) -> None:
    for lines in constructions(search.life, lambda: context.budget.exhausted, search.run.cost):
        context.attempt(lines)


def solve_by_cp_sat(search: LinesSearch, context: Context[Lines]) -> None:
    """The whole model, from the best plan."""
    from coevo_cp.lifecycle.model.known import LifecycleModel

    run = search.run

    def solve(limits: SizeLimits) -> Outcome | None:
        if limits.variables(search.life) > search.limits.largest:
            return None
        model = LifecycleModel(search.life, limits)
        model.limit_moves(run.cost - search.first_bound + run.slack(run.cost))
        return model.solve(
            context.budget,
            search.best,
            context.attempt,
            context.raise_bound if limits.keeps_best else lambda bound: None,
            seed=run.options.seed,
            workers=run.workers,
        )

    prove_within(run, context, search.life, search.safe_limits, search.best or (), solve)
