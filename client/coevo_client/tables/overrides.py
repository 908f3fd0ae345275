"""The options that set a field of the request, whatever kind of file it came from."""

import math
import re
from collections.abc import Iterator
from typing import Any

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.options import ReadOptions, flag_of
from coevo_client.tables.positions import set_positions
from coevo_client.wording import number

CHOICE_RULES = {
    "first": pb.CHOICE_RULE_FIRST_CHOICE,
    "logit": pb.CHOICE_RULE_LOGIT,
    "rfc": pb.CHOICE_RULE_RANDOMIZED_FIRST_CHOICE,
}
_LARGEST = 2**31 - 1
# A task of more cycles than this suggests a cycle in the wrong unit.
_MOST_USUAL_CENTERS = 10
_BARE_NUMBER = re.compile(r"[\d.,]+")


def apply_overrides(request: pb.SolveRequest, options: ReadOptions) -> dict[str, str]:
    """Returns the flag behind each field that was set, by the field's path."""
    takt_flag = "--cycle-time" if options.demand is None else "--demand"
    fields = (
        (takt_flag, "cycle_seconds", options.takt()),
        ("--centers", "centers", options.centers),
        ("--max-moves", "max_task_moves", options.max_moves),
        ("--parallel", "line.max_parallel_centers", options.parallel),
        ("--max-stations", "line.max_stations", options.max_stations),
        ("--insert-stations", "line.insert_stations", options.insert_stations or None),
        ("--on-time", "line.on_time_probability", options.share("on_time")),
        ("--max-overload", "line.max_model_overload", options.share("max_overload")),
        ("--market-size", "market_size", options.number("market_size")),
        ("--max-variants", "max_variants", options.max_variants),
        ("--production-time", "production_seconds", options.production_seconds()),
        ("--wage", "wage_per_hour", options.number("wage")),
        ("--center-cost", "center_cost", options.number("center_cost")),
    )
    if not (kind := request.WhichOneof("problem")):
        return {}
    given = {f"{kind}.{field}": (flag, value) for flag, field, value in fields if value is not None}
    if not hasattr(getattr(request, kind), "survey") and kind != "coevolution":
        options.refuse(("choice", "forced_choice", "holdout"), f"a {kind} problem has no survey")
    if options.holdout is not None:
        given["options.holdout_folds"] = ("--holdout", options.holdout)
    for path, (flag, value) in given.items():
        _set(request, path, flag, value)
    flags = {path: flag for path, (flag, _) in given.items()}
    flags |= _set_line_rules(getattr(request, kind), kind, options)
    if options.demand is None and (efficiency := options.productive_share()):
        for path, holder in _with_working_time(request, kind):
            holder.efficiency = efficiency
            flags[f"{path}.efficiency"] = "--efficiency"
    for path, survey in surveys_of(request):
        if options.choice is not None:
            _set_rule(survey.choice, options.choice)
            flags[f"{path}.choice.rule"] = "--choice"
        if options.forced_choice:
            survey.forced_choice = True
            flags[f"{path}.forced_choice"] = "--forced-choice"
    return flags


def _set_line_rules(problem: Any, kind: str, options: ReadOptions) -> dict[str, str]:
    """Those of --two-sided, --crew and --max-machine-types, with the flag behind each field."""
    flags = {}
    if kind != "balance":
        options.refuse(("two_sided", "crew"), f"does not apply to a {kind} problem")
    elif options.has_crews():
        set_positions(problem.line, options)
        flags["balance.line.positions"] = options.given("two_sided", "crew")[0]
        flags["balance.line.max_workers_per_station"] = "--crew"
    if options.max_machine_types is not None:
        tools = [each.id for each in getattr(problem, "resources", [])]
        if not tools or options.skills:
            cause = "needs tasks that name their machines, as with --column resource=HEADING"
            options.refuse(["max_machine_types"], cause)
        groups = problem.line.exclusive
        same = (at for at, each in enumerate(groups) if set(each.resources) == set(tools))
        position = next(same, len(groups))
        if position == len(groups):
            groups.add(resources=tools)
        groups[position].max = min(options.max_machine_types, _LARGEST)
        flags[f"{kind}.line.exclusive[{position}].max"] = "--max-machine-types"
    return flags


def surveys_of(request: pb.SolveRequest) -> Iterator[tuple[str, pb.Survey]]:
    """Each survey of the request, with its path."""
    if request.HasField("design"):
        yield "design.survey", request.design.survey
    for position, generation in enumerate(request.coevolution.generations):
        yield f"coevolution.generations[{position}].survey", generation.survey


def _with_working_time(request: pb.SolveRequest, kind: str) -> list[tuple[str, Any]]:
    """The messages that `--efficiency` sets, with their paths."""
    problem = getattr(request, kind)
    if kind == "design":
        return [(kind, problem)]
    if not hasattr(problem, "generations"):
        cause = f"for a {kind} problem, it needs --demand and --available"
        raise invalid("NOT_APPLICABLE", "--efficiency", cause)
    return [(f"{kind}.generations[{at}]", each) for at, each in enumerate(problem.generations)]


def long_task_advice(balance: pb.Balance, options: ReadOptions) -> list[str]:
    """The server proves that such a task fits nowhere, but it does not know the flag."""
    has_plain_times = not balance.models and not balance.product_options
    if not (balance.cycle_seconds > 0 and balance.tasks and has_plain_times):
        return []
    if balance.line.positions:  # They rule out parallel centers.
        return []
    task = max(balance.tasks, key=lambda each: each.seconds)
    cycles = round(task.seconds / balance.cycle_seconds, 9)
    if not max(1, balance.line.max_parallel_centers) < cycles < _LARGEST:
        return []
    advice = f"--parallel {math.ceil(cycles)} lets a station have the centers that it needs."
    name = "available" if options.available else "cycle_seconds"
    given = str(getattr(options, name))
    if cycles > _MOST_USUAL_CENTERS and _BARE_NUMBER.fullmatch(given):
        advice = (
            f"{flag_of(name)} {given} was read as seconds. Did you mean {given}min or {given}h?"
        )
    return [
        f"Task {task.id} takes {number(task.seconds)} s, and the cycle is "
        f"{number(balance.cycle_seconds)} s. {advice}"
    ]


def _set(request: pb.SolveRequest, path: str, flag: str, value: float) -> None:
    *steps, field = path.split(".")
    message: Any = request
    for step in steps:
        message = getattr(message, step)
    if not hasattr(message, field):
        raise invalid("NOT_APPLICABLE", flag, f"does not apply to a {steps[0]} problem")
    if isinstance(value, int) and abs(value) > _LARGEST:
        raise invalid("TOO_LARGE", flag, f"must be at most {_LARGEST}", str(value))
    setattr(message, field, value)


def _set_rule(choice: pb.Choice, name: str) -> None:
    """The request's parameters stay where the new rule has a use for them."""
    if name.lower() not in CHOICE_RULES:
        raise invalid("BAD_VALUE", "--choice", f"must be one of {', '.join(CHOICE_RULES)}", name)
    choice.rule = CHOICE_RULES[name.lower()]
    if choice.rule != pb.CHOICE_RULE_RANDOMIZED_FIRST_CHOICE:
        choice.ClearField("attribute_noise")
        choice.ClearField("draws")
        choice.ClearField("seed")
    if choice.rule == pb.CHOICE_RULE_FIRST_CHOICE:
        choice.ClearField("scale")
