"""Kernels that expand a node: they enumerate schedules for each place and each set of positions."""

from coevo_cp.balancing.beam.arrays import NO_NODE, Beam, Load, TaskGraph
from coevo_cp.balancing.beam.load import is_due, is_placed
from coevo_cp.balancing.beam.nodes import allowance, next_parent
from coevo_cp.balancing.beam.tasks import NO_HOME
from coevo_cp.balancing.crews.arrays import (
    MOVES,
    PLACED,
    Capacities,
    CrewInstance,
    Station,
    Ways,
)
from coevo_cp.balancing.crews.children import (
    later_stations,
    mixed,
    most_weight,
    moves_to_follow,
    penalty,
)
from coevo_cp.balancing.crews.schedules import enumerate_schedules
from coevo_cp.search.compiled import inline_kernel, kernel
from coevo_cp.search.xorshift import uniform

_WORK_A_TASK = 4
_WORK_A_SET = 40
# Where there are more sets of positions, they share the work that one node may take.
_SETS_WITH_FULL_WORK = 3
_RESTART_GROWTH = 1.3
# The most noise on the scores of options after a restart.
_MOST_NOISE = 0.1
# In place of a number of moves.
_DEAD_END = -1


@inline_kernel
def _read_parent(
    instance: CrewInstance,
    capacities: Capacities,
    graph: TaskGraph,
    beam: Beam,
    station: Station,
    parent: int,
) -> None:
    """Find the available tasks, and sum up the placed and the unplaced ones."""
    state = station.state
    root = station.frames[0]
    side = beam.state["side"]
    state["parent"] = parent
    state["unplaced"] = 0
    state["value"] = 0.0
    root["key"] = 0
    root["available"] = 0
    station.unplaced_weight[:] = 0.0
    station.home_weight[:] = 0.0
    for task in range(len(station.waiting)):
        if is_placed(beam, parent, task):
            station.waiting[task] = PLACED
            state["value"] += instance.value[task]
            root["key"] ^= graph.keys[task]
            continue
        state["unplaced"] += 1
        for bound in range(len(station.unplaced_weight)):
            station.unplaced_weight[bound] += capacities.weights[task, bound]
        if instance.places.home[task] != NO_HOME:
            station.home_weight[instance.places.home[task]] += capacities.weights[task, 0]
        station.waiting[task] = 0
        for link in range(graph.earlier_starts[side, task], graph.earlier_starts[side, task + 1]):
            station.waiting[task] += not is_placed(beam, parent, graph.earlier[link])
        if not station.waiting[task]:
            station.ready[task] = 0
            station.available[root["available"]] = task
            root["available"] += 1


@inline_kernel
def _take_place(
    ways: Ways,
    instance: CrewInstance,
    beam: Beam,
    station: Station,
    first_place: int,
    place: int,
) -> int:
    """Find the tasks that are due and at home there.

    Returns how many tasks lose their home to the places that are skipped, or _DEAD_END.
    """
    root = station.frames[0]
    station.state["place"] = place
    root["owed"] = 0
    root["owed_weight"] = 0.0
    root["at_home"] = 0
    station.owing[:] = 0
    next_place = place + 1 if instance.places.numbered else place + (place & 1)
    homeless = 0
    beam.state["work"] += _WORK_A_TASK * len(station.waiting)
    for task in range(len(station.waiting)):
        if station.waiting[task] == PLACED:
            continue
        if instance.places.last[task] < place:
            return _DEAD_END
        block = ways.block[task]
        is_owed = is_due(instance.heads, beam, task) or instance.places.last[task] < next_place
        if is_owed and not station.owing[block]:
            station.owing[block] = 1
            root["owed"] += ways.block_tasks[block]
            root["owed_weight"] += instance.block_weight[block]
        if instance.places.home[task] == place:
            root["at_home"] += 1
        elif first_place <= instance.places.home[task] < place:
            homeless += 1
    return homeless


@inline_kernel
def _take_positions(
    instance: CrewInstance,
    capacities: Capacities,
    beam: Beam,
    station: Station,
    number: int,
    moves: int,
) -> bool:
    """Staff the station with a set of positions. Whether the line's supplies allow that."""
    state = station.state
    beam.state["work"] += _WORK_A_SET
    for supply in range(station.left.shape[1]):
        used = moves if supply == MOVES else instance.set_use[number, supply]
        station.room[supply] = station.left[state["parent"], supply] - used
        if station.room[supply] < 0:
            return False
    state["positions"] = instance.position_sets[number]
    later_weight = most_weight(capacities, 0, station.room, later_stations(beam))
    state["least_weight"] = station.unplaced_weight[0] - later_weight
    # The station may relieve a later one of a task.
    likely_moves = max(0.0, moves_to_follow(instance, station)[1] - 1)
    priority = state["value"] - penalty(instance, beam, station.room)
    station.frames[0]["priority"] = priority - instance.overload_price * likely_moves
    return True


@inline_kernel
def _schedule_with_restarts(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    graph: TaskGraph,
    beam: Beam,
    station: Station,
    work: int,
) -> None:
    """A depth-first search that is cut short varies only the last steps, so it starts anew."""
    last_work = beam.state["work"] + work
    run = instance.first_restart
    station.state["noise"] = 0.0
    while True:
        station.state["salt"] = mixed(station.state["salt"], 1)
        until = min(last_work, beam.state["work"] + run)
        if enumerate_schedules(ways, instance, capacities, graph, beam, station, until):
            return
        if beam.state["work"] >= last_work or beam.state["goal"] != NO_NODE:
            beam.state["truncated"] = 1
            return
        run = int(run * _RESTART_GROWTH)
        station.state["noise"] = _MOST_NOISE * uniform(station.stream) ** 2


@inline_kernel
def _expand(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    graph: TaskGraph,
    beam: Beam,
    station: Station,
    parent: int,
    work_a_slice: int,
) -> None:
    """An inserted station goes to the nearest gap, or else to a place where tasks belong."""
    _read_parent(instance, capacities, graph, beam, station, parent)
    first_place = station.place[parent] + (station.place[parent] & 1)
    if instance.places.numbered:
        first_place = beam.state["layer"]
    sets = len(instance.position_sets)
    work_a_set = work_a_slice * min(sets, _SETS_WITH_FULL_WORK) // sets
    for place in range(first_place, max(first_place + 1, len(instance.places.named))):
        if place > first_place and not instance.places.named[place]:
            continue
        moves = _take_place(ways, instance, beam, station, first_place, place)
        if moves == _DEAD_END or moves > station.left[parent, MOVES]:
            return
        for number in range(sets):
            if _take_positions(instance, capacities, beam, station, number, moves):
                work = allowance(beam, work_a_set)
                _schedule_with_restarts(ways, instance, capacities, graph, beam, station, work)
            if beam.state["goal"] != NO_NODE:
                return


@kernel
def advance(
    instance: CrewInstance,
    graph: TaskGraph,
    beam: Beam,
    load: Load,
    ways: Ways,
    capacities: Capacities,
    station: Station,
    work: int,
) -> bool:
    """Go on for about `work` steps, and return whether there is more to do."""
    end = beam.state["work"] + work
    while beam.state["work"] < end:
        parent = next_parent(beam)
        if parent == NO_NODE:
            return False
        _expand(ways, instance, capacities, graph, beam, station, parent, work)
    return True
