"""Kernels that price the unplaced tasks, and find those that a kind could take next."""

import math

from coevo_cp.arrays import Floats
from coevo_cp.line.filling.arrays import Beam, Links, Load
from coevo_cp.line.filling.candidates import DEAD_END, is_due, is_placed, may_stand
from coevo_cp.line.filling.staffed.arrays import NO_KIND, RANKS, StaffedQuestion, Staffing
from coevo_cp.search.compiled import inline_kernel, inner_kernel

_PLACED = -1
# The two rates that `may_gain` tries, as parts of that which a load needs.
_LOW_RATE, _HIGH_RATE = 0.4, 0.75


@inline_kernel
def count_units(question: StaffedQuestion, beam: Beam, staffing: Staffing, parent: int) -> int:
    """Note the units that the parent leaves, and return the key of those in use."""
    key = 0
    for kind in range(len(question.prices)):
        first, end = question.first_bit[kind], question.first_bit[kind + 1]
        staffing.units_left[kind] = end - first if end > first else beam.stations + 1
        for bit in range(first, end):
            if is_placed(beam, parent, bit):
                staffing.units_left[kind] -= 1
                key ^= question.keys[bit]
    return key


@inline_kernel
def _worth(question: StaffedQuestion, task: int, least: float, following: float) -> float:
    """The cheapest kind may be busy or stand elsewhere, so the next one counts too."""
    step = max(0.0, min(following, question.dearest) - least)
    return float((least + question.scarcity * step) * question.emphasis[task])


@inline_kernel
def _rank_kinds(question: StaffedQuestion, staffing: Staffing, task: int) -> None:
    found = 0
    for rank in range(question.ranking.shape[1]):
        kind = question.ranking[task, rank]
        if kind == NO_KIND or found == RANKS:
            break
        if staffing.units_left[kind]:
            staffing.best_kinds[task, found] = kind
            staffing.best_costs[task, found] = question.costs[task, rank]
            found += 1
    for rank in range(found, RANKS):
        staffing.best_kinds[task, rank], staffing.best_costs[task, rank] = NO_KIND, math.inf


@inline_kernel
def _costs_without(staffing: Staffing, task: int, kind: int) -> tuple[float, float]:
    """The task's two least costs once a unit of the kind is used."""
    costs, last = staffing.best_costs, staffing.units_left[kind] == 1
    first = int(last and staffing.best_kinds[task, 0] == kind)
    second = first | int(last and staffing.best_kinds[task, 1] == kind)
    return costs[task, first], costs[task, 1 + second]


@inline_kernel
def _must_stand(question: StaffedQuestion, beam: Beam, task: int) -> bool:
    return question.numbered and is_due(question.margins, beam, task)


@inline_kernel
def _note_losses(
    question: StaffedQuestion, staffing: Staffing, task: int, cost: float, worth: float
) -> None:
    """How the task gets dearer once a unit of one of its two best kinds is used."""
    for kind in staffing.best_kinds[task, : RANKS - 1]:
        if kind != NO_KIND:
            least, following = _costs_without(staffing, task, kind)
            due = least == math.inf
            staffing.due_without[kind] += due
            staffing.cost_without[kind] += (0.0 if due else least) - cost
            after = 0.0 if due else _worth(question, task, least, following)
            staffing.worth_without[kind] += after - worth


@inner_kernel
def price_tasks(
    question: StaffedQuestion, links: Links, beam: Beam, load: Load, staffing: Staffing, parent: int
) -> tuple[int, int, int]:
    """The number of reachable tasks or DEAD_END, that of unplaced ones, and their key."""
    side, kinds = beam.state["side"], len(question.prices)
    staffing.due_without[:] = staffing.cost_without[:] = staffing.worth_without[:] = 0
    reachable, unplaced, key, all_due, all_cost, all_worth = 0, 0, 0, 0, 0.0, 0.0
    for task in links.order[side]:
        if is_placed(beam, parent, task):
            load.lead[task] = _PLACED
            key ^= links.keys[task]
            continue
        _rank_kinds(question, staffing, task)
        cost, unplaced = staffing.best_costs[task, 0], unplaced + 1
        if cost == math.inf:
            return DEAD_END, unplaced, key
        if _must_stand(question, beam, task):
            all_due += 1
        else:
            worth = _worth(question, task, cost, staffing.best_costs[task, 1])
            all_cost, all_worth = all_cost + cost, all_worth + worth
            _note_losses(question, staffing, task, cost, worth)
        lead = 0
        for link in range(links.earlier_starts[side, task], links.earlier_starts[side, task + 1]):
            lead = max(lead, load.lead[links.earlier[link]])
        load.lead[task] = min(lead + question.fastest[task], question.capacity + 1)
        if question.numbered and not may_stand(question.margins, links, beam, task):
            load.lead[task] = question.capacity + 1
        staffing.reachable[reachable] = task
        reachable += load.lead[task] <= question.capacity
    for kind in range(kinds + 1):
        staffing.due_without[kind] += all_due
        staffing.cost_without[kind] += all_cost
        staffing.worth_without[kind] += all_worth
    beam.state["work"] += len(load.lead) // 2 + 6 * unplaced + 2 * kinds
    beam.state["choices"] += reachable
    return reachable, unplaced, key


@inline_kernel
def gather(
    question: StaffedQuestion,
    links: Links,
    beam: Beam,
    load: Load,
    staffing: Staffing,
    kind: int,
    reachable: int,
) -> int:
    """List the kind's candidates and return their number, or DEAD_END."""
    side, number, due = beam.state["side"], 0, 0
    for task in staffing.reachable[:reachable]:
        lead = waiting = 0
        for link in range(links.earlier_starts[side, task], links.earlier_starts[side, task + 1]):
            earlier = load.lead[links.earlier[link]]
            lead, waiting = max(lead, earlier), waiting + (earlier != _PLACED)
        load.lead[task] = min(lead + question.times[kind, task], question.capacity + 1)
        if load.lead[task] <= question.capacity:
            least, following = _costs_without(staffing, task, kind)
            needed = staffing.due[task] = least == math.inf or _must_stand(question, beam, task)
            staffing.cost[task] = 0.0 if needed else least
            staffing.worth[task] = 0.0 if needed else _worth(question, task, least, following)
            load.waiting[task], load.gathered[number] = waiting, task
            number, due = number + 1, due + needed
    beam.state["work"] += reachable + 2 * number + 4
    return number if number and due == staffing.due_without[kind] else DEAD_END


@inline_kernel
def may_gain(
    question: StaffedQuestion, load: Load, staffing: Staffing, kind: int, number: int, need: float
) -> bool:
    """At any rate a load is worth at most a station's time, plus what tasks are worth above it."""
    rate = need / max(1, question.capacity)
    low, high = _LOW_RATE * need, _HIGH_RATE * need
    for task in load.gathered[:number]:
        time = rate * question.times[kind, task]
        low += max(0.0, staffing.worth[task] - _LOW_RATE * time)
        high += max(0.0, staffing.worth[task] - _HIGH_RATE * time)
    return min(low, high) >= need


@inline_kernel
def line_up(
    question: StaffedQuestion,
    links: Links,
    beam: Beam,
    load: Load,
    staffing: Staffing,
    kind: int,
    number: int,
) -> None:
    """Put the candidates that the kind is best at first, as far as precedence allows."""
    side = beam.state["side"]
    for count in range(number):
        task, place = load.gathered[count], count
        rate = staffing.worth[task] / max(1, question.times[kind, task])
        rate = math.inf if staffing.due[task] else rate
        for link in range(links.earlier_starts[side, task], links.earlier_starts[side, task + 1]):
            if load.lead[links.earlier[link]] != _PLACED:
                rate = min(rate, staffing.rate[links.earlier[link]])
        while place and staffing.rate[load.task[place - 1]] < rate:
            load.task[place] = load.task[place - 1]
            place -= 1
        load.task[place], staffing.rate[task] = task, rate
    load.size_after[number] = 0
    for position in range(number - 1, -1, -1):
        task = load.task[position]
        load.size[position] = question.times[kind, task]
        load.size_after[position] = load.size_after[position + 1] + load.size[position]
        load.due[position] = staffing.due[task]
    beam.state["work"] += 4 * number + number * number // 8


@inline_kernel
def tabulate(
    question: StaffedQuestion, load: Load, number: int, gains: Floats, most: Floats
) -> int:
    """The knapsack over the candidates from each position on. Returns the work.

    It ignores precedence and rounds sizes down, so no load gains more.
    """
    cells = (question.capacity >> question.cell_bits) + 1
    for cell in range(cells):
        most[number, cell] = 0.0
    for position in range(number - 1, -1, -1):
        size, gain = load.size[position] >> question.cell_bits, gains[load.task[position]]
        row, below = most[position], most[position + 1]
        for cell in range(size):
            row[cell] = below[cell]
        target, without = row[size:cells], below[size:cells]
        for cell in range(len(target)):
            target[cell] = max(without[cell], below[cell] + gain)
    return int(number * (3 + cells // 10))
