"""Reasons why no line exists that are seen without a search."""

import math
from collections.abc import Iterator, Sequence

from coevo import v1 as pb
from coevo_cp.line.assembly import Routing
from coevo_cp.line.bounds import working_bound
from coevo_cp.line.placing import described
from coevo_cp.line.workload import Workload, centers_for
from coevo_cp.wording import amount, count, exceeded, in_generation, listing

_Conflict = tuple[str, str, Sequence[int]]


def line_conflicts(workload: Workload, generation: int = 0) -> list[pb.Violation]:
    """With an infinite cycle time, only the conflicts among the rules themselves are found."""
    routing = workload.routing
    when = in_generation(generation)
    found = [
        *(_beyond_a_crew(workload) if routing.rules.positions else _too_wide(workload, when)),
        *_over_limits(workload, when),
        *_too_large(workload, when),
        *_not_apart(routing, when),
        *_no_place(routing, when),
    ]
    return [
        pb.Violation(
            code=code, message=text, generation=generation, tasks=routing.assembly.names(tasks)
        )
        for code, text, tasks in found
    ]


def _needs(routing: Routing, block: list[int]) -> str:
    names = listing(routing.assembly.names(block))
    return f"{names} needs" if len(block) == 1 else f"{names} must share a station and need"


def _too_wide(workload: Workload, when: str) -> Iterator[_Conflict]:
    routing = workload.routing
    rules = workload.routing.rules
    works = workload.block_work
    if rules.safety:
        variances = workload.by_block(workload.least(workload.modes.variance))
        works = [
            work + rules.safety * math.sqrt(variance) / workload.cycle
            for work, variance in zip(works, variances, strict=True)
        ]
    for block, work in zip(routing.blocks, works, strict=True):
        if centers_for(work) > rules.max_parallel:
            what = "work and reserve" if rules.safety else "work"
            seconds = work * workload.cycle
            takt = exceeded(workload.cycle, seconds / rules.max_parallel)
            text = (
                f"{_needs(routing, block)} {centers_for(work)} parallel centers{when}; the limit "
                f"is {rules.max_parallel} ({amount(seconds)} s of {what} at a takt of {takt} s)"
            )
            yield "MAX_PARALLEL_CENTERS", text, block


def _beyond_a_crew(workload: Workload) -> Iterator[_Conflict]:
    """With positions: what no number of workers makes shorter, and tasks that need too many."""
    routing = workload.routing
    assembly = routing.assembly
    seconds = workload.seconds.tolist()
    for block in routing.blocks:
        end: dict[int, float] = {}
        for task in sorted(block, key=assembly.rank.__getitem__):
            start = max((end.get(other, 0.0) for other in assembly.before[task]), default=0.0)
            end[task] = start + seconds[task]
        last = max(end.values())
        if centers_for(last / workload.cycle) > 1:
            text = (
                f"{_needs(routing, block)} {amount(last)} s with any number of workers; "
                f"the takt is {exceeded(workload.cycle, last)} s"
            )
            yield "STATION_OVERLOADED", text, block
    most = routing.rules.max_workers
    for task, workers in enumerate(workload.least(workload.fewest_workers.astype(float)).tolist()):
        if workers > most:
            text = f"{assembly.ids[task]} needs {workers:.0f} workers at once; the limit is {most}"
            yield "MAX_WORKERS_PER_STATION", text, [task]


def _over_limits(workload: Workload, when: str) -> Iterator[_Conflict]:
    routing = workload.routing
    for each in workload.dimensions:
        room = each.room(routing.rules.widest)
        for number, used in workload.least_by_block(each).items():
            block = routing.blocks[number]
            if used > room:
                most = amount(each.capacity * (routing.rules.widest if each.per_center else 1))
                text = {
                    "STATION_LIMIT": f"{amount(used)} of {each.id}{when}; a station has {most}",
                    "MODEL_OVERLOAD": f"{amount(used)} s for {each.id}; a station allows {most} s",
                    "PIN": f"a station that a pin keeps for only some of them{when}",
                }[each.code]
                yield each.code, f"{_needs(routing, block)} {text}", block


def _too_large(workload: Workload, when: str) -> Iterator[_Conflict]:
    rules = workload.routing.rules
    needed = working_bound(workload)
    needs = f"the work needs at least {needed} centers{when}"
    if needed > rules.max_centers:
        yield "MAX_CENTERS", f"{needs}; the limit is {rules.max_centers}", []
    elif needed > rules.largest:
        limits = f"{count(rules.max_stations, 'station')} of {count(rules.widest, 'center')}"
        yield "MAX_STATIONS", f"{needs}; the limit is {limits}", []


def _not_apart(routing: Routing, when: str) -> Iterator[_Conflict]:
    ids = routing.assembly.ids
    longest = routing.rules.longest
    for group in routing.apart:
        if len(group) > longest:
            text = f"{listing(routing.assembly.names(group))} must be at different stations{when}"
            yield "APART", f"{text}, but the line can have only {count(longest, 'station')}", group
        first_in_block: dict[int, int] = {}
        for task in group:
            other = first_in_block.setdefault(routing.block_of[task], task)
            if other != task:
                text = (
                    f"{ids[other]} and {ids[task]} must be apart{when}, but precedence and the "
                    "tasks that must stay together put them at one station"
                )
                yield "APART", text, [other, task]


def _no_place(routing: Routing, when: str) -> Iterator[_Conflict]:
    """Goes down the precedence graph, and keeps for each block the rules that push it furthest."""
    ids = routing.assembly.ids
    rules = routing.rules
    own: dict[int, list[int]] = {}
    for number, placement in enumerate(routing.placements):
        own.setdefault(routing.block_of[placement.task], []).append(number)
    earliest: list[tuple[int, list[int]]] = []
    for block, others in enumerate(routing.block_before if own else ()):
        first, causes = max((earliest[other] for other in others), default=(0, []))
        left = [position for position in routing.positions.get(block, [first]) if position >= first]
        if block in own:
            pushed = min(left, default=-1) != min(routing.positions[block], default=-1)
            causes = own[block] + causes if pushed else own[block]
        beyond = not rules.insert_stations and min(left, default=0) >= rules.longest
        if left and not beyond:
            earliest.append((min(left), causes))
            continue
        placements = [routing.placements[number] for number in causes]
        text = listing(described(placement, ids) for placement in placements)
        if beyond:
            text += f", but the line can have only {count(rules.longest, 'station')}"
        elif len(causes) > len(own[block]):
            later = ids[placements[0].task]
            earlier = ids[placements[-1].task]
            text += f", but {later} cannot stand before {earlier}"
        else:
            text += ", which cannot both hold" if len(causes) == 2 else ", which cannot all hold"
        yield placements[0].code, text + when, list(dict.fromkeys(p.task for p in placements))
        earliest.append((0, []))
