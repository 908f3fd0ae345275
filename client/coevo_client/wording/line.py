"""A line's size and the work of its changeover, in words."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.messages import has_generations, moved_tasks, problem_of, source_of, target_of
from coevo_client.wording.formats import count, duration, listing, number
from coevo_client.wording.names import Names


def pace_name(request: pb.SolveRequest) -> str:
    """What `cycle_seconds` is. Demand allows a takt, and a line achieves a cycle time."""
    return "cycle time" if request.balance.HasField("centers") else "takt"


def line_size(generation: pb.GenerationPlan) -> str:
    """Such as "5 centers at 3 stations", or workers where the stations have schedules."""
    centers = sum(station.centers for station in generation.stations)
    noun = "worker" if any(station.schedule for station in generation.stations) else "center"
    return f"{count(centers, noun)} at {count(len(generation.stations), 'station')}"


def work_sentence(changes: Sequence[pb.Change], names: Names, on_empty_floor: bool) -> str:
    """One change or, for a station that opens or closes, all the changes that go with that."""
    first, *included = changes
    opens = first.action == pb.ACTION_OPEN
    head = change_sentence(first, names)
    if opens and on_empty_floor:
        head = f"New station {names.station(first.id)}"
    tasks = [_task(each, names) for each in included if each.subject == pb.SUBJECT_TASK]
    units = [change_subject(each, names) for each in included if each.subject != pb.SUBJECT_TASK]
    parts = []
    if units:
        equip = "add" if names.center_noun == "worker" else "install"
        parts.append(f"{equip if opens else 'remove'} {listing(units, len(units))}")
    if tasks:
        noun = "task" if len(tasks) == 1 else "tasks"
        parts.append(f"{'start' if opens else 'end'} {noun} {listing(tasks, len(tasks))}")
    return f"{head}: {'; '.join(parts)}" if parts else head


def change_sentence(change: pb.Change, names: Names) -> str:
    """One change, such as "Move 2 centers from station 1 to station 3"."""
    if change.action == pb.ACTION_OPEN:
        return f"New station {names.station(change.id)} {_between(change, names)}".strip()
    if change.action == pb.ACTION_CLOSE:
        return f"Close station {names.station(change.id)}"
    source = names.station(source_of(change))
    target = names.station(target_of(change))
    if change.action == pb.ACTION_SWITCH:
        old = names.process(change.id, change.from_process)
        new = names.process(change.id, change.to_process)
        where = f" at station {target}" if target else ""
        return f"Switch task {names.task(change.id)}{where}: {new}, no longer {old}"
    verb = "Change"
    if change.action in pb.Action.values():
        verb = pb.Action.Name(change.action).removeprefix("ACTION_").capitalize()
    if change.subject == pb.SUBJECT_TASK:
        verb = {pb.ACTION_INSTALL: "Start", pb.ACTION_REMOVE: "End"}.get(change.action, verb)
    elif change.subject == pb.SUBJECT_CENTER and names.center_noun == "worker":
        verb = "Add" if change.action == pb.ACTION_INSTALL else verb
    words = f"{verb} {change_subject(change, names)}"
    if source and target:
        return f"{words} from station {source} to station {target}"
    if source:
        return f"{words} {'at' if change.subject == pb.SUBJECT_TASK else 'from'} station {source}"
    return f"{words} at station {target}" if target else words


def replacement_sentence(ending: pb.Change, starting: pb.Change, names: Names) -> str:
    """A task ends and one of the same name starts. To the floor they are one task that changes."""
    source = names.station(source_of(ending))
    target = names.station(target_of(starting))
    change = f"Change task {names.task_name(ending.id)} ({ending.id} becomes {starting.id})"
    if source == target:
        return f"{change} at station {target}"
    return f"{change}, and move it from station {source} to station {target}"


def _between(opening: pb.Change, names: Names) -> str:
    before = names.station(opening.previous_station_id)
    after = names.station(opening.next_station_id)
    if before and after:
        return f"between {before} and {after}"
    if before:
        return f"after {before}, at the end"
    return f"before {after}, at the head" if after else ""


def _task(change: pb.Change, names: Names) -> str:
    task = names.task(change.id)
    starts_by = change.action == pb.ACTION_INSTALL and change.to_process
    return f"{task} ({names.process(change.id, change.to_process)})" if starts_by else task


def change_subject(change: pb.Change, names: Names) -> str:
    """What a change is done to, such as "2 centers"."""
    match change.subject:
        case pb.SUBJECT_CENTER:
            return count(change.count, names.center_noun)
        case pb.SUBJECT_RESOURCE:
            return f"{change.count:,} \N{MULTIPLICATION SIGN} {names.resource(change.id)}"
        case pb.SUBJECT_TASK:
            return f"task {_task(change, names)}"
        case pb.SUBJECT_VARIANT:
            return names.variant(change.instances)
        case _:
            return names.instance(change.id)


def changeover(request: pb.SolveRequest, generation: pb.GenerationPlan, position: int) -> str:
    """Downtime, work and task moves, each against what the request allows."""
    problem = problem_of(request)
    generations = getattr(problem, "generations", [problem])
    given = generations[position - 1] if position <= len(generations) else pb.Generation()
    parts = [_downtime(generation, given)] if has_generations(request) else []
    limited = hasattr(given, "max_task_moves") and given.HasField("max_task_moves")
    moved = moved_tasks(generation)
    if moved or limited:
        allowed = f" (at most {given.max_task_moves:,})" if limited else ""
        parts.append(f"{count(moved, 'task')} moved{allowed}")
    return ", ".join(parts)


def _downtime(generation: pb.GenerationPlan, given: pb.Generation | pb.MarketGeneration) -> str:
    downtime = generation.downtime_seconds
    work = generation.changeover_work_seconds
    remarks = []
    if work > downtime > 0:
        remarks.append(f"{duration(work)} of work for {number(work / downtime)} crews")
    if given.HasField("max_downtime_seconds"):
        remarks.append(f"at most {duration(given.max_downtime_seconds)}")
    text = f"{duration(downtime)} of downtime" if downtime else "no downtime"
    text += f" ({'; '.join(remarks)})" if remarks else ""
    if not given.shutdown_seconds or not downtime:
        return text
    beyond = downtime - given.shutdown_seconds
    fit = f"{duration(beyond)} beyond" if beyond > 1e-6 else "within"
    return f"{text}, {fit} the planned shutdown of {duration(given.shutdown_seconds)}"
