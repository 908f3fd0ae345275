"""Pins and broken rules in words, with names for the ids in the server's sentences."""

import re
from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.messages import pins_behind
from coevo_client.wording.formats import listing, sentence_case
from coevo_client.wording.names import Names

_MOST_TASKS_IN_BRACKETS = 3
_MOST_TASKS_REPLACED = 6
_STATION = re.compile(r"(?<=\bstation )\d+\b")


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


def pin_sentences(request: pb.SolveRequest, response: pb.SolveResponse) -> list[str]:
    """Each pin with all its tasks, and with the processes that it fixes."""
    names = Names(request)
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
    """The server writes ids and numbers, which in a routing or a tree say little without names."""
    names = Names(request)

    def sentence(rule: pb.Violation) -> str:
        few = rule.tasks if len(rule.tasks) <= _MOST_TASKS_IN_BRACKETS else []
        keys = [f"{id_} is {names.task(id_)}" for id_ in few if _is_bare_code(id_, names)]
        for label in dict.fromkeys(_STATION.findall(rule.message)):
            if names.station(label) != label:
                keys.append(f"station {label} is {names.station(label)}")
        name = names.generation_name(rule.generation) if rule.generation else ""
        if name:
            keys.append(f"generation {rule.generation} is {name}")
        return f"{rule.message} [{'; '.join(keys)}]" if keys else rule.message

    return list(map(sentence, rules))


def _is_bare_code(task: str, names: Names) -> bool:
    return names.task(task) != task and any(map(str.isdigit, task))


def rule_with_names(violation: pb.Violation, names: Names) -> str:
    """For a view that shows only names: they take the place of the ids in the server's sentence.

    Where an id could be mistaken for another word or a number, the names follow in brackets.
    """
    text = violation.message.removesuffix(".")
    named = {id_: names.task(id_) for id_ in violation.tasks if names.task(id_) != id_}
    legend = ""
    if 0 < len(named) <= _MOST_TASKS_REPLACED:
        choices = "|".join(map(re.escape, sorted(named, key=len, reverse=True)))
        ids = re.compile(rf"(?<![\w.])(?:{choices})(?![\w.])")
        if sorted(ids.findall(text)) == sorted(named) and not any(map(str.isdigit, named)):
            text = ids.sub(lambda found: named[found[0]], text)
        elif mentioned := dict.fromkeys(ids.findall(text)):
            legend = f" ({'; '.join(f'{id_}: {named[id_]}' for id_ in mentioned)})"
    text = _STATION.sub(lambda found: names.station(found[0]), text)
    if text.startswith(("station ", "the ")):
        text = sentence_case(text)
    return re.sub(r"(?<=\d) s\b", "\N{NO-BREAK SPACE}s", f"{text}{legend}.")
