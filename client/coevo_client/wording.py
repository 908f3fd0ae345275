"""Plain words for the terminal and the report. All of it is raw text, for the caller to escape."""

from collections.abc import Iterable, Sequence
from typing import Any

from coevo import v1 as pb

_BASELINES = {
    "rebalance": "rebalancing each generation on its own",
    "fixed_layout": "a fixed layout where no task moves",
    "sequential": "designing the family first and the line afterwards",
    "generation_by_generation": "planning one generation at a time",
    "design_then_plan": "designing each family first and the lines afterwards",
}
_STOPS = {
    pb.STOP_REASON_TIME_LIMIT: "The search reached its time limit.",
    pb.STOP_REASON_WORK_LIMIT: "The search reached its work limit.",
    pb.STOP_REASON_GAP_LIMIT: "The search reached the requested gap.",
    pb.STOP_REASON_CANCELLED: "The search was cancelled.",
    pb.STOP_REASON_SOLVER_FAILED: "The solver failed before the search was over.",
}
_MONEY_OBJECTIVES = {
    "reconfiguration": "net present cost",
    "design": "profit",
    "coevolution": "net present profit",
}
COST_TERMS = {
    "labor": "Labor",
    "equipment": "Equipment",
    "rearrangement": "Rearrangement",
    "lost_production": "Lost production",
    "development": "Development",
    "launch": "Launch",
}


def number(value: float, decimals: int = 2) -> str:
    """1,234.5: no trailing zeros, and a small value keeps its first digits."""
    if 1e-9 < abs(value) < 1:
        return f"{value:.{max(decimals, 3)}g}"
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def money(value: float) -> str:
    return f"{value:z,.2f}"


def percent(fraction: float) -> str:
    """12.3%. What is not quite none never reads as 0%."""
    return "<0.1%" if 1e-9 < fraction < 0.0005 else f"{number(round(100 * fraction, 1), 1)}%"


def duration(seconds: float) -> str:
    if seconds >= 7200:
        return f"{number(seconds / 3600, 1)} h"
    return f"{number(seconds / 60, 1)} min" if seconds >= 600 else f"{number(seconds)} s"


def count(amount: float, noun: str) -> str:
    return f"{number(amount)} {noun}{'' if amount == 1 else 's'}"


def listing(items: Iterable[str], most: int = 8) -> str:
    """A, B and C; or A, B and 5 more."""
    words = list(items)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return "".join(words) if len(words) < 2 else f"{', '.join(words[:-1])} and {words[-1]}"


class Names:
    """What people call the things of a request: the name where there is one, else the id."""

    def __init__(self, request: pb.SolveRequest) -> None:
        problem = getattr(request, request.WhichOneof("problem") or "reconfiguration")
        modules = problem.family.modules if hasattr(problem, "family") else []
        self._tasks = _labels(getattr(problem, "tasks", modules))
        self._resources = _labels(getattr(problem, "resources", []))
        self._models = _labels(getattr(problem, "models", []))
        self._instances = _labels(each for module in modules for each in module.instances)
        self._standard = {each.instances[0].id for each in modules if len(each.instances) == 1}
        self._generations = [each.name or each.id for each in getattr(problem, "generations", [])]
        surveyed = getattr(problem, "generations", [problem])
        self._respondents = [
            {each.id or str(row): each.name for row, each in enumerate(part.survey.respondents, 1)}
            for part in surveyed
            if hasattr(part, "survey")
        ]

    def task(self, id_: str) -> str:
        """A task or a module."""
        return self._tasks.get(id_, id_)

    def resource(self, id_: str) -> str:
        return self._resources.get(id_, id_)

    def instance(self, id_: str) -> str:
        return self._instances.get(id_, id_)

    def model(self, id_: str) -> str:
        return self._models.get(id_, id_)

    def respondent(self, id_: str, generation: int = 1) -> str:
        known = self._respondents[generation - 1] if generation <= len(self._respondents) else {}
        return known.get(id_) or id_

    def generation(self, position: int) -> str:
        """`Generation 2` or `Generation 2 (Facelift)`, counted from 1."""
        name = self._generations[position - 1] if position <= len(self._generations) else ""
        return f"Generation {position} ({name})" if name else f"Generation {position}"

    def variant(self, instances: Iterable[str]) -> str:
        """Its instances, without those that every variant has."""
        chosen = [self.instance(id_) for id_ in instances if id_ not in self._standard]
        return " + ".join(chosen) or "the standard product"


def _labels(items: Iterable[Any]) -> dict[str, str]:
    """Things that share a name also show their ids."""
    bearers: dict[str, list[str]] = {}
    for item in items:
        bearers.setdefault(item.name or item.id, []).append(item.id)
    return {
        id_: name if len(ids) == 1 or name == id_ else f"{name} ({id_})"
        for name, ids in bearers.items()
        for id_ in ids
    }


def objective_name(request: pb.SolveRequest) -> str:
    problem = request.WhichOneof("problem") or ""
    if problem == "balance":
        return "cycle time" if request.balance.HasField("centers") else "line size"
    return _MONEY_OBJECTIVES.get(problem, "score" if problem == "portfolio" else "objective")


def objective_value(request: pb.SolveRequest, value: float) -> str:
    """An objective, a bound or a gain, with its unit."""
    if request.HasField("balance"):
        timed = request.balance.HasField("centers")
        return f"{number(value, 4)} s" if timed else count(value, "center")
    return money(value) if request.WhichOneof("problem") in _MONEY_OBJECTIVES else number(value, 4)


def verdict(
    request: pb.SolveRequest, response: pb.SolveResponse, violations: Sequence[pb.Violation] = ()
) -> str:
    """What was found and how sure it is, in one to three sentences."""
    stop = _STOPS.get(response.stop_reason, "")
    if response.status == pb.STATUS_INFEASIBLE:
        return "No plan exists: the rules cannot all hold."
    if not response.HasField("plan"):
        return f"No plan was found, and none is ruled out. {stop}".strip()
    value = f"{objective_name(request)} {objective_value(request, response.objective)}"
    if violations:
        broken = f"This plan breaks {count(len(violations), 'rule')}"
        return (
            f"{broken}: {value} as it stands." if response.HasField("objective") else f"{broken}."
        )
    if response.status == pb.STATUS_OPTIMAL:
        return f"Optimal plan: {value}. It is proven that no plan is better."
    if not response.HasField("bound"):
        return f"Valid plan: {value}. A better one may exist. {stop}".strip()
    side = "above" if response.sense == pb.SENSE_MAXIMIZE else "below"
    bound = f"none {side} {objective_value(request, response.bound)} (gap {percent(response.gap)})"
    return f"Valid plan: {value}. A better one may exist, but {bound}. {stop}".strip()


def baseline_name(name: str) -> str:
    """A phrase in lower case, such as "planning one generation at a time"."""
    return _BASELINES.get(name, name.replace("_", " "))


def saving(request: pb.SolveRequest, baseline: pb.Baseline) -> str:
    """What the plan gains over one baseline, as a sentence."""
    other, gain = baseline_name(baseline.name), objective_value(request, baseline.gain)
    if gain == objective_value(request, 0):
        return f"As good as {other}."
    if baseline.objective > 0:
        gain += f" ({percent(baseline.gain / baseline.objective)})"
    theirs = objective_value(request, baseline.objective)
    if request.WhichOneof("problem") in ("design", "coevolution"):
        return f"Earns {gain} more than {other}, which earns {theirs}."
    if request.HasField("reconfiguration"):
        return f"Saves {gain} against {other}, which costs {theirs}."
    return f"Better by {gain} than {other}, which gives {theirs}."


def change_sentence(change: pb.Change, names: Names) -> str:
    """One entry of the work list, such as "Move 2 centers from station 1 to station 3"."""
    verb = "Change"
    if change.action in pb.Action.values():
        verb = pb.Action.Name(change.action).removeprefix("ACTION_").capitalize()
    source, target = f"station {change.from_station}", f"station {change.to_station}"
    if change.subject == pb.SUBJECT_TASK:
        verb = {pb.ACTION_INSTALL: "Start", pb.ACTION_REMOVE: "End"}.get(change.action, verb)
    words = f"{verb} {_subject(change, names)}"
    if change.from_station and change.to_station:
        return f"{words} from {source} to {target}"
    if change.from_station:
        return f"{words} {'at' if change.subject == pb.SUBJECT_TASK else 'from'} {source}"
    return f"{words} at {target}" if change.to_station else words


def _subject(change: pb.Change, names: Names) -> str:
    match change.subject:
        case pb.SUBJECT_CENTER:
            return count(change.count, "center")
        case pb.SUBJECT_RESOURCE:
            return f"{change.count:,} \N{MULTIPLICATION SIGN} {names.resource(change.id)}"
        case pb.SUBJECT_TASK:
            return f"task {names.task(change.id)}"
        case pb.SUBJECT_VARIANT:
            return names.variant(change.instances)
        case _:
            return names.instance(change.id)
