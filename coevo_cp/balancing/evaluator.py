"""Every figure of a balanced line, and the rules that it breaks."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.balancing.instance import Balancing
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.changes import NamedLine, route, station_changes, task_changes
from coevo_cp.line.evaluate import add_model_loads, add_peaks, evaluate_line
from coevo_cp.line.line import Line, numbered, read_line, write_line
from coevo_cp.line.missing_schedules import with_schedules
from coevo_cp.search.evaluator import Evaluation, Evaluator
from coevo_cp.search.features import Features
from coevo_cp.wording import count, listing


class LineEvaluator(Evaluator[Line]):
    """One line as a search sees it."""

    def __init__(self, balancing: Balancing) -> None:
        self.balancing = balancing
        self.assembly = balancing.routing.assembly

    @property
    def features(self) -> Features:
        return self.balancing.features

    @cached_property
    def _existing(self) -> ExistingLine | None:
        """With the workers of the stations that state none."""
        existing = self.balancing.existing
        if existing is None or existing.line.centers.all():
            return existing
        assert self.balancing.todays_line
        stated = existing.line.centers
        centers = np.where(stated, stated, self.balancing.todays_line.centers)
        return replace(existing, line=replace(existing.line, centers=centers))

    def to_plan(self, decisions: Line) -> pb.Plan:
        plan = pb.Plan()
        write_line(self.assembly, decisions, plan.generations.add(), self._ids(decisions))
        return plan

    def _ids(self, line: Line) -> list[str]:
        """Where stations can be inserted, the new ones are N1, N2 and so on."""
        rules = self.assembly.rules
        if not rules.insert_stations:
            return numbered(line.centers)
        new = itertools.count(1)
        existing = rules.existing_stations
        return [str(n + 1) if n < existing else f"N{next(new)}" for n in line.label.tolist()]

    def line_of(self, stations: Sequence[pb.Station]) -> Line:
        """A plan's decisions, with a schedule for each station that needs one."""
        rules = self.assembly.rules
        labels = []
        if rules.insert_stations:
            existing = {str(label + 1): label for label in range(rules.existing_stations)}
            labels = [existing.get(each.id, len(existing) + n) for n, each in enumerate(stations)]
        line = read_line(self.assembly, stations, labels)
        return with_schedules(self.balancing.workload, line) if rules.positions else line

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        balancing = self.balancing
        stations = plan.generations[0].stations
        line = self.line_of(stations)
        evaluated = pb.Plan()
        out = evaluated.generations.add()
        cycle = balancing.cycle or max(_shortest_cycles(balancing, line, stations), default=0.0)
        staff_all = not balancing.modes.automatic.any()
        workload = balancing.at(cycle)
        violations = evaluate_line(workload, stations, out, staff_all=staff_all, line=line)
        rows = balancing.modes.rows(line.mode)
        model_seconds = {model: times[rows] for model, times in balancing.model_seconds.items()}
        add_model_loads(self.assembly, model_seconds, out)
        if options := balancing.modes.options:
            add_peaks(self.assembly, options, rows, out)
        if self._existing:
            violations += _add_changes(self.assembly, self._existing, line, out)
        objective = line.size if balancing.cycle else cycle
        warnings = list(self._doubts(line, out, violations))
        return Evaluation(objective, evaluated, violations, warnings, tie_break=self._ties(line))

    def _doubts(
        self, line: Line, out: pb.GenerationPlan, violations: Sequence[pb.Violation]
    ) -> Iterator[str]:
        """What is not proven of the schedules that were made for the plan."""
        late = {each.station - 1 for each in violations if each.code == "STATION_OVERLOADED"}
        for numbers, claim in (
            (line.unproven & late, "ends within the takt"),
            (line.unproven - late, "needs fewer workers"),
        ):
            if numbers:
                names = listing(self.station_name(out.stations[n].id) for n in sorted(numbers))
                yield (
                    f"For {'stations' if len(numbers) > 1 else 'station'} {names}, no schedule "
                    f"was found that {claim}, but one may exist."
                )

    def station_name(self, id_: str) -> str:
        """What people call a station."""
        return id_

    def _ties(self, line: Line) -> tuple[int, ...]:
        """With positions: fewer moves, then stations, then workers, then changes of process."""
        if not self.assembly.rules.positions:
            return ()
        existing = self.balancing.existing
        moves, switches = existing.reassignments(line) if existing else (0, 0)
        return moves, len(line.centers), line.size, switches


def _shortest_cycles(
    balancing: Balancing, line: Line, stations: Sequence[pb.Station]
) -> Iterator[float]:
    """The shortest cycle that each station can keep: with its safety, and for each peak."""
    assembly = balancing.routing.assembly
    rules = assembly.rules
    modes = balancing.modes
    if rules.positions:
        yield balancing.workload.schedules(line).makespan
        return
    rows = modes.rows(line.mode)
    for station in filter(lambda station: station.centers, stations):
        here = rows[[assembly.index[id_] for id_ in station.tasks]]
        deviation = math.sqrt(math.fsum(modes.variance[here]))
        yield (math.fsum(modes.seconds[here]) + rules.safety * deviation) / station.centers
        if rules.max_model_overload is not None:
            for times in balancing.model_seconds.values():
                yield math.fsum(times[here]) / (1 + rules.max_model_overload) / station.centers
            if options := modes.options:
                peak = float(options.peak(options.sum_by_option(here)))
                yield peak / (1 + rules.max_model_overload) / station.centers


def _add_changes(
    assembly: Assembly, existing: ExistingLine, line: Line, out: pb.GenerationPlan
) -> list[pb.Violation]:
    """Write the work list. Returns the violations of what ties the line to the existing one."""
    before = NamedLine(existing.line, numbered(existing.line.centers))
    after = NamedLine(line, [station.id for station in out.stations])
    if assembly.rules.insert_stations:
        out.changes.extend(station_changes(before, after))
    out.changes.extend(_center_changes(before, after))
    out.changes.extend(task_changes(assembly, before, after))
    out.task_moves = existing.moves(line)
    violations = list(_out_of_order(before, after))
    if not existing.allows(line):
        text = f"the plan moves {count(out.task_moves, 'task')}; the limit is {existing.max_moves}"
        moved = assembly.names(line.moved_from(existing.line).tolist())
        violations.append(pb.Violation(code="MAX_TASK_MOVES", message=text, tasks=moved))
    return violations


def _out_of_order(before: NamedLine, after: NamedLine) -> Iterator[pb.Violation]:
    staying = [label for label in after.station_of if label in before.station_of]
    for first, second in itertools.pairwise(staying):
        if first > second:
            text = (
                f"station {before.ids[first]} stands after station {before.ids[second]} on the "
                "floor, but comes before it in the plan"
            )
            station = after.station_of[first] + 1
            yield pb.Violation(code="STATION_ORDER", message=text, station=station)


def _center_changes(before: NamedLine, after: NamedLine) -> Iterator[pb.Change]:
    had = dict(zip(before.station_of, before.line.centers.tolist(), strict=True))
    has = dict(zip(after.station_of, after.line.centers.tolist(), strict=True))
    subject = pb.SUBJECT_CENTER
    for label in had | has:
        old = had.get(label, 0)
        new = has.get(label, 0)
        if new > old:
            ends = route(before, -1, after, label)
            yield pb.Change(action=pb.ACTION_INSTALL, subject=subject, count=new - old, **ends)
        elif new < old:
            ends = route(before, label, after, -1)
            yield pb.Change(action=pb.ACTION_REMOVE, subject=subject, count=old - new, **ends)
