"""The arrays that this beam's kernels work on, beside those of every beam.

A task's cost with a kind is its time in stations, times the kind's multiplier. Its estimate is its
least cost, raised towards the next, and so never below the cost.
"""

from typing import NamedTuple

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.balancing.beam.arrays import Int32s

NO_KIND = -1
# The cheapest kinds that are noted for each task: two are left whichever one a station takes.
RANKS = 3
# A station's time is cut into at most this many cells to bound what a load can gain.
CELLS = 64


class WorkerInstance(NamedTuple):
    """Do the beam's stations hold the tasks, each in `capacity` and with one unit of a kind?"""

    capacity: int
    cell_bits: int  # a time shifted by so many bits is in cells
    times: Ints  # [kind, task]: above `capacity` where it cannot
    fastest: Ints  # [task]: its least time
    numbered: bool  # the stations' numbers matter, so an empty station may be of use
    heads: Ints  # [side, task]
    ranking: Int32s  # [task, rank]: the kinds that can do it, cheapest first, then NO_KIND
    costs: Floats  # [task, rank]
    multipliers: Floats  # [kind]
    by_multiplier: Ints  # the kinds, the highest first
    first_bit: Ints  # [kind], into a node's set: a bit for each unit, or none if they never run out
    keys: Ints  # [bit]: random bits for hashing
    regret_weight: float  # how far a task's estimate goes from its least cost towards the next
    most_next_cost: float  # that counts for this
    emphasis: Floats  # [task]: what its estimate is multiplied by


class Costs(NamedTuple):
    """What follows from one parent for each kind, and for the load being built with one of them."""

    units_left: Ints  # [kind]
    reachable: Ints  # the unplaced tasks that some kind may reach, in a topological order
    best_kinds: Int32s  # [task, rank]: of those with a unit left
    best_costs: Floats  # [task, rank]
    # These three have a last entry for an empty station, which uses no unit.
    due_without: Ints  # [kind]: the tasks that no later station can take once it is used
    cost_without: Floats  # [kind]: the least cost of the other unplaced tasks once it is used
    estimate_without: Floats  # [kind]: their estimate
    due: Bools  # [task]: no later station can take it
    rate: Floats  # [task]: estimate a unit of time, and no more than that of a task before it
    cost: Floats  # [task]: the least, at a later station
    estimate: Floats  # [task]
    most_cost: Floats  # [position, cell]: that the candidates from there on can take away
    most_estimate: Floats  # [position, cell]
    excess: Floats  # [depth]: the cost that the later stations cannot take
    kind_of: Int32s  # [node]: at its last station
    last_kind: Int32s  # one entry: at the station that completes the line
