"""Processes, station rules and today's line, against brute force."""

import itertools
import random

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.lifecycle.anneal import annealer
from coevo_cp.problems.balance import PROBLEM
from coevo_cp.search.budget import Budget
from coevo_cp.search.run import Run
from coevo_cp.search.scheduler import run_table
from tests.engine.problems.balance.brute_force import brute_force
from tests.engine.problems.balance.lines import FIELDS, plant_request, skill_matrix
from tests.engine.problems.balance.samples import FIELD_SETS, samples
from tests.engine.seeds import seeds

ALONE = [[name] for name in FIELDS] + [["processes", "exclusive"], ["processes", "max_units"]]


def requests(alone, mixed):
    for seed in seeds(alone):
        yield from (plant_request(seed, fields) for fields in ALONE)
    for seed in seeds(mixed):
        rng = random.Random(seed)
        yield plant_request(
            seed, {*rng.sample(list(FIELDS), rng.randint(2, 6)), *["processes"] * (seed % 2)}
        )


def assert_exact(given, method):
    given.options.MergeFrom(
        pb.Options(method=method, workers=1, work_limit=30, time_limit_seconds=600)
    )
    response = coevo_cp.solve(given)
    best = brute_force(given.balance)
    if best is None:
        assert response.status == pb.STATUS_INFEASIBLE and response.conflicts, given
        return response
    line = response.plan.generations[0]
    found = response.objective, line.task_moves, max(station.centers for station in line.stations)
    assert (response.status, found) == (pb.STATUS_OPTIMAL, pytest.approx(best)), given
    for baseline in response.baselines:
        if baseline.name == "first_processes":
            usual = brute_force(given.balance, first_processes=True)
            assert baseline.objective == pytest.approx(usual.objective), given
    return response


@pytest.mark.parametrize("method", [pb.METHOD_AUTO, pb.METHOD_CP_SAT])
def test_exact_methods_find_the_optimum_then_the_fewest_moves_then_the_narrowest_line(method):
    responses = [assert_exact(given, method) for given in requests(alone=4, mixed=60)]
    assert {r.status for r in responses} == {pb.STATUS_OPTIMAL, pb.STATUS_INFEASIBLE}
    assert {b.name for r in responses for b in r.baselines} == {"existing_line", "first_processes"}


@pytest.mark.parametrize(
    "step", ["station filling", "relaxed station filling", "dynamic programming", "CP-SAT"]
)
def test_each_step_alone_claims_nothing_false(step):
    """A construction is mostly optimal for so few tasks, and would hide a false bound."""
    proofs = 0
    for given, best in itertools.chain.from_iterable(map(samples, FIELD_SETS)):
        problem = PROBLEM(given.balance)
        if problem.conflicts():
            continue
        run = Run(problem, pb.Options(workers=1), Budget(600, 5))
        run_table(problem.table.only(step), run)
        if best:
            assert not run.infeasible, given
            assert run.bound <= best.objective * (1 + 1e-9), given
        proofs += run.proven
    assert proofs > 20


def test_the_genetic_algorithm_reaches_the_optimum_under_every_rule():
    annealer.KERNELS.compile()
    for given in requests(alone=2, mixed=24):
        given.options.MergeFrom(
            pb.Options(
                method=pb.METHOD_GENETIC,
                workers=1,
                work_limit=0.15,
                time_limit_seconds=600,
                skip_baselines=True,
            )
        )
        response = coevo_cp.solve(given)
        best = brute_force(given.balance)
        if best is None:
            assert not response.HasField("plan"), given
        else:
            assert response.objective == pytest.approx(best.objective), given
            assert response.bound <= best.objective * (1 + 1e-9), given


def test_station_filling_proves_skill_matrices():
    filled = 0
    for seed in range(40):
        rng = random.Random(seed)
        times = [
            [rng.choice([None, *range(9)]) for _ in range(2)] + [rng.randint(1, 12)]
            for _ in range(4)
        ]
        given = rng.choice([{"centers": rng.randint(1, 4)}, {"cycle_seconds": rng.randint(5, 12)}])
        matrix = skill_matrix(
            times, [(1, 3), (2, 4)][: seed % 3], rng.choice([1, 1, 2, None]), **given
        )
        for groups in matrix.balance.line.together, matrix.balance.line.apart:
            if rng.random() < 0.25:
                groups.add(tasks=rng.sample(["T1", "T2", "T3", "T4"], 2))
        if rng.random() < 0.4:
            FIELDS[rng.choice(["allowed", "pins"])](rng, matrix.balance, None)
        if rng.random() < 0.3:
            matrix.balance.tasks[0].processes.add(id="machine", seconds=7.5)
        filled += assert_exact(matrix, pb.METHOD_AUTO).method == pb.METHOD_STATION_FILLING
    assert filled > 20
