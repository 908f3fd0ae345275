"""The calls as JSON over HTTP. Tokens and TLS are tested with gRPC's, in rpc/test_access.py."""

import gzip
import json

import pytest
from google.protobuf import json_format
from jsonschema import Draft7Validator
from openapi_spec_validator import validate

from coevo import v1 as pb
from coevo_server.gateway.openapi import METHODS, openapi_document
from tests.server.harness import (
    QUICK_OPTIMUM,
    Server,
    case,
    endless_request,
    faults,
    first_plan,
    json_body,
    quick_request,
    run,
    wait_until,
)

DOCUMENT = openapi_document()
LOOPBACK = "127.0.0.1:0"
BALANCE = '{"balance": {"tasks": [{"id": "A", "seconds": 5}], %s}}'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    settings = {"database": "jobs.sqlite", "max_message_mb": 1, "queue_size": 0}
    with Server(tmp_path_factory.mktemp("http"), http_listen=LOOPBACK, **settings) as running:
        yield running


def described(name, text):
    """The JSON, once it is seen to fit the OpenAPI document's schema of this name."""
    content = json.loads(text)
    Draft7Validator({**DOCUMENT, "$ref": f"#/components/schemas/{name}"}).validate(content)
    return content


def answers(server, method, body=b""):
    response = server.post(method, body)
    assert response.status == 200, response.text
    descriptor = METHODS[f"/v1/{method}"]
    texts = response.text.splitlines() if descriptor.server_streaming else [response.text]
    name = descriptor.output_type.name
    return [json_format.ParseDict(described(name, text), getattr(pb, name)()) for text in texts]


def refusal(response):
    error = described("ErrorResponse", response.text)["error"]
    return response.status, error["code"], [(x["field"], x["code"]) for x in error["faults"]]


def untimed(response):
    response.ClearField("solve_seconds")
    return response


def test_the_openapi_document_is_valid_and_served(server):
    validate(DOCUMENT)
    with server.http() as connection:
        connection.request("GET", "/openapi.json")
        assert json.load(connection.getresponse()) == DOCUMENT


@pytest.mark.parametrize("name", ["plan_thesis_1", "balance_mixed", "portfolio_chair"])
def test_a_request_gets_the_same_plan_over_grpc_and_http(server, name):
    request = case(name, workers=1, work_limit=0.3, time_limit_seconds=600)
    expected = untimed(server.stub.Solve(request))
    assert expected.plan.generations
    assert untimed(answers(server, "Solve", request)[0]) == expected
    assert untimed(answers(server, "SolveStream", request)[-1].result) == expected


def test_the_other_calls_answer_as_over_grpc(server):
    request = quick_request()
    request.title = 'Fließband "工具"\n  2'
    (submitted,) = answers(server, "SubmitJob", pb.SubmitJobRequest(request=request))
    named = {"id": submitted.job.id}
    job = answers(server, "WatchJob", named)[-1].job
    assert (job.response.objective, job.response.title) == (QUICK_OPTIMUM, request.title)
    calls = {
        "Validate": pb.SolveRequest(balance={"centers": -1}),
        "Evaluate": pb.EvaluateRequest(request=request, plan=job.response.plan),
        "ListConfigurations": pb.ListConfigurationsRequest(request=request, generation=1, limit=2),
        "GetJob": pb.GetJobRequest(include_request=True, **named),
        "CancelJob": pb.CancelJobRequest(**named),
        "ListJobs": pb.ListJobsRequest(),
    }
    for method, message in calls.items():
        assert answers(server, method, message) == [getattr(server.stub, method)(message)]
    assert answers(server, "ListJobs")[0].jobs
    assert answers(server, "DeleteJob", named) == [pb.DeleteJobResponse()]
    assert refusal(server.post("WatchJob", named)) == (404, "NOT_FOUND", [])


def test_a_faulty_request_has_the_same_faults_and_its_id_in_the_log(server):
    request = quick_request()
    request.reconfiguration.tasks[1].after.append("confidential")
    response = server.post("Solve", request, X_Request_Id="erp-17")
    assert refusal(response) == (400, "INVALID_ARGUMENT", faults(server.stub.Solve, request))
    assert response.headers["X-Request-Id"] == "erp-17"
    (logged,) = (each for each in server.events("call") if each["request_id"] == "erp-17")
    assert (logged["method"], logged["code"]) == ("Solve", "INVALID_ARGUMENT")
    assert "confidential" not in server.log_file.read_text()


@pytest.mark.parametrize(
    ("members", "field", "code"),
    [
        ('"cycle_seconds": "NaN"', "cycle_seconds", "NOT_FINITE"),
        ('"cycle_seconds": true', "cycle_seconds", "WRONG_TYPE"),
        ('"cycle_seconds": 9, "cycleSeconds": 6', "cycle_seconds", "DUPLICATE_FIELD"),
        ('"cycle_seconds": 9, "colour": 6', "colour", "UNKNOWN_FIELD"),
    ],
)
def test_a_body_is_read_as_strictly_as_a_file(server, members, field, code):
    body = (BALANCE % members).encode()
    expected = [(f"balance.{field}", code)]
    for method, wrapped in [("SolveStream", body), ("SubmitJob", b'{"request": %s}' % body)]:
        assert refusal(server.post(method, wrapped)) == (400, "INVALID_ARGUMENT", expected)
    assert [(x.field, x.code) for x in answers(server, "Validate", body)[0].faults] == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_taken_as_an_editor_saved_it(server, encoding):
    text = '{"$schema": "./request.schema.json",\r\n"title": "Süd", ' + BALANCE[1:] % '"centers": 1'
    assert answers(server, "Solve", text.encode(encoding))[0].title == "Süd"


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (b'{\n"title": 1,}', ("body, line 2, column 12", "BAD_JSON")),
        (b"[" * 100_000, ("body", "BAD_JSON")),
        (b"[]", ("body", "WRONG_TYPE")),
        ('{"title": "Süd"}'.encode("cp1252"), ("body", "BAD_ENCODING")),
        (gzip.compress(b"{}", mtime=0), ("body", "BAD_ENCODING")),
    ],
    ids=["comma", "deep", "list", "code page", "gzip"],
)
def test_a_body_that_is_no_json_object_is_refused(server, body, fault):
    assert refusal(server.post("Validate", body)) == (400, "INVALID_ARGUMENT", [fault])


def test_nothing_around_the_body_is_passed_over(server):
    assert refusal(server.post("Plan")) == (404, "UNIMPLEMENTED", [])
    assert refusal(server.post("ListJobs?page_size=1"))[2] == [("query", "UNKNOWN_FIELD")]
    with server.http() as connection:
        connection.request("GET", "/v1/ListJobs")
        response = connection.getresponse()
        assert (response.status, response.headers["Allow"]) == (405, "POST")


@pytest.mark.parametrize("origin", ["https://elsewhere.example", "null"])
def test_a_web_page_cannot_call_a_server_without_tokens(server, origin):
    response = server.post("ListJobs", Origin=origin, Authorization="Bearer any")
    assert refusal(response) == (403, "PERMISSION_DENIED", [])


def test_the_limit_holds_for_a_declared_a_chunked_and_a_converted_size(server):
    short_numbers = {"design": {"survey": {"respondents": [{"part_worths": [0] * 140_000}]}}}
    for response in (
        server.post("Validate", Content_Length=str(2**20 + 1)),
        server.post("Validate", iter([b" " * 2**19] * 3)),
        server.post("Validate", short_numbers),
    ):
        assert refusal(response) == (413, "RESOURCE_EXHAUSTED", [])


def test_a_busy_server_says_when_to_call_again(server):
    first_plan(stream := server.stub.SolveStream(endless_request()))
    response = server.post("SolveStream", quick_request())
    stream.cancel()
    assert refusal(response) == (429, "RESOURCE_EXHAUSTED", [])
    assert int(response.headers["Retry-After"]) >= 1
    wait_until(lambda: server.post("Solve", quick_request()).status == 200)


@pytest.mark.parametrize("method", ["Solve", "SolveStream"])
def test_a_disconnect_ends_the_search(server, method):
    wait_until(lambda: server.post("Solve", quick_request()).status == 200)
    (solver,) = server.solvers()
    idle_seconds = solver.cpu_times().user
    with server.http() as connection:
        headers = {"X-Request-Id": f"left-{method}"}
        connection.request("POST", f"/v1/{method}", json_body(endless_request()), headers)
        wait_until(lambda: solver.cpu_times().user > idle_seconds + 0.1)
    wait_until(lambda: server.post("Solve", quick_request()).status == 200)
    codes = {each["request_id"]: each["code"] for each in server.events("call")}
    assert codes[f"left-{method}"] == "CANCELLED"
    assert not server.events("library")


def test_a_stream_that_fails_ends_with_its_error(server):
    named = {"id": server.submit(endless_request()).id}
    with server.http() as connection:
        connection.request("POST", "/v1/WatchJob", json_body(named))
        response = connection.getresponse()
        assert json.loads(response.readline())["job"]["id"] == named["id"]
        answers(server, "DeleteJob", named)
        assert json.loads(response.readlines()[-1])["error"]["code"] == "NOT_FOUND"
    wait_until(lambda: server.post("Solve", quick_request()).status == 200)


def test_a_taken_port_ends_the_command(server):
    ended = run("--listen", LOOPBACK, "--database=none", "--http-listen", server.listening["http"])
    assert ended.returncode == 2
    assert ended.stderr.endswith(f"on {server.listening['http']}: Address already in use\n")


def test_a_shutdown_answers_with_the_best_plan(tmp_path):
    with Server(tmp_path, http_listen=LOOPBACK, drain_seconds=600) as server:
        with server.http() as connection:
            connection.request("POST", "/v1/SolveStream", json_body(endless_request()))
            response = connection.getresponse()
            next(line for line in response if "improved" in json.loads(line))
            server.process.terminate()
            wait_until(lambda: server.post("Validate").status == 503)
            with server.http() as probe:
                probe.request("GET", "/health")
                assert probe.getresponse().status == 503
            server.process.terminate()
            result = json.loads(response.readlines()[-1])["result"]
        assert (result["status"], result["stop_reason"]) == (
            "STATUS_FEASIBLE",
            "STOP_REASON_CANCELLED",
        )
        assert server.process.wait(60) == 0
