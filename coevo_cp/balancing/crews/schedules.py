"""Kernels that enumerate the schedules of one station on given positions, depth first.

Steps are appended in the order of their starts, as in `line/scheduling.py`. A task is harmless if
it can be brought forward from any later station at no cost. Only active schedules are wanted
(Giffler and Thompson 1960): no step starts after a harmless task could have ended. And only maximal
ones (Jackson 1956): no harmless task can be appended.
"""

import math

from coevo_cp.balancing.beam.arrays import NO_NODE, Beam, TaskGraph
from coevo_cp.balancing.beam.nodes import cutoff
from coevo_cp.balancing.beam.tasks import NO_HOME
from coevo_cp.balancing.crews.arrays import (
    MOVES,
    PLACED,
    Capacities,
    CrewInstance,
    Station,
    Ways,
)
from coevo_cp.balancing.crews.children import TOLERANCE, keep_schedule, mixed, must_leave
from coevo_cp.search.compiled import inline_kernel, inner_kernel
from coevo_cp.search.xorshift import uniform

_NEVER = 1 << 62
WORK_A_STEP = 48
WORK_A_WAY = 5
# Added to the score of a task that the station must get.
_OWED_URGENCY = 0.05


@inline_kernel
def _earliest(ways: Ways, station: Station, depth: int, way: int) -> tuple[int, int]:
    """The way's start and positions. The start is _NEVER where the station lacks those."""
    start = station.ready[ways.task[way]]
    occupied = 0
    for slot in range(ways.slot_starts[way], ways.slot_starts[way + 1]):
        options = ways.slots[slot] & station.state["positions"] & ~occupied
        free_at = _NEVER
        chosen = 0
        for position in range(station.free_at.shape[1]):
            if options >> position & 1 and station.free_at[depth, position] < free_at:
                free_at = station.free_at[depth, position]
                chosen = position
        start = max(start, free_at)
        occupied |= 1 << chosen
    return start, occupied


@inline_kernel
def _update_claims(ways: Ways, station: Station, way: int, change: int) -> tuple[int, bool]:
    """For a way that enters the schedule (+1) or leaves it (-1).

    Returns the key of the claims that no other step makes, and whether the supplies suffice.
    """
    key = 0
    suffices = True
    for link in range(ways.claim_starts[way], ways.claim_starts[way + 1]):
        claim = ways.claims[link]
        others = station.holders[claim] + min(change, 0)
        station.holders[claim] += change
        if not others:
            key ^= ways.claim_keys[claim]
            for charge in range(ways.charge_starts[claim], ways.charge_starts[claim + 1]):
                station.room[ways.charged[charge]] -= change * ways.charges[charge]
                suffices = suffices and station.room[ways.charged[charge]] >= 0
    return key, suffices


@inline_kernel
def _may_stand(graph: TaskGraph, task: int, place: int) -> bool:
    permit = graph.permit_of[task]
    return bool(permit < 0 or (place < graph.permits.shape[1] and graph.permits[permit, place]))


@inline_kernel
def _weight_left(instance: CrewInstance, station: Station, depth: int, now: int) -> float:
    """The most weight that steps from now on can add."""
    weight = 0.0
    for position in range(station.free_at.shape[1]):
        if station.state["positions"] >> position & 1:
            time_left = instance.capacity - max(now, station.free_at[depth, position])
            weight += instance.position_price[position] * time_left
    return weight


@inline_kernel
def _is_serial(station: Station) -> bool:
    positions = station.state["positions"]
    return bool(not positions & (positions - 1))


@inline_kernel
def _was_met(ways: Ways, graph: TaskGraph, station: Station, depth: int) -> bool:
    """Whether an earlier partial schedule had the same future. This one is then remembered."""
    frame = station.frames[depth]
    key = mixed(station.state["salt"], frame["now"])
    for position in range(station.free_at.shape[1]):
        key = mixed(key, station.free_at[depth, position])
    key ^= frame["key"] ^ frame["claim_key"]
    for earlier in range(1, depth + 1):
        task = ways.task[station.frames[earlier]["way"]]
        if station.end[task] >= frame["now"]:
            key ^= mixed(graph.keys[task], station.end[task])
    slot = key & (len(station.memory) - 1)
    was_met = station.memory[slot] == key
    station.memory[slot] = key
    return bool(was_met)


@inline_kernel
def _list_options(
    ways: Ways, instance: CrewInstance, graph: TaskGraph, beam: Beam, station: Station, depth: int
) -> tuple[int, int]:
    """Stack the steps that can follow.

    Returns the time by which a harmless task could have ended, or _NEVER, and the number of
    tasks that can no longer stay at home. That is _NEVER if an owed task no longer fits.
    """
    frame = station.frames[depth]
    place = station.state["place"]
    harmless_end = _NEVER
    displaced = 0
    for index in range(frame["available"]):
        task = station.available[index]
        if station.waiting[task] == PLACED:
            continue
        is_move = instance.places.home[task] > place
        may_come = _may_stand(graph, task, place) and not (is_move and not station.room[MOVES])
        is_free = not is_move and ways.block_tasks[ways.block[task]] == 1
        fits = False
        for way in range(ways.starts[task], ways.starts[task + 1] if may_come else 0):
            beam.state["work"] += WORK_A_WAY
            start, occupied = _earliest(ways, station, depth, way)
            if start + ways.size[way] > instance.capacity:
                continue
            new_claims, suffices = _update_claims(ways, station, way, 1)
            _update_claims(ways, station, way, -1)
            if is_free and not new_claims:
                end = max(start, frame["now"]) + max(1, ways.size[way])
                harmless_end = min(harmless_end, end)
            if not suffices or station.tried[way]:
                continue
            fits = fits or frame["now"] + ways.size[way] <= instance.capacity
            # With an earlier start, the same schedule comes about in another order.
            if start >= frame["now"]:
                _push_option(beam, station, depth, way, start, occupied)
        if not fits and station.owing[ways.block[task]]:
            return harmless_end, _NEVER
        displaced += not fits and instance.places.home[task] == place
    return harmless_end, displaced


@inline_kernel
def _push_option(
    beam: Beam, station: Station, depth: int, way: int, start: int, occupied: int
) -> None:
    frame = station.frames[depth]
    if frame["last_option"] == len(station.options):
        beam.state["truncated"] = 1
        return
    option = station.options[frame["last_option"]]
    option["way"] = way
    option["start"] = start
    option["occupied"] = occupied
    frame["last_option"] += 1


@inline_kernel
def _score_options(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    station: Station,
    depth: int,
    harmless_end: int,
) -> tuple[float, float]:
    """Drop the options that start too late, and rank the others by the time that they waste.

    Returns the most weight that they leave room for, and their best value for a unit of weight.
    """
    frame = station.frames[depth]
    kept = frame["first_option"]
    most_weight = 0.0
    density = 1.0
    for index in range(frame["first_option"], frame["last_option"]):
        option = station.options[index]
        if option["start"] >= harmless_end:
            continue
        way = option["way"]
        task = ways.task[way]
        weight = capacities.weights[task, 0]
        reachable = weight + _weight_left(instance, station, depth, option["start"])
        for position in range(station.free_at.shape[1]):
            if option["occupied"] >> position & 1:
                reachable -= instance.position_price[position] * ways.size[way]
        if frame["weight"] + reachable < station.state["least_weight"]:
            continue
        most_weight = max(most_weight, reachable)
        density = max(density, instance.value[task] / (weight + TOLERANCE))
        score = reachable + instance.urgency[way]
        if station.owing[ways.block[task]] or instance.places.home[task] == station.state["place"]:
            score += _OWED_URGENCY
        elif instance.places.home[task] > station.state["place"]:
            score -= instance.price[MOVES]
        if station.state["noise"]:
            score += station.state["noise"] * uniform(station.stream)
        option["score"] = score
        station.options[kept] = option
        kept += 1
    frame["last_option"] = kept
    return most_weight, density


@inline_kernel
def _visit(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    graph: TaskGraph,
    beam: Beam,
    station: Station,
    depth: int,
) -> None:
    """Keep the schedule if it is maximal, and stack the options that are worth a try."""
    frame = station.frames[depth]
    beam.state["work"] += WORK_A_STEP
    if not _is_serial(station) and _was_met(ways, graph, station, depth):
        return
    harmless_end, displaced = _list_options(ways, instance, graph, beam, station, depth)
    if harmless_end == _NEVER and not frame["owed"]:
        keep_schedule(ways, instance, capacities, beam, station, depth)
    most_weight, density = _score_options(ways, instance, capacities, station, depth, harmless_end)
    if frame["at_home"]:
        overload = must_leave(instance, station, station.state["place"], most_weight)
        displaced = max(displaced, math.ceil(overload))
    # An estimate will do, since a beam that has a cutoff proves nothing.
    best_priority = frame["priority"] + density * most_weight - instance.price[MOVES] * displaced
    is_hopeless = (
        displaced > station.room[MOVES]
        or frame["owed_weight"] > most_weight + TOLERANCE
        or best_priority <= cutoff(beam)
    )
    if is_hopeless:
        frame["last_option"] = frame["first_option"]


@inline_kernel
def _take_best_option(station: Station, depth: int) -> None:
    """Begin the next frame with it."""
    frame = station.frames[depth]
    options = station.options
    first = frame["next_option"]
    best = first
    for index in range(first + 1, frame["last_option"]):
        if options[index]["score"] > options[best]["score"]:
            best = index
    station.frames[depth + 1] = frame
    following = station.frames[depth + 1]
    following["way"] = options[best]["way"]
    following["occupied"] = options[best]["occupied"]
    following["now"] = options[best]["start"]
    following["first_option"] = frame["last_option"]
    following["next_option"] = frame["last_option"]
    options[best] = options[first]
    options[first]["way"] = following["way"]
    frame["next_option"] += 1
    # On one position the order is of no account, so the later options go without this way.
    station.tried[following["way"]] = _is_serial(station)


@inline_kernel
def _append(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    graph: TaskGraph,
    station: Station,
    side: int,
    depth: int,
) -> None:
    """Carry out the frame's step."""
    frame = station.frames[depth]
    task = ways.task[frame["way"]]
    weight = capacities.weights[task, 0]
    end = frame["now"] + ways.size[frame["way"]]
    for position in range(station.free_at.shape[1]):
        is_occupied = frame["occupied"] >> position & 1
        station.free_at[depth, position] = (
            end if is_occupied else station.free_at[depth - 1, position]
        )
    station.end[task] = end
    station.waiting[task] = PLACED
    frame["key"] ^= graph.keys[task]
    frame["claim_key"] ^= _update_claims(ways, station, frame["way"], 1)[0]
    frame["weight"] += weight
    frame["priority"] += instance.value[task]

    block = ways.block[task]
    if not station.owing[block]:
        frame["owed"] += ways.block_tasks[block]
        frame["owed_weight"] += instance.block_weight[block]
    station.owing[block] += 1
    frame["owed"] -= 1
    frame["owed_weight"] -= weight

    if instance.places.home[task] != NO_HOME:
        station.home_weight[instance.places.home[task]] -= weight
    if instance.places.home[task] == station.state["place"]:
        frame["at_home"] -= 1
    elif instance.places.home[task] > station.state["place"]:
        station.room[MOVES] -= 1
        frame["priority"] -= instance.price[MOVES]

    starts = graph.earlier_starts
    for link in range(starts[1 - side, task], starts[1 - side, task + 1]):
        later = graph.earlier[link]
        if station.waiting[later] == PLACED:
            continue
        station.waiting[later] -= 1
        if not station.waiting[later]:
            station.available[frame["available"]] = later
            frame["available"] += 1
            station.ready[later] = 0
            for back in range(starts[side, later], starts[side, later + 1]):
                station.ready[later] = max(station.ready[later], station.end[graph.earlier[back]])


@inline_kernel
def _take_back(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    graph: TaskGraph,
    station: Station,
    side: int,
    depth: int,
) -> None:
    """Undo what `_append` has changed outside the frame."""
    way = station.frames[depth]["way"]
    task = ways.task[way]
    starts = graph.earlier_starts
    for link in range(starts[1 - side, task], starts[1 - side, task + 1]):
        if station.waiting[graph.earlier[link]] != PLACED:
            station.waiting[graph.earlier[link]] += 1
    if instance.places.home[task] != NO_HOME:
        station.home_weight[instance.places.home[task]] += capacities.weights[task, 0]
    if instance.places.home[task] > station.state["place"]:
        station.room[MOVES] += 1
    station.owing[ways.block[task]] -= 1
    _update_claims(ways, station, way, -1)
    station.waiting[task] = 0
    station.end[task] = 0


@inner_kernel
def enumerate_schedules(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    graph: TaskGraph,
    beam: Beam,
    station: Station,
    last_work: int,
) -> bool:
    """From the first frame, until the beam's work passes `last_work`. Whether that was all."""
    side = beam.state["side"]
    station.frames[0]["next_option"] = 0
    station.frames[0]["last_option"] = 0
    is_complete = True
    descends = True
    may_stop = False
    depth = 0
    while depth >= 0:
        frame = station.frames[depth]
        if descends:
            _visit(ways, instance, capacities, graph, beam, station, depth)
        has_options = frame["next_option"] < frame["last_option"]
        stops = beam.state["goal"] != NO_NODE or (may_stop and beam.state["work"] > last_work)
        descends = has_options and not stops
        if descends:
            _take_best_option(station, depth)
            depth += 1
            _append(ways, instance, capacities, graph, station, side, depth)
            continue
        # The first descent is never cut short.
        may_stop = True
        is_complete = is_complete and not has_options
        for index in range(frame["first_option"], frame["next_option"]):
            station.tried[station.options[index]["way"]] = False
        if depth:
            _take_back(ways, instance, capacities, graph, station, side, depth)
        depth -= 1
    return is_complete
