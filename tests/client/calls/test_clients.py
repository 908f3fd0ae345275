"""Both clients against a scripted server."""

import asyncio
import subprocess
import time

import grpc
import pytest
from google.rpc import error_details_pb2

import coevo_client
from coevo import v1 as pb
from coevo_client import AsyncClient, Client, Tls
from tests.client.support import EndlessSearch, fail, refuse_as_busy

REQUEST = pb.SolveRequest(balance={"centers": 2})
ANSWER = pb.SolveResponse(objective=7)
Code = grpc.StatusCode


def test_each_call_sends_its_arguments_and_unwraps_the_answer(call, scripted):
    deleted = []

    def delete(message, context):
        deleted.append(message.id)
        return pb.DeleteJobResponse()

    address = scripted(
        Evaluate=lambda message, _: pb.EvaluateResponse(plan=message.plan),
        Validate=lambda message, _: pb.ValidateResponse(warnings=[str(message.balance.centers)]),
        ListConfigurations=lambda message, _: pb.ListConfigurationsResponse(
            min_centers=message.generation, layout_count=message.limit
        ),
        SubmitJob=lambda message, _: pb.SubmitJobResponse(job={"id": message.idempotency_key}),
        GetJob=lambda message, _: pb.GetJobResponse(
            job={"id": message.id}, request=REQUEST if message.include_request else None
        ),
        WatchJob=lambda message, _: iter([pb.WatchJobResponse(job={"id": message.id})] * 2),
        CancelJob=lambda message, _: pb.CancelJobResponse(job={"id": message.id}),
        DeleteJob=delete,
    )
    plan = pb.Plan(generations=[{"volume": 3}])
    job = pb.Job(id="j")
    assert call(address, "evaluate", REQUEST, plan).plan == plan
    assert call(address, "validate", REQUEST).warnings == ["2"]
    counted = call(address, "list_configurations", REQUEST, 3, limit=4)
    assert (counted.min_centers, counted.layout_count) == (3, 4)
    assert call(address, "submit_job", REQUEST, idempotency_key="j") == job
    assert call(address, "get_job", "j") == call(address, "cancel_job", "j") == job
    assert call(address, "get_job_request", "j") == REQUEST
    assert call(address, "watch_job", "j") == [job, job]
    call(address, "delete_job", "j")
    assert deleted == ["j"]


def test_listing_follows_the_pages(call, scripted):
    pages = {"": (["a", "b"], "next"), "next": (["c"], "")}

    def list_jobs(message, context):
        ids, token = pages[message.page_token]
        return pb.ListJobsResponse(jobs=[{"id": id_} for id_ in ids], next_page_token=token)

    assert [job.id for job in call(scripted(ListJobs=list_jobs), "list_jobs")] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("code", "exception"),
    [
        (Code.UNAUTHENTICATED, coevo_client.AccessDenied),
        (Code.NOT_FOUND, coevo_client.JobNotFound),
        (Code.ALREADY_EXISTS, coevo_client.JobConflict),
        (Code.UNAVAILABLE, coevo_client.ServerUnavailable),
        (Code.INTERNAL, coevo_client.ServerFailed),
        (Code.RESOURCE_EXHAUSTED, coevo_client.ServerFailed),
        (Code.INVALID_ARGUMENT, coevo_client.InvalidInput),
    ],
)
def test_statuses_become_our_exceptions(call, scripted, code, exception):
    address = scripted(Solve=lambda _, context: context.abort(code, "the cause"))
    with pytest.raises(exception, match="the cause"):
        call(address, "solve", REQUEST)


def test_a_refusal_has_its_faults(call, scripted):
    detail = error_details_pb2.BadRequest()
    detail.field_violations.add(field="balance.tasks", reason="MISSING", description="is required")
    address = scripted(SolveStream=lambda _, c: fail(c, Code.INVALID_ARGUMENT, "1 fault", detail))
    with pytest.raises(coevo_client.InvalidInput) as raised:
        call(address, "solve_stream", REQUEST)
    expected = pb.Fault(code="MISSING", field="balance.tasks", message="is required")
    assert raised.value.faults == [expected]


@pytest.mark.parametrize("method", ["solve", "solve_stream"])
def test_the_retry_delay_is_honored(call, scripted, method):
    times = []
    event = pb.SolveStreamResponse(result=ANSWER)

    def solve(message, context):
        times.append(time.monotonic())
        if len(times) == 1:
            refuse_as_busy(context, 0.2)
        return ANSWER if method == "solve" else iter([event])

    answer = call(scripted(Solve=solve, SolveStream=solve), method, REQUEST)
    assert answer == (ANSWER if method == "solve" else [event])
    assert times[1] - times[0] >= 0.2


@pytest.mark.parametrize("limit", [{"timeout": 20}, {"client": {"busy_seconds": 20}}])
def test_a_delay_past_the_limit_is_not_waited_for(call, scripted, limit):
    address = scripted(Solve=lambda _, context: refuse_as_busy(context, 40))
    with pytest.raises(coevo_client.ServerBusy) as raised:
        call(address, "solve", REQUEST, **limit)
    assert raised.value.retry_seconds == 40


def test_a_timeout_is_the_calls_deadline(call, scripted):
    address = scripted(
        Solve=lambda _, context: pb.SolveResponse(objective=context.time_remaining()),
        SolveStream=EndlessSearch(),
    )
    assert 0 < call(address, "solve", REQUEST, timeout=50).objective < 51
    with pytest.raises(coevo_client.DeadlineExceeded):
        call(address, "solve_stream", REQUEST, timeout=0.1)


def test_a_server_that_is_gone_is_unavailable(call, dead_address):
    with pytest.raises(coevo_client.ServerUnavailable, match=dead_address):
        call(dead_address, "solve", REQUEST)


def test_messages_may_be_larger_than_grpcs_default(call, scripted):
    address = scripted(Solve=lambda m, _: pb.SolveResponse(warnings=[m.balance.tasks[0].id]))
    request = pb.SolveRequest(balance={"tasks": [{"id": "x" * 5_000_000}]})
    assert len(call(address, "solve", request).warnings[0]) == 5_000_000


def test_address_and_token_default_to_the_environment(call, scripted, monkeypatch):
    def solve(message, context):
        return pb.SolveResponse(found_by=dict(context.invocation_metadata())["authorization"])

    monkeypatch.setenv("COEVO_SERVER", scripted(Solve=solve))
    monkeypatch.setenv("COEVO_TOKEN", "one\n")
    assert call(None, "solve", REQUEST).found_by == "Bearer one"
    assert call(None, "solve", REQUEST, client={"token": "two"}).found_by == "Bearer two"
    with pytest.raises(coevo_client.InvalidInput) as raised:
        call(None, "solve", REQUEST, client={"token": "secret\nline"})
    assert "secret" not in repr(raised.value)


def test_jobs_need_an_address(call):
    with pytest.raises(coevo_client.InvalidInput, match="COEVO_SERVER"):
        call(None, "get_job", "j")


def test_closing_a_stream_ends_the_search(scripted):
    search = EndlessSearch({"improved": ANSWER})
    with Client(scripted(SolveStream=search)) as client:
        events = client.solve_stream(REQUEST)
        assert next(events).improved == ANSWER
        events.close()
        assert search.left.wait(20)
    with pytest.raises(coevo_client.ServerUnavailable, match="closed"):
        client.solve(REQUEST)


def test_cancelling_a_task_ends_the_search(scripted):
    search = EndlessSearch({"improved": ANSWER})

    async def main():
        async with AsyncClient(scripted(SolveStream=search)) as client:
            events = client.solve_stream(REQUEST)
            await anext(events)
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(anext(events), 0.05)
            return await asyncio.to_thread(search.left.wait, 20)

    assert asyncio.run(main())


def self_signed(folder, name):
    cert = folder / f"{name}.pem"
    key = folder / f"{name}.key"
    command = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -days 1"
    names = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", key, "-out", cert]
    subprocess.run([*command.split(), *names, *files], check=True, capture_output=True)
    return cert, key


def test_tls_checks_both_ends(call, scripted, tmp_path, monkeypatch):
    (cert, key), (our_cert, our_key) = (self_signed(tmp_path, name) for name in ("server", "us"))
    pair = key.read_bytes(), cert.read_bytes()
    credentials = grpc.ssl_server_credentials([pair], our_cert.read_bytes(), True)
    address = scripted(credentials=credentials, Solve=lambda *_: ANSWER)
    ours = {"client_cert": our_cert, "client_key": our_key}
    assert call(address, "solve", REQUEST, client={"tls": Tls(ca_cert=cert, **ours)}) == ANSWER
    plain = scripted(Solve=lambda *_: ANSWER)
    for server, tls, advice in [
        (address, None, "may expect TLS"),
        (address, Tls(ca_cert=cert), "client certificate"),
        (address, Tls(ca_cert=our_cert, **ours), "not trusted"),
        (plain, Tls(ca_cert=cert), "(not|not seem to) use TLS"),
    ]:
        with pytest.raises(coevo_client.ServerUnavailable, match=advice):
            call(server, "solve", REQUEST, client={"tls": tls})
    for tls in (Tls(ca_cert=key), Tls(ca_cert=tmp_path / "none"), Tls(client_cert=our_cert)):
        with pytest.raises(coevo_client.InvalidInput):
            call(address, "solve", REQUEST, client={"tls": tls})
    for name, path in {"ca_cert": cert, **ours}.items():
        monkeypatch.setenv(f"COEVO_{name.upper()}", str(path))
    assert call(address, "solve", REQUEST) == ANSWER
    assert call(plain, "solve", REQUEST, client={"tls": False}) == ANSWER
