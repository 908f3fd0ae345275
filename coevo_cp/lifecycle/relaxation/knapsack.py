"""A multiple-choice knapsack problem with setups and convexity, by depth-first branch and bound.

An item has options. Each has a profit, takes time, and needs kinds whose price is paid once. A set
is convex if it has every item that lies between two of its own. The bound is a dynamic program over
rounded times that ignores convexity, and whose state says which of a few kinds are paid for.

It takes `Items` and `Values`. It gives profitable sets, and a profit that no set passes.
"""

from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats, Indices, Ints
from coevo_cp.search.compiled import Kernels, inline_kernel, kernel

# The marks of `Items.relation`. An item is both before and after itself.
BEFORE = 1
AFTER = 2
APART = 4
_BETWEEN = BEFORE | AFTER
# The kinds that the dynamic program follows at one item. In it the others are free.
SLOTS = 3
# Makes up for what subtracting times may have lost, in cells.
_CELL_MARGIN = 1e-6
# A set is sought only if it passes the threshold by this part of what the best one does.
NEAR_BEST = 0.5


class Items(NamedTuple):
    """Item i has the options from `first[i]` up to `first[i + 1]`."""

    first: Ints
    least_seconds: Floats
    # [i, j]: whether item j lies before or after item i, and whether no set may have both.
    relation: Indices
    # By item and one more. A kind has one slot from its first item to its last, or none at all.
    # `carried` has a bit for each slot whose kind an earlier item needs too.
    slots: Ints
    carried: Ints
    # By option. `slot_bits` are those of its `needs`. Unused places hold a kind without a price.
    item: Ints
    seconds: Floats
    manual_seconds: Floats
    needs: Ints
    slot_bits: Ints


class Values(NamedTuple):
    """What changes between two searches."""

    # By option. Minus infinity for one that is barred.
    profit: Floats
    # By kind, and never negative.
    price: Floats
    # What a set may take.
    seconds: float
    manual_seconds: float
    # For the bound: the Lagrange multiplier of the limit on manual time, and how finely it rounds.
    manual_price: float
    cells_a_second: float


class Memory(NamedTuple):
    """The search's arrays. `best_sets` and `best_profit` are its result."""

    # By item, the slots that are paid for, and cells of time: the most profit from that item on.
    table: Floats
    # By depth: the option taken, and the profit, the times left and the items' marks before that.
    taken: Ints
    profit: Floats
    seconds: Floats
    manual_seconds: Floats
    marks: Indices
    # By kind: the options taken that need it.
    users: Ints
    # By the set's first item. A set is a row of options that ends with -1.
    best_sets: Ints
    best_profit: Floats
    # One number, which the caller sets: the nodes that the search may still visit.
    nodes_left: Ints


def memory_for(items: int, kinds: int, cells: int) -> Memory:
    """For at most so many items and kinds, and a time limit of at most so many whole cells."""
    return Memory(
        table=np.zeros((items + 1, 2**SLOTS, cells + 1)),
        taken=np.zeros(items + 1, np.int64),
        profit=np.zeros(items + 1),
        seconds=np.zeros(items + 1),
        manual_seconds=np.zeros(items + 1),
        marks=np.zeros((items + 1, items), np.int8),
        users=np.zeros(kinds, np.int64),
        best_sets=np.zeros((items, items + 1), np.int64),
        best_profit=np.zeros(items),
        nodes_left=np.zeros(1, np.int64),
    )


@kernel
def search(items: Items, values: Values, memory: Memory, threshold: float) -> float:
    """Seek sets with more profit than `threshold`. Returns a profit that no set passes."""
    _fill_table(items, values, memory.table)
    memory.seconds[0] = values.seconds
    memory.manual_seconds[0] = values.manual_seconds
    best = threshold
    unsearched = threshold
    for item in range(len(items.least_seconds)):
        memory.best_profit[item] = threshold + NEAR_BEST * (best - threshold)
        memory.best_sets[item, 0] = -1
        if not _search_from(items, values, memory, item):
            unsearched = max(unsearched, _bound(items, values, memory, 0, item))
        best = max(best, memory.best_profit[item])
    return max(best, unsearched)


@inline_kernel
def _fill_table(items: Items, values: Values, table: Floats) -> None:
    size = int(values.seconds * values.cells_a_second + _CELL_MARGIN) + 1
    count = len(items.least_seconds)
    for cell in range(size):
        table[count, 0, cell] = 0
    for item in range(count - 1, -1, -1):
        onward = items.carried[item + 1]
        for paid in range(2**SLOTS):
            if paid & ~items.carried[item]:
                continue
            best = table[item, paid]
            without = table[item + 1, paid & onward]
            for cell in range(size):
                best[cell] = without[cell]
            for option in range(items.first[item], items.first[item + 1]):
                manual = items.manual_seconds[option]
                profit = values.profit[option] - values.manual_price * manual
                if profit <= 0 or manual > values.manual_seconds:
                    continue
                bits = items.slot_bits[option]
                for slot in range(SLOTS):
                    if bits & ~paid & (1 << slot):
                        profit -= values.price[items.slots[item, slot]]
                rest = table[item + 1, (paid | bits) & onward]
                fitting = best[int(min(items.seconds[option] * values.cells_a_second, size)) : size]
                for cell in range(len(fitting)):
                    fitting[cell] = max(fitting[cell], rest[cell] + profit)


@inline_kernel
def _bound(items: Items, values: Values, memory: Memory, depth: int, item: int) -> float:
    """The most profit of the set at `depth` together with any items from `item` on."""
    paid = 0
    for slot in range(SLOTS):
        if memory.users[items.slots[item, slot]] > 0:
            paid |= 1 << slot
    cells = int(memory.seconds[depth] * values.cells_a_second + _CELL_MARGIN)
    rest = memory.table[item, paid & items.carried[item], cells]
    return float(memory.profit[depth] + rest + values.manual_price * memory.manual_seconds[depth])


@inline_kernel
def _search_from(items: Items, values: Values, memory: Memory, first: int) -> bool:
    """Go through the sets whose first item is `first`. False if too few nodes are left."""
    depth = 0
    option = items.first[first]
    complete = True
    while True:
        promising = _may_follow(items, memory, depth, option, first) and (
            _bound(items, values, memory, depth, items.item[option]) > memory.best_profit[first]
        )
        if promising and memory.nodes_left[0] <= 0:
            complete = False
        if promising and complete:
            memory.nodes_left[0] -= 1
            if _take(items, values, memory, depth, option, first):
                depth += 1
                option = items.first[items.item[option] + 1]
            else:
                option += 1
        elif depth > 0:
            depth -= 1
            _count_users(items, values, memory, memory.taken[depth], -1)
            option = memory.taken[depth] + 1
        else:
            return complete


@inline_kernel
def _may_follow(items: Items, memory: Memory, depth: int, option: int, first: int) -> bool:
    """Whether the search at `depth` may go on to this option from the one before it."""
    if depth == 0:
        return bool(option < items.first[first + 1])
    if option == len(items.item):
        return False
    passed = items.item[option - 1]
    if passed == items.item[option] or passed == items.item[memory.taken[depth - 1]]:
        return True
    return bool(memory.marks[depth, passed] & _BETWEEN != _BETWEEN)


@inline_kernel
def _take(
    items: Items, values: Values, memory: Memory, depth: int, option: int, first: int
) -> bool:
    """Add the option to the set at `depth`, unless that leads to no better set."""
    deeper = depth + 1
    memory.seconds[deeper] = memory.seconds[depth] - items.seconds[option]
    memory.manual_seconds[deeper] = memory.manual_seconds[depth] - items.manual_seconds[option]
    if memory.seconds[deeper] < 0 or memory.manual_seconds[deeper] < 0:
        return False
    item = items.item[option]
    if memory.marks[depth, item] & APART:
        return False
    memory.taken[depth] = option
    price = _count_users(items, values, memory, option, 1)
    memory.profit[deeper] = memory.profit[depth] + values.profit[option] - price
    lacking = -1
    if _bound(items, values, memory, deeper, item + 1) > memory.best_profit[first]:
        lacking = _mark_between(items, memory, depth, item)
    if lacking < 0:
        _count_users(items, values, memory, option, -1)
        return False
    if lacking == 0 and memory.profit[deeper] > memory.best_profit[first]:
        memory.best_profit[first] = memory.profit[deeper]
        for place in range(deeper):
            memory.best_sets[first, place] = memory.taken[place]
        memory.best_sets[first, deeper] = -1
    return True


@inline_kernel
def _count_users(items: Items, values: Values, memory: Memory, option: int, change: int) -> float:
    """Returns the price of the option's kinds that had no user before."""
    price = 0.0
    for place in range(items.needs.shape[1]):
        kind = items.needs[option, place]
        if memory.users[kind] == 0:
            price += values.price[kind]
        memory.users[kind] += change
    return price


@inline_kernel
def _mark_between(items: Items, memory: Memory, depth: int, item: int) -> int:
    """The number of items that the set with `item` lacks to be convex. -1 if it cannot get them."""
    old = memory.marks[depth]
    marks = memory.marks[depth + 1]
    relation = items.relation[item]
    for other in range(len(relation)):
        marks[other] = old[other] | relation[other]
    earlier = 0
    for other in range(item):
        if marks[other] & _BETWEEN == _BETWEEN:
            earlier += 1
    if earlier > depth:
        return -1
    lacking = 0
    seconds = 0.0
    for other in range(item + 1, len(relation)):
        if marks[other] & _BETWEEN == _BETWEEN:
            lacking += 1
            seconds += items.least_seconds[other]
    return lacking if seconds <= memory.seconds[depth + 1] else -1


def _exercise() -> None:
    one = np.ones(1)
    zero = np.zeros(1, np.int64)
    items = Items(
        first=np.arange(2),
        least_seconds=one,
        relation=np.full((1, 1), _BETWEEN, np.int8),
        slots=np.zeros((2, SLOTS), np.int64),
        carried=np.zeros(2, np.int64),
        item=zero,
        seconds=one,
        manual_seconds=one,
        needs=np.zeros((1, 1), np.int64),
        slot_bits=zero,
    )
    KERNELS.compiled(search)(items, Values(one, one, 1.0, 1.0, 0.0, 1.0), memory_for(1, 1, 1), 0.0)


KERNELS = Kernels(__name__, [search], _exercise)
