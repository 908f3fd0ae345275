"""A labeling algorithm along the floor, through all generations at once.

A label is the closed set that each generation has reached, and some totals so far. A stage gives
one generation its station at the next place, and prices the changeover from its parent's station
there. Costs are reduced costs above the Lagrangian bound, so they never fall along a path.

It takes a node's prices and shortest paths, and a most number of labels. As a beam search it gives
plans. Otherwise it gives a bound too: the cost of the cheapest label that was dropped or completed.
Labels are told apart by a hash of 64 bits.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.arrays import Floats, Indices, Ints
from coevo_cp.lifecycle.anneal.records import Records
from coevo_cp.lifecycle.branching import extension
from coevo_cp.lifecycle.branching.compiled import KERNELS
from coevo_cp.lifecycle.branching.extension import EXTENSION, TRANSITION, Buffer, Stage
from coevo_cp.lifecycle.branching.options import DecidedOptions, OpenOptions
from coevo_cp.lifecycle.branching.pricing import ShortestPaths
from coevo_cp.lifecycle.branching.stages import Stages
from coevo_cp.lifecycle.branching.trail import START, Trail
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.search.budget import Budget

# A stage collects this many times what it may keep before it drops the dearest.
_OVERFLOW = 2
# The options and transitions that a stage may keep: so many for each label, within these limits.
_OPTIONS_A_LABEL = 10
_MOST_OPTIONS = 500_000
# A label is better than an earlier one only by more than this.
_NOISE = 1e-6
# Counted work.
_SECONDS_A_STAGE = 6e-4
_SECONDS_A_RECORD = 5e-7


@dataclass(frozen=True, eq=False)
class _Labels:
    """`step` is each label's latest in the trail, and so are its `decisions` by generation."""

    cost: Floats
    key: Ints
    decisions: Indices
    # Less their kinks. Where there are any, also their lookahead by generation.
    totals: Floats
    expected: Floats
    step: Indices

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, chosen: Indices) -> "_Labels":
        return _Labels(*(part.take(chosen, axis=0) for part in vars(self).values()))

    def __add__(self, other: "_Labels") -> "_Labels":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Labels(*(np.concatenate(pair, dtype=pair[0].dtype) for pair in pairs))


class Labeling:
    """One pass, with at most `width` labels that cost less than `threshold`.

    Raises TooLarge where memory or the budget ends.
    """

    def __init__(
        self,
        stages: Stages,
        paths: Mapping[int, ShortestPaths],
        width: int,
        threshold: float,
        budget: Budget,
    ) -> None:
        master = stages.master
        self._stages = stages
        self._width = width
        self._most_options = min(_MOST_OPTIONS, _OPTIONS_A_LABEL * width)
        self._threshold = threshold
        self._budget = budget
        self._places = master.places
        self._open = {
            g: OpenOptions(own, master.model.hours[g][own.hours].choice.time)
            for g, own in paths.items()
        }
        decided = {g: DecidedOptions(line) for g, line in master.places.decided.items()}
        # Parents first.
        self._options: dict[int, DecidedOptions | OpenOptions] = {
            g: decided.get(g) or self._open[g] for g in sorted(stages.parent)
        }
        self._trail = Trail(master.places, self._open)
        # No label that was dropped cost less.
        self.dropped = threshold
        self._complete = self._sweep()
        # Unless it is a beam search, no plan has less reduced cost.
        self.least = float(self._complete.cost.min(initial=self.dropped))

    def plans(self) -> Iterator[tuple[float, Lines]]:
        """The complete labels with their costs, from the cheapest on. They may break a limit."""
        complete = self._complete
        for cost, step in zip(complete.cost.tolist(), complete.step.tolist(), strict=True):
            yield cost, self._trail.lines(step)

    def _sweep(self) -> _Labels:
        totals = self._stages.totals
        labels = _Labels(
            cost=np.zeros(1),
            key=np.zeros(1, np.int64),
            decisions=np.zeros((1, len(self._options)), np.int32),
            totals=-np.array([[total.kink for total in totals]], np.float64),
            expected=np.zeros((1, len(self._options) if totals else 0)),
            step=np.full(1, START, np.int32),
        )
        members = {g: options.members for g, options in self._options.items()}
        for place, is_gap in enumerate(self._places.is_gap.tolist()):
            stages = {g: self._stages.at(g, place, members) for g in self._options}
            add = self._fill_gap if is_gap else self._add_place
            labels = add(labels, stages, place, self._threshold)
        cost = labels.cost - labels.expected.sum(axis=1)
        cost += labels.totals.clip(min=0) @ [total.above for total in totals]
        cost -= labels.totals.clip(max=0) @ [total.below for total in totals]
        order = np.argsort(cost, kind="stable")
        return replace(labels, cost=cost)[order[cost[order] < self._threshold]]

    def _fill_gap(
        self, labels: _Labels, stages: Mapping[int, Stage], place: int, cutoff: float
    ) -> _Labels:
        """Add one new place after another, for as long as that gives better labels."""
        seen_key = labels.key
        seen_cost = labels.cost
        leaving = labels[np.zeros(0, np.int64)]
        while len(labels):
            cost = labels.cost.copy()
            for g, options in self._open.items():
                cost += options.leaving_gap(self._latest(labels, g, "target"), place)
            leaving += replace(labels, cost=cost)[np.flatnonzero(cost < cutoff)]
            leaving = leaving[_cheapest_of_each_key(leaving.key, leaving.cost)]
            if len(leaving) > self._width:
                kept, cutoff = self._cheapest(leaving.cost, self._width)
                leaving = leaving[np.sort(kept)]
            labels = self._add_place(labels, stages, place, cutoff)
            earlier = len(seen_key)
            seen_key = np.append(seen_key, labels.key)
            best = _cheapest_of_each_key(seen_key, np.append(seen_cost, labels.cost + _NOISE))
            seen_key = seen_key[best]
            seen_cost = np.append(seen_cost, labels.cost)[best]
            labels = labels[best[best >= earlier] - earlier]
        return leaving

    def _add_place(
        self, labels: _Labels, stages: Mapping[int, Stage], place: int, cutoff: float
    ) -> _Labels:
        for g, stage in stages.items():
            if not self._stages.is_beam:
                # A bound gains nothing by a label that is dearer than a dropped one.
                cutoff = min(cutoff, self.dropped)
            if len(labels):
                labels = self._advance(labels, g, stage, place, cutoff)
        return labels

    def _latest(self, labels: _Labels, g: int, field: str) -> Records:
        """By label, a field of a generation's latest decision."""
        return self._trail.decisions[field][labels.decisions[:, g]]

    def _advance(self, labels: _Labels, g: int, stage: Stage, place: int, cutoff: float) -> _Labels:
        """The cheapest labels in which generation g has passed the place."""
        stages = self._stages
        tallies = stages.tallies[g]
        cost = labels.cost - self._latest(labels, g, "lookahead")
        if tallies.priced:
            cost -= labels.expected[:, g]
        classes, group = self._classes(labels, g, cost)
        options, transitions, cutoff = self._transitions(g, stage, place, classes, cutoff)
        added = tallies.added(options, transitions)
        key = labels.key - stages.keys_left(g, classes.node, classes.parent)[group]
        totals = labels.totals.take(tallies.total[: tallies.priced], axis=1)
        steps = extension.Transitions(
            first=np.searchsorted(transitions["group"], np.arange(len(classes.node) + 1)),
            cost=transitions["cost"].copy(),
            key=stages.keys_added(g, options, transitions, added),
            added=added,
            above=tallies.above,
            below=tallies.below,
        )
        new = self._extensions(extension.Labels(cost, key, group, totals), steps, cutoff)
        labels = replace(labels[new["label"]], cost=new["cost"].copy(), key=new["key"].copy())
        decisions = self._trail.add_decisions(options, transitions, new["transition"])
        labels.decisions[:, g] = decisions
        labels.totals[:, tallies.total] += added.take(new["transition"], axis=0)
        if tallies.priced:
            labels.expected[:, g] = tallies.expected(labels.totals)
        return replace(labels, step=self._trail.add_steps(g, place, labels.step, decisions))

    def _classes(self, labels: _Labels, g: int, cost: Floats) -> tuple[extension.Classes, Ints]:
        """The classes, in the order of their first labels, and each label's."""
        node = self._latest(labels, g, "target")
        parent = labels.decisions[:, self._stages.parent[g]]
        key = self._stages.class_keys(g, node, self._trail.decisions.take(parent))
        group = np.empty(len(labels), np.int64)
        example = np.empty_like(group)
        count = KERNELS.compiled(extension.classify)(key, _slots(len(key)), group, example)
        example = example[:count]
        least = np.full(count, np.inf)
        np.minimum.at(least, group, cost)
        return extension.Classes(
            node[example], self._trail.decisions[parent[example]], least
        ), group

    def _transitions(
        self, g: int, stage: Stage, place: int, classes: extension.Classes, cutoff: float
    ) -> tuple[Records, Records, float]:
        """Sorted by class and cost: each one's option, the transitions, and the new cutoff."""
        most = self._most_options
        least = np.full(len(stage.members), np.inf)
        np.minimum.at(least, classes.node, classes.least)
        options = self._options[g].at(place, cutoff - least)
        if len(options) > most:
            kept, cutoff = self._cheapest(least[options["source"]] + options["cost"], most)
            options = options.take(kept)
        options = options.take(np.lexsort((options["cost"], options["source"])))
        first = np.searchsorted(options["source"], np.arange(len(least) + 1))
        self._budget.spend(_SECONDS_A_STAGE + _SECONDS_A_RECORD * len(options))
        found = Buffer(np.empty(_OVERFLOW * most, TRANSITION), np.zeros(1, np.int64))
        dearer = np.empty(len(stage.by_kind))
        done = 0
        while done < len(classes.node):
            price = KERNELS.compiled(extension.price)
            done = price(stage, classes, first, options, dearer, found, done, cutoff)
            new = self._filled(found)
            if len(new) > most:
                kept, cutoff = self._cheapest(classes.least[new["group"]] + new["cost"], most)
                # The class that was interrupted is priced again.
                _keep(found, kept[new["group"][kept] < done])
        new = found.records[: found.used[0]]
        new = new.take(np.lexsort((new["cost"], new["group"])))
        return options.take(new["option"]), new, cutoff

    def _extensions(
        self, labels: extension.Labels, steps: extension.Transitions, cutoff: float
    ) -> Records:
        """A beam search has the cheapest first, so that its next cutoff falls early."""
        most = int(np.diff(steps.first)[labels.group].sum())
        room = min(most, self._width + min(self._width, _MOST_OPTIONS)) + 1
        found = Buffer(np.empty(room, EXTENSION), np.zeros(1, np.int64))
        slots = _slots(room)
        done = 0
        while done < len(labels.cost):
            done = KERNELS.compiled(extension.extend)(labels, steps, slots, found, done, cutoff)
            new = self._filled(found)
            if len(new) > self._width:
                kept, cutoff = self._cheapest(new["cost"], self._width)
                _keep(found, kept)
        new = found.records[: found.used[0]]
        return new.take(np.argsort(new["cost"])) if self._stages.is_beam else new

    def _filled(self, found: Buffer) -> Records:
        self._budget.spend(_SECONDS_A_RECORD * int(found.used[0]))
        if self._budget.exhausted:
            raise TooLarge
        return found.records[: found.used[0]]

    def _cheapest(self, cost: Floats, count: int) -> tuple[Indices, float]:
        """So many of the cheapest, and the least cost of the others, which are dropped."""
        order = np.argpartition(cost, count)
        # Rounding must not let a dropped one in again.
        cutoff = float(cost[order[count]]) - _NOISE
        self.dropped = min(self.dropped, cutoff)
        return order[:count], cutoff


def _slots(keys: int) -> Indices:
    """Room for open addressing."""
    return np.empty(2 ** (keys + keys // 2).bit_length(), np.int32)


def _keep(found: Buffer, kept: Indices) -> None:
    found.records[: len(kept)] = found.records.take(kept)
    found.used[0] = len(kept)


def _cheapest_of_each_key(key: Ints, cost: Floats) -> Indices:
    """In the order of cost."""
    order = np.argsort(cost, kind="stable")
    _, first = np.unique(key[order], return_index=True)
    return order[np.sort(first)]
