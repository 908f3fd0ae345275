"""Kernels for the steps by which a beam enumerates one station's loads, depth first.

Each candidate that fits is taken, and later skipped. Only maximal loads are wanted (Jackson 1956):
an available task that fits can be brought forward from any later station without harm. That rule,
like every dominance rule here, comes down to a limit on the station's idle time.
"""

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.arrays import BACK, BIT, FRONT, Beam, Load, TaskGraph
from coevo_cp.search.compiled import inline_kernel

# In place of a number of candidates: the node leads to no line.
DEAD_END = -1
# In place of a chain's time.
PLACED = -1
WORK_A_STEP = 4
# On top of a node's allowance, so that it can find one load however many candidates it has.
WORK_A_CANDIDATE = 6


@inline_kernel
def is_placed(beam: Beam, node: int, task: int) -> bool:
    return bool((beam.sets[node, task >> 6] >> (task & 63)) & 1)


@inline_kernel
def open_station(beam: Beam) -> int:
    """The number of the station being filled, from 0."""
    if beam.state["side"] == FRONT:
        return int(beam.filled[FRONT])
    return int(beam.stations - 1 - beam.filled[BACK])


@inline_kernel
def is_due(heads: Ints, beam: Beam, task: int) -> bool:
    """Whether no later station can take the task."""
    side = beam.state["side"]
    return bool(heads[1 - side, task] >= beam.stations - 1 - beam.filled[side])


@inline_kernel
def may_stand(heads: Ints, graph: TaskGraph, beam: Beam, task: int) -> bool:
    """Whether the station being filled is one that the task may have."""
    side = beam.state["side"]
    if heads[side, task] > beam.filled[side]:
        return False
    permit = graph.permit_of[task]
    station = open_station(beam)
    if station >= len(graph.owner):
        return bool(permit < 0)
    reserved = graph.owner[station] >= 0 and graph.owner[station] != task
    return bool(not reserved and (permit < 0 or graph.permits[permit, station]))


@inline_kernel
def longest_chain_before(graph: TaskGraph, load: Load, side: int, task: int) -> tuple[int, int]:
    """The longest chain among the task's unplaced predecessors, and their number."""
    chain = 0
    unplaced = 0
    for link in range(graph.earlier_starts[side, task], graph.earlier_starts[side, task + 1]):
        earlier = load.chain[graph.earlier[link]]
        chain = max(chain, earlier)
        unplaced += earlier != PLACED
    return chain, unplaced


@inline_kernel
def can_take(graph: TaskGraph, load: Load, position: int, room: int) -> bool:
    """Whether the candidate is available, and fits both the time and every group."""
    task = load.task[position]
    if load.size[position] > room or load.blockers[task]:
        return False
    clashes = 0
    for link in range(graph.group_starts[task], graph.group_starts[task + 1]):
        group = graph.groups[link]
        if load.used_groups[group] + graph.amounts[link] > graph.group_room[group]:
            clashes += 1
    return clashes == 0


@inline_kernel
def next_candidate(
    graph: TaskGraph, beam: Beam, load: Load, position: int, count: int, room: int
) -> int:
    """The next position whose task can be taken, or is due although it cannot. Else `count`."""
    while position < count and not can_take(graph, load, position, room):
        beam.state["work"] += 1
        if load.due[position]:
            break
        position += 1
    return position


@inline_kernel
def _update_counts(graph: TaskGraph, load: Load, side: int, task: int, change: int) -> None:
    """For a task that enters the load (+1) or leaves it (-1)."""
    load.blockers[task] -= change
    starts = graph.earlier_starts
    for link in range(starts[1 - side, task], starts[1 - side, task + 1]):
        load.blockers[graph.earlier[link]] -= change
    for link in range(graph.group_starts[task], graph.group_starts[task + 1]):
        load.used_groups[graph.groups[link]] += change * graph.amounts[link]


@inline_kernel
def take(
    graph: TaskGraph, load: Load, side: int, position: int, depth: int, idle: int, priority: float
) -> None:
    """Put the candidate into the load. `idle` is the limit to return to when it is taken out."""
    load.taken[depth] = position
    load.most_idle[depth] = idle
    load.priority[depth + 1] = load.priority[depth] + priority
    _update_counts(graph, load, side, load.task[position], 1)


@inline_kernel
def backtrack(
    graph: TaskGraph, load: Load, side: int, depth: int, room: int
) -> tuple[int, int, int]:
    """Take tasks out up to one that is not due: its position, the depth or -1, and the room."""
    while depth:
        depth -= 1
        position = load.taken[depth]
        _update_counts(graph, load, side, load.task[position], -1)
        room += load.size[position]
        if not load.due[position]:
            return position, depth, room
    return 0, -1, room


@inline_kernel
def idle_if_skipped(graph: TaskGraph, load: Load, position: int, idle: int) -> int:
    """The maximal load rule: a skipped task must not fit in the end, unless a group may bar it."""
    task = load.task[position]
    grouped = graph.group_starts[task] < graph.group_starts[task + 1]
    return idle if grouped else min(idle, int(load.size[position]) - 1)


@inline_kernel
def make_child(graph: TaskGraph, beam: Beam, load: Load, parent: int, key: int, depth: int) -> int:
    """Set `beam.child` to the parent's tasks and the taken ones, and return its key."""
    for word in range(len(beam.child)):
        beam.child[word] = beam.sets[parent, word]
    for position in load.taken[:depth]:
        task = load.task[position]
        beam.child[task >> 6] |= BIT << (task & 63)
        key ^= graph.keys[task]
    return key
