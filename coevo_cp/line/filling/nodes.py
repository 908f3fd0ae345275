"""Kernels that remember the visited sets of tasks and keep the best of each layer."""

from coevo_cp.line.filling.tables import (
    BIT,
    BUCKET,
    CHAIN,
    DROPPED,
    FIRST_NODE,
    KEPT,
    PARENT,
    POSITION,
    ROOM,
    TASK,
    WORK,
    Beam,
    Scratch,
    Tables,
)
from coevo_cp.search.compiled import inline_kernel, inner_kernel


@inline_kernel
def _is_known(tables: Tables, beam: Beam, scratch: Scratch, bucket: int) -> bool:
    """A set met with fewer stations is as good, unless fixed tasks make it worth waiting."""
    oldest = beam.counts[FIRST_NODE] if tables.pinned else 0
    node = beam.buckets[bucket]
    while node >= oldest:
        word = 0
        while word < len(scratch.child) and beam.sets[node, word] == scratch.child[word]:
            word += 1
        if word == len(scratch.child):
            return True
        node = beam.nodes[node, CHAIN]
    return False


@inline_kernel
def _forget(beam: Beam, node: int) -> None:
    bucket = beam.nodes[node, BUCKET]
    other = beam.buckets[bucket]
    if other == node:
        beam.buckets[bucket] = beam.nodes[node, CHAIN]
        return
    while beam.nodes[other, CHAIN] != node:
        other = beam.nodes[other, CHAIN]
    beam.nodes[other, CHAIN] = beam.nodes[node, CHAIN]


@inner_kernel
def _enter_heap(beam: Beam, value: float) -> int:
    """The node for a new set: a fresh one, or that of the layer's least valuable set."""
    heap, values, kept = beam.heap, beam.heap_values, beam.counts[KEPT]
    if kept < beam.counts[ROOM]:
        node, place = beam.counts[FIRST_NODE] + kept, kept
        beam.counts[KEPT] += 1
        while place and values[(place - 1) >> 1] > value:
            above = (place - 1) >> 1
            heap[place], values[place] = heap[above], values[above]
            place = above
    else:
        node, place, below = heap[0], 0, 1
        _forget(beam, node)
        while below < kept:
            if below + 1 < kept and values[below + 1] < values[below]:
                below += 1
            if values[below] >= value:
                break
            heap[place], values[place] = heap[below], values[below]
            place, below = below, 2 * below + 1
    heap[place], values[place] = node, value
    if beam.counts[KEPT] == beam.counts[ROOM]:
        beam.counts[DROPPED] = 1
    return int(node)


@inner_kernel
def keep(
    tables: Tables, beam: Beam, scratch: Scratch, parent: int, depth: int, value: float
) -> None:
    """Add the parent's set plus the load on the path to the layer, unless a bound rules it out."""
    beam.counts[WORK] += 4 * depth
    for bound in range(1, len(tables.limits)):
        excess = scratch.excess[bound]
        if excess > 0:
            for step in range(depth):
                task = scratch.candidates[scratch.path[step, POSITION], TASK]
                excess -= tables.weights[task, bound]
            if excess > 0:
                return
    child, key = scratch.child, scratch.excess[len(tables.limits)]
    for word in range(len(child)):
        child[word] = beam.sets[parent, word]
    for step in range(depth):
        task = scratch.candidates[scratch.path[step, POSITION], TASK]
        child[task >> 6] |= BIT << (task & 63)
        key ^= tables.keys[task]
    bucket = key & (len(beam.buckets) - 1)
    beam.counts[WORK] += 20 + len(child)
    if _is_known(tables, beam, scratch, bucket):
        return
    node = _enter_heap(beam, value)
    for word in range(len(child)):
        beam.sets[node, word] = child[word]
    beam.nodes[node, PARENT], beam.nodes[node, BUCKET] = parent, bucket
    beam.nodes[node, CHAIN], beam.buckets[bucket] = beam.buckets[bucket], node
    beam.counts[WORK] += 30
