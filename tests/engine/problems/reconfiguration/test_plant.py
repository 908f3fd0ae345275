"""Every field of the real plant, alone and mixed, against brute force."""

import math
import random

import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine.plant_cases import FIELDS, MOST_CENTERS, mixed, plant, some_plan, two_of_three
from tests.engine.plant_optimum import optimum
from tests.engine.plant_oracle import Plant, path_alone
from tests.engine.seeds import seeds
from tests.engine.support import (
    COUNTED,
    as_dict,
    assert_finds,
    assert_proves,
    faults_of,
    plan_of,
    request_of,
    solve,
)

CASES = {f"{name}-{seed}": plant(seed, name) for name in FIELDS for seed in seeds(3)}
CASES |= {f"mixed-{seed}": mixed(seed) for seed in seeds(50)}
CASES |= {
    f"exclusive_max-{seed}": two_of_three(random.Random(seed), plant(seed, *fields))
    for seed, fields in enumerate([(), (), (), ("processes",), ("insert",), ("idle", "max_units")])
}


def check_every_method(problem, **options):
    best = optimum(problem, MOST_CENTERS, options.get("kept_plan"))
    document, options = {"reconfiguration": problem}, COUNTED | options | {"skip_baselines": True}
    responses = [
        solve(document, method="METHOD_CP_SAT", **options),
        solve(document, method="METHOD_GENETIC", work_limit=0.08, **options),
    ]
    assert_proves(responses[0], best)
    assert_proves(solve(document, work_limit=100, **options), best)
    assert_finds(responses[1], best)
    if refusals := faults_of(document, method="METHOD_DYNAMIC_PROGRAMMING", **options):
        assert {field for field, _ in refusals} == {"options.method"}
    else:
        assert_proves(solve(document, method="METHOD_DYNAMIC_PROGRAMMING", **options), best)
    oracle = Plant(problem)
    for response in responses if best < math.inf else ():
        assert oracle.objective(oracle.lines_of(as_dict(response.plan))) == pytest.approx(best)
    return responses


@pytest.mark.parametrize("name", CASES)
def test_every_method_agrees_with_brute_force(name):
    check_every_method(CASES[name])


@pytest.mark.parametrize("name", CASES)
def test_evaluate_agrees_with_the_oracle(name):
    problem, rng = CASES[name], random.Random(name)
    oracle, request = Plant(problem), request_of({"reconfiguration": problem})
    for plan in (some_plan(rng, problem) for _ in range(12)):
        lines, result = oracle.lines_of(plan), coevo_cp.evaluate(request, plan_of(plan))
        assert bool(result.violations) == (oracle.objective(lines) == math.inf), plan
        if not result.violations:
            totals, chances = oracle.totals(lines), [p for _, p in oracle.futures()]
            assert result.objective == pytest.approx(oracle.objective(lines))
            assert [s.total for s in result.scenarios] == pytest.approx(totals)
            assert [s.probability for s in result.scenarios] == pytest.approx(chances)
            assert result.worst_total == pytest.approx(max(totals))


@pytest.mark.parametrize("seed", range(100, 116))
def test_a_kept_plan_is_kept_and_the_rest_is_best(seed):
    problem, rng = mixed(seed), random.Random(seed)
    oracle = Plant(path_alone(problem, [0]))
    firsts = [{"generations": some_plan(rng, problem)["generations"][:1]} for _ in range(30)]
    kept = min(firsts, key=lambda plan: oracle.objective(oracle.lines_of(plan)) == math.inf)
    if oracle.objective(oracle.lines_of(kept)) == math.inf:
        faults = faults_of({"reconfiguration": problem}, kept_plan=kept)
        assert {field for field, _ in faults} == {"options.kept_plan"}
        return
    for response in check_every_method(problem, kept_plan=kept):
        if response.HasField("plan"):
            assert oracle.lines_of(as_dict(response.plan))[:1] == oracle.lines_of(kept)


@pytest.mark.parametrize("seed", range(4))
def test_a_chain_equals_the_plain_forecast(seed):
    plain = plant(seed, "insert", "move_cost")
    first, second = plain["generations"]
    generations = [first | {"id": "a"}, second | {"parent": "a", "probability": 1}]
    chain = plain | {"generations": generations, "risk_weight": 0.5}
    one, other = (solve({"reconfiguration": p}, skip_baselines=True) for p in (plain, chain))
    assert (one.status, one.objective) == (other.status, pytest.approx(other.objective))
    assert not other.HasField("foresight")
    if other.status == pb.STATUS_OPTIMAL:
        assert [scenario.total for scenario in other.scenarios] == [pytest.approx(one.objective)]
