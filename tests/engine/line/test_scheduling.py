"""The station scheduler against every order of the jobs and every choice of positions."""

import math
import random
from itertools import combinations, permutations, product

import numpy as np
import pytest

from coevo import v1 as pb
from coevo_cp.line.assembly import assembly_of
from coevo_cp.line.line import Line
from coevo_cp.line.missing_schedules import with_schedules
from coevo_cp.line.modes import modes_of
from coevo_cp.line.scheduling import Job, members, schedule_station, union
from coevo_cp.line.workload import Workload


def random_jobs(rng, count, positions):
    jobs = []
    for number in range(count):
        own = rng.choice([2**positions - 1, rng.randrange(1, 2**positions)])
        workers = rng.choice([1, 1, rng.randint(1, own.bit_count())])
        after = [other for other in range(number) if rng.random() < 0.3]
        jobs.append(Job(rng.randint(0, 9), own, workers, after))
    return jobs


def makespan(jobs, listed):
    """Infinite where a job stands before its predecessor."""
    ends = {}
    free = {}
    for number, occupied in listed:
        waits = [ends.get(other, math.inf) for other in jobs[number].after]
        start = max([0, *waits, *(free.get(position, 0) for position in members(occupied))])
        ends[number] = start + jobs[number].seconds
        free |= dict.fromkeys(members(occupied), ends[number])
    return max(ends.values(), default=0)


def shortest_by_workers(jobs, automatic):
    options = [
        [sum(1 << p for p in each) for each in combinations(members(job.positions), job.workers)]
        for job in jobs
    ]
    shortest = {}
    for occupied in product(*options):
        workers = (union(occupied) & ~automatic).bit_count()
        least = min(makespan(jobs, order) for order in permutations(enumerate(occupied)))
        shortest[workers] = min(least, shortest.get(workers, math.inf))
    return shortest


def checked(jobs, schedule):
    assert sorted(schedule.occupied) == list(range(len(jobs)))
    for number, occupied in schedule.occupied.items():
        assert occupied.bit_count() == jobs[number].workers
        assert not occupied & ~jobs[number].positions
    assert makespan(jobs, schedule.occupied.items()) == schedule.makespan
    return schedule


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_the_fewest_workers_and_the_shortest_schedule(seed):
    rng = random.Random(seed)
    jobs = random_jobs(rng, rng.choice([0, 3, 4, 4, 5]), rng.randint(2, 3))
    automatic = rng.choice([0, 0, 2])
    shortest = shortest_by_workers(jobs, automatic)
    for most in range(4):
        allowed = [span for n, span in shortest.items() if n <= max(most, min(shortest))]
        assert checked(jobs, schedule_station(jobs, automatic, most, 0)).makespan == min(allowed)
    for cycle in shortest.values():
        schedule = checked(jobs, schedule_station(jobs, automatic, 3, cycle))
        assert schedule.makespan <= cycle
        fewest = min(workers for workers, span in shortest.items() if span <= cycle)
        assert (schedule.positions & ~automatic).bit_count() == fewest


@pytest.mark.parametrize("work", [0, 3, 1000])
def test_what_it_calls_proven_is_true_at_any_effort(work):
    verdicts = set()
    for seed in range(40):
        jobs = random_jobs(random.Random(seed), 4, 3)
        shortest = shortest_by_workers(jobs, 0)
        for cycle in {span - less for span in shortest.values() for less in (0, 0.5)}:
            schedule = checked(jobs, schedule_station(jobs, 0, 3, cycle, work))
            enough = [workers for workers, span in shortest.items() if span <= cycle]
            verdicts.add(schedule.is_proven)
            if schedule.is_proven:
                assert schedule.ends_within(cycle) == bool(enough)
                assert not enough or schedule.positions.bit_count() == min(enough)
    assert True in verdicts
    assert work or False in verdicts


def test_a_large_station_with_many_positions_gets_a_schedule():
    jobs = random_jobs(random.Random(0), 60, 12)
    schedule = checked(jobs, schedule_station(jobs, 0, 12, 0, work=0))
    assert schedule.makespan < sum(job.seconds for job in jobs)


def scheduled(cycle, stations, positions, centers=(), **rules):
    """Tasks of 10 s without precedence. Returns each station's workers and its positions' mask."""
    names = [position["id"] for position in positions]
    tasks = [pb.Task(id=str(n), seconds=10, positions=names) for n in range(len(stations))]
    assembly = assembly_of(tasks, pb.LineRules(positions=positions, **rules))
    workload = Workload(assembly.everything, modes_of(tasks, assembly), cycle)
    line = Line(np.array(stations), np.array(centers or [0] * (max(stations) + 1)))
    line = with_schedules(workload, line, keep_centers=bool(centers))
    used = [union(line.occupied[line.station == s].tolist()) for s in range(len(line.centers))]
    return line.centers.tolist(), used


CREW = [{"id": "a"}, {"id": "b"}, {"id": "c"}]


def test_a_station_gets_the_fewest_workers_for_the_cycle():
    assert scheduled(20, [0, 0, 2, 2, 2], CREW)[0] == [1, 0, 2]


def test_without_a_cycle_the_spare_workers_go_to_the_slowest_stations():
    stations = [0, 0, 1, 1, 1, 1, 1, 1]
    assert scheduled(math.inf, stations, CREW, max_centers=4)[0] == [1, 3]
    assert scheduled(math.inf, stations, CREW, max_centers=3)[0] == [1, 2]


def test_a_station_can_keep_its_centers():
    assert scheduled(math.inf, [0, 0, 1, 1, 1], CREW, centers=[2, 1])[0] == [2, 1]


def test_a_limited_machine_is_not_scheduled_at_too_many_stations():
    positions = [{"id": "worker"}, {"id": "cobot", "automatic": True, "max_stations": 1}]
    assert scheduled(10, [0, 1], positions) == ([0, 1], [0b10, 0b01])
