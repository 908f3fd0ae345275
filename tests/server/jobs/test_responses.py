"""How an interrupted job's response is carried into its next attempt."""

from coevo import v1 as pb
from coevo_server.jobs.responses import merge_responses, resumed_request
from tests.server.harness import (
    quick_request,
)


def response(objective, bound, sense, **baselines):
    return pb.SolveResponse(
        status=pb.STATUS_FEASIBLE,
        sense=sense,
        objective=objective,
        bound=bound,
        plan=pb.Plan(generations=[pb.GenerationPlan()]),
        baselines=[pb.Baseline(name=name, objective=value) for name, value in baselines.items()],
    )


def test_a_resumed_search_keeps_the_better_bound_and_baselines():
    cost = merge_responses(
        response(110, 90, pb.SENSE_MINIMIZE, a=120, b=130),
        response(100, 50, pb.SENSE_MINIMIZE, a=125),
    )
    assert (cost.objective, cost.bound, cost.gap) == (100, 90, 0.1)
    assert [(b.name, b.gain) for b in cost.baselines] == [("a", 20), ("b", 30)]
    profit = merge_responses(
        response(80, 100, pb.SENSE_MAXIMIZE, a=70), pb.SolveResponse(bound=200)
    )
    assert (profit.status, profit.objective, profit.bound) == (pb.STATUS_FEASIBLE, 80, 100)
    assert profit.baselines[0].gain == 10


def test_a_plan_from_before_an_interruption_keeps_its_own_totals():
    earlier = response(100, 90, pb.SENSE_MINIMIZE)
    later = response(120, 90, pb.SENSE_MINIMIZE)
    for each in (earlier, later):
        each.expected_total = each.worst_total = each.objective
        each.scenarios.add(total=each.objective)
    later.foresight.expected_total = 95
    both = merge_responses(earlier, later)
    assert (both.expected_total, both.worst_total, both.foresight.gain) == (100, 100, 5)
    assert [scenario.total for scenario in both.scenarios] == [100]


def with_cash_flow(objective, outlay, *totals):
    plan = pb.Plan(generations=[pb.GenerationPlan(outlay=outlay)])
    return {"objective": objective, "plan": plan, "cash_flow": [{"total": x} for x in totals]}


def test_a_failed_attempt_loses_nothing_of_the_business_case():
    earlier = pb.SolveResponse(
        **with_cash_flow(100, 40, 70, 30),
        status=pb.STATUS_FEASIBLE,
        title="Line 3",
        currency="EUR",
        today={"headcount": 8},
        missing_baselines=[{"name": "hours_only", "reason": "The hours do not reach."}],
        sensitivity=[{"assumption": "wage"}],
    )
    assert merge_responses(earlier, pb.SolveResponse(status=pb.STATUS_UNKNOWN)) == earlier


def test_a_new_plan_is_compared_anew_with_an_earlier_baseline():
    patching = {"name": "patching", "extra_outlay": 40, **with_cash_flow(120, 0, 60, 60)}
    earlier = pb.SolveResponse(
        **with_cash_flow(100, 40, 70, 30), baselines=[patching], sensitivity=[{"change": 0.2}]
    )
    later = pb.SolveResponse(
        **with_cash_flow(60, 20, 40, 20), missing_baselines=[{"name": "patching"}]
    )
    both = merge_responses(earlier, later)
    (baseline,) = both.baselines
    assert (baseline.gain, baseline.extra_outlay, baseline.payback_years) == (60, 20, 0.5)
    assert (both.missing_baselines, both.sensitivity) == ([], [])
    assert "sensitivity is left out" in both.warnings[0]


def test_a_bound_from_before_a_failure_keeps_its_conditions():
    earlier = response(100, 90, pb.SENSE_MINIMIZE)
    earlier.kept_generations = 2
    earlier.pins.add()
    both = merge_responses(earlier, pb.SolveResponse(status=pb.STATUS_UNKNOWN))
    assert (both.bound, both.kept_generations, len(both.pins)) == (90, 2, 1)


def test_a_search_resumes_from_its_plan_unless_it_has_to_repeat_exactly():
    earlier = response(1, 0, pb.SENSE_MINIMIZE)
    counted = quick_request(work_limit=5).SerializeToString()
    request = resumed_request(quick_request().SerializeToString(), earlier).payload
    assert pb.SolveRequest.FromString(request).options.start_plan == earlier.plan
    assert resumed_request(counted, earlier).payload == counted
