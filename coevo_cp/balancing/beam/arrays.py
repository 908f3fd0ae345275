"""The arrays that the kernels of every beam work on.

A side is the end of the line that a station is added to. A task's head is the fewest stations
between it and one side: that from the back is also known as its tail.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coevo_cp.arrays import Bools, Floats, Ints

Int32s = NDArray[np.int32]

FRONT, BACK, BOTH = range(3)
NO_NODE = -1
BIT = np.int64(1)

_BEAM_STATE = (
    "side",  # of the station being filled
    "layer",  # the stations filled before it
    "first_node",  # of the layer being made
    "kept",  # its nodes so far
    "most_kept",  # the most nodes that it may have
    "parents",  # the nodes of the layer before
    "expanded",  # how many of those are done
    "candidates",  # that they had in all
    "work",  # since the beam began
    "layer_end",  # the work at which this layer should be done
    "truncated",  # 1 once anything was left out, so that the beam proves nothing
    "goal",  # the node whose unplaced tasks fit one station, or NO_NODE
)
BEAM_STATE = np.dtype([(name, np.int64) for name in _BEAM_STATE])


class TaskGraph(NamedTuple):
    """Precedence and zoning. A task's list is the slice from `starts[task]` to the next start."""

    order: Int32s  # [side, position]: a topological order as seen from that side
    earlier_starts: Int32s  # [side, task]
    earlier: Int32s  # the tasks that must be placed first
    group_starts: Int32s  # [task]
    groups: Int32s  # the limits that it counts against. One of tasks kept apart has a room of 1
    amounts: Ints  # beside `groups`: how much it counts
    group_room: Ints  # [group]: the most that a station holds
    keys: Ints  # [task]: random bits for Zobrist hashing
    permit_of: Int32s  # [task], into permits, or -1 where it may stand anywhere
    permits: Bools  # [permit, station]. No station beyond is permitted
    owner: Int32s  # [station], as far as the permits go: the only task that it may have, or -1


class Beam(NamedTuple):
    """A node is a set of placed tasks. Layer k has the nodes that fill k stations."""

    direction: int  # FRONT, BACK or BOTH
    stations: int
    width: int
    work_a_node: int  # for enumerating its loads, on average
    state: Any  # a record of BEAM_STATE
    filled: Ints  # [side]: stations
    branching: Floats  # [side]: candidates a node, when a station was last added there
    sides: Ints  # [layer]
    sets: Ints  # [node, word]
    state_mask: Ints  # [word]: the tasks by which two nodes of a layer are told apart
    child: Ints  # [word]: the set about to be kept
    parent: Int32s  # [node]
    priority: Floats  # [node]: a layer keeps the highest
    moves: Int32s  # [node]: the tasks that it has moved from their existing stations
    bucket: Int32s  # [node], of the hash table
    next_in_bucket: Int32s  # [node]
    first_in_bucket: Int32s  # [bucket]
    parents: Int32s  # the nodes of the layer before, roughly the best first
    heap: Int32s  # the layer being made, its node of the lowest priority first
    heap_priority: Floats


class Load(NamedTuple):
    """The station being filled. Candidates have a position, and taken ones also a depth."""

    chain: Ints  # [task]: the time of the longest chain of unplaced tasks that ends with it
    blockers: Ints  # [task]: what keeps it from being taken now; 0 where it is available
    candidates: Ints  # the tasks that the station could get
    task: Ints  # [position]: the same, in the order in which they are tried
    position: Ints  # [task]
    size: Ints  # [position]
    due: Bools  # [position]: no later station can take it
    size_after: Ints  # [position]: of this candidate and all later ones
    taken: Ints  # [depth]: a position
    most_idle: Ints  # [depth]: a load with more idle time is dominated
    priority: Floats  # [depth]: of the node with the tasks taken so far
    used_groups: Ints  # [group]: the amounts of its tasks in the load
