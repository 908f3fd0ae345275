import os
import subprocess
import sys
import threading

import pytest
from google.protobuf import json_format

import coevo_cp
from benchmarks import CASES
from coevo import v1 as pb
from tests.engine.support import case, request_of, solve


@pytest.mark.parametrize("name", ["plan_21x3", "plan_100x6", "design_30", "coevolve_chair"])
def test_a_seed_with_a_work_limit_repeats_exactly(name):
    first, second = (
        solve(case(name), work_limit=0.4, seed=7, workers=2, time_limit_seconds=300)
        for _ in range(2)
    )
    first.solve_seconds = second.solve_seconds
    assert first == second


@pytest.mark.parametrize("name", ["plan_100x6", "design_30", "coevolve_chair"])
def test_even_no_time_gives_a_plan_and_a_bound(name):
    response = solve(case(name), time_limit_seconds=1e-6)
    assert (response.status, response.stop_reason) == (
        pb.STATUS_FEASIBLE,
        pb.STOP_REASON_TIME_LIMIT,
    )
    assert response.gap > 0


def test_the_result_is_no_worse_than_the_start_plan():
    good = solve(case("plan_30x4"), method="METHOD_GENETIC", work_limit=0.3, time_limit_seconds=300)
    response = solve(
        case("plan_30x4"), time_limit_seconds=1e-6, start_plan=json_format.MessageToDict(good.plan)
    )
    assert (response.objective, response.found_by) == (good.objective, "the start plan")


def test_a_broken_start_plan_is_reported_and_left():
    response = solve(
        case("plan_thesis_1"), start_plan={"generations": [{}] * 4}, skip_baselines=True
    )
    assert response.status == pb.STATUS_OPTIMAL
    assert any("T1 is at no station" in warning for warning in response.warnings)
    assert not response.baselines


def test_a_gap_limit_is_no_proof():
    response = solve(case("plan_30x4"), relative_gap=0.5, skip_baselines=True)
    assert (response.status, response.stop_reason) == (pb.STATUS_FEASIBLE, pb.STOP_REASON_GAP_LIMIT)


def test_a_stop_keeps_the_streamed_plan():
    stop, plans = threading.Event(), []

    def listen(event):
        if event.HasField("improved"):
            plans.append(event.improved.objective)
            stop.set()

    response = coevo_cp.solve(
        request_of(case("plan_100x6"), time_limit_seconds=600), on_event=listen, stop=stop
    )
    assert response.stop_reason == pb.STOP_REASON_CANCELLED
    assert response.objective == plans[-1] == min(plans)


def test_a_first_run_says_that_it_compiles_and_still_answers(tmp_path):
    script = """if True:
        import sys, coevo_cp
        from coevo_client import read_request
        request = read_request(sys.argv[1])
        request.options.time_limit_seconds = 1.5
        response = coevo_cp.solve(request, on_event=lambda event: print(event.progress.activity))
        print(response.warnings, len(response.plan.generations))
    """
    environment = os.environ | {"COEVO_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", script, CASES / "plan_100x6.json"]
    output = subprocess.run(
        command, env=environment, check=True, capture_output=True, text=True
    ).stdout
    assert "compiling the search code, which happens once" in output
    assert output.endswith(" 6\n")
