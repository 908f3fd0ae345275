"""The driver of the market's simulated annealing: families in, better families out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Bools, Ints
from coevo_cp.line.assembly import assembly_of
from coevo_cp.market.anneal import steps
from coevo_cp.market.anneal.estimates import (
    ONE_GENERATION,
    ChangeEstimate,
    LineEstimate,
    Tree,
    free_changes,
    plain_line,
)
from coevo_cp.market.anneal.moves import MOVE_WEIGHTS, Move
from coevo_cp.market.anneal.sales import has_all
from coevo_cp.market.anneal.state import State, empty_state
from coevo_cp.market.anneal.tables import catalog_of, demand_of
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Families, Family, Variant
from coevo_cp.market.survey import market_of
from coevo_cp.search.annealing import Cooling
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels


@dataclass(frozen=True)
class MarketTuning:
    """The weights of the moves stand with the moves."""

    # Temperatures, as parts of the market's dearest margin over the root of its respondents.
    hot: float = 0.025
    cold: float = 0.0015
    quench: float = 0.1
    # With more slots than this, each has less at stake, and temperatures fall in proportion.
    usual_slots: int = 4
    # The penalty weight of a center's overload starts at this many times what the work in it could
    # earn, and grows by the second factor.
    first_penalty: float = 3.0
    penalty_growth: float = 30.0
    # Variants on offer at once: at most the first number, and the second over the rows.
    most_slots: int = 256
    most_slot_rows: int = 500_000
    # Beyond this many, the search sees only the first draws of randomized first choice.
    most_rows: int = 20_000
    # Tries in one focus: the least, and more for each slot, since the focus takes that longer.
    tries_a_slot: int = 2
    least_tries: int = 8
    # A full search tries each change to each of this many variants so many times.
    searched_variants: int = 12
    tries_a_change: int = 400
    least_seconds: float = 0.02
    # A try's time is modelled, so that counted work is the same on every machine.
    seconds_a_try: float = 1.2e-7
    seconds_a_respondent: float = 5e-10
    seconds_a_slot: float = 1e-9
    logit_slowdown: float = 2.0


_TUNING = MarketTuning()


def _spans(tree: Tree, markets: Sequence[Market]) -> tuple[Bools, Ints]:
    """The sets of generations that a move may change together, and the leader of each.

    Each generation leads four: itself, its path from the root, its subtree, and all generations.
    Those whose variants are decided are left out.
    """
    itself = np.eye(len(markets), dtype=bool)
    path = itself.copy()
    for g in range(1, len(markets)):
        path[g] |= path[tree.parent[g]]
    kinds = [itself, path, path.T, np.ones_like(itself)]
    spans = np.vstack(kinds) & [not market.decided for market in markets]
    leaders = np.tile(np.arange(len(markets)), len(kinds))
    wanted = spans.any(axis=1)
    return np.ascontiguousarray(spans[wanted]), leaders[wanted]


def _slot_count(market: Market) -> int:
    rows = len(market.units)
    affordable = max(_TUNING.searched_variants, _TUNING.most_slot_rows // rows)
    free = min(_TUNING.most_slots, affordable)
    if market.ranks:
        # Each respondent buys only one variant, so few more are of use.
        free = min(free, rows + 1)
    return min(market.max_variants, market.family.count(), len(market.required) + free)


class MarketAnnealer:
    """Improves the variants of one or more generations. Threads may share it."""

    def __init__(
        self,
        markets: Sequence[Market],
        favorites: Sequence[Variant],
        tree: Tree = ONE_GENERATION,
        must_offer: bool = False,
    ) -> None:
        self.family = markets[0].family
        self.markets = [market.with_fewer_draws(_TUNING.most_rows) for market in markets]
        self._tree = tree
        self.spans, self.leaders = _spans(tree, markets)
        slots = [_slot_count(market) for market in self.markets]
        self.catalog = catalog_of(self.family, favorites)
        self.demand = demand_of(self.markets, slots, must_offer)
        weights = MOVE_WEIGHTS if favorites else MOVE_WEIGHTS | {Move.TAKE_FAVORITE: 0}
        self.moves = np.repeat(np.array(list(weights), np.int64), list(weights.values()))
        dearest = sum(np.abs(self.family.margin[each]).max() for each in self.family.options)
        # The margin of a market in which everybody buys the dearest variant.
        self._money_scale = (dearest or 1.0) * sum(m.size for m in markets) / len(markets)
        searched = min(max(slots), _TUNING.searched_variants)
        self._tries = _TUNING.least_tries + _TUNING.tries_a_slot * searched
        slowdown = _TUNING.logit_slowdown if self.demand.logit_scale.any() else 1
        try_seconds = _TUNING.seconds_a_try + _TUNING.seconds_a_slot * max(slots)
        try_seconds += _TUNING.seconds_a_respondent * slowdown * self.demand.units.shape[1]
        self._round_seconds = (self._tries + 2 * searched) * len(markets) * try_seconds

    @property
    def effort(self) -> float:
        """Seconds for a full search."""
        variants = min(_TUNING.searched_variants, int(self.demand.slots.max()))
        changes = (1 + int((self.catalog.option_count - 1).sum())) * variants
        tries = _TUNING.tries_a_change * changes * math.sqrt(len(self.markets))
        return float(_TUNING.least_seconds + tries / self._tries * self._round_seconds)

    def variant_hash(self, variant: Variant) -> int:
        """As the kernels compute it."""
        return int(self.catalog.hashes[np.array(variant)[self.family.flexible]].sum())

    def family_hash(self, variants: Sequence[Variant]) -> int:
        """A family's entry in `LineEstimate.tabu`."""
        return steps.family_hash(np.array(list(map(self.variant_hash, variants)), np.int64))

    def setting(self, line: LineEstimate, changes: ChangeEstimate | None = None) -> steps.Setting:
        """The constants of one search. Without `changes`, a change of variants costs nothing."""
        changes = changes or free_changes()
        # The kernels write to these, and each thread needs its own.
        line = line._replace(groups=line.groups._replace(loads=line.groups.loads.copy()))
        changes = changes._replace(holds=changes.holds.copy(), developed=changes.developed.copy())
        return steps.Setting(
            self.catalog,
            self.demand,
            self._tree,
            line,
            changes,
            self.moves,
            self.spans,
            self.leaders,
        )

    def improve(
        self,
        families: Families,
        setting: steps.Setting,
        heat: float,
        rng: np.random.Generator,
        budget: Budget,
    ) -> list[Families]:
        """The best families for each allowance of spare centers.

        `heat` is the first temperature, as a part of that for a random start.
        """
        line = setting.line
        state = self.state(families, len(line.spare), int(rng.integers(1, 2**62)))
        scale = self._money_scale / math.sqrt(self.demand.units.shape[1])
        degree = scale * min(1.0, _TUNING.usual_slots / self.demand.slots.max())
        hot = degree * max(_TUNING.cold, heat * _TUNING.hot)
        cooling = Cooling(hot, degree * _TUNING.cold, _TUNING.quench)
        work = max(m.size * self.family.seconds.sum() / m.production_seconds for m in self.markets)
        centers = max(1.0, min(work, line.groups.capacity.sum(axis=1).max()))
        first_penalty = _TUNING.first_penalty * (self._money_scale / centers + scale)
        # To load the groups takes about as long again as to sell.
        round_seconds = 2 * self._round_seconds if line.groups.binding else self._round_seconds
        for stage in cooling.stages(budget):
            rounds = max(1, int(stage.seconds / round_seconds))
            penalty = first_penalty * _TUNING.penalty_growth**stage.progress
            if KERNELS.ready():
                anneal = KERNELS.compiled(steps.anneal)
                anneal(setting, state, rounds, self._tries, stage.temperature, penalty)
            else:
                steps.anneal(setting, state, 1, _TUNING.least_tries, stage.temperature, penalty)
            stage.seconds = rounds * round_seconds
        best = state.best
        found = np.flatnonzero(best.cost < math.inf)
        return list(dict.fromkeys(self.families(best.variants[a], best.offered[a]) for a in found))

    def families(self, variants: Ints, offered: Bools) -> Families:
        """The whole variants in the slots that are on offer."""
        families = []
        for slots, on_offer in zip(variants, offered, strict=True):
            whole = (tuple(sorted(own + self.family.common)) for own in slots[on_offer].tolist())
            families.append(tuple(sorted(whole)))
        return tuple(families)

    def state(self, families: Families, allowances: int, seed: int) -> State:
        """A variant keeps its slot from one generation to the next, so that moves can span them."""
        state = empty_state(self.catalog, self.demand, allowances, seed)
        slots = state.slots
        flexible = self.family.flexible
        slots_of: list[dict[Variant, int]] = []
        for g, (market, variants) in enumerate(zip(self.markets, families, strict=True)):
            before = slots_of[self._tree.parent[g]] if g else {}
            count = int(self.demand.slots[g])
            wanted = market.distinct([*market.required, *variants])[:count]
            slots_of.append(_assign_slots(wanted, count, before))
            slots.variants[g] = [market.choices[module][0] for module in flexible]
            for variant, slot in slots_of[g].items():
                slots.variants[g, slot] = [variant[module] for module in flexible]
                slots.offered[g, slot] = True
                slots.hashes[g, slot] = self.variant_hash(variant)
            slots.keys[g] = self.demand.keys[g, slots.variants[g]].sum(axis=1)
            for term, members in enumerate(self.demand.interactions[g], len(self.family.ids)):
                having = [has_all(self.catalog, v, members) for v in slots.variants[g]]
                slots.keys[g, having] += self.demand.keys[g, term]
        return state


def _assign_slots(
    wanted: Sequence[Variant], count: int, before: dict[Variant, int]
) -> dict[Variant, int]:
    """Of `count` slots, those that the variants had `before`, or free ones."""
    kept = {v: before[v] for v in wanted if v in before and before[v] < count}
    free = (slot for slot in range(count) if slot not in kept.values())
    return {v: kept[v] if v in kept else next(free) for v in wanted}


def _exercise() -> None:
    modules = [pb.Module(id="module", instances=[pb.Instance(id="instance")])]
    survey = pb.Survey(respondents=[pb.Respondent()])
    design = pb.Design(survey=survey, market_size=1, production_seconds=1)
    markets = [market_of(design, Family(pb.Family(modules=modules)), 1.0)]
    routing = assembly_of(modules, pb.LineRules()).everything
    annealer = MarketAnnealer(markets, [])
    setting = annealer.setting(plain_line(markets, [routing], np.ones(1)))
    KERNELS.compiled(steps.anneal)(setting, annealer.state(((),), 1, 1), 0, 0, 1.0, 1.0)


KERNELS = Kernels(__name__, [steps.anneal], _exercise)
