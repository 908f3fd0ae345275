"""What was found, and how sure it is."""

from collections.abc import Sequence
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.futures import has_branches
from coevo_client.messages import pins_behind, problem_of
from coevo_client.wording.formats import count, money, number, percent
from coevo_client.wording.line import line_size
from coevo_client.wording.names import center_noun

COST_TERMS = {
    "labor": "Labor",
    "running": "Running",
    "shift_overhead": "Shift overhead",
    "equipment": "Equipment",
    "rearrangement": "Rearrangement",
    "task_moves": "Task moves",
    "hiring": "Hiring",
    "layoffs": "Layoffs",
    "lost_production": "Lost production",
    "development": "Development",
    "launch": "Launch",
    "residual_value": "Residual value",
}
METHODS = {
    pb.METHOD_CP_SAT: "CP-SAT",
    pb.METHOD_GENETIC: "genetic algorithm",
    pb.METHOD_DYNAMIC_PROGRAMMING: "dynamic programming",
    pb.METHOD_HYBRID: "genetic algorithm with CP-SAT",
    pb.METHOD_STATION_FILLING: "station filling",
    pb.METHOD_BRANCH_AND_BOUND: "branch and bound",
    pb.METHOD_CONSTRUCTION: "construction only",
}
_STOPS = {
    pb.STOP_REASON_TIME_LIMIT: "The search reached its time limit.",
    pb.STOP_REASON_WORK_LIMIT: "The search reached its work limit.",
    pb.STOP_REASON_GAP_LIMIT: "The search reached the requested gap.",
    pb.STOP_REASON_CANCELLED: "The search was cancelled.",
    pb.STOP_REASON_SOLVER_FAILED: "The solver failed before the search was over.",
}
_TITLES = {
    "reconfiguration": "Line reconfiguration plan",
    "design": "Product family and line design",
    "balance": "Line balance",
    "portfolio": "Product portfolio and line",
    "coevolution": "Product family and line plan",
}
_MONEY_OBJECTIVES = {
    "reconfiguration": "net present cost",
    "design": "profit",
    "coevolution": "net present profit",
}


def title(request: pb.SolveRequest) -> str:
    """The request's own title, or else its kind of plan."""
    return request.title or plan_kind(request)


def plan_kind(request: pb.SolveRequest) -> str:
    """What kind of plan the request asks for."""
    return _TITLES.get(request.WhichOneof("problem") or "", "Plan")


def objective_name(request: pb.SolveRequest) -> str:
    """In lower case, such as "expected net present cost"."""
    problem = request.WhichOneof("problem") or ""
    if problem == "balance":
        return "cycle time" if request.balance.HasField("centers") else "line size"
    name = _MONEY_OBJECTIVES.get(problem, "score" if problem == "portfolio" else "objective")
    if has_branches(getattr(problem_of(request), "generations", [])):
        return f"{'risk-weighted' if problem_of(request).risk_weight else 'expected'} {name}"
    return name


def objective_value(request: pb.SolveRequest, value: float) -> str:
    """An objective, a bound or a gain, with its unit."""
    if request.HasField("balance"):
        timed = request.balance.HasField("centers")
        return f"{number(value, 4)} s" if timed else count(value, center_noun(request))
    is_money = request.WhichOneof("problem") in _MONEY_OBJECTIVES
    return money(value, request.currency) if is_money else number(value, 4)


def search_scope(request: pb.SolveRequest, response: pb.SolveResponse) -> str:
    """The words after "plan" that say which plans were searched. Empty where all were."""
    words = " with these pins" if pins_behind(request, response) else ""
    if kept := response.kept_generations:
        words += f" that keeps the first {count(kept, 'line') if kept > 1 else 'line'}"
    return words


class Verdict(NamedTuple):
    """What was found, in one sentence, and how sure that is, in up to two."""

    finding: str
    certainty: str = ""

    def __str__(self) -> str:
        return f"{self.finding} {self.certainty}".strip()


def _counts_workers(request: pb.SolveRequest) -> bool:
    return bool(request.balance.line.positions) and not request.balance.HasField("centers")


def _result(request: pb.SolveRequest, response: pb.SolveResponse) -> str:
    value = f"{objective_name(request)} {objective_value(request, response.objective)}"
    if not request.balance.line.positions or not response.plan.generations:
        return value
    size = line_size(response.plan.generations[0])
    return size if _counts_workers(request) else f"{value}, with {size}"


def verdict(
    request: pb.SolveRequest, response: pb.SolveResponse, violations: Sequence[pb.Violation] = ()
) -> Verdict:
    """A proof or a bound is claimed only for the plans that were searched."""
    stop = _STOPS.get(response.stop_reason, "")
    scope = search_scope(request, response)
    if response.status == pb.STATUS_INFEASIBLE:
        return Verdict(f"No plan exists{scope}: the rules cannot all hold.")
    if not response.HasField("plan"):
        return Verdict("No plan was found, and none is ruled out.", stop)
    value = _result(request, response)
    if violations:
        figure = f": {value} as it stands" if response.HasField("objective") else ""
        return Verdict(f"This plan breaks {count(len(violations), 'rule')}{figure}.")
    if response.status == pb.STATUS_OPTIMAL:
        finding = f"Best plan{scope}: {value}." if scope else f"Optimal plan: {value}."
        is_better = "needs fewer workers" if _counts_workers(request) else "is better"
        return Verdict(finding, f"It is proven that no plan{scope} {is_better}.")
    certainty = "A better one may exist"
    if response.HasField("bound"):
        side = "above" if response.sense == pb.SENSE_MAXIMIZE else "below"
        bound = objective_value(request, response.bound)
        certainty += f", but none {side} {bound}{scope} (gap {percent(response.gap)})"
    return Verdict(f"Valid plan{scope}: {value}.", f"{certainty}. {stop}".strip())
