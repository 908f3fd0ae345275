"""The kernels of `labeling`, which give one generation of each label its station at one place.

Labels that agree in that generation's set and in its parent's station are a class. `price` lists
the transitions of each class once, and `extend` applies them to its labels.
"""

from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats, Indices, Ints
from coevo_cp.lifecycle.anneal.records import Record, Records, layout
from coevo_cp.search.compiled import inline_kernel, kernel

# A station that a generation can have at a place. Width 0 is none. `tools` is a mask of kinds.
OPTION = layout(
    cost=np.float64,
    tools=np.int64,
    source=np.int32,
    target=np.int32,
    arc=np.int32,
    width=np.int16,
    people=np.int16,
)
# An option that a label has taken. `lookahead` is the part of its cost that is only expected.
DECISION = layout(
    lookahead=np.float64,
    held=np.int64,
    arc=np.int32,
    source=np.int16,
    target=np.int16,
    width=np.int16,
)
# An option for a class, with the kinds that it holds, and its changeover's `moves` and `work`.
TRANSITION = layout(
    cost=np.float64,
    lookahead=np.float64,
    held=np.int64,
    work=np.float64,
    moves=np.float64,
    group=np.int32,
    option=np.int32,
)
# A label after a transition.
EXTENSION = layout(cost=np.float64, key=np.int64, label=np.int32, transition=np.int32)
# The sums over a set of tasks: see `Stage.by_byte`.
ARRIVING, LEAVING, WILL_ARRIVE, WILL_LEAVE, COUNTED = range(5)
# The cases of a kind at a station: see `Stage.by_kind`.
NOT_NEEDED, NEEDED, NOT_HELD, IDLE = range(4)
_FREE = -1


class Stage(NamedTuple):
    """One generation at one place. All costs are reduced costs."""

    # By set, its tasks as bits in bytes: this generation's, and its parent's.
    members: Indices
    parent_members: Indices
    # By byte, value and sum.
    by_byte: Floats
    # By kind, the parent's units, the width and the case: what its changeover and idleness cost.
    # NOT_NEEDED is the less of the last two, of which one is infinite if the other is no worse.
    by_kind: Floats
    # By kind, the parent's units and this station's.
    work: Floats
    # By group of resources: its mask, and the most that a station may hold.
    exclusive: Ints


class Classes(NamedTuple):
    """By class: its set, its parent's latest `DECISION`, and the cost of its cheapest label."""

    node: Indices
    parent: Records
    least: Floats


class Buffer(NamedTuple):
    """Room for records, of which `used[0]` are in use."""

    records: Records
    used: Ints


@kernel
def classify(key: Ints, slots: Indices, group: Ints, example: Ints) -> int:
    """Number the distinct keys. Fills each key's `group` and each group's first index.

    Returns how many there are. `slots` is scratch for open addressing, a power of two long.
    """
    for slot in range(len(slots)):
        slots[slot] = _FREE
    count = 0
    for index in range(len(key)):
        slot = (key[index] >> 32) & (len(slots) - 1)
        while slots[slot] != _FREE and key[example[slots[slot]]] != key[index]:
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] == _FREE:
            slots[slot] = count
            example[count] = index
            count += 1
        group[index] = slots[slot]
    return count


@kernel
def price(
    stage: Stage,
    classes: Classes,
    first: Ints,
    options: Records,
    dearer: Floats,
    found: Buffer,
    start: int,
    cutoff: float,
) -> int:
    """List the transitions of the classes from `start` on. Returns the one that filled `found`.

    Set s has the options from first[s] to first[s + 1], by rising cost. `dearer` is scratch.
    """
    for group in range(start, len(classes.node)):
        node = classes.node[group]
        slack = cutoff - classes.least[group]
        for option in range(first[node], first[node + 1]):
            if options[option].cost >= slack:
                break
            if found.used[0] == len(found.records):
                return group
            new = found.records[found.used[0]]
            _price_station(stage, classes.parent[group], options[option], new)
            if new.cost >= slack:
                continue
            new.group = group
            new.option = option
            if not _list_holdings(
                stage, classes.parent[group], options[option], dearer, found, slack
            ):
                return group
    return len(classes.node)


@inline_kernel
def _price_station(stage: Stage, before: Record, station: Record, new: Record) -> None:
    """With the cheapest choice of idle resources."""
    cost = station.cost
    lookahead = 0.0
    moves = 0.0
    for byte in range(len(stage.by_byte)):
        done = stage.members[station.target, byte]
        here = done & ~stage.members[station.source, byte]
        parent_done = stage.parent_members[before.target, byte]
        parent_here = parent_done & ~stage.parent_members[before.source, byte]
        cost += stage.by_byte[byte, here & ~parent_here, ARRIVING]
        cost += stage.by_byte[byte, parent_here & ~here, LEAVING]
        lookahead += stage.by_byte[byte, parent_done & ~done, WILL_ARRIVE]
        lookahead += stage.by_byte[byte, done & ~parent_done, WILL_LEAVE]
        moves += stage.by_byte[byte, here & ~parent_here, COUNTED]
    for kind in range(len(stage.by_kind)):
        units = before.width * (before.held >> kind & 1)
        cost += stage.by_kind[kind, units, station.width, station.tools >> kind & 1]
    new.cost = cost + lookahead
    new.lookahead = lookahead
    new.moves = moves


@inline_kernel
def _list_holdings(
    stage: Stage, before: Record, station: Record, dearer: Floats, found: Buffer, slack: float
) -> bool:
    """The transition after the last one found, with each choice of idle resources below `slack`.

    It counts through the sets of dearer choices as binary numbers. False if `found` is full.
    """
    kinds = len(dearer)
    cheapest = station.tools
    for kind in range(kinds):
        cases = stage.by_kind[kind, before.width * (before.held >> kind & 1), station.width]
        dearer[kind] = np.inf if station.tools >> kind & 1 else abs(cases[IDLE] - cases[NOT_HELD])
        if cases[IDLE] < cases[NOT_HELD]:
            cheapest |= 1 << kind
    cost = found.records[found.used[0]].cost
    switched = 0
    while True:
        new = found.records[found.used[0]]
        new.cost = cost
        new.held = cheapest ^ switched
        new.work = 0.0
        for kind in range(kinds):
            units = before.width * (before.held >> kind & 1)
            new.work += stage.work[kind, units, station.width * (new.held >> kind & 1)]
        if _is_permitted(stage, new.held):
            found.used[0] += 1
            if found.used[0] == len(found.records):
                return False
            found.records[found.used[0]] = new
        kind = 0
        while kind < kinds and (switched >> kind & 1 or cost + dearer[kind] >= slack):
            if switched >> kind & 1:
                switched ^= 1 << kind
                cost -= dearer[kind]
            kind += 1
        if kind == kinds:
            return True
        switched |= 1 << kind
        cost += dearer[kind]


@inline_kernel
def _is_permitted(stage: Stage, held: int) -> bool:
    for group in range(len(stage.exclusive)):
        of_group = held & stage.exclusive[group, 0]
        for _ in range(stage.exclusive[group, 1]):
            of_group &= of_group - 1
        if of_group:
            return False
    return True


class Labels(NamedTuple):
    """By label, without what the stage replaces: the generation's lookahead, and parts of keys."""

    cost: Floats
    key: Ints
    group: Ints
    # Also by total: those that have a lookahead in this stage.
    totals: Floats


class Transitions(NamedTuple):
    """Class c has those from first[c] to first[c + 1], by rising cost."""

    first: Ints
    cost: Floats
    # What each adds to a label's key, and to each of its totals.
    key: Ints
    added: Floats
    # By total, the lookahead for a unit above 0 and below.
    above: Floats
    below: Floats


@kernel
def extend(
    labels: Labels, steps: Transitions, slots: Indices, found: Buffer, start: int, cutoff: float
) -> int:
    """Keep the cheapest extension to each key. Returns the label that filled `found`.

    It begins with the label `start`. `slots` is as in `classify`.
    """
    for slot in range(len(slots)):
        slots[slot] = _FREE
    for index in range(found.used[0]):
        slots[_slot_of(slots, found, found.records[index].key)] = index
    for label in range(start, len(labels.cost)):
        group = labels.group[label]
        for step in range(steps.first[group], steps.first[group + 1]):
            cost = labels.cost[label] + steps.cost[step]
            if cost >= cutoff:
                break
            expected = 0.0
            for index in range(len(steps.above)):
                total = labels.totals[label, index] + steps.added[step, index]
                expected += max(total * steps.above[index], -total * steps.below[index])
            if cost + expected >= cutoff:
                continue
            key = labels.key[label] + steps.key[step]
            slot = _slot_of(slots, found, key)
            if slots[slot] == _FREE:
                if found.used[0] == len(found.records):
                    return label
                slots[slot] = found.used[0]
                found.used[0] += 1
            elif found.records[slots[slot]].cost <= cost + expected:
                continue
            new = found.records[slots[slot]]
            new.cost = cost + expected
            new.key = key
            new.label = label
            new.transition = step
    return len(labels.cost)


@inline_kernel
def _slot_of(slots: Indices, found: Buffer, key: int) -> int:
    last = len(slots) - 1
    slot = (key >> 32) & last
    while slots[slot] != _FREE and found.records[slots[slot]].key != key:
        slot = (slot + 1) & last
    return slot
