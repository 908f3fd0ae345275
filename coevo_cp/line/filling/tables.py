"""The arrays that the kernels work on. A side is the end of the line that a station is added to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coevo_cp.arrays import Floats, Ints

Small = NDArray[np.int32]

FRONT, BACK, BOTH = range(3)
# Tables.starts has a row for each side, and this one for the `apart` groups of a task.
GROUPS = 2
RUNNING, FOUND, EXHAUSTED = range(3)
# Entries of Beam.counts.
SIDE, LAYER, FIRST_NODE, KEPT, ROOM, PARENTS, NEXT_PARENT, STEPS_LEFT = range(8)
DROPPED, WORK, GOAL, CHOICES, FILLED, _, BREADTH, _, COUNTS = range(8, 17)
# Columns of Beam.nodes.
PARENT, CHAIN, BUCKET = range(3)
# Columns of Scratch.tasks.
LEAD, WAITING, PLACE = range(3)
# Columns of Scratch.candidates.
TASK, SIZE, DUE, REST = range(4)
# Columns of Scratch.path.
POSITION, IDLE = range(2)
# Columns of Scratch.worth: the first by candidate, the second by depth.
BEST_RATE, GAINED = range(2)

BIT = np.int64(1)


class Tables(NamedTuple):
    """One question: do `stations` stations of `capacity` hold the tasks?"""

    capacity: int
    stations: int
    pinned: bool  # some task is fixed, so an empty station may be of use
    times: Ints
    weights: Ints  # [task, bound]; the first bound's are the raised times
    limits: Ints  # [bound]: the most weight that a station holds
    margins: Ints  # [side, task]: the fewest stations between the task and that end
    order: Small  # [side, position]: obeys precedence as seen from that side
    starts: Small  # [row, task], into links: the tasks that must be filled in first
    links: Small
    rivals: Small  # [side, task, number]: who could take its place, shortest first, then -1
    keys: Ints  # [task]: random bits for hashing


class Beam(NamedTuple):
    """A node is a set of placed tasks. Layer k has the nodes that fill k stations."""

    ends: int  # FRONT, BACK or BOTH
    free_order: Small  # for the tasks that wait for no other; if empty, Tables.order holds for all
    width: int
    steps: int  # for listing the loads of one node, on average
    values: Floats  # [task]: the beam keeps the nodes whose tasks are worth most
    counts: Ints
    sides: Ints  # [layer]
    sets: Ints  # [node, word]
    nodes: Small  # [node, column]
    buckets: Small
    parents: Small
    heap: Small  # the layer being made, its least valuable node first
    heap_values: Floats


class Scratch(NamedTuple):
    tasks: Ints  # [task, column]
    gathered: Ints  # the tasks that the next station could get
    candidates: Ints  # [position, column]: the same, in the order in which they are tried
    path: Ints  # [depth, column]: the load being built
    worth: Floats
    sums: Ints  # [k, word]: a bit for each sum that the last k candidates reach
    excess: Ints  # [bound]: the weight that the next station must take
    used_groups: Ints
    child: Ints  # [word]
