"""Baselines and foresight, against brute force and against their own definitions."""

import math
from collections import Counter

import pytest

from coevo import v1 as pb
from tests.engine.plant_cases import MOST_CENTERS, plant
from tests.engine.plant_optimum import optimum
from tests.engine.plant_oracle import Plant, path_alone
from tests.engine.support import COUNTED, as_dict, case, solve


def solved(problem):
    response = solve(
        {"reconfiguration": problem}, method="METHOD_CP_SAT", work_limit=200, **COUNTED
    )
    assert not any(baseline.cut_short for baseline in response.baselines)
    return response, {baseline.name: baseline for baseline in response.baselines}


def plants(*fields, count):
    return [plant(seed, *fields) for seed in range(count)]


def first_generations(plan, count):
    return {"generations": as_dict(plan)["generations"][:count]}


@pytest.mark.parametrize("problem", plants("move_cost", count=4) + plants("insert", count=4))
def test_patching_moves_nothing_and_is_best_for_each_generation_in_turn(problem):
    _, baselines = solved(problem)
    still = without_moves(problem)
    first = path_alone(still, [0])
    if "patching" not in baselines:
        assert math.inf in (optimum(first, MOST_CENTERS), optimum(still, MOST_CENTERS))
        return
    plan = baselines["patching"].plan
    kept, oracle = first_generations(plan, 1), Plant(first)
    assert [generation.task_moves for generation in plan.generations] == [0, 0]
    assert oracle.objective(oracle.lines_of(kept)) == pytest.approx(optimum(first, MOST_CENTERS))
    assert baselines["patching"].objective == pytest.approx(optimum(still, MOST_CENTERS, kept))


def at_plain_hours(problem):
    oracle = Plant(problem)
    plans = [plan | {"max_overtime_hours": 0} for plan in problem["shift_plans"]]
    generations = [
        terms | {"shift_plans": list(oracle.shift_plans(g))[:1]}
        for g, terms in enumerate(problem["generations"])
    ]
    return problem | {"shift_plans": plans, "generations": generations}


def without_moves(problem):
    return problem | {"generations": [g | {"max_task_moves": 0} for g in problem["generations"]]}


def size_of(stations):
    return sum(station["centers"] for station in stations)


def stage(problem, plan, g):
    """Generation g as the last, after the plan's own: that problem, the kept plan and the cost."""
    part = path_alone(problem, list(range(g + 1)))
    oracle = Plant(part)
    own = first_generations(plan, g + 1)
    cost = oracle.objective(oracle.lines_of(own), oracle.choices_of(own))
    return part, first_generations(plan, g) if g else None, cost


@pytest.mark.parametrize("fields", [(), ("insert", "hiring")], ids=str)
def test_the_usual_practices_under_shift_plans(fields):
    found = Counter()
    for problem in plants("shift_plans", *fields, count=4):
        response, baselines = solved(problem)
        found.update(baselines.keys())
        reasons = {missing.name: missing.reason for missing in response.missing_baselines}
        plain = at_plain_hours(problem)
        if response.HasField("plan"):
            assert {*baselines, *reasons} == {"patching", "hours_only", "fixed_layout", "rebalance"}
        for name, practice in (("patching", plain), ("hours_only", problem)):
            if reasons.get(name, "").startswith(("It is proven", "Without overtime", "Today's")):
                assert optimum(without_moves(practice), MOST_CENTERS) == math.inf
        if "rebalance" in baselines:
            plan = as_dict(baselines["rebalance"].plan)
            assert Plant(plain).choices_of(plan) == [Plant(plain).choices(g)[0] for g in (0, 1)]
        for g in (0, 1) if "patching" in baselines else ():
            part, kept, cost = stage(without_moves(plain), baselines["patching"].plan, g)
            assert cost == pytest.approx(optimum(part, MOST_CENTERS, kept))
        for g in (0, 1) if "hours_only" in baselines else ():
            part, kept, cost = stage(without_moves(problem), baselines["hours_only"].plan, g)
            before = (kept["generations"][-1] if g else problem["existing_line"])["stations"]
            sizes = range(min(size_of(before), MOST_CENTERS), MOST_CENTERS + 1)
            costs = (optimum(part, most, kept) for most in sizes)
            assert cost == pytest.approx(next(each for each in costs if each < math.inf))
    assert min(found["patching"], found["hours_only"], found["rebalance"]) >= 1


def growing(*volumes, **line):
    """Two stations of 60 s. One shift makes 480 units, and 600 with overtime."""
    shift = {"id": "day", "shifts": 1, "hours_per_shift": 8, "days_per_year": 1}
    return {
        "tasks": [{"id": "a", "seconds": 60}, {"id": "b", "seconds": 60, "after": ["a"]}],
        "center": {"purchase_cost": 1},
        "line": line,
        "shift_plans": [shift | {"max_overtime_hours": 2, "overtime_factor": 10}],
        "existing_line": {"stations": [{"centers": 1, "tasks": [id_]} for id_ in "ab"]},
        "generations": [{"tasks": ["a", "b"], "volume": v, "wage_per_hour": 10} for v in volumes],
    }


def test_patching_adds_centers_and_hours_only_does_so_only_beyond_the_longest_hours():
    _, baselines = solved(growing(600, 700))
    decisions = {
        name: [(g.line.centers, g.overtime_hours) for g in baselines[name].plan.generations]
        for name in ("patching", "hours_only", "rebalance")
    }
    assert decisions == {
        "patching": [(4, 0), (4, 0)],
        "hours_only": [(2, 2), (4, 0)],
        "rebalance": [(3, 0), (3, 0)],
    }


def reasons_of(problem):
    return {missing.name: missing.reason for missing in solved(problem)[0].missing_baselines}


def test_a_practice_without_a_plan_is_listed_with_its_reason():
    short = "Without overtime or a change of shifts, the work needs at least 3 centers"
    reasons = reasons_of(growing(600, max_centers=2))
    assert {name: text[: len(short)] for name, text in reasons.items()} == dict.fromkeys(
        ["patching", "rebalance"], short
    )
    problem = growing(400)
    problem["existing_line"]["stations"].reverse()
    assert reasons_of(problem) == dict.fromkeys(
        ["patching", "hours_only", "fixed_layout"],
        "Today's tasks cannot all stay, since in generation 1 a may not stand after b.",
    )


def test_a_dead_end_of_one_choice_is_not_called_a_proof():
    """A center that is bought early would let patching go on, but it does not look ahead."""
    problem = growing(400, 700)
    problem["generations"][1]["budget"] = 0
    assert reasons_of(problem)["patching"] == (
        "After its lines up to generation 1, no valid line exists for the later ones."
    )


def fewest_centers(problem, g):
    """Of one generation alone, by brute force."""
    terms = {"production_seconds": problem["generations"][g]["production_seconds"]}
    terms |= {"wage_per_hour": 3600 / terms["production_seconds"]}
    terms |= {name: problem["generations"][g][name] for name in ("tasks", "volume")}
    pins = [p for p in problem["line"].get("pins", ()) if p["generation"] in (0, g + 1)]
    free = {
        "line": problem["line"] | {"pins": [pin | {"generation": 0} for pin in pins]},
        "center": {},
        "resources": [{"id": resource["id"]} for resource in problem["resources"]],
        "staff_idle_centers": True,
        "generations": [terms],
    }
    return round(optimum(problem | free, MOST_CENTERS))


@pytest.mark.parametrize("rule", ["fixed", "allowed", "pins"])
def test_rebalance_obeys_rules_that_name_stations_where_others_can_be_inserted(rule):
    found = 0
    for problem in plants("insert", rule, count=8):
        if rule == "fixed":
            problem["line"]["fixed"] = [{"task": "a", "station": 2}]
        for terms in problem["generations"]:
            terms.pop("budget", None)
            terms.pop("max_downtime_seconds", None)
        response, baselines = solved(problem)
        if response.HasField("plan"):
            found += 1
            lines = baselines["rebalance"].plan.generations
            sizes = [sum(station.centers for station in line.stations) for line in lines]
            assert sizes == [fewest_centers(problem, g) for g in range(len(lines))]
    assert found >= 3


@pytest.mark.parametrize("problem", plants("unit_cost", "insert", count=6))
def test_first_processes_is_the_best_plan_without_a_choice(problem):
    _, baselines = solved(problem)
    best = optimum(problem, MOST_CENTERS, without="tool")
    found = baselines["first_processes"].objective if "first_processes" in baselines else math.inf
    assert found == pytest.approx(best)


@pytest.mark.parametrize(
    "problem",
    plants("tree", count=3)
    + plants("risk", "insert", "move_cost", count=4)
    + plants("tree", "shift_plans", count=2),
)
def test_most_likely_and_foresight(problem):
    response, baselines = solved(problem)
    if not response.HasField("plan"):
        assert optimum(problem, MOST_CENTERS) == math.inf
        return
    futures = Plant(problem).futures()
    alone = [optimum(path_alone(problem, path), MOST_CENTERS) for path, _ in futures]
    foreseen = sum(chance * cost for (_, chance), cost in zip(futures, alone, strict=True))
    assert response.foresight.proven
    assert response.foresight.expected_total == pytest.approx(foreseen)
    assert response.foresight.gain == pytest.approx(response.expected_total - foreseen, abs=1e-6)
    if "most_likely" in baselines:
        oracle, likeliest = Plant(problem), max(range(len(futures)), key=lambda n: futures[n][1])
        plan = as_dict(baselines["most_likely"].plan)
        totals = oracle.totals(oracle.lines_of(plan), oracle.choices_of(plan))
        assert totals[likeliest] == pytest.approx(alone[likeliest])


def test_a_short_search_says_that_its_savings_may_be_too_high():
    response = solve(case("plan_100x6"), work_limit=0.4, **COUNTED)
    assert response.baselines
    assert all(baseline.cut_short for baseline in response.baselines if baseline.gain)


def test_foresight_is_not_called_proven_after_a_short_search():
    response = solve(case("tree_7x7"), method="METHOD_GENETIC", work_limit=0.1, **COUNTED)
    foresight = response.foresight
    assert response.status == pb.STATUS_FEASIBLE
    assert not foresight.proven
    assert foresight.bound < foresight.expected_total <= response.expected_total


def test_a_large_tree_is_planned_from_its_likeliest_path(monkeypatch, caplog):
    monkeypatch.setattr("coevo_cp.problems.reconfiguration.baselines._LARGE_TREE", 0)
    with caplog.at_level("INFO", "coevo_cp"):
        response = solve(case("tree_7x7"), method="METHOD_GENETIC", work_limit=1, **COUNTED)
    assert caplog.text.index("the most_likely baseline is") < caplog.text.index("step counting")
    (led,) = (baseline for baseline in response.baselines if baseline.name == "most_likely")
    assert not led.cut_short
    # In this case the best first line is not the likeliest future's, so the search must go on.
    assert response.objective < led.objective
