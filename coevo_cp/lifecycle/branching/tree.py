"""Branch and price (Barnhart, Johnson, Nemhauser, Savelsbergh and Vance 1998), best bound first.

A node is bounded by column generation. It is split until it has one choice of hours for each
generation and whole numbers of workers and dear equipment. Then the labeling algorithm takes it
in turns, with ever more labels: as a beam search for plans, and for a bound. The latter starts
without totals and adds those that its best label evades, which is the decremental state-space
relaxation of Righini and Salani (2008).

It takes a `Lifecycle`, limits that keep a best plan, and a valid plan. It gives ever better plans
and bounds. It draws no random numbers, so these come in the same order in every run.
"""

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from coevo_cp.lifecycle.anneal.annealer import smallest_life
from coevo_cp.lifecycle.branching.columns import Choice, ColumnGeneration, Node, shortest_paths
from coevo_cp.lifecycle.branching.labeling import Labeling
from coevo_cp.lifecycle.branching.master import (
    Master,
    Mix,
    first_multipliers,
    widest_ranges,
)
from coevo_cp.lifecycle.branching.places import places_of
from coevo_cp.lifecycle.branching.stages import Stages
from coevo_cp.lifecycle.branching.stations import Stations, stations_of, without_dominated
from coevo_cp.lifecycle.branching.totals import costs_of, totals_of
from coevo_cp.lifecycle.choose_hours import has_choice_of_hours
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.lifecycle.workforce import HoursChoice, relaxed_hours
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.search.budget import Budget
from coevo_cp.search.parallel import all_of

# A plan that costs at most this part more than the best is about as good.
NEAR = 1e-3
_WIDEST = 200
_MOST_ARCS_A_GENERATION = 3_000_000
_MOST_ARCS = 10_000_000
_SECONDS_TO_BUILD_AN_ARC = 3e-7
# A count is branched on ahead of labeling if rounding it is worth this part of the plan's cost.
_DEAR = 0.004
_FRACTIONAL = 0.01
# A node is put back once its bound is this part of the plan's cost ahead of the next node's.
_AHEAD = 0.007
# A leaf's first and greatest widths, and the factor from one turn to the next. Labels with more
# than a few totals take more memory.
_FIRST_BEAM = 1_500
_WIDEST_BEAM = 24_000
_FIRST_LABELS = 12_000
_MOST_LABELS = 3_100_000
_FEW_TOTALS = 2
_GROWTH = 4
# A pass for a bound looks this many times as far beyond the last as that did.
_STRIDE = 1.2
# The complete labels of a pass that are evaluated.
_MOST_PLANS = 60
# The columns that a child gets beside those of the solution.
_RECENT_COLUMNS = 30
# Costs that differ by less are the same.
_TOLERANCE = 1e-4


@dataclass(eq=False)
class _Leaf:
    """A node that labeling takes. `counted` are the indices of the totals that its bound has."""

    node: Node
    master: Master
    mix: Mix
    counted: list[int] = field(default_factory=list)
    # The widths of its next passes. The beam search waits for the other to catch up.
    beam: int = _FIRST_BEAM
    labels: int = _FIRST_LABELS
    # The reduced costs that its passes for a bound have reached.
    reached: list[float] = field(default_factory=list)

    @property
    def most_labels(self) -> int:
        return _MOST_LABELS // (1 if len(self.counted) <= _FEW_TOTALS else _GROWTH)


class Networks(NamedTuple):
    """The stations within some limits, by undecided generation."""

    limits: SizeLimits
    stations: dict[int, Stations]


def networks_of(life: Lifecycle, limits: SizeLimits, budget: Budget) -> Networks:
    """Raises TooLarge, also where building them would take too long."""
    arcs_left = int(min(_MOST_ARCS, budget.left / _SECONDS_TO_BUILD_AN_ARC))
    undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
    networks = {}
    # The longest first, since it is the likeliest to have too many.
    for g in sorted(undecided, key=lambda g: -len(life.workloads[g].routing.blocks)):
        if budget.exhausted or limits.widest > _WIDEST:
            raise TooLarge
        most = min(arcs_left, _MOST_ARCS_A_GENERATION)
        networks[g] = stations_of(life.workloads[g], limits.widest, most)
        if _moves_are_free(life):
            networks[g] = without_dominated(networks[g])
        arcs_left -= len(networks[g])
        budget.spend(_SECONDS_TO_BUILD_AN_ARC * len(networks[g]))
    if not networks:
        raise TooLarge
    return Networks(limits, dict(sorted(networks.items())))


def _moves_are_free(life: Lifecycle) -> bool:
    """Whether a plan is no worse with a task at another station, where that needs no more."""
    economy = life.economy
    priced = economy.move_cost.any() or np.isfinite(economy.max_task_moves).any()
    return not (priced or economy.counts_people or has_choice_of_hours(life))


class BranchAndPrice:
    """A search that can be advanced several times. Raises TooLarge."""

    def __init__(self, life: Lifecycle, networks: Networks, plan: Lines, budget: Budget) -> None:
        limits = networks.limits
        self._life = life
        self._limits = limits
        self._places = places_of(life)
        self._first_plan = plan
        self.plan = plan
        self.cost = life.cost(plan)
        # The plans that were `NEAR` the best when they were found, with their costs.
        self.near_best: list[tuple[float, Lines]] = []
        multipliers = first_multipliers(life, limits, budget)
        if multipliers is None or self._places.placed(plan) is None:
            raise TooLarge
        hours = [_cheapest_first(choices) for choices in relaxed_hours(life)]
        root = Node(
            bound=-math.inf,
            choices={
                g: [Choice(index, own, np.zeros(len(own), np.bool_)) for index in hours[g]]
                for g, own in networks.stations.items()
            },
            ranges=widest_ranges(life, limits),
            columns=[],
            multipliers=multipliers,
        )
        self._order = itertools.count()
        self._open: list[tuple[float, int, Node | _Leaf]] = []
        self._push(root)
        # Until a first leaf has been searched, a node's likelier child comes next, for a good plan.
        self._diving: Node | _Leaf | None = root
        # The least bound of the nodes for which nothing more can be done.
        self._given_up = math.inf
        # Those of the latest `advance`.
        self._on_plan: Callable[[Lines], object] = lambda lines: None
        self._workers = 1
        self._seeks_plans = True

    @property
    def bound(self) -> float:
        """No plan costs less."""
        return min(self.cost, self._given_up, *(bound for bound, _, _ in self._open[:1]))

    @property
    def has_ended(self) -> bool:
        return not self._open or self._open[0][0] >= self.cost - _TOLERANCE

    def advance(
        self,
        budget: Budget,
        on_plan: Callable[[Lines], object],
        on_bound: Callable[[float], None],
        workers: int = 1,
        known: Callable[[], Lines | None] | None = None,
    ) -> None:
        """Search until it has ended or the budget has. A plan is reported if it is no worse.

        Where another search has the best plan `known`, this one spends no time on beam searches.
        """
        self._on_plan = on_plan
        self._workers = workers
        self._seeks_plans = known is None
        while not (self.has_ended or budget.exhausted):
            if known:
                self._diving = None
                self._adopt(known())
            items = [item for _, _, item in self._open]
            _, _, item = self._open.pop(items.index(self._diving) if self._diving in items else 0)
            following = (
                self._label(item, budget) if isinstance(item, _Leaf) else self._solve(item, budget)
            )
            for each in following:
                self._push(each)
            if item is self._diving:
                self._diving = following[0] if following and isinstance(item, Node) else None
            on_bound(self.bound)

    def _adopt(self, plan: Lines | None) -> None:
        if plan and (cost := self._life.cost(plan)) < self.cost:
            self.plan = plan
            self.cost = cost

    def _push(self, item: Node | _Leaf) -> None:
        bound = (item.node if isinstance(item, _Leaf) else item).bound
        if bound < self.cost - _TOLERANCE:
            bisect.insort(self._open, (bound, next(self._order), item))

    def _give_up(self, node: Node) -> list[Node | _Leaf]:
        self._given_up = min(self._given_up, node.bound)
        return []

    # Column generation and branching

    def _solve(self, node: Node, budget: Budget) -> list[Node | _Leaf]:
        master = Master(self._places, self._limits, node.ranges, 2 * max(1.0, abs(self.cost)))
        hours = {g: [choice.hours for choice in own] for g, own in node.choices.items()}
        for plan in (self._first_plan, self.plan):
            master.add_plan(plan, hours)
        for column in node.columns:
            if column.hours is None or column.hours in hours[column.g]:
                master.add(column)
        cutoff = self.cost - _TOLERANCE
        enough = cutoff
        if self._open and node is not self._diving:
            enough = min(cutoff, max(node.bound, self._open[0][0]) + _AHEAD * abs(self.cost))
        try:
            mix = ColumnGeneration(master, node, cutoff, budget, self._workers).solve(enough)
        except TooLarge:
            if not budget.exhausted:
                return self._give_up(node)
            mix = None
        if mix is None:
            node.columns = master.columns
            return [node]
        used = itertools.compress(master.columns, mix.weights > 0)
        node.columns = [*used, *master.columns[-_RECENT_COLUMNS:]]
        children = self._by_count(node, mix, _DEAR * abs(self.cost))
        return [*(children or _by_hours(node, master, mix))] or [_Leaf(node, master, mix)]

    def _by_count(self, node: Node, mix: Mix, least_worth: float) -> list[Node]:
        """Fewer and more of what is dearest to round, if that is worth more than `least_worth`.

        The nearer comes first.
        """
        economy = self._life.economy
        price = np.column_stack([economy.purchase, economy.labor]) * economy.horizon.weight[:, None]
        fraction = np.abs(mix.counts - mix.counts.round())
        worth = np.where(fraction > _FRACTIONAL, fraction * price, -1.0)
        if worth.max() < least_worth:
            return []
        index = np.unravel_index(worth.argmax(), worth.shape)
        low, high = map(np.copy, node.ranges)
        low[index] = math.ceil(mix.counts[index])
        high[index] = math.floor(mix.counts[index])
        fewer = replace(node, ranges=node.ranges._replace(high=high))
        more = replace(node, ranges=node.ranges._replace(low=low))
        return [fewer, more] if mix.counts[index] % 1 < 0.5 else [more, fewer]

    # Labeling

    def _label(self, leaf: _Leaf, budget: Budget) -> list[Node | _Leaf]:
        try:
            return self._label_within_limits(leaf, budget)
        except TooLarge:
            return [leaf] if budget.exhausted else self._split(leaf)

    def _label_within_limits(self, leaf: _Leaf, budget: Budget) -> list[Node | _Leaf]:
        node = leaf.node
        relaxed = leaf.master.relaxed(node.multipliers)
        found = shortest_paths(leaf.master, relaxed, node.choices, budget)
        paths = {g: own[0] for g, own in found.items()}
        base = relaxed.constant + sum(own.cost for own in paths.values())
        if base >= self.cost:
            return []
        totals = totals_of(leaf.master, relaxed, {g: own.hours for g, own in paths.items()})
        gap = self.cost - base
        counted = [totals[index] for index in leaf.counted]
        # Early stages then keep few labels that a later one would drop.
        threshold = gap
        if len(leaf.reached) > 1:
            threshold = min(gap, leaf.reached[-1] + _STRIDE * (leaf.reached[-1] - leaf.reached[-2]))
        passes = [(Stages(leaf.master, relaxed, counted, is_beam=False), leaf.labels, threshold)]
        widest_beam = min(_WIDEST_BEAM, leaf.labels * _FIRST_BEAM // _FIRST_LABELS)
        if self._seeks_plans and leaf.beam <= widest_beam:
            beam = Stages(leaf.master, relaxed, totals, is_beam=True)
            passes.append((beam, leaf.beam, gap + NEAR * abs(self.cost) + _TOLERANCE))
        jobs = [
            partial(Labeling, stages, paths, width, most, budget) for stages, width, most in passes
        ]
        labeling, *beams = all_of(jobs, self._workers)
        for each in (*beams, labeling):
            self._evaluate(each, base)
        leaf.beam *= _GROWTH ** len(beams)
        node.bound = max(node.bound, base + labeling.least)
        if labeling.least >= labeling.dropped:
            is_stuck = labeling.least <= max(leaf.reached, default=-math.inf)
            leaf.reached = [] if is_stuck else [*leaf.reached, labeling.least]
            leaf.labels *= _GROWTH
            return [leaf] if leaf.labels <= leaf.most_labels else self._split(leaf)
        _, cheapest = next(labeling.plans())
        evaded = costs_of(self._life, cheapest, totals)
        evaded[leaf.counted] = 0
        if evaded.max() <= _TOLERANCE / len(totals):
            # Smoothed multipliers still price a limit that does not bind, which loses a little.
            return self._split(leaf) if node.is_precise else [replace(node, is_precise=True)]
        leaf.counted += np.flatnonzero(evaded >= evaded.max() / 2).tolist()
        leaf.reached = []
        leaf.labels = min(leaf.labels, leaf.most_labels)
        return [leaf]

    def _split(self, leaf: _Leaf) -> list[Node | _Leaf]:
        """Labeling can do no more, but other prices may."""
        return [*self._by_count(leaf.node, leaf.mix, 0.0)] or self._give_up(leaf.node)

    def _evaluate(self, labeling: Labeling, base: float) -> None:
        best = None
        for reduced_cost, lines in itertools.islice(labeling.plans(), _MOST_PLANS):
            near = self.cost + NEAR * abs(self.cost)
            if base + reduced_cost > near + _TOLERANCE:
                break
            cost = self._life.cost(lines)
            if cost <= near:
                self.near_best.append((cost, lines))
            if cost < self.cost + (_TOLERANCE if best is None else -_TOLERANCE):
                best = lines
                self.cost = min(self.cost, cost)
        if best is not None:
            self.plan = best
            self._on_plan(best)


def _cheapest_first(choices: list[HoursChoice]) -> list[int]:
    """The indices of some hours, by the least that their workers cost."""
    costs = [each.least_paid * each.time.labor + each.time.overhead for each in choices]
    return sorted(range(len(choices)), key=costs.__getitem__)


def _by_hours(node: Node, master: Master, mix: Mix) -> list[Node]:
    """The likeliest hours and the others, of the generation in which they are most in doubt."""
    weights = Counter[tuple[int, int | None]]()
    for column, weight in zip(master.columns, mix.weights.tolist(), strict=False):
        weights[column.g, column.hours] += weight
    likeliest = {
        g: max(own, key=lambda choice: weights[g, choice.hours])
        for g, own in node.choices.items()
        if len(own) > 1
    }
    if not likeliest:
        return []
    g = min(likeliest, key=lambda g: weights[g, likeliest[g].hours])
    others = [choice for choice in node.choices[g] if choice is not likeliest[g]]
    return [replace(node, choices=node.choices | {g: own}) for own in ([likeliest[g]], others)]


def exercise_kernels() -> None:
    """Call each kernel once."""
    life, plan = smallest_life()
    limits = SizeLimits(1, 1, 1)
    budget = Budget(math.inf)
    tree = BranchAndPrice(life, networks_of(life, limits, budget), plan, budget)
    # A plan that seems dearer keeps the search from ending at its first bound.
    tree.cost += 1
    tree.advance(budget, lambda lines: None, lambda bound: None)
