"""The genetic method with hours, people and the timing of money, against brute force."""

import pytest

from tests.engine import plant_cases
from tests.engine.market import brute_force, cases
from tests.engine.market.support import QUICK, assert_genetic_search_finds
from tests.engine.plant_optimum import optimum
from tests.engine.support import as_dict, assert_finds, solve

PLANTS = {
    f"{field}-{seed}": plant_cases.plant(seed, field)
    for field in plant_cases.MONEY_FIELDS
    for seed in range(2)
}
PLANTS |= {f"mixed-{seed}": plant_cases.mixed_with_money(seed) for seed in range(8)}
PROGRAMS = {field: cases.coevolution(0, field) for field in cases.MONEY_FIELDS}
PROGRAMS |= {f"mixed-{seed}": cases.coevolution_with_money(seed) for seed in range(6)}


@pytest.mark.parametrize("name", PLANTS)
def test_reconfiguration(name):
    problem = PLANTS[name]
    response = solve(
        {"reconfiguration": problem}, method="METHOD_GENETIC", work_limit=0.08, **QUICK
    )
    assert_finds(response, optimum(problem, plant_cases.MOST_CENTERS))


@pytest.mark.parametrize("seed", range(4))
def test_a_kept_line_keeps_its_hours(seed):
    """It is kept at the most overtime, which the search would gladly take back."""
    problem = plant_cases.plant(seed, "insert", "shift_plans", "hiring")
    options = QUICK | {"method": "METHOD_GENETIC", "work_limit": 0.08}
    first = as_dict(solve({"reconfiguration": problem}, **options).plan)["generations"][0]
    shift_plan = next(each for each in problem["shift_plans"] if each["id"] == first["shift_plan"])
    first["overtime_hours"] = shift_plan.get("max_overtime_hours", 0)
    for station in first["stations"]:
        station.setdefault("tasks", [])
    kept = {"generations": [first]}
    response = solve({"reconfiguration": problem}, kept_plan=kept, **options)
    assert response.plan.generations[0].overtime_hours == first["overtime_hours"]
    assert_finds(response, optimum(problem, plant_cases.MOST_CENTERS, kept))


@pytest.mark.parametrize("name", PROGRAMS)
def test_coevolution(name):
    problem = PROGRAMS[name]
    best = brute_force.coevolution(problem, cases.MOST_CENTERS)
    assert_genetic_search_finds({"coevolution": problem}, best)
