"""What the scheduler guarantees for every table."""

import logging
from dataclasses import replace

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.problems import NAMES, problem_class
from coevo_cp.search.features import Support
from coevo_cp.search.log import SearchError
from coevo_cp.search.steps import Finds, Step
from tests.engine.support import COUNTED, case, request_of, solve

CASES = {
    "reconfiguration": "plan_9x3",
    "design": "design_chair",
    "balance": "balance_mixed",
    "portfolio": "portfolio_chair_2",
    "coevolution": "coevolve_small",
}
TOO_LONG = {"balance": {"tasks": [{"id": "a", "seconds": 11}], "cycle_seconds": 10}}


def add_unknown_feature(monkeypatch, name):
    kind = problem_class(name)
    known = kind.features.fget
    monkeypatch.setattr(kind, "features", property(lambda self: known(self) | {"line.unknown"}))


def set_steps(monkeypatch, name, steps):
    kind = problem_class(name)
    monkeypatch.setattr(kind, "table", replace(kind.table, steps=steps))


def steps_that_ran(caplog):
    lines = [message.split(" s  ", 1)[1] for message in caplog.messages]
    return [line[len("step ") :].split(":")[0] for line in lines if line.startswith("step ")]


@pytest.mark.parametrize("method", ["METHOD_AUTO", "METHOD_CP_SAT"])
@pytest.mark.parametrize("name", NAMES)
def test_nothing_is_proven_under_a_feature_that_no_step_knows(name, method, monkeypatch):
    options = {"method": method, "work_limit": 0.2, "skip_baselines": True, **COUNTED}
    assert solve(case(CASES[name]), **options).HasField("bound")
    add_unknown_feature(monkeypatch, name)
    response = coevo_cp.solve(request_of(case(CASES[name]), **options))
    assert response.status in (pb.STATUS_FEASIBLE, pb.STATUS_UNKNOWN)
    assert not response.HasField("bound")
    assert "CP-SAT cannot honor line.unknown" in response.method_reason


def test_no_plan_is_ruled_out_under_a_feature_that_no_check_knows(monkeypatch):
    assert solve(TOO_LONG).status == pb.STATUS_INFEASIBLE
    add_unknown_feature(monkeypatch, "balance")
    assert solve(TOO_LONG, work_limit=0.05, **COUNTED).status == pb.STATUS_UNKNOWN


def test_a_step_that_bounds_must_list_its_features():
    with pytest.raises(ValueError, match="must list the features"):
        Step("bound", lambda search, context: None, Finds.BOUNDS)


def test_a_step_for_plans_cannot_give_a_bound(monkeypatch):
    step = Step("heuristic", lambda search, context: context.raise_bound(1), Finds.PLANS)
    set_steps(monkeypatch, "reconfiguration", [step])
    with pytest.raises(ValueError, match="does not declare that it gives bounds"):
        solve(case("plan_9x3"))


def test_the_log_names_the_steps_that_ran(caplog):
    with caplog.at_level(logging.INFO, "coevo_cp"):
        solve(case("plan_9x3"), work_limit=30, skip_baselines=True, **COUNTED)
    assert steps_that_ran(caplog)[:3] == ["ownership bound", "construction", "branch and price"]


def test_a_step_gets_its_share_of_what_the_later_ones_leave(monkeypatch):
    budgets = []

    def spend_all(search, context):
        budgets.append(context.budget.left)
        context.budget.spend(context.budget.left)

    solver = Step("solver", spend_all, Finds.PLANS, reports=pb.METHOD_GENETIC)
    steps = [
        *problem_class("reconfiguration").table.only("ownership bound", "construction").steps,
        solver.but(share=0.25),
        solver.but(most_seconds=10),
        solver,
        Step("ties", spend_all, Finds.TIES, share=0.2),
    ]
    set_steps(monkeypatch, "reconfiguration", steps)
    solve(case("plan_9x3"), work_limit=100, **COUNTED)
    assert budgets == pytest.approx([20, 10, 50, 20], abs=0.1)


def test_a_solver_that_is_cut_off_early_is_not_called_complete(monkeypatch):
    def stop_early(search, context):
        context.cut_off = True

    first = problem_class("reconfiguration").table.only("ownership bound", "construction").steps
    solver = Step("solver", stop_early, Finds.PLANS, reports=pb.METHOD_CP_SAT)
    set_steps(monkeypatch, "reconfiguration", [*first, solver])
    response = solve(case("plan_9x3"), work_limit=1, **COUNTED)
    assert response.stop_reason == pb.STOP_REASON_WORK_LIMIT


def claim_optimality(search, context):
    context.raise_bound(search.run.cost)


def claim_infeasibility(search, context):
    context.prove_infeasible()


@pytest.mark.parametrize("claim", [claim_optimality, claim_infeasibility])
def test_the_challenge_drops_a_false_proof_and_the_search_goes_on(claim, monkeypatch):
    coevo_cp.precompile()
    coevo_cp.warm_up()
    table = problem_class("reconfiguration").table
    first = table.only("ownership bound", "construction").steps
    first = first if claim is claim_optimality else first[:1]
    faulty = Step("faulty solver", claim, Finds.BOUNDS, Support())
    later = [step for step in table.steps if step.name in ("genetic algorithm", "challenge")]
    set_steps(monkeypatch, "reconfiguration", [*first, faulty, *later])
    request = request_of(case("plan_9x3"), work_limit=1, skip_baselines=True, **COUNTED)
    with pytest.raises(SearchError, match="dropped"):
        coevo_cp.solve(request)
    monkeypatch.delenv("COEVO_STRICT")
    events = []
    response = coevo_cp.solve(request, on_event=events.append)
    assert response.status == pb.STATUS_FEASIBLE
    assert response.objective == pytest.approx(1_250_162.85, rel=0.01)
    assert pb.STATUS_OPTIMAL not in [event.improved.status for event in events]


def test_a_baseline_without_a_plan_says_so():
    problem = {
        "tasks": [{"id": id_, "seconds": 6} for id_ in "ab"],
        "center": {"purchase_cost": 1},
        "line": {"max_parallel_centers": 1},
        "existing_line": {"stations": [{"centers": 1, "tasks": ["a", "b"]}]},
        "generations": [
            {"tasks": ["a", "b"], "volume": 1, "production_seconds": 10, "wage_per_hour": 1}
        ],
    }
    response = solve({"reconfiguration": problem}, work_limit=5, **COUNTED)
    assert response.HasField("plan")
    assert "patching" not in [baseline.name for baseline in response.baselines]
    (missing,) = (each for each in response.missing_baselines if each.name == "patching")
    assert "proven" in missing.reason
