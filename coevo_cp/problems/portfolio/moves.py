"""Kernels that anneal variants, rates and stations together. Each trial is priced in full."""

import math
from enum import IntEnum
from typing import NamedTuple

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.search.compiled import inline_kernel, inner_kernel, kernel
from coevo_cp.search.xorshift import below

# A uniform number is one of so many.
_DRAWS = 1 << 30
_LARGEST_RATE_STEP = 0.3
# An odd power of a uniform number, which makes most steps small.
_RATE_STEP_POWER = 5
_SHORTFALL_WEIGHT = 0.1
# Keeps a total rate of 0 from being divided by.
_TINY_RATE = 1e-15


class Move(IntEnum):
    MOVE_BLOCK = 0
    SWAP_BLOCKS = 1
    SHIFT_CENTER = 2
    CHANGE_INSTANCE = 3
    TRADE_INSTANCES = 4
    CHANGE_RATE = 5
    TRANSFER_RATE = 6


# How often each move is tried, relative to the others.
MOVE_WEIGHTS = {
    Move.MOVE_BLOCK: 0.12,
    Move.SWAP_BLOCKS: 0.15,
    Move.SHIFT_CENTER: 0.03,
    Move.CHANGE_INSTANCE: 0.15,
    Move.TRADE_INSTANCES: 0.3,
    Move.CHANGE_RATE: 0.1,
    Move.TRANSFER_RATE: 0.15,
}


class Tables(NamedTuple):
    work: Floats
    # By module: its first instance (and one entry more), and its block.
    first_option: Ints
    block_of: Ints
    with_choice: Ints
    # The needs and then the prohibitions: combination c is members[starts[c] : starts[c + 1]].
    starts: Ints
    members: Ints
    module_of: Ints
    shares: Floats
    demanded: int
    # Rows of a block and one that may not stand before it.
    arcs: Ints
    # By block and station.
    permitted: Bools
    # By dimension and block, as parts of a station's room. An `apart` group is a dimension too.
    amounts: Floats
    widest: int
    max_centers: int
    # By Move.
    cumulative_weights: Floats


class Genes(NamedTuple):
    # A slot holds a variant: picks[slot * modules + module] is an instance.
    picks: Ints
    rates: Floats
    station: Ints
    centers: Ints


class Scratch(NamedTuple):
    # times[station, slot], and used[station] of one dimension.
    times: Floats
    used: Floats
    random: Ints


@inline_kernel
def _uniform(random: Ints) -> float:
    return below(random, _DRAWS) / _DRAWS


@inline_kernel
def move_block(tables: Tables, genes: Genes, random: Ints, block: int) -> None:
    """A block goes to any station that precedence leaves it."""
    first = 0
    last = len(genes.centers) - 1
    for arc in range(len(tables.arcs)):
        if tables.arcs[arc, 1] == block:
            first = max(first, genes.station[tables.arcs[arc, 0]])
        elif tables.arcs[arc, 0] == block:
            last = min(last, genes.station[tables.arcs[arc, 1]])
    genes.station[block] = first + below(random, last - first + 1)


@inline_kernel
def swap_blocks(tables: Tables, genes: Genes, random: Ints) -> None:
    """A block moves, and so does one of those that it joins."""
    blocks = len(genes.station)
    block = below(random, blocks)
    start = below(random, blocks)
    move_block(tables, genes, random, block)
    for other in range(start, start + blocks):
        if other % blocks != block and genes.station[other % blocks] == genes.station[block]:
            move_block(tables, genes, random, other % blocks)
            return


@inline_kernel
def shift_center(tables: Tables, genes: Genes, random: Ints) -> None:
    """One station may gain a center, and one may lose one."""
    gaining = below(random, len(genes.centers))
    losing = below(random, len(genes.centers))
    genes.centers[gaining] = min(tables.widest, genes.centers[gaining] + below(random, 2))
    genes.centers[losing] = max(1, genes.centers[losing] - below(random, 2))


@inline_kernel
def change_instance(tables: Tables, genes: Genes, random: Ints, partners: int) -> None:
    """A slot takes another instance, and up to `partners` slots that had it take the old one."""
    modules = len(tables.block_of)
    slots = len(genes.rates)
    module = tables.with_choice[below(random, len(tables.with_choice))]
    first = tables.first_option[module]
    end = tables.first_option[module + 1]
    gene = below(random, slots) * modules + module
    start = below(random, slots)
    old = genes.picks[gene]
    shift = 1 + below(random, end - first - 1)
    new = first + (old - first + shift) % (end - first)
    for slot in range(start, start + slots):
        other = slot % slots * modules + module
        if partners and genes.picks[other] == new:
            genes.picks[other] = old
            partners -= 1
    genes.picks[gene] = new


@inline_kernel
def change_rate(genes: Genes, random: Ints, from_other: bool) -> None:
    """A slot's rate changes, mostly by little, and at another slot's expense if `from_other`."""
    slot = below(random, len(genes.rates))
    other = below(random, len(genes.rates))
    step = _LARGEST_RATE_STEP * (2 * _uniform(random) - 1) ** _RATE_STEP_POWER
    change = max(-genes.rates[slot], step)
    genes.rates[slot] += change
    if from_other:
        genes.rates[other] = max(0.0, genes.rates[other] - change)


@inner_kernel
def _propose(tables: Tables, genes: Genes, random: Ints) -> None:
    draw = _uniform(random) * tables.cumulative_weights[-1]
    move = 0
    while draw >= tables.cumulative_weights[move]:
        move += 1
    if move == Move.MOVE_BLOCK:
        move_block(tables, genes, random, below(random, len(genes.station)))
    elif move == Move.SWAP_BLOCKS:
        swap_blocks(tables, genes, random)
    elif move == Move.SHIFT_CENTER:
        shift_center(tables, genes, random)
    elif move == Move.CHANGE_INSTANCE or move == Move.TRADE_INSTANCES:
        partners = 1 + below(random, 2)
        change_instance(tables, genes, random, partners if move == Move.TRADE_INSTANCES else 0)
    else:
        change_rate(genes, random, move == Move.TRANSFER_RATE)


@inner_kernel
def _market(tables: Tables, genes: Genes) -> tuple[float, float, int]:
    """The oversupply, the shortfall, and the number of prohibited combinations on offer."""
    oversupply = 0.0
    shortfall = 0.0
    banned = 0
    modules = len(tables.block_of)
    for combination in range(len(tables.starts) - 1):
        supply = 0.0
        having = 0
        for slot in range(len(genes.rates)):
            has = True
            for i in range(tables.starts[combination], tables.starts[combination + 1]):
                has &= genes.picks[slot * modules + tables.module_of[i]] == tables.members[i]
            if has:
                supply += genes.rates[slot]
                having += 1
        if combination < len(tables.shares):
            excess = supply - tables.shares[combination]
            shortfall += max(0.0, -excess)
            if combination < tables.demanded:
                oversupply += max(0.0, excess)
        else:
            banned += having
    return oversupply, shortfall, banned


@inner_kernel
def _efficiency(tables: Tables, genes: Genes, scratch: Scratch) -> tuple[float, float]:
    """The line's efficiency, and the overload of the market and the stations."""
    times = scratch.times
    paces = scratch.used
    modules = len(tables.block_of)
    slots = len(genes.rates)
    stations = len(genes.centers)
    times[:] = 0.0
    for module in range(modules):
        station = genes.station[tables.block_of[module]]
        for slot in range(slots):
            times[station, slot] += tables.work[genes.picks[slot * modules + module]]
    made = genes.rates.sum() + _TINY_RATE
    work = 0.0
    spread = 0.0
    imbalance = 0.0
    overload = stations * max(0.0, made - 1)
    for station in range(stations):
        load = 0.0
        deviation = 0.0
        for slot in range(slots):
            load += genes.rates[slot] * times[station, slot]
        for slot in range(slots):
            deviation += genes.rates[slot] * abs(times[station, slot] - load / made)
        paces[station] = load / genes.centers[station]
        work += load
        if load:
            spread += deviation / load
        overload += 2 * max(0.0, paces[station] - 1) / stations
    total = paces.sum()
    if total:
        for station in range(stations):
            imbalance += abs(paces[station] / total - 1 / stations)
    evenness = 1 / (1 + imbalance) + 1 / (1 + spread / stations)
    return (work / genes.centers.sum() + evenness) / 3, overload


@inner_kernel
def _line_violation(tables: Tables, genes: Genes, scratch: Scratch) -> float:
    """How far the line is from the rules that rates cannot mend."""
    violation = max(0.0, genes.centers.sum() - tables.max_centers)
    for block in range(len(genes.station)):
        if not tables.permitted[block, genes.station[block]]:
            violation += 1
    for dimension in range(len(tables.amounts)):
        scratch.used[:] = 0.0
        for block in range(len(genes.station)):
            scratch.used[genes.station[block]] += tables.amounts[dimension, block]
        for used in scratch.used:
            if used > 1:
                violation += min(used, 2 + math.log(used))
    return violation


@kernel
def energy(tables: Tables, genes: Genes, scratch: Scratch, penalty: float) -> float:
    """-F, plus `penalty` for each unit by which a rule is broken."""
    oversupply, shortfall, banned = _market(tables, genes)
    efficiency, overload = _efficiency(tables, genes, scratch)
    violation = _line_violation(tables, genes, scratch)
    broken = _SHORTFALL_WEIGHT * shortfall + overload + banned + violation
    # A shortfall counts as oversupply too, since mending it mostly makes some.
    return penalty * broken - 1 / (1 + oversupply + (1 + penalty) * shortfall) - efficiency


@inner_kernel
def _copy(source: Genes, target: Genes) -> None:
    for i in range(len(source.picks)):
        target.picks[i] = source.picks[i]
    for i in range(len(source.rates)):
        target.rates[i] = source.rates[i]
    for i in range(len(source.station)):
        target.station[i] = source.station[i]
    for i in range(len(source.centers)):
        target.centers[i] = source.centers[i]


@kernel
def anneal(
    tables: Tables,
    genes: Genes,
    trial: Genes,
    scratch: Scratch,
    steps: int,
    temperature: float,
    penalty: float,
) -> None:
    """Take so many steps by the Metropolis rule. `trial` must start as a copy of `genes`."""
    current = energy(tables, genes, scratch, penalty)
    for _ in range(steps):
        _propose(tables, trial, scratch.random)
        tried = energy(tables, trial, scratch, penalty)
        if tried <= current - temperature * math.log(1 - _uniform(scratch.random)):
            _copy(trial, genes)
            current = tried
        else:
            _copy(genes, trial)
