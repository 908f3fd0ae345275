"""How long and wide a line an exact method must allow, and what it may then claim.

A line can be larger than its work needs: idle centers and their resources are a store, bought
before a price rises, kept over a lull, or sold when a budget is tight. Where they are staffed, they
can also avoid a layoff. The limits are dominance rules, and docs/proofs.md has the argument for
each. They take a life cycle and the cost of a known plan, and give `SizeLimits`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.lifecycle.bounds import centers_affordable, units_owned
from coevo_cp.lifecycle.economy import Economy
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.line import Line
from coevo_cp.line.rules import CENTER, UNLIMITED, Rules
from coevo_cp.line.workload import Workload, centers_for
from coevo_cp.wording import count

# Wider stations would leave CP-SAT's integers too few digits for times and money.
_WIDEST = 100_000
# A likely line has this many stations for each center's worth of work, and a few more.
_STATIONS_A_CENTER = 1.3
_SPARE_STATIONS = 2
# The safe limits stand in for the likely ones up to these multiples of their length and width.
_LITTLE_LONGER = 1.5
_LITTLE_WIDER = 8
# So many choices of hours add as much to a model as one block does.
_HOURS_A_BLOCK = 2


@dataclass(frozen=True)
class SizeLimits:
    """The most stations of a line, centers of a station, and centers of a line."""

    length: int
    widest: int
    centers: int
    # A best plan lies within them, so a bound on the plans within holds for all.
    keeps_best: bool = False
    # If there is any plan, one lies within them.
    keeps_some: bool = False
    # The CP-SAT model also stands for the plans beyond them (`model/overflow.py`), so its bound
    # holds for all plans. No other method can use such limits.
    overflows: bool = False

    def variables(self, life: Lifecycle) -> int:
        """The number of choices of a station for a block, and more for a choice of hours."""
        blocks = sum(len(workload.routing.blocks) for workload in life.workloads)
        hours = sum(len(life.hours_options(g)) - 1 for g in range(len(life.workloads)))
        return self.length * (blocks + hours // _HOURS_A_BLOCK)

    def contains(self, other: "SizeLimits") -> bool:
        """Whether every line within the other limits is within these."""
        return (
            self.length >= other.length
            and self.widest >= other.widest
            and self.centers >= other.centers
        )

    @property
    def assumption(self) -> str:
        """What the user is told where these limits may have cut off the best plan."""
        return (
            f"The exact search tried only lines of at most {count(self.length, 'station')} with at "
            f"most {count(self.widest, 'center')} each. The bound does not rely on that. A limit "
            "on the line's size (line.max_centers or line.max_stations) makes a proof easier."
        )


def safe_limits(
    life: Lifecycle, spare_money: float, lightest: Lifecycle | None = None, any_plan: bool = True
) -> SizeLimits:
    """Limits that keep a best plan if any do, else some plan, else the plans without a store.

    A known plan costs `spare_money` more than `cost_bound`; it is infinite without one. Where
    the workloads are not known, `life` has the heaviest that can occur and `lightest` the others.
    With `any_plan`, limits that keep some plan are preferred until one is known.
    """
    best = _limits_for_best_plan(life, spare_money, lightest or life)
    some = _limits_for_some_plan(life, best)
    if best.widest > _WIDEST or best.length >= UNLIMITED:
        return some
    if any_plan and spare_money == math.inf and some.keeps_some and not some.contains(best):
        return some
    return best


def likely_limits(safe: SizeLimits, life: Lifecycle, lines: Sequence[Line]) -> SizeLimits:
    """A little more than the known lines take. The safe limits, where they are not much more."""
    lines = [*lines, *_decided_lines(life)]
    routings = [workload.routing for workload in life.workloads]
    work = max(map(_centers_for_all_work, life.workloads))
    serial = min(max(len(r.blocks) for r in routings), math.ceil(_STATIONS_A_CENTER * work))
    needed = max(life.anchored, *(routing.fewest_stations for routing in routings))
    length = _SPARE_STATIONS + max(serial, needed, *(len(line.centers) for line in lines))
    widest = max(work, *(int(line.centers.max(initial=1)) for line in lines))
    if safe.length <= _LITTLE_LONGER * length and safe.widest <= _LITTLE_WIDER * widest:
        return safe
    return _limits(min(length, safe.length), min(widest, safe.widest), safe.centers)


def overflow_limits(life: Lifecycle, lines: Sequence[Line]) -> SizeLimits | None:
    """Limits for a relaxation of all plans, for where a spare center costs too little to limit.

    It is exact unless its best solution reaches a limit, so one station may hold more than any of
    the known `lines`. None where buying equipment only to sell it gains money.
    """
    largest_known = max((line.size for line in lines), default=0)
    length = min(_useful_length(life) + 1, max(rules.longest for rules in _rules(life)))
    people = life.existing.headcount if _stores_people(life.economy) else 0
    widest = max(_useful_width(life), largest_known, people) + 1
    widest = min(widest, max(rules.widest for rules in _rules(life)))
    # Today's line may be larger than the rules allow.
    centers = max(length * widest, life.existing.line.size)
    if widest > _WIDEST or _resale_gains(life.economy):
        return None
    return SizeLimits(length, widest, centers, overflows=True)


def _limits_for_best_plan(life: Lifecycle, spare_money: float, lightest: Lifecycle) -> SizeLimits:
    """Taking a store away adds no work and no wage. It changes only trade, hiring and layoffs."""
    economy = life.economy
    length = max(rules.longest for rules in _rules(life))
    widest = max(rules.widest for rules in _rules(life))
    centers: float = max(rules.largest for rules in _rules(life))
    prices_at_empty_station = economy.purchase if economy.keep_idle else economy.purchase[:, CENTER]
    if not prices_at_empty_station.any() and not _stores_people(economy):
        length = min(length, _useful_length(life))
    elif all(rules.max_parallel == UNLIMITED for rules in _rules(life)) and not economy.keep_idle:
        # Stations that never have a task can be merged into the first of them.
        length = min(length, _useful_length(life) + 1)
    if not economy.purchase.any() and not _stores_people(economy):
        widest = min(widest, _useful_width(life))
    centers = min(centers, centers_affordable(life, spare_money, lightest))
    if np.isfinite(economy.budget).all():
        centers = min(centers, _centers_within_budgets(life))
    return replace(_limits(length, widest, centers), keeps_best=True, keeps_some=True)


def _limits_for_some_plan(life: Lifecycle, best: SizeLimits) -> SizeLimits:
    """A store makes a plan valid only by easing a later budget, and budgets limit its size."""
    has_later_budget = np.isfinite(life.economy.budget[1:]).any()
    largest_store = _centers_within_budgets(life) if has_later_budget else 0
    keeps_some = largest_store <= _WIDEST
    store = int(largest_store) if keeps_some else 0
    length = min(best.length, _useful_length(life) + store)
    widest = min(best.widest, max(_useful_width(life), store))
    return replace(_limits(length, widest, best.centers), keeps_some=keeps_some)


def _limits(length: int, widest: int, centers: float) -> SizeLimits:
    """Each of the three limits, tightened by the other two."""
    length = int(min(length, centers))
    widest = int(min(widest, centers))
    return SizeLimits(length, widest, int(min(length * widest, centers)))


def _stores_people(economy: Economy) -> bool:
    """Whether an idle center has workers who would cost money to lay off or to hire."""
    return economy.staff_idle and economy.counts_people


def _rules(life: Lifecycle) -> list[Rules]:
    return [workload.routing.rules for workload in life.workloads]


def _decided_lines(life: Lifecycle) -> list[Line]:
    return [life.existing.line, *life.kept.values()]


def _useful_length(life: Lifecycle) -> int:
    """The stations whose place matters, and those that have a task in some generation."""
    kept = sum(len(line.centers) for line in life.kept.values()) if life.inserts else 0
    return life.anchored + kept + sum(len(w.routing.blocks) for w in life.workloads)


def _useful_width(life: Lifecycle) -> int:
    """Capping every station at this leaves loads fitting at any hours, and adds no work."""
    standing = (int(line.centers.max(initial=1)) for line in _decided_lines(life))
    at_fewest_hours = (
        life.workload_at(g, min(life.hours_options(g), key=lambda time: time.net_seconds))
        for g in range(len(life.workloads))
    )
    return max(*standing, *map(_centers_for_all_work, at_fewest_hours))


def _centers_for_all_work(workload: Workload) -> int:
    """The centers for all tasks at one station, each in its slowest mode."""
    seconds = -workload.least(-workload.modes.seconds).sum()
    variance = -workload.least(-workload.modes.variance).sum()
    safety = workload.routing.rules.safety * math.sqrt(variance)
    return centers_for((seconds + safety) / workload.cycle)


def _centers_within_budgets(life: Lifecycle) -> float:
    """The most centers of a generation that has a budget, if all that it follows have one too.

    Unless trading gains money, each center beyond today's is paid from budgets or today's salvage.
    """
    economy = life.economy
    covered = np.isfinite(economy.budget)
    if not covered[0] or (covered[1:] & ~covered[life.horizon.parent[1:]]).any():
        return math.inf
    purchase = economy.purchase[covered].min(axis=0)
    salvage = economy.salvage[covered].max(axis=0)
    if purchase[CENTER] <= 0 or (salvage > purchase).any():
        return math.inf
    owned = units_owned(life.existing, len(economy.ids))
    money = economy.budget[covered].sum() + owned @ salvage
    return float(owned[CENTER] + money // purchase[CENTER] + 1)


def _resale_gains(economy: Economy) -> bool:
    """Whether in some scenario a unit sells for more than it cost earlier, both discounted."""
    horizon = economy.horizon
    purchase = horizon.discount[:, None] * economy.purchase
    salvage = horizon.discount[:, None] * economy.salvage
    return any(
        (salvage[path] > np.minimum.accumulate(purchase[path])).any() for path in horizon.paths
    )
