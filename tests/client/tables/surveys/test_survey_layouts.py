"""The layouts in which conjoint tools save utilities."""

import itertools

import pytest

from coevo_client import read_request
from coevo_client.files.reading import load_request
from coevo_client.tables.options import ReadOptions
from tests.client.tables.support import edited, faults_of, sheet_file

PRICES = [{"id": "low", "price": 199}, {"id": "high", "price": 1299}]
MODULES = [
    {"id": "Lift", "instances": [{"id": "crank"}, {"id": "motor", "seconds": 1}]},
    {"id": "Tray", "instances": [{"id": "bare", "name": "None"}, {"id": "tray"}]},
    {"id": "Price", "instances": PRICES},
]
IDS = ["crank", "motor", "bare", "tray", "low", "high"]
ROWS = [[1, -1.5, 1.5, -0.25, 0.25, 2.5, -2.5, 0.7], [2, 0.5, -0.5, -1.25, 1.25, 1.5, -1.5, -0.1]]
HEADER = "id,crank,motor,bare,tray,low,high,None"


def text(header, rows=ROWS):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


@pytest.fixture
def read(write):
    def loaded(survey, modules=MODULES, rivals=(), **options):
        design = {"family": {"modules": modules}, "competitors": list(rivals)}
        path = write("survey.csv", survey) if isinstance(survey, str) else survey
        given = ReadOptions(survey=path, **options)
        return load_request(write("desk.json", {"design": design}), given)

    return loaded


def long_form(header, levels):
    cells = ((row[0], *each) for row in ROWS for each in zip(levels, row[1:], strict=True))
    return text(header, cells)


LEVELS = [
    "Lift,crank",
    "Lift,motor",
    "Tray,None",
    "Tray,tray",
    "Price,$199",
    "Price,$1299",
    ",None",
]
FORMS = {
    "amounts": text('id,crank,motor,bare,tray,$199,"$1,299",None'),
    "euros": text('id,crank,motor,bare,tray,"199,00 EUR","1.299,00 €",None'),
    "price and amount": text("id,crank,motor,bare,tray,Price: 199,price_1299,None"),
    "dashes": text("id,Lift - crank,Lift - motor,bare,tray,Price - $199,Price ($) 1299,None"),
    "names from R": text('"",crank,motor,bare,tray,X.199,X.1.299,NONE'),
    "two columns None": text("id,crank,motor,None,tray,low,high,NONE"),
    "None after its attribute": text("id,Lift: crank,motor,Tray: None,tray,low,high,None"),
    "two header rows": text("id,Lift,,Tray,,Price,,\n,crank,motor,None,tray,199,1299,None"),
    "other attributes above": text(
        ",Height,,Shelf,,Cost,,\nid,crank,motor,None,tray,low,high,None"
    ),
    "ChoiceModelR": text("ID,A1B1,A1B2,A2B1,A2B2,A3B1,A3B2,NONE"),
    "long": long_form("respondent_id,attribute,level,raw_utility", LEVELS),
    "long without attributes": long_form("ID,Parameter,Estimate", [*IDS, "none"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_form(read, form):
    survey = read(FORMS[form]).request.design.survey
    assert survey.columns == IDS
    assert [[int(r.id), *r.part_worths, r.outside_utility] for r in survey.respondents] == ROWS


def test_columns_and_rows_by_flag(read):
    clean = read(text(HEADER)).request
    columns = {"respondent": "who", "crank": 2, "motor": "el", "none": "stay"}
    assert read(text("who,man,el,bare,tray,low,high,stay"), columns=columns).request == clean
    rows = [[*row, "EU"] for row in ROWS] + [[3, *ROWS[0][1:], "US"]]
    assert read(text(f"{HEADER},Region", rows), only={"Region": "EU"}).request == clean
    columns = {"respondent": "who", "level": "what", "utility": "u"}
    assert read(long_form("who,what,u", [*IDS, "none"]), columns=columns).request == clean


def test_a_level_none_without_an_outside_option(read):
    source = read(text("id,crank,motor,None,tray,low,high", [row[:-1] for row in ROWS]))
    assert source.request.design.survey.columns == IDS
    assert "--forced-choice" in source.warnings[0]


def test_a_none_that_may_be_either(read):
    dummy_coded = "id,motor,tray,high,None\n1,1,2,-3,0.5\n2,2,1,-1,0.7\n"
    assert "--column bare=5 or --column outside=5" in faults_of(read, dummy_coded)[0]
    survey = read(dummy_coded, columns={"outside": 5}).request.design.survey
    assert survey.respondents[0].outside_utility == 0.5


def test_a_cell_of_a_long_table_is_named(read):
    survey = FORMS["long"]
    assert "(cell D10): 'x' is not" in faults_of(read, survey.replace("motor,-0.5", "motor,x"))[0]
    assert "no row for 'Lift: motor'" in faults_of(read, survey.replace("2,Lift,motor,-0.5", ""))[0]
    assert "already has" in faults_of(read, survey + "2,Lift,motor,1\n")[0]


@pytest.mark.parametrize(
    "heading",
    ["motor x tray", "motor*tray", "motor:tray", "motor.x.tray", "Lift: motor x Tray: tray"],
)
def test_interaction(read, heading):
    survey = read(text(f"{HEADER},{heading}", [[*row, 0.4] for row in ROWS])).request.design.survey
    assert survey.interactions[0].instances == ["motor", "tray"]
    assert survey.respondents[1].interaction_worths == [0.4]


def test_utilities_are_never_dropped_in_silence(read):
    misnamed = text(HEADER.replace("motor", "Electric"))
    assert "--column motor=Electric" in faults_of(read, misnamed)[0]
    assert not read(misnamed, columns={"ignore": "Electric"}).warnings
    rows = [[*row, 0.61, 3, -0.4] for row in ROWS]
    (warning,) = read(text(f"{HEADER},RLH,Segment,Acme", rows)).warnings
    assert warning.startswith("'Acme': these look like utilities")
    assert "interaction" in faults_of(read, text(f"{HEADER},RLH,Segment,motor x Price", rows))[0]


SLOPE = "id,crank,motor,bare,tray,Price,None\n1,-1,1,-1,1,-1.9,0.5\n"


def test_a_price_coefficient_is_centered(read):
    assert "(749 for the request's price points)" in faults_of(read, SLOPE)[0]
    source = read(SLOPE, price_slope="Price", price_center=749, price_unit=100)
    (person,) = source.request.design.survey.respondents
    against_none = -person.price_sensitivity * 199 - person.outside_utility
    assert against_none == pytest.approx(-1.9 * (199 - 749) / 100 - 0.5)
    assert "--price-center" in read(SLOPE, price_slope="Price").warnings[0]


def test_choicemodelrs_linear_price(read):
    survey = SLOPE.replace("crank,motor,bare,tray,Price", "A1B1,A1B2,A2B1,A2B2,A3B1")
    assert "--price-slope 6" in faults_of(read, survey)[0]
    assert read(survey, price_slope="A3B1").request.design.survey.columns == IDS[:4]


def test_a_surveyed_price_that_is_not_for_sale(read):
    survey = text("id,crank,motor,bare,tray,$199,$1299,None,$499", [[*row, 0.3] for row in ROWS])
    assert not read(survey).request.design.family.prohibited
    design = read(survey, rivals=[{"id": "rival", "price": 450}]).request.design
    added = design.family.modules[2].instances[2]
    assert added.price == 499
    assert design.family.prohibited[0].instances == [added.id] == design.survey.columns[-1:]


def test_raw_and_rescaled_sheets(read, tmp_path):
    def add_rescaled(book):
        sheet = book.create_sheet("Individual Util. (ZC Diffs)", 0)
        for row in (HEADER.split(","), *([r[0], *(30 * u for u in r[1:])] for r in ROWS)):
            sheet.append(row)

    path = edited(sheet_file(tmp_path, [HEADER.split(","), *ROWS]), add_rescaled)
    assert read(path).request == read(text(HEADER)).request
    assert "raw utilities" in read(path).notes[0]
    assert not read(path, sheet="1").warnings
    assert "rescaled" in read(path, sheet="1", choice="logit").warnings[0]


def test_the_requests_choice_rule_outlives_its_respondents(write):
    choice = {"rule": "CHOICE_RULE_LOGIT", "scale": 2}
    path = write(
        "d.json", {"design": {"family": {"modules": MODULES}, "survey": {"choice": choice}}}
    )
    request = read_request(path, survey=write("s.csv", text(HEADER)), forced_choice=True)
    assert (request.design.survey.choice.scale, request.design.survey.forced_choice) == (2, True)


def utilities(source):
    """For each respondent: the share of the weight, and each product's lead over buying nothing."""
    survey = source.request.design.survey
    terms = [{id_} for id_ in survey.columns] + [set(x.instances) for x in survey.interactions]
    weights = [each.weight if each.HasField("weight") else 1 for each in survey.respondents]
    found = []
    for weight, each in zip(weights, survey.respondents, strict=True):
        worths = list(zip(terms, [*each.part_worths, *each.interaction_worths], strict=True))
        found.append(weight / sum(weights))
        for product in map(set, itertools.product(IDS[:2], IDS[2:4], IDS[4:])):
            found.append(sum(w for term, w in worths if term <= product) - each.outside_utility)
    return [round(value, 9) for value in found]


def columns_of(*places):
    return [[row[place] for place in places] for row in ROWS]


def down(header, labels, sizes=()):
    rows = [[label, *values] for label, *values in zip(labels, *(r[1:] for r in ROWS), strict=True)]
    return text(header, [*rows, *sizes])


SUM_CODED = columns_of(0, 1, 4, 5, 7)
SAME_MARKET = {
    **{
        name: (text(HEADER.replace("None", name)), {})
        for name in ("None of the above", "I wouldn't buy any", "ASC_optOut", "Keines davon")
    },
    "a level None beside it": (text("id,crank,motor,None,tray,low,high,None of those"), {}),
    "patsy": (text("id,Lift[S.crank],C(Tray)[S.tray],Price[S.199],No choice", SUM_CODED), {}),
    "JMP": (text("id,Lift[crank],Tray[tray],Price[199],No choice", SUM_CODED), {"coding": "sum"}),
    "sum by flag": (text("id,crank,tray,$199,No choice", SUM_CODED), {"coding": "sum"}),
    "intercept": (
        text(HEADER.replace("None", "(Intercept)"), [[*r[:-1], -r[-1]] for r in ROWS]),
        {},
    ),
    "segments across": (down("Attribute,Level,Thrifty,Keen", LEVELS), {}),
    "numbered segments": (down("Class,1,2", [*IDS, "None"]), {}),
    "attributes once": (
        down(
            ",,A,B", ["Lift,crank", ",motor", "Tray,None", ",tray", "Price,199", ",1299", ",None"]
        ),
        {},
    ),
}


@pytest.mark.parametrize("name", SAME_MARKET)
def test_the_same_market_in_another_layout(read, name):
    survey, options = SAME_MARKET[name]
    assert utilities(read(survey, **options)) == utilities(read(text(HEADER)))


DRAWS = [[1, n, *ROWS[0][1:]] for n in (1, 2)] + [[2, 1, *ROWS[1][1:]]]


@pytest.mark.parametrize(
    "survey",
    [
        down("Level,A,B", [*IDS, "None"], [["Class size", "75%", "25%"]]),
        down("Level,A (n=30),B (n=10)", [*IDS, "None"]),
        text(HEADER.replace("id", "Segment") + ",Size", [[*ROWS[0], 3], [*ROWS[1], 1]]),
        text(
            "Segment,Share,Level,Utility",
            [
                [r[0], 5 - 2 * r[0], *x]
                for r in ROWS
                for x in zip([*IDS, "none"], r[1:], strict=True)
            ],
        ),
    ],
)
def test_segments_have_their_sizes(read, survey):
    weighted = text(f"{HEADER},Weight", [[*ROWS[0], 3], [*ROWS[1], 1]])
    source = read(survey)
    assert utilities(source) == utilities(read(weighted))
    assert not source.warnings


def test_one_model_leaves_its_statistics_out(read):
    model = (
        ",Estimate,Std. Error,z value,Pr(>|z|),Other\n"
        "factor(Lift)motor,3***,0.1,30,0.001,7\nTraytray,0.5,0.1,5,0.01,7\n"
        "Price1299,-5,0.2,-25,0.001,7\nopt out,1.5,0.1,9,0.2,7\n"
    )
    source = read(model)
    assert utilities(source) == utilities(read("motor,tray,high,No choice\n3,0.5,-5,1.5\n"))
    assert not source.warnings
    assert "(cell B3): 'x' is not" in faults_of(read, model.replace("tray,0.5", "tray,x"))[0]
    unknown = model.replace("Estimate", "Schätzung")
    assert "segments of equal size" in read(unknown).warnings[0]
    assert read(unknown, columns={"ignore": "Other"}).request.design.survey.respondents[
        0
    ].part_worths == [3, 0.5, -5]


def test_draws_share_their_respondents_weight(read):
    wide = text(HEADER.replace("id", "id,Iteration"), DRAWS)
    cells = [[*row[:2], *x] for row in DRAWS for x in zip([*IDS, "none"], row[2:], strict=True)]
    for survey in wide, text("id,draw,level,utility", cells):
        assert [r.weight for r in read(survey).request.design.survey.respondents] == [0.5, 0.5, 1]
    assert "different folds" in read(wide, holdout=2).warnings[0]
    assert "taken for draws" in read(text(HEADER, ROWS * 2)).warnings[0]


def test_sum_contrasts_of_an_interaction(read):
    header = "id,Lift[S.crank],Tray[S.tray],Price[S.199],No choice,Lift[S.crank]:Tray[S.tray]"
    whole = f"{HEADER},crank x tray,crank x bare,motor x tray,motor x bare"
    source = read(text(header, [[*row, 0.4] for row in SUM_CODED]))
    expected = read(text(whole, [[*row, 0.4, -0.4, -0.4, 0.4] for row in ROWS]))
    assert utilities(source) == utilities(expected)


def test_a_left_out_level_is_never_guessed(read):
    assert "--coding" in faults_of(read, SAME_MARKET["JMP"][0])[0]
    survey = "id,crank,tray,$199,$999,No choice\n1,1,1,3,1,0\n2,1,1,2,0.5,0\n"
    points = [PRICES[0], {"id": "mid", "price": 500}, {"id": "dear", "price": 999}]
    modules = [*MODULES[:2], {"id": "Price", "instances": points}]
    assert "does not show that it is mid" in faults_of(read, survey, modules, coding="sum")[0]
    points.append(PRICES[1])
    found = read(survey, modules, coding="sum").request.design.survey
    assert (found.columns[-1], found.respondents[0].part_worths[-1]) == ("high", -4)


def test_a_table_of_levels_keeps_its_header(read):
    model = "term,estimate,std.error\nmotor,3,0.1\ntray,0.5,0.1\nopt out,1.5,0.1\n"
    expected = read(model).request
    mirrored = "\n".join(",".join(line.split(",")[::-1]) for line in model.splitlines())
    assert read(mirrored).request == expected
    assert "(cell B3): 'x' is not" in faults_of(read, mirrored.replace("0.5", "x"))[0]
    assert read(model.replace("error\n", "error\n,,$\n")).request == expected


@pytest.mark.parametrize(("size", "says"), [("", "give 'A' a size"), ("n/a", "is not a number")])
def test_each_segment_needs_its_size(read, size, says):
    survey = down("Level,A,B", [*IDS, "None"]).replace("B\n", f"B\nSize,{size},0.4\n")
    assert says in faults_of(read, survey)[0]
