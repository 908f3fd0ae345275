import numpy as np
import pytest

import coevo_cp
from tests.engine.market import cases
from tests.engine.support import faults_of, request_of, solve

MODULES, INSTANCES = 5, 3


def sample(seed, respondents):
    """Respondents of one population, whose tastes are mostly their own."""
    modules = [
        {
            "id": f"m{m}",
            "instances": [{"id": f"{m}.{i}", "price": 10 + 3 * i} for i in range(INSTANCES)],
        }
        for m in range(MODULES)
    ]
    worths = np.random.default_rng(seed).normal(0, 10, (respondents, MODULES * INSTANCES))
    survey = {
        "columns": [instance["id"] for module in modules for instance in module["instances"]],
        "respondents": [
            {"part_worths": row, "outside_utility": -45} for row in worths.round(2).tolist()
        ],
    }
    terms = {"market_size": 1000, "max_variants": 3, "production_seconds": 1, "wage_per_hour": 0}
    return {"design": {"family": {"modules": modules}, "survey": survey} | terms}


def test_the_estimate_is_near_what_the_population_pays():
    population, told, estimated, true = request_of(sample(0, 4000)), [], [], []
    for seed in range(1, 7):
        options = {
            "method": "METHOD_GENETIC",
            "work_limit": 0.12,
            "workers": 1,
            "skip_baselines": True,
        }
        response = solve(sample(seed, 60), holdout_folds=5, time_limit_seconds=300, **options)
        assert len(response.holdout.fold_profits) == 5
        assert response.holdout.standard_error > 0
        told.append(response.objective)
        estimated.append(response.holdout.expected_profit)
        true.append(coevo_cp.evaluate(population, response.plan).objective)
    assert np.mean(told) > 1.35 * np.mean(true)
    assert np.mean(estimated) == pytest.approx(np.mean(true), rel=0.12)


def test_alike_respondents_hold_no_surprise_in_any_future():
    problem = cases.coevolution(3, "risk")
    for generation in problem["generations"]:
        first = generation["survey"]["respondents"][0]
        generation["survey"]["respondents"] = [first | {"id": id_} for id_ in "abc"]
    response = solve(
        {"coevolution": problem}, holdout_folds=3, workers=1, skip_baselines=True, work_limit=200
    )
    assert response.holdout.fold_profits == pytest.approx([response.objective] * 3)
    assert response.objective


@pytest.mark.parametrize("kind", ["design", "coevolution"])
def test_centers_that_new_respondents_leave_idle_are_not_refunded(kind):
    """Each respondent wants a color that no other does.

    A plan sells 3,000 units for 10 on three centers of 5,000. New respondents buy none of them.
    """
    colors = [{"id": f"c{n}", "price": 10, "seconds": 1} for n in range(3)]
    respondents = [{"part_worths": row} for row in (11 * np.eye(3)).tolist()]
    survey = {"columns": [each["id"] for each in colors], "respondents": respondents}
    market = {"survey": survey, "market_size": 3000, "production_seconds": 1000, "wage_per_hour": 0}
    problem = {"family": {"modules": [{"id": "color", "instances": colors}]}}
    if kind == "design":
        problem |= market | {"center_cost": 5000}
    else:
        problem |= {"center": {"purchase_cost": 5000}, "generations": [market]}
    options = {"holdout_folds": 3, "workers": 1, "skip_baselines": True, "work_limit": 200}
    response = solve({kind: problem}, **options)
    assert response.objective == pytest.approx(15_000)
    assert response.holdout.fold_profits == pytest.approx([-15_000] * 3)


def test_each_fold_needs_a_respondent():
    assert list(faults_of(sample(0, 4), holdout_folds=5)) == [
        ("options.holdout_folds", "TOO_LARGE")
    ]
