"""A search's own mistakes, the log, and the features that solvers declare."""

import logging

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.problems.balance import PROBLEM
from coevo_cp.search.features import Feature, Support, features_of
from coevo_cp.search.log import SearchError
from tests.engine.plant_cases import FIELDS, plant
from tests.engine.support import case, faults_of, plan_of, request_of, solve

TWO_TASKS = {"balance": {"tasks": [{"id": id_, "seconds": 6} for id_ in "ab"], "cycle_seconds": 10}}


def line(run, *stations):
    plan = {"generations": [{"stations": [{"centers": 1, "tasks": list(s)} for s in stations]}]}
    return run.problem.to_decisions(plan_of(plan))


def overloads(run):
    run.offer(line(run, "ab"), "a faulty search")
    run.offer(line(run, "a", "b"), "a sound search")
    run.raise_bound(1)


def bounds_too_high_at_first(run):
    run.raise_bound(1)
    run.raise_bound(3)
    run.offer(line(run, "a", "b"), "a sound search")
    run.raise_bound(2)


def bounds_too_high_later(run):
    run.offer(line(run, "a", "b"), "a sound search")
    run.raise_bound(1)
    run.raise_bound(3)


def rules_out_every_plan(run):
    run.raise_bound(1)
    run.prove_infeasible()
    run.offer(line(run, "a", "b"), "a sound search")


@pytest.mark.parametrize(
    "search", [overloads, bounds_too_high_at_first, bounds_too_high_later, rules_out_every_plan]
)
def test_a_mistake_is_an_error_here_and_no_proof_in_production(search, monkeypatch, caplog):
    monkeypatch.setattr(PROBLEM, "search", lambda self, run: search(run))
    with pytest.raises(SearchError, match="dropped"):
        solve(TWO_TASKS)
    monkeypatch.delenv("COEVO_STRICT")
    caplog.clear()
    response = solve(TWO_TASKS)
    assert (response.status, response.objective, response.bound) == (pb.STATUS_FEASIBLE, 2, 1)
    assert [record.levelno for record in caplog.records] == [logging.ERROR]


@pytest.mark.parametrize("wanted", [False, True])
def test_the_log_is_streamed_on_request(wanted, caplog):
    events = []
    with caplog.at_level(logging.INFO, "coevo_cp"):
        request = request_of(case("plan_thesis_1"), stream_log=wanted)
        coevo_cp.solve(request, on_event=events.append)
    assert [event.log for event in events if event.log] == (caplog.messages if wanted else [])
    assert "method cp_sat" in caplog.text
    assert "stopped, since the answer is proven: best plan 5,314,627.9" in caplog.messages[-1]


def test_the_method_is_construction_where_no_search_ran():
    response = solve(case("plan_100x6"), time_limit_seconds=1e-6)
    assert (response.method, response.found_by) == (pb.METHOD_CONSTRUCTION, "construction")


@pytest.mark.parametrize("option", [{"kept_plan": {}}, {"holdout_folds": 3}, {"sensitivity": True}])
@pytest.mark.parametrize("document", [TWO_TASKS, case("portfolio_chair")])
def test_an_option_of_other_problems_is_refused_by_name(document, option):
    assert list(faults_of(document, **option)) == [(f"options.{min(option)}", "NOT_APPLICABLE")]


def features(problem):
    return features_of(request_of({"reconfiguration": problem}).reconfiguration)


def test_every_field_of_the_plant_is_a_feature_that_an_undeclared_solver_declines():
    assert Support().covers(features(plant(0)))
    used = {name: set().union(*(features(plant(s, name)) for s in range(4))) for name in FIELDS}
    assert len({frozenset(each) for each in used.values() if each}) == len(FIELDS)
    assert Support(Feature.TREE).declined(used["risk"]) == ["risk_weight"]
