"""Kernels for the layers of a beam: which node is expanded next, and which children are kept.

A layer keeps its best nodes in a heap. A hash table remembers every set of tasks, so that none is
expanded twice (the memory of branch, bound and remember: Sewell and Jacobson 2012).
"""

import math

from coevo_cp.balancing.beam.arrays import BACK, BOTH, FRONT, NO_NODE, Beam
from coevo_cp.search.compiled import inline_kernel, inner_kernel

# While a proof is possible, a layer or a node may take one of so many shares of what is left.
_SHARES_WHILE_PROVING = 4
# A node's loads are enumerated in one go, which may take this many slices at most.
_SLICES_A_NODE = 4
_WORK_A_LOOKUP = 20
_WORK_AN_ENTRY = 30


@inline_kernel
def _is_dominated(beam: Beam, bucket: int, oldest: int, priority: float, moves: int) -> bool:
    """Whether a node has the child's set, or a better one that is equal under the state mask."""
    node = beam.first_in_bucket[bucket]
    while node >= oldest:
        difference = 0
        masked_difference = 0
        for word in range(len(beam.child)):
            bits = beam.sets[node, word] ^ beam.child[word]
            difference |= bits
            masked_difference |= bits & beam.state_mask[word]
        if not masked_difference and beam.moves[node] <= moves:
            if not difference:
                return True
            if node >= beam.state["first_node"] and beam.priority[node] >= priority:
                beam.state["truncated"] = 1
                return True
        node = beam.next_in_bucket[node]
    return False


@inline_kernel
def _forget(beam: Beam, node: int) -> None:
    other = beam.first_in_bucket[beam.bucket[node]]
    if other == node:
        beam.first_in_bucket[beam.bucket[node]] = beam.next_in_bucket[node]
        return
    while beam.next_in_bucket[other] != node:
        other = beam.next_in_bucket[other]
    beam.next_in_bucket[other] = beam.next_in_bucket[node]


@inline_kernel
def _sift_up(beam: Beam, place: int, priority: float) -> int:
    while place and beam.heap_priority[(place - 1) >> 1] > priority:
        above = (place - 1) >> 1
        beam.heap[place] = beam.heap[above]
        beam.heap_priority[place] = beam.heap_priority[above]
        place = above
    return place


@inline_kernel
def _sift_down(beam: Beam, priority: float) -> int:
    kept = beam.state["kept"]
    place = 0
    below = 1
    while below < kept:
        if below + 1 < kept and beam.heap_priority[below + 1] < beam.heap_priority[below]:
            below += 1
        if beam.heap_priority[below] >= priority:
            break
        beam.heap[place] = beam.heap[below]
        beam.heap_priority[place] = beam.heap_priority[below]
        place = below
        below = 2 * below + 1
    return place


@inline_kernel
def _enter_heap(beam: Beam, priority: float) -> int:
    """The node for a new set: a fresh one, or that of the layer's worst set."""
    state = beam.state
    if state["kept"] < state["most_kept"]:
        node = state["first_node"] + state["kept"]
        place = _sift_up(beam, state["kept"], priority)
        state["kept"] += 1
    else:
        node = beam.heap[0]
        _forget(beam, node)
        place = _sift_down(beam, priority)
    beam.heap[place] = node
    beam.heap_priority[place] = priority
    # From here on, loads of too low a priority are not even enumerated.
    if state["kept"] == state["most_kept"]:
        state["truncated"] = 1
    return int(node)


@inline_kernel
def keep_child(
    beam: Beam, parent: int, key: int, priority: float, numbered: bool, moves: int
) -> int:
    """Add `beam.child` to the layer, and return its node. NO_NODE where it is dominated.

    A set that was met with fewer stations leaves the same tasks and more stations for them. That
    is no gain where the stations' numbers matter, so with `numbered` only this layer counts.
    """
    bucket = key & (len(beam.first_in_bucket) - 1)
    oldest = beam.state["first_node"] if numbered else 0
    beam.state["work"] += _WORK_A_LOOKUP + len(beam.child)
    if _is_dominated(beam, bucket, oldest, priority, moves):
        return NO_NODE
    node = _enter_heap(beam, priority)
    for word in range(len(beam.child)):
        beam.sets[node, word] = beam.child[word]
    beam.parent[node] = parent
    beam.priority[node] = priority
    beam.moves[node] = moves
    beam.bucket[node] = bucket
    beam.next_in_bucket[node] = beam.first_in_bucket[bucket]
    beam.first_in_bucket[bucket] = node
    beam.state["work"] += _WORK_AN_ENTRY
    return node


@inline_kernel
def cutoff(beam: Beam) -> float:
    """A new node needs a higher priority than this."""
    return beam.heap_priority[0] if beam.state["kept"] == beam.state["most_kept"] else -math.inf


@inline_kernel
def _next_side(beam: Beam) -> int:
    """Of two ends, that with fewer candidates goes first, since a dead end shows sooner there."""
    if beam.direction != BOTH:
        return beam.direction
    return BACK if beam.branching[BACK] < beam.branching[FRONT] else FRONT


@inner_kernel
def _open_layer(beam: Beam) -> None:
    """The nodes that were kept become the parents of a new layer."""
    state = beam.state
    kept = state["kept"]
    if state["layer"] >= 0:
        beam.filled[state["side"]] += 1
        beam.branching[state["side"]] = state["candidates"] / state["parents"]
    state["layer"] += 1
    state["side"] = _next_side(beam)
    beam.sides[state["layer"]] = state["side"]
    for place in range(kept):
        beam.parents[place] = beam.heap[kept - 1 - place]
    state["first_node"] += kept
    state["parents"] = kept
    state["expanded"] = 0
    state["kept"] = 0
    state["candidates"] = 0
    state["layer_end"] = state["work"] + beam.width * beam.work_a_node
    layers_left = beam.stations - state["layer"]
    shares = layers_left if state["truncated"] else min(layers_left, _SHARES_WHILE_PROVING)
    spare_nodes = len(beam.parent) - state["first_node"] - layers_left
    state["most_kept"] = min(beam.width, 1 + spare_nodes // max(1, shares))


@inline_kernel
def next_parent(beam: Beam) -> int:
    """The next node to add a station to, or NO_NODE once the beam is at its end."""
    state = beam.state
    if state["goal"] != NO_NODE:
        return NO_NODE
    if state["expanded"] == state["parents"]:
        if not state["kept"] or state["layer"] + 1 == beam.stations:
            return NO_NODE
        _open_layer(beam)
    state["expanded"] += 1
    return int(beam.parents[state["expanded"] - 1])


@inline_kernel
def allowance(beam: Beam, work_a_slice: int) -> int:
    """The work that enumerating the loads of the current parent may take."""
    state = beam.state
    waiting = state["parents"] - state["expanded"] + 1
    shares = waiting if state["truncated"] else min(waiting, _SHARES_WHILE_PROVING)
    share = max((state["layer_end"] - state["work"]) // shares, beam.work_a_node)
    return int(min(share, _SLICES_A_NODE * work_a_slice))
