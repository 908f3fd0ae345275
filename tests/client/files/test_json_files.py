import json

import pytest
from google.protobuf import json_format

from benchmarks import CASES
from coevo import v1 as pb
from coevo_client import InvalidInput, read_plan, read_request, to_json
from tests.client.support import BALANCE

# A plan has a second ending, as in `.printed_plan.json`.
REQUESTS = [
    path
    for path in sorted(CASES.glob("*.json"))
    if len(path.suffixes) == 1 and path.stat().st_size < 20_000
]
PLAN = {"generations": [{"stations": [{"centers": 2, "tasks": ["A"]}]}]}


@pytest.fixture
def faults(write):
    def of(content, read=read_request):
        with pytest.raises(InvalidInput) as raised:
            read(write("in.json", content))
        return raised.value.faults

    return of


@pytest.mark.parametrize("path", REQUESTS, ids=lambda path: path.stem)
def test_reading_and_writing_agree_with_protobuf(path, write):
    expected = json_format.Parse(path.read_text(), pb.SolveRequest())
    assert read_request(path) == expected
    assert read_request(write("camel.json", json_format.MessageToJson(expected))) == expected
    for zeros in (False, True):
        assert json.loads(to_json(expected, zeros=zeros)) == json_format.MessageToDict(
            expected, preserving_proto_field_name=True, always_print_fields_with_no_presence=zeros
        )


def test_what_protobuf_allows_is_read(write):
    text = """{"options": {"seed": 2.0, "workers": "3", "method": 2, "start_plan": null},
               "balance": {"cycleSeconds": "1e1", "line": {}}}"""
    assert read_request(write("in.json", text)) == json_format.Parse(text, pb.SolveRequest())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_other_encodings_are_read(write, encoding, caplog):
    data = '{"balance": {"tasks": [{"id": "Öl"}]}}'.encode(encoding)
    assert read_request(write("in.json", data)).balance.tasks[0].id == "Öl"
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("members", "code", "field", "value"),
    [
        ('"cycle_seconds": NaN', "NOT_FINITE", "cycle_seconds", "NaN"),
        ('"cycle_seconds": "-Infinity"', "NOT_FINITE", "cycle_seconds", '"-Infinity"'),
        ('"cycle_seconds": 1e999', "NOT_FINITE", "cycle_seconds", "Infinity"),
        ('"cycle_seconds": ' + "9" * 5000, "NOT_FINITE", "cycle_seconds", "Infinity"),
        ('"cycle_seconds": true', "WRONG_TYPE", "cycle_seconds", "true"),
        ('"cycle_seconds": "1,5"', "WRONG_TYPE", "cycle_seconds", '"1,5"'),
        ('"cycle_seconds": [1]', "WRONG_TYPE", "cycle_seconds", "[...]"),
        ('"cycle_seconds": 1, "cycleSeconds": 2', "DUPLICATE_FIELD", "cycle_seconds", "2"),
        ('"centers": 1, "centers": 2', "DUPLICATE_FIELD", "centers", "2"),
        ('"cycle_seconds": 1, "centers": 2', "CONFLICTING_FIELDS", "centers", "2"),
        ('"centers": 2.5', "WRONG_TYPE", "centers", "2.5"),
        ('"centers": 3000000000', "TOO_LARGE", "centers", "3000000000"),
        ('"tasks": {"id": "A"}', "WRONG_TYPE", "tasks", "{...}"),
        ('"tasks": [{}, null]', "WRONG_TYPE", "tasks[1]", "null"),
        ('"tasks": [{"id": 7}]', "WRONG_TYPE", "tasks[0].id", "7"),
        ('"tasks": [{"after": "A"}]', "WRONG_TYPE", "tasks[0].after", '"A"'),
        (r'"tasks": [{"id": "\ud800"}]', "BAD_TEXT", "tasks[0].id", r'"\ud800"'),
        (r'"\ud800": 1', "UNKNOWN_FIELD", r"\ud800", "1"),
        ('"line": []', "WRONG_TYPE", "line", "[...]"),
        (
            '"models": [{"task_seconds": {"A": 1, "A": 2}}]',
            "DUPLICATE_FIELD",
            'models[0].task_seconds["A"]',
            "2",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_has_its_code_path_and_value(faults, members, code, field, value):
    found = faults('{"balance": {' + members + "}}")
    assert [(f.code, f.field, f.value) for f in found] == [(code, f"balance.{field}", value)]


@pytest.mark.parametrize(
    ("method", "hint"),
    [
        (99, "use one of METHOD_AUTO"),
        (True, "use one of METHOD_AUTO"),
        ("cp-sat", "'METHOD_CP_SAT'"),
        ("ga", "'METHOD_GENETIC'"),
        ("METHOD_GENTIC", "'METHOD_GENETIC'"),
    ],
)
def test_an_unknown_enum_value_gets_a_hint(faults, method, hint):
    [fault] = faults({"options": {"method": method}})
    assert (fault.code, fault.field) == ("UNKNOWN_ENUM", "options.method")
    assert hint in fault.message


def test_all_faults_come_at_once_also_inside_a_misspelled_field(faults):
    columns = {"columns": ["a"], "respondents": [{"part_worths": [1, True, 2]}]}
    found = faults({"options": {"time_limit": 5, "colour": 1}, "desing": {"survey": columns}})
    assert [(fault.field, fault.message.partition("; ")[2][:34]) for fault in found] == [
        ("options.time_limit", "did you mean 'time_limit_seconds'?"),
        ("options.colour", "the fields here are time_limit_sec"),
        ("desing", "did you mean 'design'?"),
        ("design.survey.respondents[0].part_worths[1]", ""),
    ]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ('{\r\n "a": 1\r\n "b": 2}', "line 3, column 2", "expecting ',' delimiter"),
        ('{"a": [1,\n]}', r"line", "a comma may not"),
        ("// hello\n{}", "line 1, column 1", "no comments"),
        ("{'a': 1}", "line 1, column 2", "straight double quotes"),
        ('{"a": 1,5}', "line 1, column 9", "decimal point"),
        ('{"a": [', "line 1, column 8", "ends too early"),
        ("{} {}", "line 1, column 4", "more text"),
        ("[]", "in.json", "one JSON object"),
        (" \n", "in.json", "empty"),
        pytest.param("[" * 100_000, "in.json", "nested too deeply", id="deep"),
        ("PK\x03\x04", "in.json", ".xlsx"),
    ],
)
def test_broken_json_has_its_place_and_cause(faults, text, place, cause):
    [fault] = faults(text)
    assert place in fault.field
    assert cause in fault.message


@pytest.mark.parametrize(
    "saved",
    [
        pb.Plan(**PLAN),
        pb.SolveResponse(status=pb.STATUS_OPTIMAL, plan=PLAN),
        pb.EvaluateResponse(plan=PLAN),
        pb.Job(id="1", create_time={"seconds": 5}, response={"plan": PLAN}),
    ],
    ids=lambda saved: type(saved).__name__,
)
def test_a_plan_is_found_in_every_saved_answer(write, saved):
    assert read_plan(write("plan.json", to_json(saved))) == pb.Plan(**PLAN)


def test_swapped_files_are_named_as_such(faults):
    assert "this is a request" in faults(BALANCE, read_plan)[0].message
    assert "this is a saved response" in faults({"plan": PLAN})[0].message
    assert "holds no plan" in faults({"status": "STATUS_INFEASIBLE"}, read_plan)[0].message


def test_written_json_has_zeros_sorted_maps_and_no_control_codes():
    assert json.loads(to_json(pb.Station()))["staffed_centers"] == 0
    assert "objective" not in json.loads(to_json(pb.SolveResponse()))
    model = pb.ProductModel(name="é\x1b\x9b\u202e", task_seconds={"T10": 1, "T2": 2, "A": 3})
    text = to_json(model)
    assert list(json.loads(text)["task_seconds"]) == ["A", "T2", "T10"]
    assert json.loads(text)["name"] == model.name
    assert text.replace("\n", "").isprintable()
