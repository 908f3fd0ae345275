"""One generation of a plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.futures import has_branches
from coevo_client.messages import earns, existing_stations, has_generations
from coevo_client.viewmodel.changeover import Changeover, new_tools_of, work_list
from coevo_client.viewmodel.checks import Check, station_checks
from coevo_client.viewmodel.costs import net_result
from coevo_client.viewmodel.figures import Figure
from coevo_client.viewmodel.hours import Hours, hours_of
from coevo_client.viewmodel.indicators import Indicators, indicators_of
from coevo_client.viewmodel.market import Market, Supply, market_of, supplies_of
from coevo_client.viewmodel.stations import Staffing, StationView, StationViews, TaskView


class Placement(NamedTuple):
    """A task's station by its name, and its process by its id."""

    station: str
    process: str


@dataclass(frozen=True)
class GenerationView:
    """Each part is derived on first use, since a view shows few of a large tree's generations."""

    request: pb.SolveRequest
    names: wording.Names
    staffing: Staffing
    # From 1.
    number: int
    figures: pb.GenerationPlan
    # Its own, and those of no generation in particular.
    violations: Sequence[pb.Violation]

    @property
    def title(self) -> str:
        """Empty for a problem without generations."""
        return self.names.generation(self.number) if has_generations(self.request) else ""

    @property
    def is_uncertain(self) -> bool:
        """Whether it comes only in some futures."""
        return has_branches([self.figures])

    @property
    def follows_a_line(self) -> bool:
        """False where it is built on an empty floor."""
        return self.number > 1 or existing_stations(self.request) > 0

    @property
    def has_positions(self) -> bool:
        """Whether several people may work on one unit. Its centers are then its workers."""
        return bool(self.request.balance.line.positions)

    @cached_property
    def indicators(self) -> Indicators:
        return indicators_of(self.request, self.figures)

    @cached_property
    def hours(self) -> Hours | None:
        """None for a problem without generations."""
        return hours_of(self.request, self.number, self.figures)

    @property
    def summary(self) -> list[Figure]:
        """The figures for the head of its line. There are none without a line."""
        if not self.figures.stations:
            return []
        shown = self.indicators
        figures = []
        if self.is_uncertain:
            figures.append(Figure("Follows generation", self.figures.parent))
            figures.append(Figure("Chance", self.figures.probability, wording.percent))
        if shown.volume.value:
            figures.append(shown.volume)
        figures += [shown.cycle_time, shown.stations if self.has_positions else shown.centers]
        figures.append(shown.people if self.figures.shift_plan else shown.workers)
        figures += [shown.efficiency, shown.idle_time, shown.smoothness]
        return [*figures, self.value_added] if self.value_added else figures

    @cached_property
    def value_added(self) -> Figure | None:
        """The share of the line's work that adds value, if any task says whether it does."""
        if all(task.value_added is None for task in self.tasks):
            return None
        # A task that two workers share counts for both.
        shared = [x.task for s in self.stations for each in s.positions for x in each.steps]
        done = shared or self.tasks
        added = sum(task.seconds for task in done if task.value_added)
        work = sum(task.seconds for task in done)
        is_complete = all(task.value_added is not None for task in done)
        label = "Value-added work" if is_complete else "Known value-added work"
        return Figure(label, added / work, wording.percent) if work else None

    @cached_property
    def stations(self) -> list[StationView]:
        return self._station_views.standing(self.figures)

    @cached_property
    def stations_with_closed(self) -> list[StationView]:
        """The line's stations, and then those that its changeover closes."""
        return [*self.stations, *self._station_views.closed(self.stations)]

    @cached_property
    def tasks(self) -> list[TaskView]:
        return [task for station in self.stations for task in station.tasks]

    @cached_property
    def placements(self) -> dict[str, Placement]:
        """By task id."""
        return {
            task.id: Placement(station.name, station.figures.processes.get(task.id, ""))
            for station in self.stations
            for task in station.tasks
        }

    @property
    def overloaded_stations(self) -> list[int]:
        """Their numbers, by the evaluator's verdict."""
        return [each.station for each in self.violations if each.code == "STATION_OVERLOADED"]

    @cached_property
    def models(self) -> list[str]:
        """Names of the models, or numbers of the variants, if there are several."""
        loads = self.figures.stations[0].model_loads if self.figures.stations else []
        return [self.names.model(load.model) for load in loads] if len(loads) > 1 else []

    @property
    def model_noun(self) -> str:
        """What `models` are."""
        return "variant" if self.figures.variants else "model"

    @cached_property
    def checks(self) -> list[Check]:
        is_mixed_model = self.request.HasField("balance") and bool(self.models)
        return station_checks(self.stations, with_peak_model=is_mixed_model)

    @cached_property
    def changeover(self) -> Changeover:
        """The changeover into this generation."""
        summary = wording.changeover(self.request, self.figures, self.number)
        balance = self.request.balance
        new_tools = {}
        if balance.existing_line.stations:
            new_tools = new_tools_of(balance, self.stations, self.names)
        return Changeover(summary, work_list(self.figures, self.names, new_tools))

    @cached_property
    def market(self) -> Market:
        return market_of(self.request, self.figures, self.number, self.names)

    @cached_property
    def supplies(self) -> list[Supply]:
        """Empty except for a portfolio."""
        demand = self.request.portfolio.demand
        return supplies_of(demand, self.figures.portfolio.supply, self.violations, self.names)

    @property
    def paid_costs(self) -> list[Figure]:
        """The cost terms that are not 0, as paid."""
        paid = self.figures.costs.paid
        terms = wording.COST_TERMS.items()
        figures = [Figure(label, getattr(paid, term), wording.money) for term, label in terms]
        return [each for each in figures if each.value]

    @property
    def paid_result(self) -> float:
        """Its profit or, where the problem earns nothing, its cost."""
        return net_result(self.figures.costs.paid, earns(self.request))

    @property
    def present_result(self) -> float:
        """`paid_result` at present value."""
        return net_result(self.figures.costs.discounted, earns(self.request))

    @cached_property
    def _station_views(self) -> StationViews:
        # On an empty floor everything is new, and marking it all would say nothing.
        changes = self.figures.changes if self.follows_a_line else []
        return StationViews(self.request, changes, self.violations, self.names, self.staffing)
