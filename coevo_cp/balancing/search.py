"""What the steps of one line's search share."""

from enum import Enum, auto
from functools import cached_property

from coevo import v1 as pb
from coevo_cp.balancing.bounds import first_bound
from coevo_cp.balancing.crews.bounds import Bounds
from coevo_cp.balancing.crews.genome import CrewGenome
from coevo_cp.balancing.crews.problem import CrewProblem
from coevo_cp.balancing.evaluator import LineEvaluator
from coevo_cp.balancing.genome import LineGenome
from coevo_cp.balancing.grid import TimeGrid
from coevo_cp.balancing.size import count_variables
from coevo_cp.balancing.translation import BeamProblem
from coevo_cp.line.line import Line
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.genetic import Genome
from coevo_cp.search.run import Run
from coevo_cp.search.steps import ModelLimits, Search

# To build a CP-SAT model.
SECONDS_A_VARIABLE = 1.5e-4


class KernelUse(Enum):
    """Which compiled code a search may use."""

    # It starts in plain Python where that mostly suffices, and has the rest compiled.
    AS_NEEDED = auto()
    # What is in the cache. A counted run may not depend on that, and waits for the compiler.
    IF_CACHED = auto()
    NEVER = auto()


class LineSearch(Search[Line]):
    limits = ModelLimits(small=300, medium=6_000, largest=30_000)

    def __init__(
        self, run: Run[Line], problem: LineEvaluator, kernel_use: KernelUse = KernelUse.AS_NEEDED
    ) -> None:
        super().__init__(run)
        self.balancing = problem.balancing
        self.kernel_use = kernel_use
        # No line of the best objective moves fewer tasks.
        self.least_moves = 0
        # With positions: whether it is proven that no line wins a tie against the best.
        self.has_best_ties = False

    @cached_property
    def grid(self) -> TimeGrid:
        return TimeGrid(self.balancing)

    @cached_property
    def beam(self) -> BeamProblem:
        return BeamProblem(self.balancing, self.grid)

    @cached_property
    def crew_problem(self) -> CrewProblem:
        return CrewProblem(self.balancing, self.grid)

    @cached_property
    def crew_bounds(self) -> Bounds:
        return Bounds(self.crew_problem)

    @cached_property
    def least_with_positions(self) -> int:
        """The first bound, in `CrewProblem.unit`."""
        return self.crew_bounds.least(self.crew_problem.goal, self.crew_problem.upper())

    @property
    def is_automatic(self) -> bool:
        """Whether the request leaves the method open."""
        return self.run.options.method in (pb.METHOD_UNSPECIFIED, pb.METHOD_AUTO)

    @property
    def cycle(self) -> float:
        """The given cycle time, or else the best line's, or else the bound."""
        balancing = self.balancing
        return balancing.cycle or (self.run.cost if self.run.best else first_bound(balancing))

    @property
    def most_centers(self) -> int:
        """No line with more is as good as the best."""
        return self.best.size if self.best and self.balancing.cycle else UNLIMITED

    def may_use(self, kernels: Kernels) -> bool:
        """Whether `kernel_use` allows this compiled code."""
        if self.kernel_use is KernelUse.IF_CACHED:
            return self.run.whole_budget.counted or kernels.cached()
        return self.kernel_use is KernelUse.AS_NEEDED

    def count_variables(self) -> int:
        balancing = self.balancing
        return count_variables(balancing.at(self.cycle), self.most_centers, balancing.existing)

    def cp_sat_declines(self) -> str:
        size = self.model_size
        is_slow = size * SECONDS_A_VARIABLE > self.run.budget.left
        if is_slow and self.limits.medium < size <= self.limits.largest:
            return f"The limit is too short to build a CP-SAT model of {size:,} variables."
        return ""

    def genome(self) -> Genome[Line]:
        if self.balancing.routing.rules.positions:
            return CrewGenome(self.crew_problem, self.crew_bounds, self.least_with_positions)
        return LineGenome(self.balancing, self.grid, self.cycle)
