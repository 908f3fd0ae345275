"""What the usual practices would have given."""

import copy
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from coevo import v1 as pb
from coevo_cp.lifecycle.anneal import one_line
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.floor import floor_order
from coevo_cp.lifecycle.futures import Foresight, likeliest_path
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.optimize import LinesSearch
from coevo_cp.line.line import Line
from coevo_cp.line.single.fewest import Fewest, constructed, fewest_centers
from coevo_cp.line.workload import Workload
from coevo_cp.search.baselines import Parts, Practice
from coevo_cp.search.budget import Budget
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Run

# What a search takes for each task of each generation to be set up and evaluated.
_SET_UP_SECONDS = 8e-5
# With so many tasks over all generations, a move at the root is too dear for the first line to
# settle in a search of the whole tree, and one path alone gives a better one. With still more, a
# usual time limit is too short for that and the search of the rest.
_LARGE_TREE = range(1_200, 8_000)


class Baselines:
    def __init__(self, run: Run[Lines], life: Lifecycle) -> None:
        self.run, self.life = run, life
        self.foresight = Foresight(run, life.horizon, self._search_path)
        self._set_up = _set_up_seconds(life)
        # Each generation's centers under `rebalance`, once they are known.
        self._fewest: list[int] = []

    def practices(self) -> Iterator[Practice[Lines]]:
        life, practice = self.life, partial(Practice[Lines], set_up_seconds=self._set_up)
        if len(life.existing.line.centers):
            yield practice("patching", self._patching, self._is_patched)
        if life.horizon.branches:
            large = sum(len(workload.routing.tasks) for workload in life.workloads) in _LARGE_TREE
            yield practice("most_likely", self._most_likely, weight=2, leads=large)
            yield Practice("", self.foresight.search, weight=2)
        if life.workloads[0].modes.has_choice:
            yield practice("first_processes", self._first_processes, self._has_first_processes)
        if _can_stay(life):
            yield practice("fixed_layout", self._fixed_layout, lambda x: not life.moves_a_task(x))
        yield practice("rebalance", self._rebalance, self._is_lean, set_up_seconds=2 * self._set_up)

    def _known(self, generations: Iterable[int]) -> list[Lines]:
        """The best plan's lines for some generations."""
        best = self.run.best
        return [tuple(best.decisions[g] for g in generations)] if best else []

    def _restricted(self, parts: Parts, life: Lifecycle, *starts: Lines) -> Lines | None:
        """The best plan under further rules, for which the main problem's bound holds too."""
        known = self._known(range(len(life.workloads)))
        best = _search(parts, life, [*known, *starts], bound=self.run.bound).best
        return best.decisions if best else None

    def _fixed_layout(self, parts: Parts) -> Lines | None:
        starts = [found.decisions for found in self.run.baselines.values()]
        return self._restricted(parts, replace(self.life, tasks_stay=True), *starts)

    def _first_processes(self, parts: Parts) -> Lines | None:
        """A pin to another process, and a kept line, still hold."""
        life, workloads = self.life, list(self.life.workloads)
        for g in set(range(len(workloads))).difference(life.kept):
            routing = copy.copy(workloads[g].routing)
            routing.pinned_modes = dict.fromkeys(life.assembly.processes, 0) | routing.pinned_modes
            workloads[g] = replace(workloads[g], routing=routing)
        return self._restricted(parts, _using(replace(life, workloads=workloads), Feature.PINS))

    def _has_first_processes(self, lines: Lines) -> bool:
        return all(
            g in self.life.kept or (line.mode == w.first_mode)[w.routing.has].all()
            for g, (w, line) in enumerate(zip(self.life.workloads, lines, strict=True))
        )

    def _rebalance(self, parts: Parts) -> Lines | None:
        """The fewest centers in each generation, and among such lines the cheapest."""
        life = self.life
        lines: list[Line] = []
        for g, workload in enumerate(life.workloads):
            # Half of the time goes to the single lines, in equal parts.
            share = 1 / (2 * len(life.workloads) - g)
            if g in life.kept:
                line: Line | None = life.kept[g]
            elif life.inserts and workload.routing.placements:
                line = self._smallest_on_floor(parts, g, share, lines)
            else:
                line = _smallest(self.run, workload, parts.budget.part(share)).line
            if line is None or self.run.whole_budget.interrupted:
                return None
            lines.append(line)
        self._fewest = [line.size for line in lines]
        lean = [w.under(max_centers=n) for w, n in zip(life.workloads, self._fewest, strict=True)]
        return self._restricted(parts, replace(life, workloads=lean), tuple(lines))

    def _smallest_on_floor(
        self, parts: Parts, g: int, share: float, earlier: Sequence[Line]
    ) -> Line | None:
        """The fewest centers where rules name existing stations and others can be inserted.

        The solvers of a single line know a station only by its number, so this takes a life cycle
        of one generation. Its new stations get labels that no other line has.
        """
        life = self.life
        alone = one_line.life_of_one_line(life.workloads[g], life.existing.line)
        alone = replace(alone, economy=replace(alone.economy, features=life.features))
        starts = [(replace(line, idle=frozenset()),) for (line,) in self._known([g])]
        best = _search(parts, alone, starts, share).best
        if best is None:
            return None
        (line,) = best.decisions
        taken = max((x.label.max() + 1 for x in (*earlier, *life.kept.values())), default=0)
        return replace(line, label=np.where(line.label < life.anchored, 0, taken) + line.label)

    def _is_lean(self, lines: Lines) -> bool:
        sizes = zip(lines, self._fewest, strict=False)
        return bool(self._fewest) and all(line.size <= fewest for line, fewest in sizes)

    def _patching(self, parts: Parts) -> Lines | None:
        """Each generation in turn, blind to later ones, with no task moved.

        Generations of one depth are searched together, since none of them affects another.
        """
        life, horizon = self.life, self.life.horizon
        most = np.zeros(len(horizon))
        most[list(life.kept)] = life.economy.max_task_moves[list(life.kept)]
        economy = replace(
            life.economy, max_task_moves=most, horizon=replace(horizon, risk_weight=0)
        )
        life = _using(replace(life, economy=economy), Feature.MAX_TASK_MOVES)
        depths = [len(horizon.path_to(g)) for g in range(len(horizon))]
        decided = dict(life.kept)
        while open_ := sorted({depths[g] for g in range(len(horizon)) if g not in decided}):
            # Without the time to go one by one, the rest is planned at once.
            hurried = parts.budget.left < self._set_up and len(open_) > 1
            parts.fair &= not hurried
            reached = [g for g, d in enumerate(depths) if hurried or d <= open_[0] or g in decided]
            stage = replace(life, kept=decided).along(reached)
            best = _search(
                parts, stage, self._known(reached), 1 if hurried else 1 / len(open_)
            ).best
            if best is None:
                return None
            decided = dict(zip(reached, best.decisions, strict=True))
        return tuple(decided[g] for g in range(len(horizon)))

    def _is_patched(self, lines: Lines) -> bool:
        """With later generations, even a plan that moves no task may have looked ahead."""
        return len(lines) == 1 and not self.life.moves_a_task(lines)

    def _search_path(self, parts: Parts, path: list[int], share: float) -> Run[Lines]:
        return _search(parts, self.life.along(path), self._known(path), share)

    def _most_likely(self, parts: Parts) -> Lines | None:
        """The likeliest future planned alone and kept, and the others adapted to it."""
        life, path = self.life, likeliest_path(self.life.horizon)
        alone = self._search_path(
            parts, path, math.sqrt(len(path) / len(life.workloads)) * 0.7
        ).best
        if alone is None or self.run.best is None:
            return None
        known = self.run.best.decisions
        elsewhere = [line for g, line in enumerate(known) if g not in path]
        lines = _relabeled(life, alone.decisions, [known[g] for g in path], elsewhere)
        kept = dict(zip(path, lines, strict=True)) | dict(life.kept)
        if floor_order(life, kept.values()) is None:
            return None
        grafted = tuple(kept.get(g, line) for g, line in enumerate(known))
        starts = [grafted] if floor_order(life, grafted) is not None else []
        keeping = replace(life, kept=dict(sorted(kept.items())))
        best = _search(parts, keeping, starts, bound=self.run.bound).best
        return best.decisions if best else None


def _search(
    parts: Parts, life: Lifecycle, starts: list[Lines], share: float = 1.0, bound: float = -math.inf
) -> Run[Lines]:
    run = parts.search(LinesEvaluator(life), partial(LinesSearch, life=life), starts, share, bound)
    parts.budget.spend(_set_up_seconds(life))
    return run


def _set_up_seconds(life: Lifecycle) -> float:
    return _SET_UP_SECONDS * sum(len(workload.routing.tasks) for workload in life.workloads)


def _using(life: Lifecycle, feature: Feature) -> Lifecycle:
    return replace(life, economy=replace(life.economy, features=life.economy.features | {feature}))


def _relabeled(life: Lifecycle, new: Lines, old: Sequence[Line], others: Sequence[Line]) -> Lines:
    """The new lines of a path, with labels that suit the other branches of the old plan.

    A new station takes the label of the old one with most of its tasks, or else an unused label.
    """
    if not life.inserts:
        return new
    settled = {*range(life.anchored), *(x for line in life.kept.values() for x in line.label)}
    labels = {label: label for label in settled}
    fresh = itertools.count(1 + max([*settled, *(x.label.max() for x in (*old, *others))]))
    for line, before in zip(new, old, strict=True):
        for station, label in enumerate(line.label.tolist()):
            if label not in labels:
                were = before.task_label[line.station == station]
                twin = int(np.bincount(were).argmax()) if len(were) else None
                labels[label] = next(fresh) if twin is None or twin in labels.values() else twin
    return tuple(replace(x, label=np.array([labels[label] for label in x.label])) for x in new)


def _can_stay(life: Lifecycle) -> bool:
    """Whether the existing line has its tasks where precedence and placing rules let them stay."""
    station = life.existing.line.station.tolist()
    for routing in (workload.routing for workload in life.workloads):
        for task in (task for task in routing.tasks if station[task] >= 0):
            first, last = routing.position_windows[routing.block_of[task]]
            if not first <= routing.position_of(station[task]) <= last or any(
                station[other] > station[task] for other in routing.no_later[task]
            ):
                return False
    return True


def _smallest(run: Run[Lines], workload: Workload, budget: Budget) -> Fewest:
    best = constructed(workload)
    annealed = run.method in (pb.METHOD_GENETIC, pb.METHOD_HYBRID)
    if annealed and best.line and not best.proven and not budget.exhausted:
        best.consider(workload, one_line.shrink(workload, best.line, run.rng, budget) or best.line)
    return fewest_centers(workload, budget, best)
