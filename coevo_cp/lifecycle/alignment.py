"""Which station of a line is which of the line before: sequence alignment with side constraints.

Making two stations one saves the work on the equipment that both hold, and the moves of the tasks
that both have. Pairs may not cross. Needleman and Wunsch's dynamic program gives the most that each
kind of saving can reach. With those bounds, a label-setting A* search finds the best alignment
within the changeover's limits. It takes two successive lines, and gives a `Pairing`.
"""

import heapq
from collections.abc import Iterator
from operator import le
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.lifecycle.economy import Holdings
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.line import Line

# By station of a line: its place in the line before, or OPENED.
Pairing = Ints
OPENED = -1

# Past so many labels the search only completes its latest, so that its time stays bounded.
_LEAST_LABELS = 1_000
_LABELS_A_STATION = 10
# Money and seconds that agree to so many decimals are equal.
_DECIMALS = 5


class _Burden(NamedTuple):
    """What a changeover takes, as far as its pairing matters."""

    work: float
    move_cost: float
    task_moves: float
    opened: float


# Cost, task moves, work and opened stations. The least is the best.
_Rank = tuple[float, float, float, float]


class _Label(NamedTuple):
    """A pairing of the first `old` and the first `new` stations. The rest count as unpaired."""

    best_rank: _Rank
    # Among equals, the label that is nearest its end goes first.
    stations_left: int
    old: int
    new: int
    burden: _Burden
    pairing: tuple[int, ...]


def pairing_of(before: Line, line: Line) -> Pairing:
    """The one that the lines' labels state."""
    place = {label: station for station, label in enumerate(before.label.tolist())}
    return np.array([place.get(label, OPENED) for label in line.label.tolist()], np.int64)


def units_by_station(held: Holdings, line: Line, kinds: int) -> Ints:
    """By station and kind."""
    place = {label: station for station, label in enumerate(line.label.tolist())}
    units = np.zeros((len(place), kinds), np.int64)
    for (kind, label), count in held.items():
        units[place[label], kind] = count
    return units


class Alignment:
    """The pairings of the changeover into generation g. Units are by station and kind."""

    def __init__(
        self, life: Lifecycle, g: int, before: Line, old_units: Ints, line: Line, new_units: Ints
    ) -> None:
        economy = life.economy
        self._wage = float(economy.wage_per_second[g])
        self._lost_price = float(life.work_price[g]) - self._wage
        self._shutdown_work = float(economy.shutdown_work[g])
        self._max_work = float(economy.max_work[g])
        self._max_task_moves = 0.0 if life.tasks_stay else float(economy.max_task_moves[g])
        removed = old_units.sum(axis=0)
        installed = new_units.sum(axis=0)
        prices = np.where(installed > removed, economy.purchase[g], economy.salvage[g])
        self._money_left = float(economy.max_spent[g] - (installed - removed) @ prices)
        shared = np.flatnonzero((before.station >= 0) & (line.station >= 0))
        self._unpaired = _Burden(
            work=float(removed @ economy.remove_seconds + installed @ economy.install_seconds),
            move_cost=float(economy.move_cost[shared].sum()),
            task_moves=len(shared),
            opened=len(new_units),
        )
        seconds = economy.remove_seconds + economy.install_seconds
        work = _work_saved(old_units, new_units, seconds)
        move_cost = np.zeros_like(work)
        task_moves = np.zeros_like(work)
        places = (before.station[shared], line.station[shared])
        np.add.at(move_cost, places, economy.move_cost[shared])
        np.add.at(task_moves, places, 1)
        # By old station, new station and field of a burden.
        self._savings = np.stack([work, move_cost, task_moves, np.ones_like(work)], axis=-1)

    def best(self, known: Pairing, may_pair: Bools, may_open: Bools) -> Pairing | None:
        """The `known` pairing unless another is better. None if no valid one is found.

        `may_pair` is by old and new station, and `may_open` by new station.
        """
        paired = np.flatnonzero(known != OPENED)
        saved = self._savings[known[paired], paired].sum(axis=0)
        burden = _Burden(*np.subtract(self._unpaired, saved).tolist())
        is_valid = may_pair[known[paired], paired].all() and may_open[known == OPENED].all()
        to_beat = self._rank(burden, _NOTHING_AHEAD) if is_valid else None
        found = self._search(_without_crossings(may_pair, may_open), may_open, to_beat)
        return known if found is None and to_beat else found

    def _search(self, may_pair: Bools, may_open: Bools, to_beat: _Rank | None) -> Pairing | None:
        old_count, new_count = may_pair.shape
        ahead = _most_from(self._bounded_savings() * may_pair[:, :, None])
        queue: list[_Label] = []

        def enqueue(old: int, new: int, burden: _Burden, pairing: tuple[int, ...]) -> None:
            rank = self._rank(burden, ahead[old, new].tolist())
            if rank and (to_beat is None or rank < to_beat):
                left = old_count - old + new_count - new
                heapq.heappush(queue, _Label(rank, left, old, new, burden, pairing))

        enqueue(0, 0, self._unpaired, ())
        labels_left = _LEAST_LABELS + _LABELS_A_STATION * (old_count + new_count)
        settled: dict[tuple[int, int], list[_Burden]] = {}
        while queue:
            label = heapq.heappop(queue)
            if label.new == new_count:
                return np.array(label.pairing, np.int64)
            others = settled.setdefault((label.old, label.new), [])
            if labels_left <= 0:
                queue.clear()
            elif any(all(map(le, other, label.burden)) for other in others):
                continue
            labels_left -= 1
            others.append(label.burden)
            for successor in self._successors(label, may_pair, may_open):
                enqueue(*successor)
        return None

    def _successors(
        self, label: _Label, may_pair: Bools, may_open: Bools
    ) -> Iterator[tuple[int, int, _Burden, tuple[int, ...]]]:
        """The next new station opens, the next old one closes, or the two are one."""
        old = label.old
        new = label.new
        if may_open[new]:
            yield old, new + 1, label.burden, (*label.pairing, OPENED)
        if old < len(may_pair):
            yield old + 1, new, label.burden, label.pairing
            if may_pair[old, new]:
                burden = _Burden(*np.subtract(label.burden, self._savings[old, new]).tolist())
                yield old + 1, new + 1, burden, (*label.pairing, old)

    def _bounded_savings(self) -> Floats:
        """A burden's fields, then the money saved within the shutdown and beyond it."""
        work = self._savings[:, :, :1]
        within = self._wage * work + self._savings[:, :, 1:2]
        return np.concatenate([self._savings, within, within + self._lost_price * work], axis=-1)

    def _rank(self, burden: _Burden, ahead: list[float]) -> _Rank | None:
        """The best that is left after the most `_bounded_savings` ahead. None past a limit."""
        work_ahead, _, moves_ahead, pairs_ahead, within_ahead, beyond_ahead = ahead
        work = burden.work - work_ahead
        task_moves = burden.task_moves - moves_ahead
        paid = self._wage * burden.work + burden.move_cost
        spent = paid - within_ahead
        if work > self._max_work or task_moves > self._max_task_moves or spent > self._money_left:
            return None
        lost = self._lost_price * (burden.work - self._shutdown_work)
        cost = round(max(spent, paid + lost - beyond_ahead), _DECIMALS)
        return cost, task_moves, round(work, _DECIMALS), burden.opened - pairs_ahead


_NOTHING_AHEAD = [0.0] * 6


def _work_saved(old_units: Ints, new_units: Ints, seconds: Floats) -> Floats:
    """By old and new station: the `seconds` of the units that both hold."""
    saved = np.zeros((len(old_units), len(new_units)))
    for kind in np.flatnonzero(old_units.any(axis=0) & new_units.any(axis=0)):
        holders = np.flatnonzero(old_units[:, kind])
        staying = np.minimum.outer(old_units[holders, kind], new_units[:, kind])
        saved[holders] += seconds[kind] * staying
    return saved


def _without_crossings(may_pair: Bools, may_open: Bools) -> Bools:
    """Without the pairs that leave no partner for a station that needs one. It tightens bounds."""
    may_pair = may_pair.copy()
    for new in np.flatnonzero(~may_open):
        partners = np.flatnonzero(may_pair[:, new])
        if len(partners):
            may_pair[partners[-1] :, :new] = False
            may_pair[: partners[0] + 1, new + 1 :] = False
    return may_pair


def _most_from(savings: Floats) -> Floats:
    """By old station, new station and kind of saving: the most from there to the lines' ends."""
    old_count, new_count, kinds = savings.shape
    most = np.zeros((old_count + 1, new_count + 1, kinds))
    for old in reversed(range(old_count)):
        closed_or_paired = np.maximum(most[old + 1, :-1], savings[old] + most[old + 1, 1:])
        most[old, :-1] = np.maximum.accumulate(closed_or_paired[::-1])[::-1]
    return most
