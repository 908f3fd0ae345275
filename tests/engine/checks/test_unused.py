"""No problem ignores a field in silence."""

from collections import Counter

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.checks.unused import USED_ONLY_BY
from tests.engine.market.test_choice import evaluated, lamps
from tests.engine.support import request_of

# Each problem that has one of these fields uses it, shows it as a label, or refuses it.
NEVER_IGNORED = """
AllowedStations: task stations;
Choice: rule scale attribute_noise draws seed;
Combination: instances;
Competitor: id name instances price;
Equipment: id name max_units;
ExistingLine: stations;
ExistingStation: name centers tasks processes;
Family: modules prohibited one_price_per_product;
FixedTask: task station;
Instance: id name seconds;
LineRules: max_parallel_centers max_centers max_stations together apart fixed insert_stations
    exclusive allowed limits on_time_probability max_model_overload pins positions
    max_workers_per_station;
Module: id name after instances move_cost;
Pin: generation tasks station new_station whole_station processes;
Position: id name automatic max_stations;
PriceOverride: purchase_cost salvage_value;
Process: id name seconds resources unit_cost automatic stddev_seconds positions workers;
ResourceGroup: resources max;
Respondent: id name part_worths weight outside_utility price_sensitivity interaction_worths;
ShiftPlan: id name shifts hours_per_shift days_per_year break_hours wage_factor cost_per_year
    max_overtime_hours overtime_step_hours overtime_factor;
StationLimit: id name max tasks;
Survey: columns respondents choice forced_choice interactions;
Task: id name seconds after resources processes move_cost stddev_seconds value_added positions
    workers option;
TaskGroup: tasks;
"""


def messages_in(descriptor):
    inner = (field.message_type for field in descriptor.fields if field.message_type)
    return {descriptor}.union(*(messages_in(m) for m in inner if not m.GetOptions().map_entry))


def test_each_field_that_problems_share_is_accounted_for():
    """A new field goes into `USED_ONLY_BY` if any problem ignores it, and otherwise above."""
    problems = pb.SolveRequest.DESCRIPTOR.oneofs_by_name["problem"].fields
    users = Counter(message for each in problems for message in messages_in(each.message_type))
    shared = [f"{m.name}.{field.name}" for m in users if users[m] > 1 for field in m.fields]
    entries = (entry.strip().partition(":") for entry in NEVER_IGNORED.split(";"))
    listed = [f"{message}.{name}" for message, _, names in entries for name in names.split()]
    assert set(shared) == {*listed, *USED_ONLY_BY}


@pytest.mark.parametrize("field", [{"development_cost": 5}, {"resources": ["jig"]}])
def test_design_names_what_only_coevolution_uses(field):
    document = lamps({})
    assert not coevo_cp.validate(request_of(document)).warnings
    document["design"]["family"]["modules"][1]["instances"][1] |= field
    (warning,) = coevo_cp.validate(request_of(document)).warnings
    assert warning == (
        f"A design problem does not use family.modules[].instances[].{next(iter(field))}. "
        "It counts only in coevolution."
    )
    assert warning in evaluated(document, "long red").warnings


def test_portfolio_names_prices():
    family = {"modules": [{"id": "m", "instances": [{"id": "a", "seconds": 1, "price": 3}]}]}
    portfolio = {"family": family, "cycle_seconds": 5, "demand": {"a": 1}}
    (warning,) = coevo_cp.validate(request_of({"portfolio": portfolio})).warnings
    assert "does not use family.modules[].instances[].price" in warning
