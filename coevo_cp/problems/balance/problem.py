"""The balance problem as the engine sees it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from coevo import v1 as pb
from coevo_cp.balancing.beam.simple import searcher as simple_beam
from coevo_cp.balancing.beam.workers import searcher as worker_beam
from coevo_cp.balancing.crews import searcher as crew_beam
from coevo_cp.balancing.evaluator import LineEvaluator
from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.balancing.instance import Balancing
from coevo_cp.balancing.steps import TABLE
from coevo_cp.checks.faults import Faults
from coevo_cp.checks.line import check_stations
from coevo_cp.lifecycle.anneal import annealer
from coevo_cp.line.assembly import assembly_of
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.line import Line, numbered, read_line
from coevo_cp.line.modes import modes_of
from coevo_cp.problems.balance import checks
from coevo_cp.problems.balance.models import averaged, seconds_by_model
from coevo_cp.problems.balance.overloads import overload_warnings
from coevo_cp.problems.balance.shared_resources import sharing_warnings
from coevo_cp.problems.problem import Problem
from coevo_cp.problems.rules import Rule, removal
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import Evaluation
from coevo_cp.search.features import features_of
from coevo_cp.wording import count, listing


def _balancing_of(message: pb.Balance) -> Balancing:
    stations = message.existing_line.stations
    named = len(stations) if message.line.insert_stations else 0
    assembly = assembly_of(message.tasks, message.line, True, message.resources, named)
    if 0 < message.centers < assembly.rules.max_centers:
        assembly = replace(assembly, rules=replace(assembly.rules, max_centers=message.centers))
    modes = modes_of(message.tasks, assembly)
    max_moves = message.max_task_moves if message.HasField("max_task_moves") else None
    return Balancing(
        assembly.everything,
        averaged(message, modes),
        seconds_by_model(message, modes),
        message.cycle_seconds or None,
        ExistingLine(read_line(assembly, stations), max_moves) if stations else None,
        features_of(message),
    )


_STATION_NUMBER = re.compile(r"(?<=\bstation )\d+\b")


class Balance(LineEvaluator, Problem[Line]):
    """Its search is that of `coevo_cp.balancing`."""

    check = staticmethod(checks.check)
    table = TABLE

    def __init__(self, message: pb.Balance) -> None:
        super().__init__(_balancing_of(message))
        self.message = message

    @staticmethod
    def kernels() -> list[Kernels]:
        return [simple_beam.KERNELS, worker_beam.KERNELS, annealer.KERNELS, crew_beam.KERNELS]

    def warnings(self) -> list[str]:
        message = self.message
        modes = self.balancing.modes
        found = []
        if not modes.seconds.any():
            found.append("No task takes any time.")
        idle = [model.id for model in message.models if not model.share]
        if idle and not message.line.HasField("max_model_overload"):
            found.append(
                f"The share of {listing(idle)} is 0, so the line is balanced without regard to it."
            )
        named = {task.option for task in message.tasks}
        if unused := [
            each.name or each.id for each in message.product_options if each.id not in named
        ]:
            found.append(f"Of the product options, no task needs {listing(unused)}.")
        largest = self.assembly.rules.largest
        if largest < message.centers:
            found.append(
                f"The line rules allow only {largest:,} of the {message.centers:,} centers."
            )
        if message.line.HasField("on_time_probability") and not modes.variance.any():
            found.append("No task has a deviation, so the on-time probability adds no time.")
        if message.line.positions and modes.variance.any():
            found.append("With positions, deviations are not used: times count as certain.")
        if today := self.balancing.todays_line:
            found += self._todays_faults(today)
        return found

    def _todays_faults(self, today: Line) -> Iterator[str]:
        certain = []
        doubtful = []
        for each in self.evaluate(self.to_plan(today)).violations:
            if each.code == "STATION_OVERLOADED" and each.station - 1 in today.unproven:
                doubtful.append(f"station {self.station_name(str(each.station))}")
            else:
                certain.append(each)
        if certain:
            more = f" It breaks {count(len(certain) - 1, 'more rule')}." if certain[1:] else ""
            cause = self._with_todays_names(certain[0])
            yield f"Today's line cannot stay as it is: {cause}.{more}"
        if doubtful:
            yield (
                f"Today's line may be overloaded at {listing(doubtful)}: no schedule was found "
                "that ends within the takt, but one may exist."
            )

    def station_name(self, id_: str) -> str:
        return self._todays_names.get(id_) or id_

    @cached_property
    def _todays_names(self) -> dict[str, str]:
        existing = self.message.existing_line.stations
        return {id_: each.name for id_, each in zip(numbered(existing), existing, strict=True)}

    def _with_todays_names(self, violation: pb.Violation) -> str:
        text = _STATION_NUMBER.sub(lambda found: self.station_name(found[0]), violation.message)
        return text + self.assembly.key_to(violation.tasks)

    def conflicts(self) -> list[pb.Violation]:
        return line_conflicts(self.balancing.workload)

    def own_rules(self) -> Iterator[Rule]:
        if self.message.centers:
            given = f"the line may have at most {count(self.message.centers, 'center')}"
            yield Rule("MAX_CENTERS", given, None)
        if self.message.HasField("max_task_moves"):
            text = f"at most {count(self.message.max_task_moves, 'task')} may change station"
            yield Rule("MAX_TASK_MOVES", text, removal("max_task_moves"))

    def check_plan(self, plan: pb.Plan, faults: Faults) -> None:
        check_stations(plan, 1, self.assembly, "task", faults)

    def to_decisions(self, plan: pb.Plan) -> Line:
        return self.line_of(plan.generations[0].stations)

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        """With the names of today's stations, and warnings."""
        evaluation = super().evaluate(plan)
        line = evaluation.plan.generations[0]
        for station in line.stations:
            station.name = self._todays_names.get(station.id, "")
        evaluation.warnings += overload_warnings(self.message, line)
        evaluation.warnings += sharing_warnings(self.message, self.balancing.workload, line)
        return evaluation
