"""--demand-spread: the tree that it makes, and the verbs that take it."""

import json
import re
from collections import Counter

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_client import InvalidInput, read_request, to_json
from coevo_client.spread import spread_demand
from tests.client.plants import GENERATION, forked_future, request_of
from tests.client.report.samples import case

REPEATABLE = "--work-limit", "0.2", "--workers", "1", "--time-limit", "600"


def forecast(generations, tasks=1, **more):
    """Each generation needs one center, and two where its demand is high."""
    problem = {
        "tasks": [{"id": f"T{n}", "seconds": 10} for n in range(tasks)],
        "center": {"purchase_cost": 100},
        "generations": [{**GENERATION, "tasks": ["T0"]}] * generations,
    }
    return request_of(reconfiguration=problem | more)


def chances_of_volumes(spread):
    """For each generation of the forecast, the chance of each volume."""
    chance, found = {"": 1.0}, [Counter() for _ in set(spread.origins)]
    for each, origin in zip(
        spread.request.reconfiguration.generations, spread.origins, strict=True
    ):
        chance[each.id] = chance[each.parent] * (each.probability if each.parent else 1)
        found[origin][each.volume] += chance[each.id]
    return found


def test_overtime_meets_a_high_demand_and_the_first_hours_are_kept(cli, write):
    day = {"id": "day", "shifts": 1, "hours_per_shift": 8, "days_per_year": 1}
    request = forecast(2, shift_plans=[day | {"max_overtime_hours": 3}], line={"max_centers": 1})
    for generation in request.reconfiguration.generations:
        generation.ClearField("production_seconds")
        generation.volume = 2880
    line = {"stations": [{"centers": 1, "tasks": ["T0"]}]}
    plan = write("plan.json", {"generations": [line | {"overtime_hours": 1}, line]})
    file = write("line.json", to_json(request))
    result = cli("evaluate", file, plan, "--demand-spread", "25%", "--json", *REPEATABLE)
    generations = json.loads(result.stdout)["plan"]["generations"]
    assert [each["overtime_hours"] for each in generations] == [1, 0, 0, 2]


@pytest.mark.parametrize(
    ("generations", "tasks", "size"),
    [(2, 1, 4), (3, 1, 13), (5, 1, 121), (6, 1, 94), (6, 100, 40), (50, 1, 148)],
)
def test_every_later_generation_is_low_expected_or_high(generations, tasks, size):
    spread = spread_demand(forecast(generations, tasks), 0.3)
    first, *later = chances_of_volumes(spread)
    assert first == {360: 1}
    assert later == [{252: 0.25, 360: 0.5, 468: 0.25}] * (generations - 1)
    assert len(spread.origins) == size
    assert ("branches only" in spread.notes[-1]) == (generations > 5)
    assert not coevo_cp.validate(spread.request).faults


def test_demand_tends_to_stay_where_it_is():
    tree = spread_demand(forecast(3), 0.3).request.reconfiguration.generations
    after_high = {each.name: each.probability for each in tree if each.parent == "G2-high"}
    assert after_high == {
        "Period 3: high, low": 0.125,
        "Period 3: high, expected": 0.25,
        "Period 3: high, high": 0.625,
    }


def test_coevolution_spreads_the_market():
    plain = case("coevolve_small")
    size = plain.coevolution.generations[1].market_size
    tree = spread_demand(plain, 0.5).request.coevolution.generations
    assert [each.market_size for each in tree[1:4]] == [0.5 * size, size, 1.5 * size]
    assert tree[3].survey == plain.coevolution.generations[1].survey


def test_pins_and_a_start_plan_follow_their_generation_into_each_branch():
    pins = [{"generation": number, "tasks": ["T0"], "station": 1} for number in (0, 2, 4)]
    request = forecast(3, line={"pins": pins})
    request.options.start_plan.generations.extend(pb.GenerationPlan(volume=n) for n in (1, 2, 3))
    tree = spread_demand(request, 0.3).request
    assert [each.generation for each in tree.reconfiguration.line.pins] == [0, 2, 3, 4, 14]
    assert [each.volume for each in tree.options.start_plan.generations] == [1, 2, 2, 2] + [3] * 9


@pytest.mark.parametrize(
    ("request_", "share", "cause"),
    [
        (forecast(2), "30", "write 30%"),
        (forecast(2), "0", "above 0 and below 100%"),
        (forecast(2), "100%", "above 0 and below 100%"),
        (forecast(0), "30%", "has a generation"),
        (forecast(400), "30%", "1,198 generations; the limit is 1,000"),
        (forked_future()[0], "30%", "branch already"),
        (case("design_chair"), "30%", "only for reconfiguration and coevolution"),
    ],
)
def test_what_cannot_be_spread_is_refused(write, request_, share, cause):
    with pytest.raises(InvalidInput, match=f"--demand-spread: .*{cause}"):
        read_request(write("in.json", to_json(request_)), demand_spread=share)


def test_convert_saves_the_tree(run, write, tmp_path):
    write("in.json", to_json(forecast(3)))
    result = run("convert", "in.json", "tree.xlsx", "--demand-spread", "30%")
    assert "9 futures in a tree of 13 generations" in result.stderr
    assert read_request(tmp_path / "tree.xlsx") == spread_demand(forecast(3), 0.3).request


def test_a_fault_is_named_once_at_its_place_in_the_forecast(cli, write):
    request = forecast(3)
    request.reconfiguration.generations[2].wage_per_hour = -1
    result = cli("validate", write("in.json", to_json(request)), "--demand-spread", "30%")
    assert result.exit_code == 2
    assert re.findall(r"generations\[\d+\]", result.stderr) == ["generations[2]"]


def test_a_plan_for_the_tree_is_evaluated_as_it_stands(cli, write):
    write("in.json", to_json(forecast(2)))
    spread = "--demand-spread", "30%", "--json"
    found = json.loads(cli("plan", "in.json", *spread, *REPEATABLE, "-o", "out.xlsx").stdout)
    assert found["objective"] == pytest.approx(120 + 110 / 4)
    again = json.loads(cli("evaluate", "in.json", "out.xlsx", *spread).stdout)
    assert again["scenarios"] == found["scenarios"]


def test_evaluate_keeps_the_first_line_and_adapts_the_rest(cli, write):
    write("in.json", to_json(forecast(2)))
    lines = [{"stations": [{"centers": centers, "tasks": ["T0"]}]} for centers in (2, 5)]
    write("plan.json", {"generations": lines})
    result = cli(
        "evaluate", "in.json", "plan.json", "--demand-spread", "30%", *REPEATABLE, "--json"
    )
    assert "If the forecast holds, plan.json has net present cost 520.00." in result.stderr
    answer = json.loads(result.stdout)
    assert answer["plan"]["generations"][0]["line"]["centers"] == 2
    assert [each["total"] for each in answer["scenarios"]] == pytest.approx([220, 220, 230])
    write("kept.json", answer)
    assert (
        "plan that keeps the first line"
        in cli("report", "in.json", "kept.json", "--demand-spread", "30%").stdout
    )


def test_evaluate_searches_only_from_a_valid_plan_and_with_a_spread(cli, write):
    write("in.json", to_json(forecast(2)))
    write("plan.json", {"generations": [{"stations": [{"centers": 1}]}] * 2})
    result = cli("evaluate", "in.json", "plan.json", "--demand-spread", "30%")
    assert (result.exit_code, result.stdout[:24]) == (1, "This plan breaks 2 rules")
    result = cli("evaluate", "in.json", "plan.json", "--time-limit", "5")
    assert result.exit_code == 2
    assert "no search flags" in result.stderr


@pytest.mark.parametrize(("years", "launch"), [(4, 1), (1, 0.5)])
def test_a_single_generation_is_split_into_its_launch_and_three_futures(years, launch):
    today = {"stations": [{"centers": 1, "tasks": ["T0"]}], "volume": 800}
    request = forecast(1, existing_line=today, discount_rate=0.1, timing="TIMING_MID_YEAR")
    whole = request.reconfiguration.generations[0]
    whole.years = years
    spread = spread_demand(request, 0.3)
    problem = spread.request.reconfiguration
    first, *futures = problem.generations
    assert [each.years for each in problem.generations] == [launch, *[years - launch] * 3]
    rates = [each.volume / each.production_seconds for each in problem.generations]
    rate = whole.volume / whole.production_seconds
    assert rates == pytest.approx([rate, 0.7 * rate, rate, 1.3 * rate])
    assert first.volume + futures[1].volume == pytest.approx(whole.volume)
    assert problem.existing_line.volume / first.production_seconds == pytest.approx(
        800 / whole.production_seconds
    )
    plan = pb.Plan(generations=[{"stations": [{"centers": 2, "tasks": ["T0"]}]}])
    split = coevo_cp.evaluate(spread.request, spread.in_every_branch(plan))
    assert not split.violations
    assert split.scenarios[1].total == pytest.approx(
        coevo_cp.evaluate(request, plan).objective, 1e-3
    )
