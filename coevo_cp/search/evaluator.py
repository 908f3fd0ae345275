"""What a search needs in order to rank plans."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, Generic, TypeVar

from coevo import v1 as pb
from coevo_cp.search.features import Features

# Decisions: what a search returns.
D = TypeVar("D")


@dataclass
class Evaluation:
    objective: float
    plan: pb.Plan
    violations: list[pb.Violation]
    warnings: list[str] = field(default_factory=list)
    scenarios: list[pb.Scenario] = field(default_factory=list)
    # Among plans of equal objective, the one with the least is preferred.
    tie_break: tuple[float, ...] = ()

    @property
    def expected_total(self) -> float:
        return math.fsum(scenario.probability * scenario.total for scenario in self.scenarios)


class Evaluator(ABC, Generic[D]):
    """A problem as a search sees it."""

    maximize: ClassVar[bool] = False
    # A bound within this of the objective, plus a billionth of it, proves the plan optimal.
    tolerance: ClassVar[float] = 0.0

    @property
    @abstractmethod
    def features(self) -> Features:
        """What the problem asks beyond the plain one. It decides which steps may run."""

    @abstractmethod
    def to_plan(self, decisions: D) -> pb.Plan:
        """The decisions as a plan without figures."""

    @abstractmethod
    def evaluate(self, plan: pb.Plan) -> Evaluation:
        """Every figure and every broken rule of a readable plan."""

    def polished(self, decisions: D) -> D:
        """Valid decisions after the quick improvements that every plan gets, or the same object."""
        return decisions

    def complete(self, response: pb.SolveResponse | pb.EvaluateResponse) -> None:
        """Add to a response the figures that a search does not need."""

    def cost_of(self, objective: float) -> float:
        """An objective as something to minimize. It also turns such a cost back."""
        return 0.0 - objective if self.maximize else objective
