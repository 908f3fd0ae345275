"""What a request asks beyond the plain problem, and what a special solver or bound can honor.

A solver lists what it supports, never what it lacks. So it declines a new feature until someone
has taught it that feature.
"""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import Any

from coevo import v1 as pb


class Feature(StrEnum):
    """Each value is the field that a user would look for."""

    INSERT_STATIONS = "line.insert_stations"
    EXCLUSIVE = "line.exclusive"
    ALLOWED = "line.allowed"
    LIMITS = "line.limits"
    ON_TIME = "line.on_time_probability"
    MODEL_OVERLOAD = "line.max_model_overload"
    PINS = "line.pins"
    POSITIONS = "line.positions"
    PRODUCT_OPTIONS = "product_options"
    PROCESSES = "tasks[].processes"
    UNIT_COST = "tasks[].processes[].unit_cost"
    AUTOMATIC = "tasks[].processes[].automatic"
    MAX_UNITS = "resources[].max_units"
    IDLE_RESOURCES = "keep_idle_resources"
    MOVE_COST = "task_move_cost"
    MAX_TASK_MOVES = "max_task_moves"
    CREWS = "generations[].changeover_crews"
    SHUTDOWN = "generations[].shutdown_seconds"
    TREE = "generations[].parent"
    RISK = "risk_weight"
    # Only where some generation has more than one choice of hours.
    SHIFT_PLANS = "shift_plans"
    EFFICIENCY = "generations[].efficiency"
    HIRING = "hiring_cost"
    MID_YEAR = "timing"
    RESIDUAL = "residual_value"
    # Only in `balance`. The other problems with an existing line cannot do without one.
    REBALANCING = "existing_line"
    CHOICE_RULE = "survey.choice"
    FORCED_CHOICE = "survey.forced_choice"
    INTERACTIONS = "survey.interactions"
    ONE_PRICE = "family.one_price_per_product"
    KEPT_PLAN = "options.kept_plan"


Features = frozenset[Feature]
# These decide what is sold. Once that is given, they have no bearing on the lines.
OF_THE_MARKET: Features = frozenset(
    (Feature.CHOICE_RULE, Feature.FORCED_CHOICE, Feature.INTERACTIONS, Feature.ONE_PRICE)
)


class Support:
    """The features that a solver or bound honors."""

    def __init__(self, *features: Feature) -> None:
        self.features = frozenset(features)

    def plus(self, *features: Feature) -> "Support":
        """The support of a solver that honors these features too."""
        return Support(*self.features, *features)

    def declined(self, used: Iterable[Feature]) -> list[Feature]:
        """Those of the features that it does not honor."""
        return sorted(set(used) - self.features)

    def covers(self, used: Iterable[Feature]) -> bool:
        """Whether it honors all of the features."""
        return not self.declined(used)


class _Everything(Support):
    def declined(self, used: Iterable[Feature]) -> list[Feature]:
        return []


# Only for a step that proves nothing. The evaluator checks its plans against every field.
EVERYTHING = _Everything()


def features_of(message: Any) -> Features:
    """The features that a problem's message uses."""
    uses = (*_of_line(message.line), *_of_tasks(message), *_of_generations(message))
    uses += (*_of_money(message), *_of_surveys(message))
    return frozenset(feature for feature, used in uses if used)


_Uses = Iterator[tuple[Feature, object]]


def _of_line(line: pb.LineRules) -> _Uses:
    yield Feature.INSERT_STATIONS, line.insert_stations
    yield Feature.EXCLUSIVE, line.exclusive
    yield Feature.ALLOWED, line.allowed
    yield Feature.LIMITS, line.limits
    yield Feature.ON_TIME, line.HasField("on_time_probability")
    yield Feature.MODEL_OVERLOAD, line.HasField("max_model_overload")
    yield Feature.PINS, line.pins
    yield Feature.POSITIONS, line.positions


def _of_tasks(message: Any) -> _Uses:
    tasks = message.tasks if hasattr(message, "tasks") else message.family.modules
    processes = [process for task in tasks for process in getattr(task, "processes", ())]
    yield Feature.PROCESSES, processes
    yield Feature.UNIT_COST, any(process.unit_cost for process in processes)
    yield Feature.AUTOMATIC, any(process.automatic for process in processes)
    yield Feature.MAX_UNITS, any(r.HasField("max_units") for r in getattr(message, "resources", ()))
    yield Feature.IDLE_RESOURCES, getattr(message, "keep_idle_resources", False)
    if hasattr(message, "task_move_cost"):
        yield Feature.MOVE_COST, message.task_move_cost or any(task.move_cost for task in tasks)
    if isinstance(message, pb.Balance):
        yield Feature.PRODUCT_OPTIONS, message.product_options
        yield Feature.REBALANCING, message.existing_line.stations
        yield Feature.MAX_TASK_MOVES, message.HasField("max_task_moves")


def _of_generations(message: Any) -> _Uses:
    before = ""
    for generation in getattr(message, "generations", ()):
        branches = generation.parent not in ("", before)
        yield Feature.TREE, branches
        yield Feature.RISK, branches and message.risk_weight
        yield Feature.MAX_TASK_MOVES, generation.HasField("max_task_moves")
        yield Feature.CREWS, generation.changeover_crews > 1
        yield Feature.SHUTDOWN, generation.shutdown_seconds
        before = generation.id


def _of_money(message: Any) -> _Uses:
    if not hasattr(message, "generations"):
        return
    yield Feature.SHIFT_PLANS, message.shift_plans
    yield Feature.EFFICIENCY, any(each.HasField("efficiency") for each in message.generations)
    yield Feature.HIRING, message.hiring_cost or message.layoff_cost
    yield Feature.MID_YEAR, message.timing == pb.TIMING_MID_YEAR
    yield Feature.RESIDUAL, any(e.residual_value for e in (message.center, *message.resources))


def _of_surveys(message: Any) -> _Uses:
    yield Feature.ONE_PRICE, hasattr(message, "family") and message.family.one_price_per_product
    for holder in (message, *getattr(message, "generations", ())):
        if survey := getattr(holder, "survey", None):
            yield Feature.CHOICE_RULE, survey.choice.rule > pb.CHOICE_RULE_FIRST_CHOICE
            yield Feature.FORCED_CHOICE, survey.forced_choice
            yield Feature.INTERACTIONS, survey.interactions
