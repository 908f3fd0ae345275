"""The rules that a line breaks, written from its figures and with the plant's own names.

A violation's `message` has ids and station numbers. It serves for the rules that have no sentence
here, with a key to its ids.
"""

from collections import Counter
from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import problem_of
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.stations import StationView
from coevo_client.wording import count, listing, number, seconds


def broken_rules(
    violations: Sequence[pb.Violation], generations: Sequence[GenerationView]
) -> list[str]:
    """One sentence for each violation, in order. There must be a generation."""
    seen: Counter[tuple[str, int, int]] = Counter()
    sentences = []
    for violation in violations:
        line = generations[max(violation.generation, 1) - 1]
        kind = (violation.code, violation.generation, violation.station)
        sentences.append(_sentence(violation, line, seen[kind]))
        seen[kind] += 1
    return sentences


def _sentence(violation: pb.Violation, line: GenerationView, earlier: int) -> str:
    """`earlier` counts the violations before it of the same rule at the same station."""
    station = line.stations[violation.station - 1] if violation.station else None
    text = _about_tasks(violation, line, station.name if station else "")
    if station and not text:
        text = _about_station(violation.code, station, line, earlier)
    if not text:
        labels = [station.label] if station else []
        return wording.rule_sentence(line.request, violation, line.names, labels)
    return f"{line.title}: {text}." if violation.generation else f"{wording.sentence_case(text)}."


def _about_tasks(violation: pb.Violation, line: GenerationView, here: str) -> str:
    """`here` names the violation's station."""
    tasks = [line.names.task(each) for each in violation.tasks]
    places = [line.placements[x].station for x in violation.tasks if x in line.placements]
    match violation.code, tasks, places:
        case "PRECEDENCE", [task, other], [_, there] if here != there:
            return f"task {task} at station {here} must come after {other} at station {there}"
        case "SCHEDULE_ORDER", [task, other], _:
            return f"task {task} must come after {other} in the order of station {here}"
        case "TASK_POSITIONS", [task], _:
            return f"task {task} {_positions_needed(violation, line)}"
        case "TASK_MISSING", [task], _:
            return f"task {task} is at no station"
        case "TASK_NOT_IN_GENERATION", [task], _:
            return f"task {task} is at station {here}, but this product does not have it"
        case "TASK_REPEATED", [task], _:
            return f"task {task} is done a second time at station {here}"
        case "TOGETHER", _, _:
            stations = listing(dict.fromkeys(places))
            return f"tasks {listing(tasks)} must share a station, but are at stations {stations}"
        case "APART", _, _:
            return f"tasks {listing(tasks)} must be apart, but share station {here}"
    return ""


def _about_station(code: str, station: StationView, line: GenerationView, earlier: int) -> str:
    match code:
        case "STATION_OVERLOADED" if station.overload:
            return f"station {station.name} is {station.overload}{_cause(station, line)}"
        case "MODEL_OVERLOAD" if station.figures.HasField("peak_load_seconds"):
            allowed = station.available_seconds * (1 + line.request.balance.line.max_model_overload)
            unit = (
                f"a unit with {listing(station.peak_options)}" if station.peak_options else "a unit"
            )
            peak = seconds(station.figures.peak_load_seconds)
            return (
                f"station {station.name} takes {peak} for {unit}, and may take {seconds(allowed)}"
            )
        case "MAX_PARALLEL_CENTERS":
            centers = count(station.figures.centers, "center")
            most = problem_of(line.request).line.max_parallel_centers or 1
            return f"station {station.name} has {centers}, and may have {most}"
        case "MAX_WORKERS_PER_STATION":
            workers = count(station.figures.centers, "worker")
            most = problem_of(line.request).line.max_workers_per_station
            return f"station {station.name} has {workers}, and may have {most}"
        case "EXCLUSIVE" if groups := _overfull_groups(station, line)[earlier:]:
            held, most = groups[0]
            return f"station {station.name} holds {listing(held)}, and may hold {most} of them"
        case "NO_CENTER":
            return f"station {station.name} has no center"
        case "STATION_LIMIT" if exceeded := [x for x in station.limits if x.exceeded][earlier:]:
            limit = exceeded[0]
            use = f"{number(limit.figures.used)} of {limit.name}"
            return f"station {station.name} uses {use}, and may use {number(limit.figures.max)}"
    return ""


def _positions_needed(violation: pb.Violation, line: GenerationView) -> str:
    problem = line.request.balance
    station = line.figures.stations[violation.station - 1]
    task = next(each for each in problem.tasks if each.id == violation.tasks[0])
    way = next((x for x in task.processes if x.id == station.processes.get(task.id)), task)
    manual = [each.id for each in problem.line.positions if not each.automatic]
    allowed = [line.names.position(each) for each in way.positions or task.positions or manual]
    workers = way.workers or task.workers or 1
    entries = (entry for entry in station.schedule if entry.task == task.id)
    has = listing(line.names.position(each) for entry in entries for each in entry.positions)
    some = f"{workers} of " if workers < len(allowed) else ""
    return f"is given to {has}, but needs {some}{listing(allowed)}"


def _overfull_groups(station: StationView, line: GenerationView) -> list[tuple[list[str], int]]:
    """The names of what the station holds of each such exclusive group, and the most allowed."""
    overfull = []
    for group in problem_of(line.request).line.exclusive:
        held = [each.name for each in station.resources if each.id in group.resources]
        most = group.max or 1
        if len(held) > most:
            overfull.append((held, most))
    return overfull


def _cause(station: StationView, line: GenerationView) -> str:
    if station.used_positions:
        last = max(station.used_positions, key=lambda each: each.end)
        waiting = (
            f", after {seconds(last.waiting_seconds)} of waiting" if last.waiting_seconds else ""
        )
        return f": {last.name} ends {last.steps[-1].task.name} at {seconds(last.end)}{waiting}"
    figures = station.figures
    work = f"{seconds(figures.load_seconds)} of work"
    if figures.safety_seconds:
        work += f" and {seconds(figures.safety_seconds)} of reserve"
    if figures.centers > 1:
        work += f" for {count(figures.centers, 'center')}"
    return f", with {work} in {seconds(line.figures.cycle_seconds)}"
