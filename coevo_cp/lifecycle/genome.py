"""The chromosome of a life cycle: each task's station and mode, the centers and the hours."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.lifecycle.anneal.annealer import Annealer
from coevo_cp.lifecycle.anneal.parameters import Schedule
from coevo_cp.lifecycle.anneal.repair import is_limited, repair
from coevo_cp.lifecycle.choose_hours import (
    Packing,
    Rota,
    estimated_hours,
    longest_hours,
    nearest_option,
    with_hours,
    workable_times,
)
from coevo_cp.lifecycle.construct import (
    continued_layout,
    equipped,
    repaired,
    shared_layout,
    usual_modes,
    widths,
)
from coevo_cp.lifecycle.floor import FloorPlan, floor_plan
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng


@dataclass(frozen=True)
class Breeding:
    """Chances of the operators. `size` means the tasks of all generations together."""

    # From this size on, new individuals start from the best plan known or from the narrowest line.
    long_line: int = 2_000
    # That a new individual continues the existing line, where there is one.
    continues: float = 0.7
    continues_if_limited: float = 0.95
    # That parents are cut between generations, not between stations.
    cut_in_time: float = 0.3
    # That a mutation copies one generation's line to others, rather than empty a station.
    copies_line: float = 0.5
    # That the local search may not widen the widest station.
    stays_narrow: float = 0.3
    # A new individual's local search takes least_seconds + seconds_a_size x size ** size_exponent.
    least_seconds: float = 0.005
    seconds_a_size: float = 1.1e-5
    size_exponent: float = 2.0
    # The most of that which goes to meeting the limits on changeovers.
    repair_share: float = 0.5
    # That a mutation changes the hours, and that it then estimates all anew, not those of one
    # generation.
    changes_hours: float = 0.4
    estimates_hours: float = 0.4
    # That a generation of a new individual works any hours, on a line of up to `Heating.small`.
    any_hours: float = 0.15
    # The ranges from which an estimate's `Packing` is drawn.
    slack: tuple[float, float] = (1.0, 1.06)
    spare: tuple[float, float] = (0.0, 0.6)
    tools: tuple[float, float] = (0.0, 1.5)
    # On a line with more centers than this, overtime that has been added is ever less likely to
    # be taken back, since all stations must fit at once. So its hours mostly stay during a local
    # search, unless that has no valid plan after this part of its time.
    few_centers: int = 8
    frees_hours_without_plan: float = 0.6


@dataclass(frozen=True)
class Heating:
    """How a local search's Schedule is drawn. Money is in centers for a generation."""

    least_hot: float = 0.15
    hot_a_tool: float = 0.3
    # The range of a factor on that heat.
    of_construction: tuple[float, float] = (0.7, 1.4)
    of_child: tuple[float, float] = (0.3, 0.9)
    cold_a_tool: float = 0.085
    cold_range: tuple[float, float] = (0.003, 0.03)
    # Cheaper resources are emphasized until they seem to cost this, in some runs only partly.
    emphasized_tool: float = 0.3
    partial_emphasis: float = 1 / 3
    smoothing: tuple[float, float] = (0.55, 0.85)
    # A line of so many tasks gets one long run, in which these values did best. Shorter lines'
    # values lie between.
    long_line: int = 700
    long_hot: float = 0.25
    long_cold: float = 0.014
    long_smoothing: float = 0.95
    long_penalty: float = 1.0
    # A small problem gets many short runs, which find more if they differ. Up to this size the
    # heat and the penalty vary by these further factors, and beyond it ever less.
    small: int = 100
    hotter: float = 3.0
    stiffer: float = 2.4


BREEDING = Breeding()
HEATING = Heating()
# For a warm start: cold, and with the whole line valid most of the time.
WARM_START = Schedule(hot=0.02, cold=0.008, smoothing=0.5, penalty=8, part_size=UNLIMITED)


class LinesGenome:
    def __init__(
        self, life: Lifecycle, start: Lines | None = None, warm_start: bool = False
    ) -> None:
        """`start` is the best plan known. With `warm_start` it is improved without reheating."""
        self.life = life
        self.start = start
        self.warm_start = warm_start
        self.annealer = Annealer(life)
        self._spawned = 0
        self.size = len(self.annealer.tables.pairs)
        # The operators know nothing of tasks that must stay or of lines that are kept.
        self.breeds = not (life.tasks_stay or life.kept)

    @property
    def effort(self) -> float:
        growth = math.pow(self.size, BREEDING.size_exponent)
        return BREEDING.least_seconds + BREEDING.seconds_a_size * growth

    def spawn(self, rng: Rng) -> Lines:
        life = self.life
        running = len(life.existing.line.centers) or life.kept
        self._spawned = self._spawned + 1
        if self.annealer.chooses_hours:
            life = life.at_hours(self._new_hours(rng))
        if self.start and rng.random() < self.size / BREEDING.long_line:
            # On an empty floor the narrow line below does better, so it has the first turn.
            has_turn = running or self._spawned % 2 == 0
            # A construction packs too loosely for its hours to suit a good line.
            resumes = has_turn and not self.annealer.chooses_hours
            if resumes or self.warm_start:
                return self.start
            if running:
                return next(equipped(life, continued_layout(life)))
            # Narrow stations are constructed badly, but need fewer tools once they are packed.
            return next(equipped(life, shared_layout(life, widths(life)[0], rng)))
        continues = BREEDING.continues_if_limited if is_limited(life) else BREEDING.continues
        if running and (not self.breeds or rng.random() < continues):
            return next(equipped(life, continued_layout(life)))
        choices = widths(life)
        width = choices[min(rng.integers(len(choices), size=2))]
        return next(equipped(life, shared_layout(life, width, rng)))

    def _new_hours(self, rng: Rng) -> Rota:
        hours = list(self._estimated_hours(list(usual_modes(self.life)), rng))
        chance = BREEDING.any_hours * min(1.0, HEATING.small / max(1, self.size))
        for g in np.flatnonzero(rng.random(len(hours)) < chance).tolist():
            times = workable_times(self.life, g)
            hours[g] = times[rng.integers(len(times))].hours
        return tuple(hours)

    def _estimated_hours(self, modes: Sequence[Ints], rng: Rng) -> Rota:
        """A longer line gets fewer tries, so more of them take the best guess."""
        packing = Packing()
        if rng.random() > self.size / BREEDING.long_line:
            packing = Packing(
                rng.uniform(*BREEDING.slack),
                rng.uniform(*BREEDING.spare),
                rng.uniform(*BREEDING.tools),
            )
        return estimated_hours(self.life, modes, packing)

    def _with_other_hours(self, genes: Lines, rng: Rng) -> Lines:
        """Hours from a new estimate, or in one generation the next in its list."""
        if rng.random() < BREEDING.estimates_hours:
            return with_hours(genes, self._estimated_hours([line.mode for line in genes], rng))
        hours = [line.hours for line in genes]
        g = int(rng.integers(len(genes)))
        options = self.life.hours_options(g)
        index = nearest_option(self.life, g, hours[g]) + rng.choice([-1, 1])
        hours[g] = options[index % len(options)].hours
        return with_hours(genes, hours)

    def cross(self, mother: Lines, father: Lines, rng: Rng) -> Lines:
        """The mother's first generations or first stations, and the rest from the father."""
        life = self.life
        if not self.breeds:
            return mother
        if len(mother) > 1 and not life.inserts and rng.random() < BREEDING.cut_in_time:
            cut = int(rng.integers(1, len(mother)))
            return mother[:cut] + father[cut:]
        head = floor_plan(life, mother)
        tail = floor_plan(life, father)
        if head is None or tail is None:
            return mother
        cut = int(rng.integers(1, max(2, len(head.label))))
        return repaired(life, _spliced(head, tail, cut, self._entry(head, tail, cut))).lines(life)

    def _entry(self, head: FloorPlan, tail: FloorPlan, cut: int) -> int:
        """Where the father's line is entered: with the same anchored stations behind it as the
        mother's, and otherwise as much work done."""
        last = self.life.workloads[-1]
        anchored = self.life.anchored
        done = last.loads(head.position[-1], 0, head.mode[-1])[:cut].sum()
        loads = last.loads(tail.position[-1], len(tail.label), tail.mode[-1])
        level = np.cumsum(tail.label < anchored) == (head.label[:cut] < anchored).sum()
        mismatch = np.where(level, np.abs(np.cumsum(loads) - done), math.inf)
        return int(mismatch.argmin()) + 1 if level.any() else 0

    def mutate(self, genes: Lines, rng: Rng) -> Lines:
        """Change hours, copy a generation's line to its neighbors, or forget a station's tasks."""
        life = self.life
        if self.annealer.chooses_hours and rng.random() < BREEDING.changes_hours:
            return self._with_other_hours(genes, rng)
        floor = floor_plan(life, genes) if self.breeds else None
        if floor is None:
            return genes
        g = int(rng.integers(len(genes)))
        position = floor.position
        centers = floor.centers
        if len(genes) > 1 and rng.random() < BREEDING.copies_line:
            run = slice(rng.integers(g + 1), rng.integers(g, len(genes)) + 1)
            position[run] = np.where(position[g] >= 0, position[g], position[run])
            centers[run] = centers[g]
        else:
            emptied = rng.choice(np.flatnonzero(centers[g]))
            position[position == emptied] = -1
            centers[:, emptied] *= floor.label[emptied] < life.anchored
        return repaired(life, floor).lines(life)

    def repaired(self, lines: Lines) -> Lines:
        """Restore precedence and `together`. Other rules are left to the local search."""
        floor = floor_plan(self.life, lines)
        return lines if floor is None else repaired(self.life, floor).lines(self.life)

    def improve(
        self,
        genes: Lines,
        fresh: bool,
        rng: Rng,
        budget: Budget,
        report: Callable[[Member[Lines]], None],
    ) -> Member[Lines] | None:
        if fresh and is_limited(self.life) and self.life.cost(genes) == math.inf:
            genes = self._within_limits(genes, rng, budget.part(BREEDING.repair_share))
        schedule = self.schedule(genes, fresh, rng)
        if self.warm_start and genes is self.start:
            schedule = WARM_START
        if rng.random() < BREEDING.stays_narrow:
            schedule = replace(schedule, widest=max(int(line.centers.max()) for line in genes))
        return self.anneal(genes, schedule, rng, budget, report)

    def _within_limits(self, genes: Lines, rng: Rng, budget: Budget) -> Lines:
        """Repaired lines, or else others from which the local search may yet find valid ones."""
        if found := repair(self.annealer.scaled_to(genes), genes, rng, budget):
            return found
        # The hours may be too short, and a long line has no time for many tries.
        if self.annealer.chooses_hours and rng.random() < self.size / BREEDING.long_line:
            return self.start or with_hours(genes, longest_hours(self.life))
        return genes

    def anneal(
        self,
        genes: Lines,
        schedule: Schedule,
        rng: Rng,
        budget: Budget,
        report: Callable[[Member[Lines]], None] | None = None,
    ) -> Member[Lines] | None:
        """One run of the local search, whose best lines then get their cheapest hours."""
        annealer = self.annealer.scaled_to(genes)
        if annealer.chooses_hours and rng.random() * genes[0].size > BREEDING.few_centers:
            late = BREEDING.frees_hours_without_plan
            schedule = replace(schedule, frees_hours=math.inf, frees_hours_without_plan=late)
        found = annealer.improve(genes, schedule, rng, budget, report)
        return annealer.at_best_hours(found) if found else None

    def schedule(self, genes: Lines, fresh: bool, rng: Rng) -> Schedule:
        """Hot enough to move equipment, and in the end cold enough to tell tools apart."""
        tools = self.annealer.tool_cost / self.annealer.scaled_to(genes).worth
        heat = HEATING
        hot = max(heat.least_hot, heat.hot_a_tool * tools)
        hot *= rng.uniform(*(heat.of_construction if fresh else heat.of_child))
        cheapness = max(1.0, heat.emphasized_tool / tools) if tools else 1.0
        emphasis = cheapness ** min(1.0, rng.random() / heat.partial_emphasis)
        cold = float(np.clip(heat.cold_a_tool * tools * emphasis, *heat.cold_range))
        variety = min(1.0, heat.small / max(1, self.size)) ** 2
        hot *= heat.hotter ** (variety * rng.random())
        penalty = Schedule.penalty * heat.stiffer ** (variety * rng.uniform(-1, 1))
        usual = np.array([hot, cold, rng.uniform(*heat.smoothing), penalty])
        long_hot = max(hot, heat.long_hot) if fresh else hot
        long = [long_hot, min(cold, heat.long_cold), heat.long_smoothing, heat.long_penalty]
        tasks = max(len(workload.routing.tasks) for workload in self.life.workloads)
        hot, cold, smoothing, penalty = usual + (long - usual) * min(1, tasks / heat.long_line)
        return Schedule(hot, cold, smoothing, penalty=penalty, emphasis=emphasis)


def _spliced(head: FloorPlan, tail: FloorPlan, cut: int, entry: int) -> FloorPlan:
    """Positions before `cut` from one, and from `entry` on from the other."""
    inherited = head.position < cut
    later = np.where(tail.position >= entry, tail.position - entry + cut, -1)
    label = np.concatenate([head.label[:cut], tail.label[entry:]])
    repeated = np.append(np.zeros(cut, bool), np.isin(tail.label[entry:], head.label[:cut]))
    label[repeated] = max(head.label.max(), tail.label.max()) + 1 + np.arange(repeated.sum())
    return FloorPlan(
        label,
        np.where(inherited, head.position, later),
        np.where(inherited, head.mode, tail.mode),
        np.hstack([head.centers[:, :cut], tail.centers[:, entry:]]),
        [(g, kind, position) for g, kind, position in head.idle if position < cut],
        head.hours,
    )
