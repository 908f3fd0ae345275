"""No bound or dominance rule may cut off a line that is known to exist.

Each case is built around a line that leaves little idle time, so that few other lines fit.
"""

import random

import numpy as np
import pytest

from coevo_cp.balancing.beam.arrays import BACK, BOTH, FRONT
from coevo_cp.balancing.beam.searcher import Goal
from coevo_cp.balancing.beam.simple.priorities import Order, PriorityWeights
from coevo_cp.balancing.beam.simple.searcher import SimpleSearcher
from coevo_cp.balancing.beam.tasks import NO_HOME, Tasks
from coevo_cp.balancing.beam.workers.priorities import WorkerWeights
from coevo_cp.balancing.beam.workers.searcher import WorkerSearcher
from coevo_cp.balancing.beam.workers.staff import CANNOT, Staff
from tests.engine.balancing.beam.lines import assert_valid, result_of

WIDE = 3000
RULES = ["none", "apart", "permitted", "alone"]


class Planted:
    """`station` is a valid line for `times`, and for the rules in `arguments`."""

    def __init__(self, seed, rule):
        self.rng = rng = random.Random(f"{seed} {rule}")
        self.capacity = rng.choice([6, 12, 12, 150, 1000, 2**34])
        self.stations = rng.randint(2, 4)
        may_be_empty = rule in ("permitted", "alone", "moves")
        times = []
        station = []
        for number in range(self.stations):
            count = rng.choice([1, 2, 2, 3, 3, 0 if may_be_empty and number else 4])
            load = self.capacity - rng.choice([0, 0, 0, 1, 2, self.capacity // 4])
            cuts = sorted(rng.randint(0, load) for _ in range(count - 1))
            times += np.diff([0, *cuts, load]).tolist()[:count]
            station += [number] * count
        # Numbered in an order that says little about the line.
        order = sorted(range(len(times)), key=lambda task: station[task] + 3 * rng.random())
        self.times = np.array(times)[order]
        self.station = np.array(station)[order]
        self.arguments = {"before": self._precedence(rng.choice([0.1, 0.3, 0.6]))}
        if rule == "apart":
            self.arguments["groups"] = self._groups()
        if rule in ("permitted", "alone"):
            self._place(rule == "alone")

    def _precedence(self, density):
        return [
            [t for t in range(task) if self.station[t] <= own and self.rng.random() < density]
            for task, own in enumerate(self.station)
        ]

    def _groups(self):
        groups = [[] for _ in self.times]
        for group in range(3):
            for number in set(self.station.tolist()):
                if self.rng.random() < 0.8:
                    groups[self.rng.choice(np.flatnonzero(self.station == number))].append(group)
        return groups

    def _place(self, with_whole_stations):
        station = self.station.tolist()
        permitted = {
            task: {own, self.rng.choice([own, *range(5)])}
            for task, own in enumerate(station)
            if self.rng.random() < 0.3
        }
        single = [task for task, own in enumerate(station) if station.count(own) == 1]
        alone = single[:1] if with_whole_stations else []
        self.arguments["permitted"] = permitted | {task: {station[task]} for task in alone}
        self.arguments["alone"] = alone

    def assert_found(self, searcher, weights, times=None, moves=0):
        searcher.compiled = True
        goal = Goal(self.capacity, self.stations, moves)
        line = result_of(searcher.decide(goal, weights, WIDE)).line
        assert line is not None
        own_times = None if times is None else times[line.kind, range(len(self.times))]
        assert_valid(searcher.tasks, line.station, self.capacity, own_times)
        assert line.moves <= moves
        return line


@pytest.mark.parametrize("rule", RULES)
def test_the_simple_beam_finds_a_planted_line(rule):
    for seed in range(150):
        planted = Planted(seed, rule)
        searcher = SimpleSearcher(Tasks(planted.times, **planted.arguments), 10**6)
        for direction in FRONT, BACK, BOTH:
            planted.assert_found(searcher, PriorityWeights(direction, list(Order)[seed % 3]))


@pytest.mark.parametrize("rule", ["moves", "apart", "alone"])
def test_it_needs_no_more_moves_than_the_planted_line(rule):
    for seed in range(100):
        planted = Planted(seed, rule)
        home = planted.station.copy()
        for task in planted.rng.choices(range(len(home)), k=seed % 4):
            home[task] = planted.rng.randint(NO_HOME, planted.stations)
        moves = np.count_nonzero((home != planted.station) & (home != NO_HOME))
        searcher = SimpleSearcher(Tasks(planted.times, home=home, **planted.arguments), 10**6)
        for direction in FRONT, BACK, BOTH:
            weights = PriorityWeights(direction, move_penalty=0.5)
            planted.assert_found(searcher, weights, moves=int(moves))


@pytest.mark.parametrize("rule", RULES)
def test_the_beam_for_workers_finds_a_planted_line(rule):
    for seed in range(100):
        planted = Planted(seed, rule)
        rng = planted.rng
        kinds = rng.randint(1, planted.stations + 1)
        kind_at = [number % kinds for number in rng.sample(range(5), planted.stations)]
        at_work = [kind_at[number] for number in set(planted.station.tolist())]
        units = np.maximum(1, np.bincount(at_work, minlength=kinds))
        others = [[t, t + 1, 2 * t, t // 2, CANNOT] for t in planted.times.tolist()]
        times = np.array([[rng.choice(each) for each in others] for _ in range(kinds)])
        times[np.array(kind_at)[planted.station], range(len(others))] = planted.times
        tasks = Tasks(times.min(axis=0), **planted.arguments)
        searcher = WorkerSearcher(tasks, Staff(times, units), 10**6)
        for direction in FRONT, BACK:
            weights = WorkerWeights(direction, proving=seed % 4 > 0)
            line = planted.assert_found(searcher, weights, times)
            assert all(len(set(line.station[line.kind == k])) <= units[k] for k in range(kinds))


def test_a_station_without_a_worker_takes_nothing_from_the_others():
    tasks = Tasks(np.array([5, 5]), [[], []], permitted={0: {0}, 1: {1, 2}})
    searcher = WorkerSearcher(tasks, Staff(np.array([[5, 5]]), np.array([2])), 10**6)
    assert result_of(searcher.decide(Goal(5, 3), WorkerWeights(proving=True), WIDE)).line
