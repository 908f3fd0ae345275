"""A cost list and a utility export are enough for a design."""

import json
from pathlib import Path

import pytest

from coevo_client.files.reading import load_request
from coevo_client.tables.options import ReadOptions
from tests.client.tables.support import faults_of

FIELD = Path(__file__).parents[1] / "field"
SURVEY = FIELD / "s3_centered.csv"
COSTS = (
    "Attribute,Level,Unit cost\nLift,crank,20\nLift,motor,70\nTop,laminate,30\nTop,oak,75\n"
    "Tray,no_tray,0\nTray,tray,12\n"
)


@pytest.fixture
def read(write):
    def loaded(costs, survey=SURVEY, **options):
        path = write("survey.csv", survey) if isinstance(survey, str) else survey
        return load_request(write("costs.csv", costs), ReadOptions(survey=path, **options))

    return loaded


def with_column(heading, *cells):
    rows = zip(COSTS.splitlines(), (heading, *cells), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


def test_it_gives_the_plan_of_the_whole_request(cli, write):
    desk = json.loads((FIELD / "desk.json").read_text())
    desk["design"]["family"]["one_price_per_product"] = True
    flags = "--survey", SURVEY, "--json", "--workers", 1, "--no-baselines"
    whole = cli("plan", write("desk.json", desk), *flags)
    listed = cli("plan", write("costs.csv", COSTS), *flags, "--max-variants", 2)
    assert json.loads(listed.stdout)["objective"] == json.loads(whole.stdout)["objective"] > 0
    assert "a market of 10,000 units (--market-size)" in listed.stderr


@pytest.mark.parametrize(
    "costs",
    [
        "Costs 2027\n\nFeature;Option;COGS (EUR)\nLift;crank;20,00\n;motor;70,00\n"
        "Top;laminate;30,00\n;oak;75,00\nTray;no_tray;0\n;tray;12,00\nTotal;;207\n",
        "What,Kind,Cost per unit,Tooling cost\nLift\n,crank,$20,9\n,motor,$70,9\n"
        "Top\n,laminate,$30\n,oak,$75\nTray\n,no_tray,$0\n,tray,$12\n",
    ],
)
def test_other_wordings(read, costs):
    assert read(costs).request == read(COSTS).request


@pytest.mark.parametrize(
    "costs",
    [
        with_column("Rivals only", "", "", "no", "x", "", ""),
        with_column("Offered", "yes", "yes", "yes", "no", "yes", "yes"),
        with_column("Owner", "us", "us", "us", "Competitor", "both", ""),
        COSTS.replace("75", "rivals only"),
    ],
)
def test_a_rivals_level_is_never_offered(read, costs):
    family = read(costs).request.design.family
    assert [each.instances for each in family.prohibited] == [["oak"]]
    assert family.one_price_per_product


def test_times_and_terms(read):
    costs = with_column("Assembly time", 1, 2.5, 1, 1, 0, "")
    assert "--time-unit" in faults_of(read, costs)[0]
    assert "costs nothing" in read(costs, time_unit="min").warnings[0]
    terms = {"wage": "30", "center_cost": 500, "production_time": "100h", "market_size": "900"}
    source = read(costs.replace("time", "time (min)"), **terms)
    design = source.request.design
    assert design.family.modules[0].instances[1].seconds == 150
    assert (design.wage_per_hour, design.center_cost) == (30, 500)
    assert (design.production_seconds, design.market_size) == (360_000, 900)
    assert not source.warnings


def test_its_own_prices_replace_the_surveyed_ones(read):
    family = read(COSTS + "Price,$279,\nPrice,$329,\n").request.design.family
    prohibited = {each.instances[0] for each in family.prohibited}
    points = family.modules[3].instances
    assert [each.price for each in points if each.id not in prohibited] == [279, 329]


def test_levels_of_one_name_are_told_apart_by_their_attribute(read):
    costs = "Attribute,Level,Cost\nLamp,yes,5\nLamp,no,0\nHook,yes,1\nHook,no,0\n"
    source = read(costs, "Lamp_yes,Hook_yes,$9,$19,None\n1,2,0,-1,0\n")
    assert source.request.design.survey.columns[:2] == ["Lamp: yes", "Hook: yes"]


@pytest.mark.parametrize(
    ("costs", "survey", "says"),
    [
        (COSTS.replace("75", ""), SURVEY, "(cell C5): is empty"),
        (COSTS.replace("Unit cost", "Amount"), SURVEY, "Attribute, Level and Unit cost"),
        (with_column("Labor cost", *"123456"), SURVEY, "means the same as 'Unit cost'"),
        (with_column("Rival", "maybe", *[""] * 5), SURVEY, "none of yes, no and rival"),
        (COSTS, "motor,oak,tray,None\n1,1,1,0\n", "the cost list has no prices"),
    ],
)
def test_faults(read, costs, survey, says):
    assert says in faults_of(read, costs, survey)[0]


def test_a_unit_alone_marks_the_times(read):
    design = read(with_column("Assembly minutes", 4, 9, 1, 2, 0, 1)).request.design
    assert [each.seconds for each in design.family.modules[0].instances] == [240, 540]
