"""One immutable state of a project: its request, its plan, and the searches that bear on it."""

from dataclasses import dataclass, replace

from coevo import v1 as pb
from coevo_client.answers import as_response
from coevo_client.errors import refusal
from coevo_client.messages import cost_of, pins_of
from coevo_client.workbench.decisions import decisions_of, same_decisions
from coevo_client.workbench.pins import without_pins


@dataclass(frozen=True)
class EvaluatedPlan:
    """A plan with its figures, and the request that they hold for."""

    request: pb.SolveRequest
    response: pb.SolveResponse
    # For a baseline: whether its search had too little time.
    cut_short: bool = False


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
    # The plan that was set aside for comparison.
    aside: EvaluatedPlan | None = None
    # Generation and task of each edit since the last search.
    edited_tasks: frozenset[tuple[int, str]] = frozenset()

    @property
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
        return self.best.response if self.best and self.is_best else as_response(self.evaluation)

    @property
    def violations(self) -> list[pb.Violation]:
        """Empty while the last edit has no figures."""
        return list(self.evaluation.violations) if self.evaluation and self.costed else []

    def alternatives(self) -> dict[str, EvaluatedPlan]:
        """The plans to compare this one with: `aside`, `best`, `unpinned`, baselines."""
        others = {"aside": self.aside} if self.aside else {}
        if self.best is not None:
            if not self.is_best:
                others["best"] = self.best
            if self.unpinned is not None and pins_of(self.best.request):
                others["unpinned"] = EvaluatedPlan(without_pins(self.request), self.unpinned)
            for baseline in self.best.response.baselines:
                response = pb.SolveResponse(
                    status=pb.STATUS_FEASIBLE,
                    sense=self.best.response.sense,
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

    def assuming(self, request: pb.SolveRequest, step: str) -> "Snapshot":
        """No earlier search holds for the new request. The plan so far is set aside."""
        has_figures = self.evaluation is not None and self.costed
        aside = EvaluatedPlan(self.request, self.response) if has_figures else self.aside
        return Snapshot(request, step, self.decisions, self.evaluation, aside=aside)

    def evaluated(self, evaluation: pb.EvaluateResponse) -> "Snapshot":
        """With the figures of its own decisions."""
        return replace(self, evaluation=evaluation, costed=True)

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
