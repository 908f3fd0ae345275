"""A whole response: the root of the view model."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Literal, NamedTuple

from coevo import v1 as pb
from coevo_client import futures, wording
from coevo_client.messages import earns, has_generations, kind_of, pins_behind
from coevo_client.station_names import station_names
from coevo_client.viewmodel.ahead import bought_ahead
from coevo_client.viewmodel.broken_rules import broken_rules
from coevo_client.viewmodel.cash_flow import CashFlow, cash_flow_of
from coevo_client.viewmodel.costs import CostTable
from coevo_client.viewmodel.decision import Decision
from coevo_client.viewmodel.figures import Better, Figure
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.sensitivity import Swing, swings
from coevo_client.viewmodel.stations import Staffing
from coevo_client.viewmodel.tree import Branch, branches


class AutomatedTask(NamedTuple):
    """By names, with the numbers of the generations in which the task needs no worker."""

    task: str
    process: str
    generations: list[int]


class PlanView:
    """A search's response or, with the rules that it breaks, an evaluated plan.

    `isolate` is that of `Names`. A workbook does without, since its names are read back.
    """

    def __init__(
        self,
        request: pb.SolveRequest,
        response: pb.SolveResponse,
        violations: Sequence[pb.Violation] = (),
        *,
        isolate: bool = True,
    ) -> None:
        self.request = request
        self.response = response
        self.violations = violations
        self.names = wording.Names(request, isolate=isolate)
        self.earns = earns(request)
        self.has_branches = futures.has_branches(response.plan.generations)
        self.verdict = wording.verdict(request, response, violations)

    @property
    def tone(self) -> Literal["proven", "valid", "failed"]:
        """The style of the verdict."""
        if self.violations or not self.response.HasField("plan"):
            return "failed"
        return "proven" if self.response.status == pb.STATUS_OPTIMAL else "valid"

    @property
    def status(self) -> str:
        """The verdict on a plan in a word or three."""
        if self.violations:
            return f"Breaks {wording.count(len(self.violations), 'rule')}"
        if self.response.status == pb.STATUS_UNSPECIFIED:
            return "Breaks rules"
        if self.response.status != pb.STATUS_OPTIMAL:
            return "Valid plan"
        limits = ["pins"] if pins_behind(self.request, self.response) else []
        if self.response.kept_generations:
            limits.append("kept lines")
        return f"Optimal with {wording.listing(limits)}" if limits else "Optimal"

    @property
    def objective(self) -> Figure:
        """Its value is 0 where the response has none."""
        label = wording.sentence_case(wording.objective_name(self.request))
        show = partial(wording.objective_value, self.request)
        minimizes = kind_of(self.request) in ("reconfiguration", "balance")
        better = Better.LOWER if minimizes else Better.HIGHER
        return Figure(label, self.response.objective, show, better)

    @property
    def headlines(self) -> list[wording.Headline]:
        """A plan that breaks rules claims nothing."""
        if self.violations:
            return []
        return wording.headlines(self.request, self.response, self.names)

    @cached_property
    def decision(self) -> Decision | None:
        """None except for a valid plan over generations."""
        if self.violations or not self.generations or not has_generations(self.request):
            return None
        today = self.response.today if self.response.HasField("today") else None
        return Decision(self.generations[0], today, bought_ahead(self.tree))

    @property
    def usual_practice(self) -> pb.Baseline | None:
        """The strongest baseline."""
        return next(iter(wording.strongest_first(self.response.baselines)), None)

    def cash_flow(self, *, against_usual_practice: bool = False) -> CashFlow:
        """It has no years in a response of an earlier release."""
        usual = self.usual_practice if against_usual_practice else None
        return cash_flow_of(self.response.cash_flow, self.earns, usual.cash_flow if usual else ())

    @property
    def sensitivity(self) -> list[Swing]:
        """Empty unless the search was asked for it."""
        return swings(self.response)

    @property
    def broken_rules(self) -> list[str]:
        """One sentence for each of `violations`."""
        if not self.generations:
            return wording.rule_sentences(self.request, self.violations)
        return broken_rules(self.violations, self.generations)

    @property
    def conflicts(self) -> list[str]:
        conflicts = self.response.conflicts
        return [wording.rule_sentence(self.request, each, self.names) for each in conflicts]

    @property
    def pins(self) -> list[str]:
        return wording.pin_sentences(self.request, self.response, self.names)

    @cached_property
    def generations(self) -> list[GenerationView]:
        staffing = Staffing(self.request)
        stations = station_names(self.request, self.response.plan)
        views = []
        for number, figures in enumerate(self.response.plan.generations, 1):
            broken = [each for each in self.violations if each.generation in (0, number)]
            names = self.names.on_line(stations[number - 1])
            views.append(GenerationView(self.request, names, staffing, number, figures, broken))
        return views

    @cached_property
    def chances(self) -> list[float]:
        """Each generation's chance of coming at all."""
        return futures.chances(self.response.plan)

    @cached_property
    def tree(self) -> list[Branch]:
        """Every generation, each directly before those that follow it."""
        return branches(self.generations, self.chances, self.has_branches)

    @cached_property
    def costs(self) -> CostTable:
        return CostTable(self.request, self.response)

    @cached_property
    def automation(self) -> list[AutomatedTask]:
        """Each task that needs no worker in some generation."""
        found: dict[tuple[str, str], list[int]] = {}
        for generation in self.generations:
            for station in generation.figures.stations:
                for task in station.automatic_tasks:
                    process = station.processes.get(task, "")
                    found.setdefault((task, process), []).append(generation.number)
        return [
            AutomatedTask(self.names.task(task), self.names.process(task, process), numbers)
            for (task, process), numbers in found.items()
        ]
