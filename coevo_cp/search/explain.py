"""Find a small set of rules that cannot all hold, by dropping rules while the proof stands."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_CENTERS
from coevo_cp.search.problem import Problem
from coevo_cp.search.run import Run
from coevo_cp.wording import amount, count, listing

_SECONDS_A_TRIAL = 3.0


@dataclass(frozen=True)
class _Rule:
    text: pb.Violation
    # Later entries of a list come first among the rules, so that dropping keeps the indices.
    drop: Callable[[Any], None]


def _rule(code: str, message: str, drop: Callable[[Any], None], **place: Any) -> _Rule:
    return _Rule(pb.Violation(code=code, message=message, **place), drop)


def _delete(path: str, index: int) -> Callable[[Any], None]:
    def drop(message: Any) -> None:
        for name in path.split("."):
            message = getattr(message, name)
        del message[index]

    return drop


def _clear_in_generation(index: int, name: str) -> Callable[[Any], None]:
    return lambda message: message.generations[index].ClearField(name)


def _line_rules(line: pb.LineRules, serial: bool) -> Iterator[_Rule]:
    for i, group in reversed(list(enumerate(line.together))):
        text = f"{listing(group.tasks)} must share a station"
        yield _rule("TOGETHER", text, _delete("line.together", i), tasks=group.tasks)
    for i, group in reversed(list(enumerate(line.apart))):
        text = f"{listing(group.tasks)} must be at different stations"
        yield _rule("APART", text, _delete("line.apart", i), tasks=group.tasks)
    for i, fixed in reversed(list(enumerate(line.fixed))):
        text = f"{fixed.task} is fixed to station {fixed.station}"
        drop = _delete("line.fixed", i)
        yield _rule("FIXED", text, drop, tasks=[fixed.task], station=fixed.station)
    if line.HasField("max_stations"):
        text = f"the line may have at most {count(line.max_stations, 'station')}"
        yield _rule("MAX_STATIONS", text, lambda m: m.line.ClearField("max_stations"))
    if line.HasField("max_parallel_centers") or serial:
        text = f"a station may have at most {count(line.max_parallel_centers or 1, 'center')}"
        yield _rule(
            "MAX_PARALLEL_CENTERS",
            text,
            lambda m: setattr(m.line, "max_parallel_centers", MAX_CENTERS),
        )
    if line.HasField("max_centers"):
        text = f"the line may have at most {count(line.max_centers, 'center')}"
        yield _rule("MAX_CENTERS", text, lambda m: m.line.ClearField("max_centers"))


def _rules(message: Any) -> Iterator[_Rule]:
    for i, generation in enumerate(getattr(message, "generations", ())):
        changeover = f"the changeover into generation {i + 1}"
        if generation.HasField("budget"):
            text = f"{changeover} may cost at most {amount(generation.budget)}"
            yield _rule("BUDGET", text, _clear_in_generation(i, "budget"), generation=i + 1)
        if generation.HasField("max_downtime_seconds"):
            text = f"{changeover} may take at most {amount(generation.max_downtime_seconds)} s"
            drop = _clear_in_generation(i, "max_downtime_seconds")
            yield _rule("MAX_DOWNTIME", text, drop, generation=i + 1)
    for i, variant in reversed(list(enumerate(getattr(message, "required_variants", ())))):
        text = f"a variant with {listing(variant.instances)} must be on offer"
        yield _rule("REQUIRED_VARIANT", text, _delete("required_variants", i))
    yield from _line_rules(message.line, isinstance(message, pb.Balance | pb.Portfolio))


def explain(run: Run[Any], kind: type[Problem[Any]], message: Any) -> list[pb.Violation]:
    """Rules of an infeasible problem that are infeasible alone. Fewer, the more time there is."""
    rules = list(_rules(message))
    dropped: set[int] = set()

    def infeasible_without(more: range) -> bool:
        relaxed = type(message)()
        relaxed.CopyFrom(message)
        for index in sorted(dropped.union(more)):
            rules[index].drop(relaxed)
        problem = kind(relaxed)
        if problem.conflicts():
            return True
        trial = run.subproblem(problem, run.whole_budget.part(0.5, _SECONDS_A_TRIAL), any_plan=True)
        trial.options.method = pb.METHOD_CP_SAT
        problem.search(trial)
        return trial.infeasible

    pending = [range(len(rules))] if rules else []
    while pending and not run.whole_budget.exhausted:
        group = pending.pop()
        if infeasible_without(group):
            dropped.update(group)
        elif len(group) > 1:
            pending += [group[len(group) // 2 :], group[: len(group) // 2]]
    kept = [rule.text for index, rule in enumerate(rules) if index not in dropped]
    return kept or [pb.Violation(code="NO_PLAN", message="no plan fits, even without line rules")]
