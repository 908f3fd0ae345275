"""The list or tree of generations."""

from collections import Counter

from coevo_client import wording
from coevo_client.wording import problem_of
from coevo_client.workbench.problem import has_generations, parents_of, pins_of
from coevo_client.workbench.views.line import shown_line
from coevo_client.workbench.views.parts import Json
from coevo_client.workbench.work import Snapshot


def generations_view(now: Snapshot) -> list[Json]:
    """Each is followed by its descendants, and is indented once for each branching above it."""
    if not has_generations(now.request) or now.evaluation is None:
        return []
    given, parents = problem_of(now.request).generations, parents_of(now.request)
    children = Counter(parents.values())
    paths: dict[int, list[int]] = {0: []}
    for number, parent in parents.items():
        paths[number] = [*paths[parent], number]
    broken = Counter(each.generation for each in now.violations)
    overloads = [each for each in now.violations if each.code == "STATION_OVERLOADED"]
    pinned = {pin.generation for pin in pins_of(now.request)}
    entries = []
    for number in sorted(parents, key=paths.__getitem__):
        line, generation = shown_line(now, number), given[number - 1]
        depth = sum(children[each] > 1 for each in paths[number][:-1])
        size = wording.count(sum(each.centers for each in line.stations), "center")
        entries.append(
            {
                "number": number,
                "name": generation.name or generation.id,
                "depth": depth,
                "chance": wording.percent(line.probability) if depth and now.costed else "",
                "caption": f"{size}, {wording.number(line.cycle_seconds, 1)} s",
                "utilizations": [round(each.utilization, 4) for each in line.stations],
                "overloaded": [x.station for x in overloads if x.generation == number],
                "broken": broken[number],
                "pinned": not pinned.isdisjoint((0, number)),
            }
        )
    return entries
