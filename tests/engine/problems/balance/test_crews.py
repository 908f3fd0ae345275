"""Several workers on one unit: every method and the evaluator, against brute force."""

import random
from functools import cache

import pytest
from ortools.sat.python import cp_model

import coevo_cp
from coevo import v1 as pb
from coevo_cp.balancing.model import LineModel
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.problems.balance import PROBLEM
from tests.engine.problems.balance.crew_oracle import best_line, manual, times_of, ways_to_stand
from tests.engine.problems.balance.lines import CREW_FIELDS, LAYOUTS, crew_request
from tests.engine.support import COUNTED, only_steps


@cache
def samples():
    """Each layout and each field alone, and then mixed, with the best line."""
    rng = random.Random(0)
    layouts = list(LAYOUTS)
    requests = [crew_request(seed, layout) for seed in range(2) for layout in layouts]
    for seed, field in enumerate(CREW_FIELDS):
        drawn = (crew_request(f"{seed} {n}", rng.choice(layouts), [field]) for n in range(20))
        requests.append(next(given for given in drawn if best_line(given.balance)))
    for seed in range(14):
        fields = rng.sample(CREW_FIELDS, rng.randint(2, 4))
        requests.append(crew_request(seed, rng.choice(layouts), fields))
    return [(given, best_line(given.balance)) for given in requests]


def solved(given, **options):
    request = pb.SolveRequest(balance=given.balance, options=COUNTED | options)
    return coevo_cp.solve(request)


@pytest.mark.parametrize("method", [pb.METHOD_AUTO, pb.METHOD_CP_SAT])
def test_exact_methods_find_the_optimum_and_break_its_ties_in_order(method):
    for given, best in samples():
        response = solved(given, method=method, work_limit=30, skip_baselines=True)
        if best is None:
            assert response.status == pb.STATUS_INFEASIBLE and response.conflicts, given
            continue
        line = response.plan.generations[0]
        found = response.objective, line.task_moves, len(line.stations), line.line.centers
        assert (response.status, found) == (pb.STATUS_OPTIMAL, pytest.approx(best)), given
    assert {best is None for _, best in samples()} == {True, False}


def test_cp_sat_alone_proves_the_optimum():
    """Without another step's line, which would hide a model that cuts off the best."""
    with only_steps("balance", "CP-SAT"):
        for given, best in filter(all, samples()):
            response = solved(given, work_limit=30)
            expected = pb.STATUS_OPTIMAL, pytest.approx(best.objective)
            assert (response.status, response.objective) == expected, given


def test_the_genetic_algorithm_reaches_the_optimum():
    for given, best in samples():
        response = solved(given, method=pb.METHOD_GENETIC, work_limit=0.1, skip_baselines=True)
        if best is None:
            assert not response.HasField("plan"), given
        else:
            assert response.objective == pytest.approx(best.objective), given
            assert response.bound <= best.objective * (1 + 1e-9), given


def random_schedules(rng, message):
    """Two stations' lists of (task, process, positions), each in any order."""
    lists = [[], []]
    for task in rng.sample(list(message.tasks), len(message.tasks)):
        process = rng.choice(task.processes or [None])
        positions = rng.choice(ways_to_stand(message, task, process))
        lists[rng.random() < 0.2].append((task, process, positions))
    return lists


def plan_of(lists):
    plan = pb.Plan()
    line = plan.generations.add()
    for entries in lists:
        station = line.stations.add(processes={task.id: p.id for task, p, _ in entries if p})
        for task, _, positions in entries:
            station.schedule.add(task=task.id, positions=sorted(positions))
    return plan


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_evaluator_times_any_schedule_as_the_contract_says(layout):
    for seed in range(40):
        given = crew_request(seed, layout, ["processes"])
        message = given.balance
        lists = random_schedules(random.Random(seed), message)
        response = coevo_cp.evaluate(given, plan_of(lists))
        stations = response.plan.generations[0].stations
        for number, (entries, station) in enumerate(zip(lists, stations, strict=True), 1):
            codes = {each.code for each in response.violations if each.station == number}
            workers = len({p for _, _, positions in entries for p in positions} & manual(message))
            assert station.centers == workers
            too_many = workers > (message.line.max_workers_per_station or workers)
            assert ("MAX_WORKERS_PER_STATION" in codes) == too_many
            times = times_of(entries)
            assert ("SCHEDULE_ORDER" in codes) == (times is None)
            if times:
                assert {e.task: (e.start_seconds, e.end_seconds) for e in station.schedule} == times
                is_late = max(end for _, end in times.values()) > (message.cycle_seconds or 1e9)
                assert ("STATION_OVERLOADED" in codes) == is_late


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_valid_line_is_a_hint_that_cp_sat_can_complete(layout):
    """The model orders interchangeable positions, and a line from elsewhere need not."""
    completed = 0
    for seed in range(25):
        message = crew_request(seed, layout).balance
        problem = PROBLEM(message)
        lists = filter(None, random_schedules(random.Random(seed), message))
        evaluation = problem.evaluate(plan_of(lists))
        if evaluation.violations:
            continue
        workload = problem.balancing.at(evaluation.plan.generations[0].cycle_seconds)
        model = LineModel(workload, 0, UNLIMITED, None)
        for variable, value in model.line.hint(problem.to_decisions(evaluation.plan)):
            model.model.add(variable == value)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(model.model) == cp_model.OPTIMAL, message
        completed += 1
    assert completed >= 3


def test_a_cycle_just_below_the_shortest_is_refuted_without_trying_each_start():
    """The times are no decimals, so a cycle has 2**36 steps."""
    message = crew_request(2, "any", tasks=(7, 8)).balance
    message.line.max_stations = 2
    message.centers = 3
    model = LineModel(PROBLEM(message).balancing.at(17.88128088), 0, UNLIMITED, None)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False
    solver.parameters.max_number_of_conflicts = 1000
    assert solver.solve(model.model) == cp_model.INFEASIBLE
