"""The work on one request: each state it has been in, for undo and redo."""

import secrets
from collections import deque
from dataclasses import dataclass, field, replace

from coevo import v1 as pb
from coevo_client.answers import as_response
from coevo_client.workbench.problem import decisions_of, pins_of, refusal, without_pins

RESTORING = "restoring your earlier edits"
_MOST_UNDO_STEPS = 200


@dataclass(frozen=True)
class Solved:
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
    best: Solved | None = None
    unpinned: pb.SolveResponse | None = None
    # The last search, if it found no plan.
    fruitless: pb.SolveResponse | None = None
    # The plan that was set aside for comparison.
    aside: Solved | None = None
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
            and _same_plan(self.evaluation.plan, self.best.response.plan)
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
        return list(self.evaluation.violations) if self.evaluation and self.costed else []

    def alternatives(self) -> dict[str, Solved]:
        """The plans to compare this one with: `aside`, `best`, `unpinned`, baselines."""
        others = {"aside": self.aside} if self.aside else {}
        if self.best is not None:
            if not self.is_best:
                others["best"] = self.best
            if self.unpinned is not None and pins_of(self.best.request):
                others["unpinned"] = Solved(without_pins(self.request), self.unpinned)
            for baseline in self.best.response.baselines:
                response = pb.SolveResponse(
                    status=pb.STATUS_FEASIBLE,
                    sense=self.best.response.sense,
                    objective=baseline.objective,
                    plan=baseline.plan,
                )
                others[baseline.name] = Solved(self.best.request, response, baseline.cut_short)
        return others

    def loose_edits(self) -> dict[int, list[str]]:
        """For each generation, the edited tasks that the next search is free to put back."""
        loose: dict[int, list[str]] = {}
        pins = pins_of(self.request)
        for generation, task in sorted(self.edited_tasks):
            if not any(pin.generation in (0, generation) and task in pin.tasks for pin in pins):
                loose.setdefault(generation, []).append(task)
        return loose

    def with_request(self, request: pb.SolveRequest) -> "Snapshot":
        """With other pins. Once none is left, the best plan without pins is the one to beat."""
        best = self.best
        if best and self.unpinned is not None and pins_of(best.request) and not pins_of(request):
            gain = self.unpinned.objective - best.response.objective
            if (gain if self.unpinned.sense == pb.SENSE_MAXIMIZE else -gain) >= 0:
                best = Solved(request, self.unpinned)
        # A request can hold a large survey, which the undo steps should share.
        shared = self.request if request == self.request else request
        return replace(self, request=shared, best=best, fruitless=None)

    def assuming(self, request: pb.SolveRequest, step: str) -> "Snapshot":
        """No earlier search holds for the new request. The plan so far is set aside."""
        has_figures = self.evaluation is not None and self.costed
        aside = Solved(self.request, self.response) if has_figures else self.aside
        return Snapshot(request, step, self.decisions, self.evaluation, aside=aside)

    def evaluated(self, evaluation: pb.EvaluateResponse) -> "Snapshot":
        return replace(self, evaluation=evaluation, costed=True)

    def loaded(self, evaluation: pb.EvaluateResponse) -> "Snapshot":
        """With a plan from a file. Until there is a search, edits are measured against it."""
        is_first = self.best is None and not evaluation.violations
        return replace(
            self.evaluated(evaluation),
            decisions=decisions_of(evaluation.plan),
            best=Solved(self.request, as_response(evaluation)) if is_first else self.best,
            fruitless=None,
            edited_tasks=frozenset(),
        )

    def solved(self, response: pb.SolveResponse) -> "Snapshot":
        """With the plan of a search. It has passed the evaluator, so it needs no second call."""
        evaluation = pb.EvaluateResponse(
            objective=response.objective,
            plan=response.plan,
            sense=response.sense,
            scenarios=response.scenarios,
        )
        return replace(
            self.evaluated(evaluation),
            decisions=decisions_of(response.plan),
            best=Solved(self.request, response),
            unpinned=self.unpinned if pins_of(self.request) else response,
            fruitless=None,
            edited_tasks=frozenset(),
        )


def _same_plan(one: pb.Plan, other: pb.Plan) -> bool:
    plans = decisions_of(one), decisions_of(other)
    for station in (each for plan in plans for line in plan.generations for each in line.stations):
        station.tasks.sort()
    return plans[0] == plans[1]


@dataclass
class Work:
    name: str
    now: Snapshot
    # What the reader and the checks said about the request.
    notes: list[str] = field(default_factory=list)
    # A digest of the request as it was opened, by which its draft is found again.
    origin: str = ""
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    past: deque[Snapshot] = field(default_factory=lambda: deque(maxlen=_MOST_UNDO_STEPS))
    future: list[Snapshot] = field(default_factory=list)

    def advance(self, snapshot: Snapshot) -> None:
        self.past.append(self.now)
        self.future.clear()
        self.now = snapshot

    def undo(self) -> None:
        if self.past:
            self.future.append(self.now)
            self.now = self.past.pop()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.now)
            self.now = self.future.pop()
