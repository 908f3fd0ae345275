"""Prices, wages and limits by generation, and the line that stands before the first."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.horizon import AnyGeneration, Horizon, horizon_of
from coevo_cp.lifecycle.hours import Calendar, WorkingTime, calendars_of
from coevo_cp.line.assembly import Assembly, Routing, assembly_of
from coevo_cp.line.line import Line, read_line
from coevo_cp.line.modes import Modes
from coevo_cp.line.precedence import TaskMessages
from coevo_cp.line.rules import CENTER, kinds_of
from coevo_cp.line.workload import Workload
from coevo_cp.search.features import Features, features_of

LifecycleMessage = pb.Reconfiguration | pb.Coevolution

# Units of equipment by (kind, station's label).
Holdings = dict[tuple[int, int], int]

# Marks the fields of Economy whose first axis is the generation.
_BY_GENERATION = {"by_generation": True}


Limit = TypeVar("Limit", float, Floats)


def with_margin(limit: Limit) -> Limit:
    """A limit on downtime or money, with room for floating-point error."""
    return limit * (1 + 1e-9) + 1e-6


@dataclass(frozen=True, eq=False)
class Economy:
    """Money is at its value on its generation's first day. A limit that is not set is infinite.

    Where a generation has a choice of hours, `production_seconds`, `labor` and `overhead` are each
    the most favorable of any choice, so that a bound may rely on them.
    """

    horizon: Horizon
    features: Features
    staff_idle: bool
    keep_idle: bool
    # For each person.
    hiring_cost: float
    layoff_cost: float
    # By generation.
    calendars: Sequence[Calendar]
    # By task.
    move_cost: Floats
    # By kind of equipment.
    ids: list[str]
    install_seconds: Floats
    remove_seconds: Floats
    # By generation and kind.
    purchase: Floats = field(metadata=_BY_GENERATION)
    salvage: Floats = field(metadata=_BY_GENERATION)
    # What a unit is worth when the generation ends, as paid then. 0 unless it is a last one.
    residual_value: Floats = field(metadata=_BY_GENERATION)
    # By generation. `shutdown` and `max_downtime` are in seconds.
    wage_per_second: Floats = field(metadata=_BY_GENERATION)
    lost_unit_cost: Floats = field(metadata=_BY_GENERATION)
    crews: Floats = field(metadata=_BY_GENERATION)
    shutdown: Floats = field(metadata=_BY_GENERATION)
    max_downtime: Floats = field(metadata=_BY_GENERATION)
    max_task_moves: Floats = field(metadata=_BY_GENERATION)
    budget: Floats = field(metadata=_BY_GENERATION)

    @cached_property
    def production_seconds(self) -> Floats:
        """The longest time in which good units are made."""
        return self._over_hours(max, lambda time: time.net_seconds)

    @cached_property
    def plain_seconds(self) -> Floats:
        """The working time by which lost production is counted."""
        return np.array([calendar.plain.seconds for calendar in self.calendars])

    @cached_property
    def labor(self) -> Floats:
        """The least wages for one staffed center."""
        return self.horizon.running_factor * self._over_hours(min, lambda time: time.labor)

    @cached_property
    def overhead(self) -> Floats:
        """The least cost of the shift plan itself."""
        return self.horizon.running_factor * self._over_hours(min, lambda time: time.overhead)

    @cached_property
    def residual(self) -> Floats:
        """By generation and kind: the credit for each unit that the generation's line holds."""
        return self.horizon.end_factor[:, None] * self.residual_value

    @property
    def counts_people(self) -> bool:
        """Whether a change of headcount costs money."""
        return bool(self.hiring_cost or self.layoff_cost)

    @cached_property
    def expected_residual(self) -> Floats:
        """By generation and kind: about the credit for a unit that stays from then to the end."""
        return np.outer(1 / self.horizon.discount, self.horizon.weight @ self.residual)

    def _over_hours(
        self, best: Callable[[Iterable[float]], float], figure: Callable[[WorkingTime], float]
    ) -> Floats:
        return np.array([best(map(figure, calendar.options)) for calendar in self.calendars], float)

    # A changeover in terms of its work, the seconds of installing and removing. Solvers and bounds
    # take these instead of deriving their own. `output` is the units a second that it holds up.

    @cached_property
    def shutdown_work(self) -> Floats:
        """The work that fits into the planned shutdown, and so loses no production."""
        return self.shutdown * self.crews

    @cached_property
    def max_work(self) -> Floats:
        """The most work that the evaluator accepts."""
        return with_margin(self.max_downtime) * self.crews

    @cached_property
    def max_spent(self) -> Floats:
        """The most money for equipment, rearrangement and task moves that the evaluator accepts."""
        return with_margin(self.budget)

    def lost_price(self, output: Floats | float) -> Floats:
        """The production lost in a second of work beyond `shutdown_work`, in money."""
        return self.lost_unit_cost * output / self.crews

    def work_price(self, output: Floats) -> Floats:
        """Wages and lost production for a second of work beyond `shutdown_work`."""
        return self.wage_per_second + self.lost_price(output)

    def least_work_price(self, output: Floats) -> Floats:
        """What every second of work costs at least: only wages, where there is a shutdown."""
        return np.where(self.shutdown > 0, self.wage_per_second, self.work_price(output))

    def along(self, generations: Sequence[int]) -> "Economy":
        """That of some generations alone, which include their ancestors."""
        names = [each.name for each in fields(self) if each.metadata == _BY_GENERATION]
        parts = {name: getattr(self, name)[list(generations)] for name in names}
        calendars = [self.calendars[g] for g in generations]
        return replace(self, horizon=self.horizon.along(generations), calendars=calendars, **parts)


def tasks_of(message: LifecycleMessage) -> TaskMessages:
    """In `coevolution` the line's tasks are the family's modules."""
    return message.tasks if isinstance(message, pb.Reconfiguration) else message.family.modules


def lifecycle_assembly(message: LifecycleMessage) -> Assembly:
    """The message's tasks and line rules."""
    existing = len(message.existing_line.stations)
    return assembly_of(tasks_of(message), message.line, False, message.resources, existing)


def prices_of(equipment: pb.Equipment, override: pb.PriceOverride) -> tuple[float, float]:
    """Purchase cost and salvage value."""
    return (
        (override if override.HasField("purchase_cost") else equipment).purchase_cost,
        (override if override.HasField("salvage_value") else equipment).salvage_value,
    )


def _given(items: Iterable[AnyGeneration | pb.Task | pb.Module], name: str, unset: float) -> Floats:
    return np.array([getattr(x, name) if x.HasField(name) else unset for x in items], float)


def economy_of(message: LifecycleMessage) -> Economy:
    """Of a message that has passed its checks."""
    generations: Sequence[AnyGeneration] = message.generations
    equipment = [message.center, *message.resources]
    kind_of = kinds_of(message.resources)
    usual = [(item.purchase_cost, item.salvage_value) for item in equipment]
    prices = np.tile(np.array(usual, float), (len(generations), 1, 1))
    for g, generation in enumerate(generations):
        prices[g, CENTER] = prices_of(message.center, generation.center_prices)
        for id_, override in generation.resource_prices.items():
            prices[g, kind_of[id_]] = prices_of(equipment[kind_of[id_]], override)
    horizon = horizon_of(message)
    is_last = np.array([not children for children in horizon.children])
    residual_values = [item.residual_value for item in equipment]
    return Economy(
        horizon=horizon,
        features=features_of(message),
        staff_idle=message.staff_idle_centers,
        keep_idle=message.keep_idle_resources,
        hiring_cost=message.hiring_cost,
        layoff_cost=message.layoff_cost,
        calendars=calendars_of(message),
        move_cost=_given(tasks_of(message), "move_cost", message.task_move_cost),
        ids=["", *kind_of],
        install_seconds=np.array([item.install_seconds for item in equipment]),
        remove_seconds=np.array([item.remove_seconds for item in equipment]),
        purchase=prices[:, :, 0],
        salvage=prices[:, :, 1],
        residual_value=np.where(is_last[:, None], residual_values, 0.0),
        wage_per_second=np.array([g.wage_per_hour for g in generations]) / 3600,
        lost_unit_cost=np.array([g.lost_unit_cost for g in generations]),
        crews=_given(generations, "changeover_crews", 1),
        shutdown=np.array([g.shutdown_seconds for g in generations]),
        max_downtime=_given(generations, "max_downtime_seconds", math.inf),
        max_task_moves=_given(generations, "max_task_moves", math.inf),
        budget=_given(generations, "budget", math.inf),
    )


def holdings_of_line(workload: Workload, line: Line) -> Holdings:
    """A station holds its centers, and for each of them one unit of each of its resources."""
    centers = line.centers.tolist()
    labels = line.label.tolist()
    held = [(CENTER, station) for station in range(len(centers))]
    held += workload.needed_resources(line) | line.idle
    return {(kind, labels[s]): centers[s] for kind, s in held if s >= 0 and centers[s]}


@dataclass(frozen=True, eq=False)
class Existing:
    """Today's line, which is empty where the request has none."""

    line: Line
    holdings: Holdings
    units_per_second: float
    headcount: int = 0
    # By station. Empty for one without a name.
    names: Sequence[str] = ()
    # Its processes' money for one unit.
    process_cost: float = 0.0


def existing_of(message: LifecycleMessage, assembly: Assembly, modes: Modes) -> Existing:
    """Today's stations hold what their tasks need, and the resources that they list."""
    given = message.existing_line
    line = read_line(assembly, given.stations, idle=True)
    routing = Routing(assembly, np.flatnonzero(line.station >= 0).tolist())
    workload = Workload(routing, modes, math.inf)
    plain = calendars_of(message)[0].plain
    working_centers = sum(station.centers for station in given.stations if station.tasks)
    return Existing(
        line,
        holdings_of_line(workload, line),
        given.volume / (given.production_seconds or plain.seconds),
        given.headcount if given.HasField("headcount") else working_centers * plain.shifts,
        [station.name for station in given.stations],
        float(workload.in_modes(modes.unit_cost, line.mode).sum()),
    )
