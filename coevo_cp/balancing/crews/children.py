"""Kernels that turn a station's schedule into a node of the beam: its bounds and its priority."""

import math

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.arrays import BIT, NO_NODE, Beam
from coevo_cp.balancing.beam.nodes import cutoff, keep_child
from coevo_cp.balancing.crews.arrays import (
    MOVES,
    NO_STEP,
    NO_SUPPLY,
    POSITION_BITS,
    Capacities,
    CrewInstance,
    Station,
    Ways,
)
from coevo_cp.search.compiled import inline_kernel, inner_kernel

# Far above what the sums of weights can lose by rounding.
TOLERANCE = 1e-7
_HASH_BITS = (1 << 62) - 1
_ODD_MULTIPLIER = 0x2545F4914F6CDD1D


@inline_kernel
def mixed(key: int, number: int) -> int:
    """A hash of the two."""
    product = (int(key) ^ int(number)) * _ODD_MULTIPLIER & _HASH_BITS
    product = (product ^ product >> 31) * _ODD_MULTIPLIER & _HASH_BITS
    return product ^ product >> 31


@inline_kernel
def most_weight(capacities: Capacities, bound: int, left: Ints, stations: int) -> float:
    """What so many stations hold, with these supplies left."""
    weight = TOLERANCE
    for supply in range(capacities.rate.shape[1]):
        usable = min(left[supply], capacities.most_a_station[bound, supply] * stations)
        weight += capacities.rate[bound, supply] * usable
    return weight


@inline_kernel
def later_stations(beam: Beam) -> int:
    """How many may follow the one being filled."""
    return int(beam.stations - 1 - beam.state["layer"])


@inline_kernel
def penalty(instance: CrewInstance, beam: Beam, left: Ints) -> float:
    """For the supplies that are used, and for being off an even use along the line."""
    later = later_stations(beam)
    total = 0.0
    for supply in range(len(instance.price)):
        ahead = left[supply] - instance.supplies[supply] * later / beam.stations
        total += instance.price[supply] * (instance.supplies[supply] - left[supply])
        total += instance.pace[supply] * ahead * ahead / (later + 1)
    return total


@inline_kernel
def must_leave(instance: CrewInstance, station: Station, place: int, held: float) -> float:
    """The fewest tasks, unrounded, whose moves bring a place's weight down to `held`."""
    overload = station.home_weight[place] - held - TOLERANCE
    return float(max(0.0, overload) / instance.places.heaviest_at_home[place])


@inline_kernel
def moves_to_follow(instance: CrewInstance, station: Station) -> tuple[int, float]:
    """From the later places: the fewest, and an estimate for their positions of today."""
    fewest = 0
    estimate = 0.0
    for place in range(station.state["place"] + 1, len(station.home_weight)):
        fewest += math.ceil(must_leave(instance, station, place, instance.places.most_held))
        leaving = must_leave(instance, station, place, instance.places.held_today[place])
        estimate += (leaving + math.ceil(leaving)) / 2
    return fewest, estimate


@inline_kernel
def _leaves_too_much(
    ways: Ways, capacities: Capacities, beam: Beam, station: Station, depth: int
) -> bool:
    for bound in range(len(station.unplaced_weight)):
        weight = station.unplaced_weight[bound]
        for step in range(1, depth + 1):
            weight -= capacities.weights[ways.task[station.frames[step]["way"]], bound]
        beam.state["work"] += 1 + depth // 2
        if weight > most_weight(capacities, bound, station.room, later_stations(beam)):
            return True
    return False


@inline_kernel
def _make_child(
    ways: Ways, instance: CrewInstance, beam: Beam, station: Station, depth: int
) -> int:
    """Set `beam.child`, and return its key. Its last words are supplies, and the place."""
    for word in range(len(beam.child)):
        beam.child[word] = beam.sets[station.state["parent"], word]
    for step in range(1, depth + 1):
        task = ways.task[station.frames[step]["way"]]
        beam.child[task >> 6] |= BIT << (task & 63)
    # Without inserted stations, all nodes of a layer have one place.
    next_place = station.state["place"] + (station.state["place"] & 1)
    key = station.frames[depth]["key"]
    for index in range(len(instance.compared)):
        number = station.room[instance.compared[index]] if index else next_place
        beam.child[len(beam.child) - 1 - index] = number
        key = mixed(key, number)
    return int(key)


@inline_kernel
def _store(station: Station, node: int, depth: int) -> None:
    station.place[node] = station.state["place"]
    for supply in range(station.left.shape[1]):
        station.left[node, supply] = station.room[supply]
    for step in range(depth):
        frame = station.frames[step + 1]
        station.steps[node, step] = frame["way"] << POSITION_BITS | frame["occupied"]
    station.steps[node, depth] = NO_STEP


@inline_kernel
def _keep_node(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    beam: Beam,
    station: Station,
    depth: int,
) -> int:
    """The schedule's node, or NO_NODE where it leads to no line or is not among the best."""
    fewest_moves, likely_moves = moves_to_follow(instance, station)
    if fewest_moves > station.room[MOVES]:
        return NO_NODE
    priority = station.state["value"] - penalty(instance, beam, station.room)
    priority -= instance.overload_price * likely_moves
    for step in range(1, depth + 1):
        priority += instance.value[ways.task[station.frames[step]["way"]]]
    if priority <= cutoff(beam) or _leaves_too_much(ways, capacities, beam, station, depth):
        return NO_NODE
    key = _make_child(ways, instance, beam, station, depth)
    first = instance.compared[0]
    used = instance.supplies[first] - station.room[first] if first != NO_SUPPLY else 0
    return keep_child(beam, station.state["parent"], key, priority, instance.places.numbered, used)


@inner_kernel
def keep_schedule(
    ways: Ways,
    instance: CrewInstance,
    capacities: Capacities,
    beam: Beam,
    station: Station,
    depth: int,
) -> None:
    """Close the station. Its tasks of today that it lacks count as moves from here on."""
    at_home = station.frames[depth]["at_home"]
    is_staffed_for_nothing = station.state["positions"] and not depth
    if is_staffed_for_nothing or at_home > station.room[MOVES]:
        return
    station.room[MOVES] -= at_home
    if depth == station.state["unplaced"]:
        beam.state["goal"] = station.state["parent"]
        node = 0
    else:
        node = _keep_node(ways, instance, capacities, beam, station, depth)
    if node != NO_NODE:
        _store(station, node, depth)
    station.room[MOVES] += at_home
