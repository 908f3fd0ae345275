"""The tables of `labeling`: what a changeover costs above the Lagrangian prices, and labels' keys.

A key is a sum of random multiples of all that tells labels apart, so a stage can replace its part.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Indices, Ints
from coevo_cp.lifecycle.anneal.records import Records
from coevo_cp.lifecycle.branching.extension import Stage
from coevo_cp.lifecycle.branching.master import Master, Relaxed
from coevo_cp.lifecycle.branching.totals import UNITS, WORK, Total
from coevo_cp.lifecycle.horizon import TODAY

# In a beam search, the part of a change's cost that a label expects while it may yet be undone.
_EXPECTED = 0.5
# What a move costs more in a beam search, so that fewer moves win a tie.
_MOVE_TOKEN = 1e-5
# Totals that agree in so many parts of a unit are the same.
_PARTS = 999_999
# By value and bit.
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
# The parts of a generation's progress in a key.
_NODE, _SOURCE, _WIDTH, _HELD = range(4)


@dataclass(frozen=True, eq=False)
class Tallies:
    """The totals that one generation's stations count in: its own, and then its children's."""

    total: Ints
    amount: Ints
    # For each of its own, the lookahead for a unit above the kink and below.
    above: Floats
    below: Floats

    @property
    def priced(self) -> int:
        """How many are its own. The others are changes, from which it is subtracted."""
        return len(self.above)

    def added(self, options: Records, transitions: Records) -> Floats:
        """By transition and tally."""
        added = np.empty((len(self.amount), len(options)))
        held = transitions["held"].copy()
        width = options["width"].astype(float)
        others = options["people"], options["width"] > 0, transitions["moves"], transitions["work"]
        for row, amount in zip(added, self.amount.tolist(), strict=True):
            row[:] = others[amount] if amount < UNITS else width * (held >> amount - UNITS & 1)
        added[self.priced :] *= -1
        return np.ascontiguousarray(added.T)

    def expected(self, totals: Floats) -> Floats:
        """By label, the lookahead of its totals."""
        own = totals[:, self.total[: self.priced]]
        return np.asarray(own.clip(min=0) @ self.above - own.clip(max=0) @ self.below)


class Stages:
    """For labels that differ in some `totals`. A beam search may use estimates."""

    def __init__(
        self, master: Master, relaxed: Relaxed, totals: Sequence[Total], is_beam: bool
    ) -> None:
        life = master.model.life
        self.master = master
        self.totals = totals
        self.is_beam = is_beam
        self.parent = dict(enumerate(life.horizon.parent.tolist())) | {TODAY: TODAY}
        self._life = life
        self._relaxed = relaxed
        self._children = {
            g: [c for c in master.undecided if self.parent[c] == g] for g in self.parent
        }
        self.tallies = {g: self._tallies(g) for g in self.parent}
        rng = np.random.default_rng(0)
        self._keys = {g: self._telling(g, _odd_numbers(rng, 4)) for g in self.parent}
        self._total_keys = _odd_numbers(rng, len(totals))
        units = np.arange(len(master.layers))
        more = units - units[:, None]
        self._work: Floats = np.multiply.outer(life.economy.install_seconds, more.clip(min=0))
        self._work -= np.multiply.outer(life.economy.remove_seconds, more.clip(max=0))

    def _tallies(self, g: int) -> Tallies:
        """A sum never falls, so its excess is certain. A change may yet be undone."""
        totals = dict(enumerate(self.totals))
        own = {index: total for index, total in totals.items() if total.g == g}
        later = {
            i: each for i, each in totals.items() if each.is_change and each.g in self._children[g]
        }
        expected = _EXPECTED if self.is_beam else 0.0
        return Tallies(
            total=np.array([*own, *later], np.int64),
            amount=np.array([total.amount for total in (own | later).values()], np.int64),
            above=np.array([t.above * (expected if t.is_change else 1.0) for t in own.values()]),
            below=np.array([t.below * (expected if t.is_change else 0.0) for t in own.values()]),
        )

    # Keys

    def _telling(self, g: int, keys: Ints) -> Ints:
        """The latest station tells labels apart only as far as a later stage needs it."""
        if not any(self.master.priced_tasks(child).any() for child in self._children[g]):
            keys[_SOURCE] = 0
        if not self._children[g]:
            keys[[_WIDTH, _HELD]] = 0
        return keys

    def class_keys(self, g: int, node: Indices, before: Records) -> Ints:
        """What tells classes apart: g's set and its parent's station, with tasks that matter."""
        keys = self._keys[self.parent[g]]
        key = self._keys[g][_NODE] * node + self._station_keys(g, before)
        if keys[_SOURCE] or self.is_beam:
            key += keys[_NODE] * before["target"]
        return np.asarray(key)

    def keys_left(self, g: int, node: Indices, before: Records) -> Ints:
        """What a stage takes out of a key: g's set, and at a last child the parent's station."""
        key = self._keys[g][_NODE] * node
        if self._children[self.parent[g]][-1:] == [g]:
            key += self._station_keys(g, before)
        return np.asarray(key)

    def _station_keys(self, g: int, before: Records) -> Ints:
        _, source, width, held = self._keys[self.parent[g]]
        return np.asarray(
            source * before["source"] + width * before["width"] + held * before["held"]
        )

    def keys_added(self, g: int, options: Records, transitions: Records, added: Floats) -> Ints:
        """By transition."""
        keys = self._keys[g]
        key = keys[_NODE] * options["target"] + keys[_SOURCE] * options["source"]
        key += keys[_WIDTH] * options["width"] + keys[_HELD] * transitions["held"]
        key += (added * _PARTS).astype(np.int64) @ self._total_keys[self.tallies[g].total]
        return np.asarray(key)

    # Costs. A decided generation's changeover has none.

    def at(self, g: int, place: int, members: Mapping[int, Indices]) -> Stage:
        """`members` are by generation, as in `Stage`."""
        groups = self._life.assembly.rules.exclusive if g in self.master.undecided else ()
        exclusive = [(sum(1 << kind for kind in set(each.kinds)), each.most) for each in groups]
        return Stage(
            members=members[g],
            parent_members=members[self.parent[g]],
            by_byte=self._by_byte(g, place),
            by_kind=self._by_kind(g, place),
            work=self._work,
            exclusive=np.array(exclusive, np.int64).reshape(-1, 2),
        )

    def _by_byte(self, g: int, place: int) -> Floats:
        """A task that only one of two generations has done will move, at some later place."""
        master = self.master
        by_task = np.zeros((5, master.tasks))
        if g in master.undecided:
            changes = self._relaxed.changes[:, g, :, : master.tasks]
            arriving, leaving = changes[:, place]
            later = changes[:, master.places.following[place] :].min(axis=1)
            shared = master.shared_tasks(g)
            token = _MOVE_TOKEN if self.is_beam else 0.0
            by_task = np.vstack([arriving + token * shared, leaving, later, shared])
        by_bit = np.pad(by_task.T, ((0, -master.tasks % 8), (0, 0))).reshape(-1, 8, len(by_task))
        return np.ascontiguousarray(_BITS @ by_bit, np.float64)

    def _change(self, g: int, place: int) -> Floats:
        """By kind, the units before and the units after."""
        if g not in self.master.undecided:
            return np.zeros_like(self._work)
        layers = self.master.layers
        more = layers - layers[:, None]
        by_item = self._relaxed.changes[:, g, place, self.master.tasks :]
        gain, loss = by_item.reshape(2, -1, layers.shape[1])
        cost: Floats = more.clip(min=0) @ gain.T - more.clip(max=0) @ loss.T
        return cost.transpose(2, 0, 1)

    def _by_kind(self, g: int, place: int) -> Floats:
        """To hold a kind idle, or not to, is left out where the other is no worse in any future."""
        needed = self._change(g, place)
        not_held = np.broadcast_to(needed[:, :, :1], needed.shape).copy()
        idle = np.full_like(not_held, np.inf)
        if g in self.master.undecided and self._life.economy.keep_idle:
            price = self._relaxed.prices[g].held[place, 1:, None, :]
            resources = np.s_[1:, :, 1 : price.shape[-1] + 1]
            not_held[resources] -= price.clip(max=0)
            idle[resources] = needed[resources] + price.clip(min=0)
            uncertain = self._uncertainty(g)
            least = idle - uncertain
            most = idle + uncertain
            for child in self._children[g]:
                later = self._change(child, place)
                least += (later - later[:, :1]).min(axis=2)[:, None]
                most += (later - later[:, :1]).max(axis=2)[:, None]
            is_useless = least >= not_held
            not_held[~is_useless & (most <= not_held)] = np.inf
            idle[is_useless] = np.inf
        cases = np.minimum(not_held, idle), needed, not_held, idle
        return np.ascontiguousarray(np.stack(cases, axis=-1))

    def _uncertainty(self, g: int) -> Floats:
        """By kind, units before and width: the most by which holding it changes the totals' cost.

        A beam search disregards that, but always tries both to keep and to remove a resource.
        """
        economy = self._life.economy
        seconds = np.maximum(economy.install_seconds, economy.remove_seconds)
        by_unit = np.zeros(len(seconds))
        for total in () if self.is_beam else self.totals:
            follows = total.g in self._children[g]
            price = max(total.above, total.below)
            if total.amount == WORK and (total.g == g or follows):
                by_unit += price * seconds
            if total.amount >= UNITS and (total.g == g or (follows and total.is_change)):
                by_unit[total.amount - UNITS] += price
        uncertain = np.empty_like(self._work)
        uncertain[:] = by_unit[:, None, None] * np.arange(uncertain.shape[2])
        if self.is_beam:
            uncertain[:, 1:] = self.master.penalty
        for group in self._life.assembly.rules.exclusive:
            uncertain[list(group.kinds)] = self.master.penalty
        return uncertain


def _odd_numbers(rng: np.random.Generator, count: int) -> Ints:
    return rng.integers(-(2**63), 2**63, count) | 1
