"""A problem's search as a table of steps, which `scheduler` runs from top to bottom."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from coevo import v1 as pb
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import D
from coevo_cp.search.features import EVERYTHING, Support
from coevo_cp.search.genetic import Evolution, GeneticParameters, Genome
from coevo_cp.search.run import Run

if TYPE_CHECKING:
    from coevo_cp.search.context import Context


class Finds(Flag):
    """What a step gives."""

    PLANS = auto()
    # Lower bounds, and proofs that there is no plan.
    BOUNDS = auto()
    # A plan that refutes a proof.
    COUNTEREXAMPLES = auto()
    # What the plan is compared with. `options.skip_baselines` leaves these steps out.
    BASELINES = auto()
    # Another figure of the response, such as the holdout's profit.
    ESTIMATES = auto()
    # A preferable plan with the same objective.
    TIES = auto()


# The values of `options.method` under which a step runs.
AUTO = frozenset({pb.METHOD_AUTO})
CP_SAT_ASKED = frozenset({pb.METHOD_CP_SAT})
GENETIC_ASKED = frozenset({pb.METHOD_GENETIC})
DYNAMIC_ASKED = frozenset({pb.METHOD_DYNAMIC_PROGRAMMING})
ANY_METHOD = AUTO | CP_SAT_ASKED | GENETIC_ASKED | DYNAMIC_ASKED


@dataclass(frozen=True)
class ModelLimits:
    """Numbers of CP-SAT's decision variables. Above `largest` its model is never built."""

    small: int
    medium: int
    largest: int


class Search(ABC, Generic[D]):
    """What the steps of one search share."""

    limits: ClassVar[ModelLimits]
    genetics: ClassVar[GeneticParameters] = GeneticParameters()
    # What setting up such a search takes, even if it then has no time to search.
    set_up_seconds = 0.0

    def __init__(self, run: Run[D]) -> None:
        self.run = run
        # What suits the model's size: CP-SAT if it is small, both if medium, else GENETIC.
        self.planned: pb.Method = pb.METHOD_UNSPECIFIED
        self.evolution: Evolution[D] | None = None
        # How long the compiled genetic algorithm has run, in multiples of `Genome.effort`.
        self.efforts_spent = 0.0

    @property
    def best(self) -> D | None:
        return self.run.decisions

    @abstractmethod
    def count_variables(self) -> int:
        """The CP-SAT model's decision variables, counted without building it."""

    @cached_property
    def model_size(self) -> int:
        """`count_variables` when the method is chosen, which is after the constructions."""
        return self.count_variables()

    def cp_sat_declines(self) -> str:
        """A sentence on why CP-SAT cannot take this problem at any size. Empty if it can."""
        return ""

    @abstractmethod
    def genome(self) -> Genome[D]:
        """The genetic algorithm's chromosome and operators."""

    def conclude(self) -> None:
        """Add to the run what follows from its final plan."""


S = TypeVar("S", bound=Search[Any])


def always(search: Search[Any]) -> bool:
    """always"""
    return True


def _never(*arguments: Any) -> bool:
    return False


@dataclass(frozen=True, eq=False)
class Step(Generic[S]):
    """One row of a table. A solver that runs more than once has several rows of one name."""

    name: str
    run: Callable[[S, "Context[Any]"], object]
    finds: Finds
    # The step is left out of a request with any other feature.
    supports: Support = EVERYTHING
    # Whether it is worth running; its docstring is printed in the docs. What must hold for the
    # step's answer to be right is checked by `run` itself.
    when: Callable[[S], bool] = always
    methods: frozenset[pb.Method] = ANY_METHOD
    # Of the time that is left. For a row after the search, of the whole time.
    share: float = 1.0
    # For such a row: earlier steps leave no more than this part of the whole time for it.
    held_share: float = 1.0
    least_seconds: float = 0.0
    most_seconds: float = math.inf
    # It ends early once this holds.
    until: Callable[[S], bool] = _never
    # Neighboring such steps run in order on one more thread, beside the steps after them.
    beside: bool = False
    # Whether it also runs in the search of a subproblem, such as a baseline's.
    nested: bool = True
    # The response's `method` if this step leads, and for a special solver its `method_reason`.
    reports: pb.Method = pb.METHOD_UNSPECIFIED
    reason: str = ""
    # The compiled code that it uses. See `Context.compiled`.
    kernels: Callable[[S], Sequence[Kernels]] = lambda search: ()
    # For a baseline: its name, and whether a plan is one that its practice could have given.
    baseline: str = ""
    admits: Callable[[S, Any], bool] = _never

    def __post_init__(self) -> None:
        if Finds.BOUNDS in self.finds and self.supports is EVERYTHING:
            raise ValueError(f"{self.name} gives bounds, so it must list the features it supports")

    @property
    def is_reserved(self) -> bool:
        """Whether it serves the response and not the search, and so runs even after a proof."""
        return bool(self.finds & ~(Finds.PLANS | Finds.BOUNDS))

    def but(self, **changes: Any) -> Self:
        """Another row for the same solver."""
        return replace(self, **changes)


@dataclass(frozen=True)
class Table(Generic[S]):
    """`search` makes the steps' shared state from a run and that run's problem."""

    search: Callable[[Run[Any], Any], S]
    steps: Sequence[Step[S]]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(step.name for step in self.steps))

    def only(self, *names: str) -> "Table[S]":
        """The named steps in this order, once each, whatever the size and the method. For tests."""
        first = {step.name: step for step in reversed(self.steps)}
        unlimited = {"share": 1.0, "most_seconds": math.inf, "until": _never, "beside": False}
        steps = [first[name].but(when=always, methods=ANY_METHOD, **unlimited) for name in names]
        return replace(self, steps=steps)

    def without(self, *names: str) -> "Table[S]":
        """The table with the named steps switched off, to measure what they are worth."""
        if unknown := set(names).difference(self.names):
            raise KeyError(min(unknown))
        return replace(self, steps=[step for step in self.steps if step.name not in names])
