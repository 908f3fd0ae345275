"""Pins and broken rules in words, with a key to the ids in the server's sentences."""

import re
from collections.abc import Iterable, Sequence

from coevo import v1 as pb
from coevo_client.messages import pins_behind, problem_of
from coevo_client.wording.direction import isolated
from coevo_client.wording.formats import listing, sentence_case
from coevo_client.wording.names import Names

_MOST_TASKS_IN_BRACKETS = 6


def pin_place(pin: pb.Pin, names: Names) -> str:
    """Where a pin holds, such as "Generation 2, station 3, whole"."""
    parts = [f"generation {pin.generation}"] if pin.generation else []
    station = names.station(str(pin.station))
    if not pin.new_station:
        parts.append(f"station {station}")
    elif pin.station:
        parts.append(f"new station after {station}")
    else:
        parts.append("new first station")
    if pin.whole_station:
        parts.append("whole")
    return sentence_case(", ".join(parts))


def pin_sentences(request: pb.SolveRequest, response: pb.SolveResponse, names: Names) -> list[str]:
    """Each pin with all its tasks, and with the processes that it fixes."""
    sentences = []
    for pin in pins_behind(request, response):
        tasks = [_pinned_task(pin, task, names) for task in pin.tasks]
        sentences.append(f"{pin_place(pin, names)}: {listing(tasks, len(tasks))}")
    return sentences


def _pinned_task(pin: pb.Pin, task: str, names: Names) -> str:
    if task not in pin.processes:
        return names.task(task)
    return f"{names.task(task)} ({names.process(task, pin.processes[task])})"


def rule_sentences(request: pb.SolveRequest, rules: Sequence[pb.Violation]) -> list[str]:
    """For conflicts, which have no line to be written from."""
    names = Names(request, isolate=True)
    return [rule_sentence(request, rule, names) for rule in rules]


def rule_sentence(
    request: pb.SolveRequest, rule: pb.Violation, names: Names, stations: Iterable[str] = ()
) -> str:
    """The server's sentence, with a key to its ids. `stations` are the labels of those at fault."""
    few = rule.tasks if len(rule.tasks) <= _MOST_TASKS_IN_BRACKETS else []
    keys = [f"{isolated(id_)} is {names.task(id_)}" for id_ in few if _is_bare_code(id_, names)]
    for label in dict.fromkeys([*stations, *_demanded_stations(request, rule)]):
        if names.station(label) != label:
            keys.append(f"station {label} is {names.station(label)}")
    name = names.generation_name(rule.generation) if rule.generation else ""
    if name:
        keys.append(f"generation {rule.generation} is {name}")
    message = _with_isolated_ids(rule)
    return f"{message} [{'; '.join(keys)}]" if keys else message


def _with_isolated_ids(rule: pb.Violation) -> str:
    """A table without a column of ids has its tasks' names for ids."""
    ids = sorted((each for each in rule.tasks if isolated(each) != each), key=len, reverse=True)
    if not ids:
        return rule.message
    return re.sub("|".join(map(re.escape, ids)), lambda found: isolated(found[0]), rule.message)


def _demanded_stations(request: pb.SolveRequest, rule: pb.Violation) -> list[str]:
    """The labels of the stations to which the request ties the rule's tasks."""
    if rule.code not in ("FIXED", "ALLOWED", "PIN"):
        return []
    line = problem_of(request).line
    tasks = set(rule.tasks)
    numbers = [each.station for each in line.fixed if each.task in tasks]
    numbers += [x for each in line.allowed if each.task in tasks for x in each.stations]
    numbers += [each.station for each in line.pins if tasks.intersection(each.tasks)]
    return list(map(str, numbers))


def _is_bare_code(task: str, names: Names) -> bool:
    """False for an id such as `seal`, where the name is "Fit seal"."""
    name = names.task(task)
    return name not in (task, isolated(task)) and task.lower() not in name.lower().split()
