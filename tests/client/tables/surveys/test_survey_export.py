"""Respondents from a conjoint tool's export."""

import pytest

from coevo_client.tables import read_survey
from tests.client.tables.support import faults_of, request_of, sheet_file, text_file

SEAT = {
    "id": "seat",
    "instances": [
        {"id": "seat.1", "name": "Cloth", "seconds": 5},
        {"id": "seat.2", "name": "Leather", "seconds": 9, "price": 40},
    ],
}
PRICE = {"id": "P", "instances": [{"id": "low", "price": 100}, {"id": "high", "price": 150}]}
TEXT = "id,seat.1,seat.2,none,weight,group\n1,-0.5,1.25,0.75,2,a\n2,3,-3,0,1,b\n"
CLEAN = {
    "columns": ["seat.1", "seat.2"],
    "respondents": [
        {"id": "1", "part_worths": [-0.5, 1.25], "outside_utility": 0.75, "weight": 2},
        {"id": "2", "part_worths": [3, -3], "weight": 1},
    ],
}


def design(*modules, **members):
    return request_of(design={"family": {"modules": list(modules or [SEAT])}, **members})


def read(folder, text, request=None):
    return read_survey(text_file(folder, text, "survey.csv"), request or design())


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        "id;seat.1;seat.2;none;weight\n1;-0,5;1,250;0,75;2\n2;3;\u22123;0;1\n",
        TEXT.replace("id,seat.1,seat.2,none,weight", "Respondent ID, SEAT_1 ,Seat 2,NONE,Wt"),
        TEXT.replace("id,seat.1,seat.2,none", "sys_RespNum,cloth,Seat: Leather,No choice"),
        TEXT.replace("id,", '"",'),
        "Individual utilities\n\n" + TEXT + "\nAverage,1.25,-0.875,0.375,,\n",
    ],
)
def test_form(tmp_path, text):
    assert read(tmp_path, text).request == design(survey=CLEAN)


def test_one_sheet(tmp_path):
    rows = [
        ["ID", "Cloth", "Leather", "None", "Weight"],
        [1, -0.5, 1.25, 0.75, 2],
        [2, 3, -3, 0, 1],
    ]
    assert read_survey(sheet_file(tmp_path, rows), design()).request == design(survey=CLEAN)


def test_notes_say_what_was_read_and_ignored(tmp_path):
    notes = "\n".join(read(tmp_path, TEXT, design(SEAT, PRICE)).notes)
    assert "ignored columns: group." in notes
    assert "ids from 'id', weights from 'weight', outside utilities from 'none'" in notes
    assert "worth 0: low and high" in notes
    assert "Price sensitivity is 1" in notes


def test_the_requests_own_respondents_are_replaced_in_a_copy(tmp_path):
    request = design(survey={"columns": ["seat.1"], "respondents": [{"part_worths": [9]}]})
    assert read(tmp_path, TEXT, request).request == design(survey=CLEAN)
    assert request.design.survey.respondents[0].part_worths == [9]


def sensitivities(table):
    return [each.price_sensitivity for each in table.request.design.survey.respondents]


def test_a_surveyed_price_is_not_counted_twice(tmp_path):
    table = read(tmp_path, "seat.1,seat.2,low,high\n1,2,1,-1\n", design(SEAT, PRICE))
    assert table.request.design.survey.respondents[0].HasField("price_sensitivity")
    assert sensitivities(table) == [0]
    assert "price sensitivity is 0. Respondents do not feel the prices in seat." in table.notes[-1]


def test_a_stated_price_sensitivity_holds(tmp_path):
    text = "low,high,Price sensitivity\n1,-1,0.5\n"
    assert sensitivities(read(tmp_path, text, design(PRICE))) == [0.5]
    request = design(survey={"respondents": [{"price_sensitivity": 0.02}]})
    assert sensitivities(read(tmp_path, TEXT, request)) == [0.02, 0.02]


def test_generations_share_a_survey_or_have_their_own(tmp_path):
    generations = [{}, {"name": "Facelift"}, {"survey": CLEAN}]
    request = request_of(coevolution={"family": {"modules": [SEAT]}, "generations": generations})

    def respondents(text):
        generations = read(tmp_path, text, request).request.coevolution.generations
        return [[each.id for each in generation.survey.respondents] for generation in generations]

    assert respondents("id,seat.1\nA,1\n") == [["A"], ["A"], ["A"]]
    text = "id,generation,seat.1\nA,1,1\nB,facelift,2\nC,1,3\n"
    assert respondents(text) == [["A", "C"], ["B"], ["1", "2"]]
    locate = read(tmp_path, text, request).locate
    assert locate("coevolution.generations[0].survey.respondents[1].id").endswith("(cell A4)")
    assert locate("coevolution.generations[2].survey.respondents[0]") is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,seat.1,seat.2\n1,,2\n", "(cell B2): is empty"),
        ("id,seat.1\n1,NA\n", "(cell B2): 'NA' is not a number"),
        ("id,seat.1,Cloth\n1,1,2\n", "(cell C1): 'Cloth' means the same as 'seat.1'"),
        ("id,seat.1,Price\n1,1,-0.2\n", "(cell C1): 'Price' may be a price coefficient"),
        ("id,seat.1,none\n1,1,2\n", "(cell C1): 'none' may be the instance of that id"),
        ("id,seat.1\n", "has no respondent"),
        ("id,a,b\n1,2,3\n", "has no column that is headed by the id or name of an instance"),
    ],
)
def test_refusal(tmp_path, text, cause):
    request = design(SEAT, {"id": "arms", "instances": [{"id": "none"}]})
    (fault,) = faults_of(read_survey, text_file(tmp_path, text), request)
    assert cause in fault


def test_a_problem_without_a_survey(tmp_path):
    (fault,) = faults_of(read_survey, text_file(tmp_path, TEXT), request_of(balance={}))
    assert "only design and coevolution have a survey" in fault
