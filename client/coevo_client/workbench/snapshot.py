"""One immutable state of a scenario: its request, its plan, and the searches that bear on it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from coevo import v1 as pb
from coevo_client.answers import as_response
from coevo_client.errors import refusal
from coevo_client.messages import copy_of, cost_of, pins_of
from coevo_client.spread import Spread
from coevo_client.tables.cells.diagnostics import TableRequest
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.routing import read_routing
from coevo_client.workbench.decisions import decisions_of, in_order_of, same_decisions
from coevo_client.workbench.grids.entering import UnreadCells
from coevo_client.workbench.pins import without_pins


@dataclass(frozen=True)
class EvaluatedPlan:
    """A plan with its figures, and the request that they hold for."""

    request: pb.SolveRequest
    response: pb.SolveResponse
    # For a baseline: whether its search had too little time.
    cut_short: bool = False
    violations: Sequence[pb.Violation] = ()


@dataclass(frozen=True)
class Routing:
    """A user's task table as it was read, so that stations can be written back into it."""

    name: str
    data: bytes
    options: ReadOptions

    def read(self) -> TableRequest:
        """Raises InvalidInput."""
        return read_routing(self.data, self.name, self.options)


@dataclass(frozen=True)
class Futures:
    """Low, expected and high demand. The user goes on editing the forecast, not the tree."""

    fraction: float
    spread: Spread


@dataclass(frozen=True)
class Snapshot:
    """States share their messages, so none of these is ever changed in place."""

    request: pb.SolveRequest
    # The step that led here, for the Undo button.
    step: str = ""
    decisions: pb.Plan | None = None
    # While `costed` is false, it is that of an earlier state.
    evaluation: pb.EvaluateResponse | None = None
    costed: bool = True
    # The last search that found a plan under these assumptions, and the last one without pins.
    best: EvaluatedPlan | None = None
    unpinned: pb.SolveResponse | None = None
    # The last search, if it found no plan.
    failed_search: pb.SolveResponse | None = None
    # Generation and task of each edit since the last search.
    edited_tasks: frozenset[tuple[int, str]] = frozenset()
    # Where it is set, `request` is its tree, with the pins.
    futures: Futures | None = None
    # Today's under 0, and the others under their generations' numbers in `forecast`.
    routings: Mapping[int, Routing] = field(default_factory=dict)
    unread: UnreadCells = field(default_factory=dict)
    # What the server says of the request. With faults there is no evaluation.
    faults: Sequence[pb.Fault] = ()
    warnings: Sequence[str] = ()
    today: EvaluatedPlan | None = None

    @property
    def forecast(self) -> pb.SolveRequest:
        """The request as the grids show it."""
        return self.futures.spread.forecast if self.futures else self.request

    @property
    def has_plan(self) -> bool:
        return self.evaluation is not None and self.decisions is not None

    @cached_property
    def is_best(self) -> bool:
        """Whether the search's status and bound may be repeated for this plan."""
        return (
            self.best is not None
            and self.evaluation is not None
            and self.costed
            and not self.evaluation.violations
            and pins_of(self.best.request) in ([], pins_of(self.request))
            and same_decisions(self.evaluation.plan, self.best.response.plan)
        )

    @property
    def response(self) -> pb.SolveResponse:
        """The plan in the form that reports and workbooks are made from."""
        if self.evaluation is None:
            raise refusal("There is no plan yet. Solve first.")
        if not self.costed:
            raise refusal("The last edit has no figures yet, since the server did not answer.")
        if not (self.best and self.is_best):
            return as_response(self.evaluation)
        if self.best.response.plan == self.evaluation.plan:
            return self.best.response
        # The user has put a station's steps in another order, which changes no figure.
        response = copy_of(self.best.response)
        response.plan.CopyFrom(self.evaluation.plan)
        return response

    @property
    def plan(self) -> EvaluatedPlan | None:
        """None unless there is a plan with its figures."""
        if not (self.has_plan and self.costed):
            return None
        # A proof that was found without pins needs no mention of those set since.
        request = self.best.request if self.best and self.is_best else self.request
        return EvaluatedPlan(request, self.response, violations=self.violations)

    @property
    def violations(self) -> list[pb.Violation]:
        """Empty while the last edit has no figures."""
        return list(self.evaluation.violations) if self.evaluation and self.costed else []

    def alternatives(self) -> dict[str, EvaluatedPlan]:
        """The plans to compare this one with: `best`, `unpinned`, `least_outlay`, baselines."""
        others: dict[str, EvaluatedPlan] = {}
        if self.best is not None:
            if not self.is_best:
                others["best"] = self.best
            if self.unpinned is not None and pins_of(self.best.request):
                others["unpinned"] = EvaluatedPlan(without_pins(self.request), self.unpinned)
            found = self.best.response
            frugal = [found.least_outlay] if found.HasField("least_outlay") else []
            for baseline in [*frugal, *found.baselines]:
                response = pb.SolveResponse(
                    status=pb.STATUS_FEASIBLE,
                    sense=found.sense,
                    objective=baseline.objective,
                    plan=baseline.plan,
                    cash_flow=baseline.cash_flow,
                )
                others[baseline.name] = EvaluatedPlan(
                    self.best.request, response, baseline.cut_short
                )
        return others

    def unpinned_edits(self) -> dict[int, list[str]]:
        """For each generation, the edited tasks that the next search is free to put back."""
        unpinned: dict[int, list[str]] = {}
        pins = pins_of(self.request)
        for generation, task in sorted(self.edited_tasks):
            if not any(pin.generation in (0, generation) and task in pin.tasks for pin in pins):
                unpinned.setdefault(generation, []).append(task)
        return unpinned

    def with_request(self, request: pb.SolveRequest) -> "Snapshot":
        """With other pins. Once none is left, the best plan without pins is the one to beat."""
        best = self.best
        if (
            best
            and self.unpinned is not None
            and pins_of(best.request)
            and not pins_of(request)
            and cost_of(self.unpinned) <= cost_of(best.response)
        ):
            best = EvaluatedPlan(request, self.unpinned)
        # A request can hold a large survey, which the undo steps should share.
        shared = self.request if request == self.request else request
        return replace(self, request=shared, best=best, failed_search=None)

    def for_request(self, request: pb.SolveRequest, step: str) -> "Snapshot":
        """No earlier search or figure holds for the new request."""
        return Snapshot(
            request,
            step,
            self.decisions,
            futures=self.futures,
            routings=self.routings,
            unread=self.unread,
        )

    def evaluated(self, evaluation: pb.EvaluateResponse) -> "Snapshot":
        """With the figures of its own decisions."""
        decisions = self.decisions and in_order_of(self.decisions, evaluation.plan)
        return replace(self, decisions=decisions, evaluation=evaluation, costed=True)

    def without_outdated_search(self) -> "Snapshot":
        """A stored search's claims do not hold where the server now costs its plan otherwise."""
        if not (self.best and self.evaluation and self.is_best):
            return self
        is_same = math.isclose(self.best.response.objective, self.evaluation.objective)
        return self if is_same else replace(self, best=None, unpinned=None)

    def loaded(self, evaluation: pb.EvaluateResponse) -> "Snapshot":
        """With a plan from a file. Until there is a search, edits are measured against it."""
        is_first = self.best is None and not evaluation.violations
        return replace(
            self.evaluated(evaluation),
            decisions=decisions_of(evaluation.plan),
            best=EvaluatedPlan(self.request, as_response(evaluation)) if is_first else self.best,
            failed_search=None,
            edited_tasks=frozenset(),
        )

    def solved(self, response: pb.SolveResponse) -> "Snapshot":
        """With the plan of a search. It has passed the evaluator, so it needs no second call."""
        evaluation = pb.EvaluateResponse(
            objective=response.objective,
            plan=response.plan,
            sense=response.sense,
            scenarios=response.scenarios,
            cash_flow=response.cash_flow,
            today=response.today if response.HasField("today") else None,
        )
        return replace(
            self.evaluated(evaluation),
            decisions=decisions_of(response.plan),
            best=EvaluatedPlan(self.request, response),
            unpinned=self.unpinned if pins_of(self.request) else response,
            failed_search=None,
            edited_tasks=frozenset(),
        )
