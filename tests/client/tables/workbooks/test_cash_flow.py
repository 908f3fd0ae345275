"""The plan workbook's formulas, recalculated by a spreadsheet engine, give the evaluator's sums."""

import ironcalc
import openpyxl
import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_client.answers import as_response
from coevo_client.tables import plan_workbook
from coevo_client.wording import COST_TERMS
from tests.client.tables.support import request_of, set_cells, text_file

COLUMNS = {**COST_TERMS, "margin": "Margin"}
YEARS = [(1, 2, 3), (0.25, 2.5, 0.1), (0.7, 0.3, 1.3)]
TIMINGS = [pb.TIMING_GENERATION_START, pb.TIMING_MID_YEAR]


def forked_request(kind, timing, years):
    """The first generation is followed by one of two others."""
    places = [
        {"id": "now"},
        {"parent": "now", "probability": 0.3},
        {"parent": "now", "probability": 0.7},
    ]
    problem = {
        "center": {"purchase_cost": 900, "salvage_value": 50, "residual_value": 300},
        "shift_plans": [
            {
                "id": "day",
                "shifts": 1,
                "hours_per_shift": 8,
                "days_per_year": 9,
                "cost_per_year": 70,
            }
        ],
        "hiring_cost": 40,
        "discount_rate": 0.1,
        "timing": timing,
    }
    if kind == "reconfiguration":
        problem["tasks"] = [{"id": "A", "seconds": 10}]
        demand = {"tasks": ["A"], "volume": 100}
    else:
        instance = {"id": "a", "seconds": 10, "price": 30, "development_cost": 200}
        problem["family"] = {"modules": [{"id": "A", "instances": [instance]}]}
        survey = {"columns": ["a"], "respondents": [{"part_worths": [50]}]}
        demand = {"survey": survey, "market_size": 100}
    problem["generations"] = [
        {**place, **demand, "years": length, "wage_per_hour": 20}
        for place, length in zip(places, years, strict=True)
    ]
    return request_of(**{kind: problem})


def evaluated(request, *centers):
    """Each generation has one station, with so many centers."""
    variants = [{"instances": ["a"]}] if request.HasField("coevolution") else []
    lines = [{"stations": [{"centers": n, "tasks": ["A"]}], "variants": variants} for n in centers]
    answer = coevo_cp.evaluate(request, pb.Plan(generations=lines))
    assert not answer.violations
    return as_response(answer)


def with_baseline(request):
    response = evaluated(request, 1, 2, 1)
    other = evaluated(request, 3, 3, 3)
    response.baselines.add(
        name="rebalance", objective=other.objective, plan=other.plan, cash_flow=other.cash_flow
    )
    return response


def stored_rows(path):
    return [list(row) for row in openpyxl.load_workbook(path, data_only=True)["Cash flow"].values]


def recalculated_rows(path):
    model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
    model.evaluate()
    model.save_to_xlsx(str(path.with_name("recalculated.xlsx")))
    return stored_rows(path.with_name("recalculated.xlsx"))


def assert_shows(rows, response):
    heads, _, *rest = rows
    rest = [dict(zip(heads, row, strict=True)) for row in rest if row[0]]
    total = "Profit" if response.sense == pb.SENSE_MAXIMIZE else "Total cost"
    columns = {**COLUMNS, "total": total, "present_value": "Present value"}
    (baseline,) = response.baselines
    for each in response, baseline:
        for year in each.cash_flow:
            row = rest.pop(0)
            assert row["Year"] == year.year
            for term, label in columns.items():
                assert row.get(label, 0) == pytest.approx(getattr(year, term), abs=1e-9), term
        row = rest.pop(0)
        assert row["Present value"] == pytest.approx(each.objective)
    assert row["Gain of this plan"] == pytest.approx(abs(baseline.objective - response.objective))


@pytest.mark.parametrize("kind", ["reconfiguration", "coevolution"])
@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("years", YEARS)
def test_stored_values_and_formulas_at_another_rate(tmp_path, kind, timing, years):
    request = forked_request(kind, timing, years)
    response = with_baseline(request)
    path = text_file(tmp_path, plan_workbook(request, response), "plan.xlsx")
    assert_shows(stored_rows(path), response)
    getattr(request, kind).discount_rate = 0.17
    # Saving with openpyxl drops the stored values.
    set_cells(path, "Cash flow", B2=0.17)
    assert_shows(recalculated_rows(path), with_baseline(request))
