"""The arrays that this beam's kernels work on, beside those of every beam."""

from typing import NamedTuple

from coevo_cp.arrays import Floats, Ints
from coevo_cp.balancing.beam.arrays import Int32s

# With more candidates than this still to come, nearly every subset sum is reached anyway.
MOST_SUMMED = 128


class Instance(NamedTuple):
    """SALBP-F: do `stations` stations of `capacity` hold the tasks?"""

    capacity: int
    stations: int
    numbered: bool  # the stations' numbers matter, so an empty station may be of use
    times: Ints
    weights: Ints  # [task, bound]; the first bound's are the incremented times
    limits: Ints  # [bound]: the most weight that a station holds
    heads: Ints  # [side, task]
    dominators: Int32s  # see `Tasks.dominators`
    priority: Floats  # [task]: a node's is the sum over its tasks
    first_order: Int32s  # for the tasks that are available at once; if empty, the graph's order


class Lookahead(NamedTuple):
    """What the station being filled must take, and what its later candidates can add."""

    excess: Ints  # [bound]: the weight that the later stations cannot take
    best_rate_after: Floats  # [position]: the most priority a unit of size, from there on
    subset_sums: Ints  # [k, word]: a bit for each size that the last k candidates can add up to


class Moves(NamedTuple):
    """The limit on the tasks that leave their homes. Unless `counted`, no task has a home."""

    counted: bool
    most: int
    penalty: float  # the priority that a move costs
    home: Ints  # [task]
    starts: Ints  # [station], into tasks
    tasks: Ints  # by home, the longest first
    # The rest concerns the station being filled.
    must_leave: Ints  # [station]: the fewest tasks that a later station has yet to give up
    pulled: Ints  # [station]: its tasks in the load
    cost: Ints  # [position]: 1 for a task of a later home, and -1 for one that stays at home
    staying_after: Ints  # [position]: the candidates from there on whose home this is
    foreseen: Ints  # [depth]: moves made and sure to follow, if no more candidates are taken
