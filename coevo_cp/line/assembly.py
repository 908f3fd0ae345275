"""The tasks and rules of a request, and what they imply for the tasks of one generation."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Bools, Floats
from coevo_cp.line.precedence import (
    Graph,
    TaskMessages,
    components,
    predecessors_of,
    reverse,
    topological_order,
)
from coevo_cp.line.rules import UNLIMITED, Placement, Rules, kinds_of, process_ids, rules_of

_MOST_TASKS_IN_A_KEY = 3


@dataclass(frozen=True, eq=False)
class Assembly:
    """`processes` has the ids of each task's processes, and `titles` its name, where it has any."""

    ids: list[str]
    before: Graph
    rules: Rules
    kind_of: Mapping[str, int] = field(default_factory=dict)
    processes: Mapping[int, list[str]] = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def index(self) -> dict[str, int]:
        return {id_: task for task, id_ in enumerate(self.ids)}

    @cached_property
    def after(self) -> Graph:
        """Each task's direct successors."""
        return reverse(self.before)

    @cached_property
    def order(self) -> list[int]:
        """A topological order."""
        return topological_order(self.before)

    @cached_property
    def rank(self) -> dict[int, int]:
        """Each task's place in `order`."""
        return {task: rank for rank, task in enumerate(self.order)}

    @cached_property
    def everything(self) -> "Routing":
        """The routing of a problem that has one generation."""
        return Routing(self, range(len(self.ids)))

    @cached_property
    def equipment_ids(self) -> list[str]:
        """By kind. The center has none."""
        return ["", *self.kind_of]

    def names(self, tasks: Iterable[int]) -> list[str]:
        return [self.ids[task] for task in tasks]

    def key_to(self, ids: Sequence[str]) -> str:
        """To follow a sentence that names a few tasks by their ids: " [20 is Fit pump]"."""
        few = ids if len(ids) <= _MOST_TASKS_IN_A_KEY else []
        keys = [f"{id_} is {self.titles[id_]}" for id_ in few if id_ in self.titles]
        return f" [{'; '.join(keys)}]" if keys else ""

    def kinds(self, resources: Iterable[str]) -> list[int]:
        """`balance` lets tasks name resources that it does not list, and no rule concerns those."""
        return sorted({self.kind_of[id_] for id_ in resources if id_ in self.kind_of})


def assembly_of(
    items: TaskMessages,
    line: pb.LineRules,
    serial: bool = False,
    resources: Sequence[pb.Equipment] = (),
    existing_stations: int = 0,
) -> Assembly:
    """`serial`: an unset max_parallel_centers means 1, not unlimited."""
    return Assembly(
        [item.id for item in items],
        predecessors_of(items),
        rules_of(items, line, serial, resources, existing_stations),
        kinds_of(resources),
        {task: ids for task, item in enumerate(items) if (ids := process_ids(item))},
        {item.id: item.name for item in items if item.name not in ("", item.id)},
    )


class Routing:
    """The tasks that one generation has, as blocks: sets of tasks that must share a station.

    A block is a `together` group with every task between its members, or else a single task.
    Blocks are numbered in an order that obeys precedence. The generation's pins count as rules.
    """

    def __init__(self, assembly: Assembly, tasks: Iterable[int], generation: int = 0) -> None:
        self.assembly = assembly
        self.rules = assembly.rules
        self.present = frozenset(tasks)
        self.tasks = [task for task in assembly.order if task in self.present]
        rules = self.rules
        pins = rules.pins_in(generation)
        groups = [*rules.together, *(pin.tasks for pin in pins)]
        self.together = [group for group in map(self._kept, groups) if len(group) > 1]
        self.apart = [group for group in map(self._kept, rules.apart) if len(group) > 1]
        placements = [*rules.placements, *(each for pin in pins for each in pin.placements)]
        self.placements: list[Placement] = [p for p in placements if p.task in self.present]
        # Groups that have a station to themselves.
        whole_stations = (self._kept(pin.tasks) for pin in pins if pin.whole_station)
        self.alone = [group for group in whole_stations if group]
        self.pinned_modes = {task: mode for pin in pins for task, mode in pin.modes.items()}

    def under(self, rules: Rules) -> "Routing":
        """With other limits but the same rules on tasks, so that the blocks stay as they are."""
        routing = copy.copy(self)
        routing.rules = rules
        for stale in ("windows", "position_windows"):
            vars(routing).pop(stale, None)
        return routing

    def _kept(self, group: tuple[int, ...]) -> list[int]:
        return [task for task in group if task in self.present]

    @cached_property
    def has(self) -> Bools:
        """Whether the generation has each task."""
        has = np.zeros(len(self.assembly.ids), np.bool_)
        has[self.tasks] = True
        return has

    @cached_property
    def no_later(self) -> Graph:
        """For each task, those that may not stand later: precedence, and `together` both ways."""
        nearest: Graph = [[] for _ in self.assembly.ids]
        for task in self.assembly.order:
            found: set[int] = set()
            for other in self.assembly.before[task]:
                found.update([other] if other in self.present else nearest[other])
            nearest[task] = sorted(found)
        graph = [others if task in self.present else [] for task, others in enumerate(nearest)]
        for group in self.together:
            for i, task in enumerate(group):
                graph[task].append(group[i - 1])
        return graph

    @cached_property
    def blocks(self) -> list[list[int]]:
        """Each block's tasks."""
        if not self.together:
            return [[task] for task in self.tasks]
        return [block for block in components(self.no_later) if block[0] in self.present]

    @cached_property
    def block_of(self) -> dict[int, int]:
        return {task: b for b, block in enumerate(self.blocks) for task in block}

    def sum_by_block(self, amounts: Floats) -> Floats:
        """The sums of `amounts`, whose first axis is the task."""
        sums = np.zeros((len(self.blocks), *amounts.shape[1:]))
        np.add.at(sums, list(self.block_of.values()), amounts[list(self.block_of)])
        return sums

    @cached_property
    def block_before(self) -> Graph:
        """Each block's direct predecessors."""
        of = self.block_of
        graph = self.no_later
        return [
            sorted({of[other] for task in block for other in graph[task]} - {b})
            for b, block in enumerate(self.blocks)
        ]

    @cached_property
    def block_after(self) -> Graph:
        """Each block's direct successors."""
        return reverse(self.block_before)

    @cached_property
    def apart_groups(self) -> Graph:
        """For each block, the numbers of the `apart` groups that it has a task of."""
        groups: Graph = [[] for _ in self.blocks]
        for number, group in enumerate(self.apart):
            for task in group:
                groups[self.block_of[task]].append(number)
        return groups

    @cached_property
    def positions(self) -> dict[int, frozenset[int]]:
        """For each block that rules place, the floor positions that all of them permit.

        A position is a station's number, except with `insert_stations`: see `position_of`.
        """
        found: dict[int, frozenset[int]] = {}
        for each in self.placements:
            permitted = frozenset(self.position_of(station) for station in each.stations)
            permitted = permitted if each.gap is None else frozenset([2 * each.gap])
            block = self.block_of[each.task]
            found[block] = found.get(block, permitted) & permitted
        return found

    def position_of(self, station: int) -> int:
        """With `insert_stations`, odd positions are the existing stations, and each even one
        stands for all new stations between two of them."""
        return 2 * station + 1 if self.rules.insert_stations else station

    @cached_property
    def position_windows(self) -> list[tuple[int, int]]:
        """Each block's first and last position, given precedence. First > last: it has none."""
        end = UNLIMITED if self.rules.insert_stations else self.rules.longest
        first = [0] * len(self.blocks)
        last = [end - 1] * len(self.blocks)
        if self.positions:
            for b, others in enumerate(self.block_before):
                first[b] = max([0, *(first[other] for other in others)])
                permitted = self.positions.get(b, [first[b]])
                first[b] = min((p for p in permitted if p >= first[b]), default=end)
            for b, others in reversed(list(enumerate(self.block_after))):
                last[b] = min([end - 1, *(last[other] for other in others)])
                permitted = self.positions.get(b, [last[b]])
                last[b] = max((p for p in permitted if p <= last[b]), default=-1)
        return list(zip(first, last, strict=True))

    # The rest is in stations' numbers, of which rules say nothing where stations can be inserted.

    @cached_property
    def permitted(self) -> dict[int, frozenset[int]]:
        """For each block that rules place, its stations."""
        return {} if self.rules.insert_stations else self.positions

    @cached_property
    def windows(self) -> list[tuple[int, int]]:
        """Each block's earliest and latest station."""
        if self.rules.insert_stations:
            return [(0, self.rules.longest - 1)] * len(self.blocks)
        return self.position_windows

    @cached_property
    def fixed(self) -> list[tuple[int, int]]:
        """The tasks that a rule ties to one station, with that station."""
        tied = (each for each in self.placements if len(each.stations) == 1)
        return [] if self.rules.insert_stations else [(t.task, min(t.stations)) for t in tied]

    @cached_property
    def named_stations(self) -> int:
        """How many leading stations it takes to include every one that a rule names."""
        return max((max(each.stations, default=-1) + 1 for each in self.placements), default=0)

    @cached_property
    def fewest_stations(self) -> int:
        """What the placing rules and `apart` alone require."""
        reached = (min(stations, default=0) + 1 for stations in self.permitted.values())
        return max([1, *reached, *map(len, self.apart)])
