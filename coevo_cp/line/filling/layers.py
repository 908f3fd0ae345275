"""The kernel that takes a beam from layer to layer."""

from coevo_cp.line.filling.candidates import gather, line_up, look_ahead
from coevo_cp.line.filling.loads import list_loads
from coevo_cp.line.filling.tables import (
    BOTH,
    BREADTH,
    CHOICES,
    DROPPED,
    EXHAUSTED,
    FILLED,
    FIRST_NODE,
    FOUND,
    GOAL,
    KEPT,
    LAYER,
    NEXT_PARENT,
    PARENTS,
    ROOM,
    RUNNING,
    SIDE,
    STEPS_LEFT,
    WORK,
    Beam,
    Scratch,
    Tables,
)
from coevo_cp.search.compiled import inner_kernel, kernel


@inner_kernel
def _open_layer(tables: Tables, beam: Beam) -> None:
    """The kept nodes become the parents, roughly the best first."""
    counts, kept = beam.counts, beam.counts[KEPT]
    if counts[LAYER] >= 0:
        counts[FILLED + counts[SIDE]] += 1
        counts[BREADTH + counts[SIDE]] = 16 * counts[CHOICES] // counts[PARENTS]
    counts[LAYER] += 1
    # The end with less to choose from goes first, since a dead end shows sooner there.
    side = int(counts[BREADTH + 1] < counts[BREADTH]) if beam.ends == BOTH else beam.ends
    counts[SIDE] = beam.sides[counts[LAYER]] = side
    for place in range(kept):
        beam.parents[place] = beam.heap[kept - 1 - place]
    counts[FIRST_NODE] += kept
    counts[PARENTS], counts[NEXT_PARENT], counts[KEPT], counts[CHOICES] = kept, 0, 0, 0
    counts[STEPS_LEFT] = beam.width * beam.steps
    # While a proof is possible, one layer may take more than its share of the memory.
    layers = tables.stations - counts[LAYER]
    shares = max(1, layers if counts[DROPPED] else min(layers, 4))
    free = len(beam.nodes) - counts[FIRST_NODE] - layers
    counts[ROOM] = min(beam.width, 1 + free // shares)


@kernel
def advance(tables: Tables, beam: Beam, scratch: Scratch, work: int) -> int:
    """Go on for about `work` steps. EXHAUSTED is a proof unless counts[DROPPED] is set."""
    counts = beam.counts
    end = counts[WORK] + work
    while counts[WORK] < end:
        if counts[NEXT_PARENT] == counts[PARENTS]:
            if not counts[KEPT] or counts[LAYER] + 1 == tables.stations:
                return EXHAUSTED
            _open_layer(tables, beam)
        parent = int(beam.parents[counts[NEXT_PARENT]])
        waiting = counts[PARENTS] - counts[NEXT_PARENT]
        counts[NEXT_PARENT] += 1
        number = gather(tables, beam, scratch, parent)
        if number < 0:
            continue
        line_up(tables, beam, scratch, number)
        look_ahead(beam, scratch, number)
        share = counts[STEPS_LEFT] // (waiting if counts[DROPPED] else min(waiting, 4))
        # A node's loads are listed in one go, which may not take much longer than the slice.
        before, allowed = counts[WORK], min(max(share, beam.steps), 4 * work)
        list_loads(tables, beam, scratch, parent, number, allowed + 6 * number)
        counts[STEPS_LEFT] -= counts[WORK] - before
        if counts[GOAL] >= 0:
            return FOUND
    return RUNNING
