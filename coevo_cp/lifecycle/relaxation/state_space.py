"""State-space dynamic programming along the floor, with iterative deepening (Korf 1985).

A state is the closed set that each generation has reached. A stage gives one generation its next
station, and prices the changeover from its parent's station at that place. Costs are reduced costs
above the Lagrangian bound, so they never fall along a path, and a state at a threshold is dropped.
If none is left, the bound rises by the threshold, and the threshold grows.

It takes a `ColumnGeneration` and its bound. It gives ever higher bounds, and at last the lines that
are best in the relaxation. That ignores the cost of moving tasks and only prices hiring and the
limits on changeovers, so with those its best lines may not be the best plan. It needs each
generation's hours to be given.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Indices
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.lifecycle.relaxation.arcs import Arcs, ReducedPaths, decided_arcs
from coevo_cp.lifecycle.relaxation.column_generation import ColumnGeneration, LagrangianBound
from coevo_cp.lifecycle.relaxation.states import Stage, States
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.rules import CENTER
from coevo_cp.search.budget import Budget

# The first threshold, and the last where there is no plan, as parts of the Lagrangian bound.
_FIRST_THRESHOLD = 2e-4
_LAST_THRESHOLD = 4.0
# The threshold grows by these parts: quickly until a pass takes so many seconds, and then slowly.
_QUICK_GROWTH = 1.0
_QUICK_SECONDS = 0.1
_SLOW_GROWTH = 0.2
# After a pass that is too large it grows by half as much, down to this.
_LEAST_GROWTH = 0.08
_MOST_EQUIPMENT_PAIRS = 6_000_000
# States hold their numbers in 16 bits.
_LARGEST_NUMBER = 2**15 - 1


class Pass(NamedTuple):
    """No plan has less `reduced_cost`. `lines` have just that in the relaxation, if any do."""

    reduced_cost: float
    lines: Lines | None


class _BackPointers(NamedTuple):
    """For each state after a stage: the state before it, and the arc taken."""

    state: Indices
    arc: Indices

    def only(self, chosen: Bools) -> "_BackPointers":
        return _BackPointers(self.state[chosen], self.arc[chosen])


class StateSpaceSearch:
    """For a finite `bound`. Its searches raise TooLarge where memory or the budget ends."""

    def __init__(self, relaxation: ColumnGeneration, bound: LagrangianBound) -> None:
        self._life = relaxation.life
        self._model = relaxation.model
        self._bound = bound
        self._reduced_costs = bound.reduced_costs.clip(min=0)
        self._undecided = {
            g: ReducedPaths(paths, bound.station_prices[g]) for g, paths in relaxation.paths.items()
        }
        self._parents = self._life.horizon.parent.tolist()

    def deepen(
        self, best_cost: Callable[[], float], budget: Budget
    ) -> Iterator[tuple[float, Lines | None]]:
        """Yield each pass's bound on the objective, and its lines if it found any.

        No pass looks beyond `best_cost`, which is that of the best plan known at the time.
        """
        base = self._bound.value
        scale = max(1.0, abs(base))
        proven = 0.0
        # Counting every unit makes many more states, so it waits until the best lines need it.
        for count_units in (False, True):
            growth = _QUICK_GROWTH
            lines = None
            while lines is None and not budget.exhausted and proven < _LAST_THRESHOLD * scale:
                threshold = max(_FIRST_THRESHOLD * scale, proven * (1 + growth))
                threshold = min(threshold, best_cost() - base)
                if threshold <= proven:
                    return
                started = budget.used
                try:
                    proven, lines = self.search(threshold, count_units, budget)
                except TooLarge:
                    growth = min(growth, _SLOW_GROWTH) / 2
                    if growth < _LEAST_GROWTH or not proven:
                        raise
                    continue
                if budget.used - started > _QUICK_SECONDS:
                    growth = min(growth, _SLOW_GROWTH)
                yield base + proven, lines

    def search(self, threshold: float, count_units: bool, budget: Budget) -> Pass:
        """One pass over the states below the threshold.

        Buying and selling, and the limit on centers, count in full only with `count_units`.
        """
        life = self._life
        limits = self._model.limits
        if max(limits.widest * limits.length, life.existing.line.size) > _LARGEST_NUMBER:
            raise TooLarge
        kinds = len(life.economy.ids)
        arcs = {g: decided_arcs(held, kinds) for g, held in self._model.decided.items()}
        arcs |= {g: paths.arcs_below(threshold, budget) for g, paths in self._undecided.items()}
        stages = self._stages(arcs)
        ends = [arcs[g].end for g in (*range(len(self._parents)), TODAY)]
        states = States.start(len(arcs), kinds if count_units else 0)
        earlier: list[States] = []
        pointers: list[_BackPointers] = []
        lines = None
        for station in range(max(limits.length, len(life.existing.line.centers)) + 1):
            for stage in stages:
                usable = stage.arcs.usable_at(station, limits.length)
                states, taken = stage.advance(states, usable, threshold, budget)
                pointers.append(_BackPointers(taken.state, taken.arc))
                _check_memory([states, *earlier], pointers)
            ended = (states.node == ends).all(axis=1)
            total = np.where(ended, states.cost, np.inf)
            if count_units:
                total[ended] += self._whole_line_costs(states.units[ended])
            if total.min(initial=np.inf) < threshold:
                threshold = float(total.min())
                lines = self._trace_back(stages, pointers, int(total.argmin()))
            alive = ~ended & (states.cost < threshold)
            # Where numbers no longer matter, to get as far with fewer stations is no worse.
            if not count_units and station + 1 >= life.anchored:
                alive &= states.undominated_by(earlier)
                earlier.append(states[alive])
            if not alive.any():
                break
            states = states[alive]
            pointers[-1] = pointers[-1].only(alive)
        return Pass(threshold, lines)

    def _stages(self, arcs: dict[int, Arcs]) -> list[Stage]:
        """One for each generation, parents first. They are repeated for every station."""
        # No changeover leads into today's line.
        free = np.broadcast_to(0.0, (len(arcs[TODAY].units),) * 2)
        stages = [Stage(TODAY, arcs[TODAY], TODAY, free, [TODAY])]
        for g, parent in enumerate(self._parents):
            changeover = self._changeover_costs(g, arcs[parent], arcs[g])
            pending = sorted({other for other in self._parents[g + 1 :] if other <= g})
            stages.append(Stage(g, arcs[g], parent, changeover, pending))
        return stages

    def _changeover_costs(self, g: int, before: Arcs, after: Arcs) -> Floats:
        """Reduced costs of installing and removing, by a station's equipment before and after."""
        pairs = len(before.units) * len(after.units) * len(self._parents)
        if pairs > _MOST_EQUIPMENT_PAIRS or len(after.units) > _LARGEST_NUMBER:
            raise TooLarge
        change = self._model.changeovers[g]
        install = self._reduced_costs[change.installed]
        remove = self._reduced_costs[change.removed]
        classes = self._model.classes
        widths = np.arange(max(before.units.max(), after.units.max()) + 1)
        layers = (classes.slots(widths) @ classes.layers)[:, : install.shape[1]]
        cost = np.zeros((len(before.units), len(after.units)))
        for kind, (old, new) in enumerate(zip(before.units.T, after.units.T, strict=True)):
            # By width, the cost of installing all units, and of removing them.
            installing = layers @ install[kind]
            removing = layers @ remove[kind]
            by_widths = np.maximum(installing - installing[:, None], removing[:, None] - removing)
            cost += by_widths[old][:, new]
        return cost

    def _whole_line_costs(self, units: Indices) -> Floats:
        """By state, the reduced costs of buying, of selling and of the limit on centers."""
        cost = np.zeros(len(units))
        for g, change in enumerate(self._model.changeovers):
            net = units[:, g] - units[:, self._parents[g]]
            cost += net.clip(min=0) @ self._reduced_costs[change.bought]
            cost -= net.clip(max=0) @ self._reduced_costs[change.sold]
        for g, price in self._bound.slack_price.items():
            slack = self._model.most_centers[g] - units[:, g, CENTER].astype(np.int64)
            cost += np.where(slack < 0, np.inf, price * slack)
        return cost

    def _trace_back(self, stages: list[Stage], pointers: list[_BackPointers], state: int) -> Lines:
        taken = []
        for each in reversed(pointers):
            taken.append(each.arc[state])
            state = each.state[state]
        paths = np.reshape(taken[::-1], (-1, len(stages))).T
        lines = dict(self._life.kept)
        for stage, path in zip(stages, paths, strict=True):
            if stage.g in self._undecided:
                line = self._undecided[stage.g].line(stage.arcs, path)
                (hours,) = self._model.hours[stage.g]
                lines[stage.g] = replace(line, hours=hours.choice.time.hours)
        return tuple(lines[g] for g in range(len(lines)))


def _check_memory(states: list[States], pointers: list[_BackPointers]) -> None:
    used = sum(each.nbytes for each in states)
    used += sum(each.state.nbytes + each.arc.nbytes for each in pointers)
    if used > states[0].most_bytes:
        raise TooLarge
