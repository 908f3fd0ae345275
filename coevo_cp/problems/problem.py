"""What the engine needs from a problem."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Self

from coevo import v1 as pb
from coevo_cp.checks.faults import Faults
from coevo_cp.problems.rules import Rule
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import D, Evaluator
from coevo_cp.search.features import Features, features_of
from coevo_cp.search.run import Run
from coevo_cp.search.scheduler import kernels_to_wait_for, run_table
from coevo_cp.search.steps import Table


class Problem(Evaluator[D]):
    """One request's problem, turned into arrays."""

    message: Any
    # The steps of its search.
    table: ClassVar[Table[Any]]
    # Which of `kept_plan`, `holdout_folds` and `sensitivity` it honors. The others are refused.
    extra_options: ClassVar[tuple[str, ...]] = ()

    @staticmethod
    @abstractmethod
    def check(message: Any, faults: Faults) -> None:
        """Report every fault of the problem's message. Only a faultless one is constructed."""

    @abstractmethod
    def __init__(self, message: Any) -> None: ...

    @property
    def features(self) -> Features:
        return features_of(self.message)

    def take_options(self, options: pb.Options, faults: Faults) -> None:
        """Check and adopt the `extra_options`. It is called once, right after construction."""

    def changed(self, edits: Iterable[Callable[[Any], None]], options: pb.Options) -> Self:
        """The problem of an edited copy of the message. The edited message is not checked."""
        message = copy.deepcopy(self.message)
        for edit in edits:
            edit(message)
        problem = type(self)(message)
        problem.take_options(options, Faults())
        return problem

    def check_method(self, method: pb.Method, faults: Faults) -> None:
        """Report why the method that was asked for cannot solve this problem."""

    @staticmethod
    @abstractmethod
    def kernels() -> list[Kernels]:
        """The compiled code that its search can use."""

    def kernels_needed(self, options: pb.Options) -> list[Kernels]:
        """Those of `kernels` that are worth waiting for before this search starts."""
        return kernels_to_wait_for(self.table, self, options)

    def warnings(self) -> list[str]:
        """What is allowed but looks like a mistake."""
        return []

    @abstractmethod
    def conflicts(self) -> list[pb.Violation]:
        """Proofs of infeasibility that need no search."""

    def own_rules(self) -> Iterable[Rule]:
        """Rules to name in a conflict, beside those of the line and the generations."""
        return ()

    @abstractmethod
    def check_plan(self, plan: pb.Plan, faults: Faults) -> None:
        """Report what makes a user's plan unreadable. Broken rules are no faults."""

    @abstractmethod
    def to_decisions(self, plan: pb.Plan) -> D:
        """The decisions of a valid plan."""

    def search(self, run: Run[D]) -> None:
        """Offer plans, baselines and bounds to `run` until its budget is exhausted."""
        run_table(self.table, run)
