"""Each case of the sensitivity analysis against brute force on the changed request."""

import copy
import math

import pytest

from tests.engine.plant_cases import MOST_CENTERS, plant
from tests.engine.plant_optimum import optimum
from tests.engine.support import COUNTED, as_dict, case, solve

FIELDS_OF = {
    "wage": {"wage_per_hour"},
    "equipment_prices": {"purchase_cost", "salvage_value", "residual_value"},
    "volume": {"volume"},
    "discount_rate": {"discount_rate"},
}


def scaled(value, names, factor):
    if isinstance(value, list):
        return [scaled(each, names, factor) for each in value]
    if not isinstance(value, dict):
        return value
    return {k: v * factor if k in names else scaled(v, names, factor) for k, v in value.items()}


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_each_case_is_the_changed_request_with_and_without_the_first_line(seed):
    problem = plant(seed, "move_cost", "mid_year")
    options = {"sensitivity": True, "skip_baselines": True, "work_limit": 200, **COUNTED}
    response = solve({"reconfiguration": problem}, method="METHOD_CP_SAT", **options)
    first_line = {"generations": as_dict(response.plan)["generations"][:1]}
    assert [(each.assumption, each.change) for each in response.sensitivity] == [
        (name, change) for name in FIELDS_OF for change in (-0.2, 0.2)
    ]
    for each in response.sensitivity:
        changed = scaled(copy.deepcopy(problem), FIELDS_OF[each.assumption], 1 + each.change)
        changed["existing_line"] = problem["existing_line"]
        best = optimum(changed, MOST_CENTERS)
        kept = optimum(changed, MOST_CENTERS, first_line)
        assert each.best_objective == pytest.approx(best if best < math.inf else 0, abs=0.01)
        assert each.kept_objective == pytest.approx(kept if kept < math.inf else 0, abs=0.01)
        assert each.first_line_differs == (best < kept - 0.01)
        assert not each.cut_short


def test_the_kept_line_meets_more_volume_by_overtime():
    document = case("five_percent_more")
    document["reconfiguration"]["shift_plans"][0]["max_overtime_hours"] = 4
    response = solve(document, sensitivity=True, skip_baselines=True, work_limit=20, **COUNTED)
    (more,) = (c for c in response.sensitivity if (c.assumption, c.change) == ("volume", 0.2))
    assert more.kept_objective > response.objective
    assert not more.first_line_differs


def test_a_sensitivity_without_time_is_not_left_out_in_silence():
    response = solve(case("five_percent_more"), sensitivity=True, time_limit_seconds=1e-6)
    assert "There was no time for the sensitivity." in response.warnings
