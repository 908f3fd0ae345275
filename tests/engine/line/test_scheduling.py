"""The station scheduler against every order of the jobs and every choice of positions."""

import math
import random
from itertools import combinations, permutations, product

import pytest

from coevo_cp.line.scheduling import Job, members, schedule_station, union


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


def test_a_large_station_with_many_positions_gets_a_schedule():
    jobs = random_jobs(random.Random(0), 60, 12)
    schedule = checked(jobs, schedule_station(jobs, 0, 12, 0, steps=0))
    assert schedule.makespan < sum(job.seconds for job in jobs)
