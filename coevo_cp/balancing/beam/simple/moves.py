"""Kernels that count the tasks which leave their homes, the stations of the existing line.

A node has made a move for each placed task that is not at home, and for each unplaced one whose
home is filled. Later homes that are overloaded give a lower bound on the moves that must follow.
"""

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.arrays import BACK, FRONT, Beam, Load
from coevo_cp.balancing.beam.load import PLACED, open_station
from coevo_cp.balancing.beam.simple.arrays import Instance, Moves
from coevo_cp.search.compiled import inline_kernel, inner_kernel


@inline_kernel
def _must_leave(instance: Instance, moves: Moves, placed: Ints, station: int) -> int:
    """No fewer tasks than the longest ones bring a station's load within the capacity."""
    load = 0
    leaving = 0
    for entry in range(moves.starts[station + 1] - 1, moves.starts[station] - 1, -1):
        task = moves.tasks[entry]
        if not (placed[task >> 6] >> (task & 63)) & 1:
            load += instance.times[task]
            leaving += load > instance.capacity
    return leaving


@inner_kernel
def price_candidates(
    instance: Instance, beam: Beam, load: Load, moves: Moves, parent: int, count: int
) -> int:
    """Note what each candidate costs in moves. Returns the moves made if none is taken."""
    first = beam.filled[FRONT]
    last = beam.stations - 1 - beam.filled[BACK]
    here = open_station(beam)
    made = beam.moves[parent]
    for task in moves.tasks[moves.starts[here] : moves.starts[here + 1]]:
        made += load.chain[task] != PLACED
    moves.foreseen[0] = made
    for station in range(first, last + 1):
        leaving = 0 if station == here else _must_leave(instance, moves, beam.sets[parent], station)
        moves.must_leave[station] = leaving
        moves.pulled[station] = 0
        moves.foreseen[0] += leaving
    moves.staying_after[count] = 0
    for position in range(count - 1, -1, -1):
        home = moves.home[load.task[position]]
        moves.cost[position] = -1 if home == here else int(first <= home <= last)
        moves.staying_after[position] = moves.staying_after[position + 1] + (home == here)
    beam.state["work"] += len(moves.tasks) // 2 + count
    return int(made)


@inline_kernel
def note_taken(load: Load, moves: Moves, position: int, depth: int) -> None:
    """Update the moves foreseen for a candidate that enters the load."""
    cost = moves.cost[position]
    if cost > 0:
        # Its home may have had to give up a task anyway.
        home = moves.home[load.task[position]]
        moves.pulled[home] += 1
        cost = int(moves.pulled[home] > moves.must_leave[home])
    moves.foreseen[depth + 1] = moves.foreseen[depth] + cost


@inline_kernel
def note_returned(load: Load, moves: Moves, depth: int, old_depth: int) -> None:
    """Undo `note_taken` for the candidates between two depths."""
    for position in load.taken[depth:old_depth]:
        if moves.cost[position] > 0:
            moves.pulled[moves.home[load.task[position]]] -= 1


@inline_kernel
def moves_of_load(load: Load, moves: Moves, depth: int) -> int:
    """What the taken candidates add to the result of `price_candidates`."""
    added = 0
    for position in load.taken[:depth]:
        added += moves.cost[position]
    return added


@inline_kernel
def moves_to_follow(instance: Instance, beam: Beam, moves: Moves) -> int:
    """The fewest moves that the later stations of `beam.child` must make."""
    following = 0
    for station in range(beam.filled[FRONT], beam.stations - beam.filled[BACK]):
        if moves.pulled[station] and moves.must_leave[station]:
            following += _must_leave(instance, moves, beam.child, station)
        else:
            following += moves.must_leave[station]
    beam.state["work"] += beam.stations // 2
    return following
