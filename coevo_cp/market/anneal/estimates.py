"""The estimates of a line and of a change of variants, which the cost kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.market.anneal.state import Records
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Family

# What it takes to bring a resource into the line or to take it out. Money is as paid.
TOOL = [(name, float) for name in ("add_cost", "drop_cost", "add_seconds", "drop_seconds", "price")]


class Tree(NamedTuple):
    """The generations. A parent stands before its children."""

    risk_weight: float
    parent: Ints  # [generation]; -1 for the first
    discount: Floats  # [generation]
    running_factor: Floats  # [generation]: what its margin is worth on its first day
    ends: Bools  # [generation]: whether none follows it
    probability: Floats  # [generation]


ONE_GENERATION = Tree(0.0, np.array([-1]), np.ones(1), np.ones(1), np.ones(1, bool), np.ones(1))


class Groups(NamedTuple):
    """Sets of modules that share a capacity: blocks, or the stations of a given line."""

    binding: bool  # whether any group can pass its capacity
    staffed_apart: bool  # whether each group pays its own whole centers
    group_of: Ints  # [generation, module]
    common_seconds: Floats  # [generation, group]
    capacity: Floats  # [generation, group], in centers
    loads: Floats  # [group], for the kernel's use


class People(NamedTuple):
    """What a change of headcount costs, for each person."""

    hiring_cost: float
    layoff_cost: float
    headcount: float  # today's
    shifts: Floats  # [generation]


class LineEstimate(NamedTuple):
    """The surrogate for a line: its centers follow from the total work."""

    center_cost: float  # present cost of each center beyond the most that were owned before
    owned_centers: float
    smoothing: float  # 0: the search pays whole centers; 1: fractions of them
    labor: Floats  # [generation]: a staffed center, on the first day
    people: People
    most_centers: Floats  # [generation]
    # Allowances for the centers that are lost in packing. The first steers the search.
    spare: Floats
    groups: Groups
    # The tabu list: sorted hashes of the families whose line is known to cost more than this
    # estimate. The search may pass through them, but never returns one.
    tabu: Ints


class ChangeEstimate(NamedTuple):
    """The surrogate for a changeover. A tool is a resource that only some instances need."""

    launch_cost: float
    keeps_idle: bool  # whether a tool stays in the line once it is there
    existing: Ints  # hashes of today's variants
    development: Floats  # [instance]
    needs: Ints  # [instance]: tools, padded with -1
    tools: Records  # [generation, tool]; without rows where changes cost nothing
    max_work: Floats  # [generation]: seconds of changeover
    budget: Floats  # [generation]
    holds: Bools  # [generation, tool]; the last row is today's line
    developed: Bools  # [generation, instance]; the last row is today


def free_changes() -> ChangeEstimate:
    """The estimate where a change of variants costs nothing."""
    return ChangeEstimate(
        launch_cost=0.0,
        keeps_idle=False,
        existing=np.zeros(0, np.int64),
        development=np.zeros(0),
        needs=np.zeros((0, 0), np.int64),
        tools=np.zeros((0, 0), TOOL).view(np.recarray),
        max_work=np.zeros(0),
        budget=np.zeros(0),
        holds=np.zeros((0, 0), bool),
        developed=np.zeros((0, 0), bool),
    )


def groups_of(
    family: Family, group_of: Sequence[Sequence[int]], capacity: Floats, staffed_apart: bool
) -> Groups:
    """`group_of` is by generation and by every module of the family."""
    groups = np.array(group_of, np.int64)
    size = capacity.shape[1]
    modules = [family.module_of[instance] for instance in family.common]
    common = [np.bincount(row[modules], family.seconds[family.common], size) for row in groups]
    flexible = np.ascontiguousarray(groups[:, family.flexible])
    return Groups(True, staffed_apart, flexible, np.array(common, float), capacity, np.zeros(size))


def plain_line(
    markets: Sequence[Market], routings: Sequence[Routing], labor: Floats
) -> LineEstimate:
    """A line that costs only its staffed centers, with the limits that its rules set."""
    family = markets[0].family
    rules = routings[0].rules
    blocks = [[each.block_of[m] for m in range(len(family.options))] for each in routings]
    longest = [family.seconds[options].max() for options in family.options]
    slowest = max(np.bincount(row, longest).max() for row in blocks)
    pace = max(market.size / market.production_seconds for market in markets)
    capacity = np.full((len(markets), 1 + np.max(blocks)), float(rules.widest))
    groups = groups_of(family, blocks, capacity, staffed_apart=False)
    groups = groups._replace(binding=bool(slowest * pace > rules.widest))
    return LineEstimate(
        center_cost=0.0,
        owned_centers=0.0,
        smoothing=0.0,
        labor=labor,
        people=People(0.0, 0.0, 0.0, np.ones(len(markets))),
        most_centers=np.full(len(markets), float(rules.largest)),
        spare=np.zeros(1),
        groups=groups,
        tabu=np.zeros(0, np.int64),
    )
