"""The calls on jobs, against both kinds of database."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from google.rpc import error_details_pb2
from grpc import StatusCode

from coevo import v1 as pb
from tests.server.harness import (
    QUICK_OPTIMUM,
    Server,
    case,
    detail,
    endless_request,
    expect_error,
    faults,
    quick_request,
    wait_until,
)


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def running(request, tmp_path_factory):
    shared = request.param == "postgresql"
    database = request.getfixturevalue("new_postgres_url")() if shared else "sqlite:///jobs.db"
    with Server(tmp_path_factory.mktemp("jobs"), database=database, max_pending_jobs=5) as server:
        yield server


@pytest.fixture
def server(running):
    yield running
    for job in running.stub.ListJobs(pb.ListJobsRequest()).jobs:
        running.stub.DeleteJob(pb.DeleteJobRequest(id=job.id))


def test_a_job_is_watched_to_its_result(server):
    job = server.submit(quick_request())
    assert (job.state, job.HasField("response")) == (pb.JOB_STATE_QUEUED, False)
    done = server.finished(job)
    assert (done.state, done.response.objective) == (pb.JOB_STATE_DONE, QUICK_OPTIMUM)
    assert done.update_time.ToMicroseconds() > done.create_time.ToMicroseconds()
    assert server.job(job) == server.cancel(job) == done
    (listed,) = server.stub.ListJobs(pb.ListJobsRequest()).jobs
    assert listed.response.objective == QUICK_OPTIMUM
    assert not any(part.HasField("plan") for part in [listed.response, *listed.response.baselines])


def test_a_jobs_request_comes_back_only_when_it_is_asked_for(server):
    first = server.submit(quick_request(seed=1))
    server.submit(quick_request(seed=2))
    assert not server.stub.GetJob(pb.GetJobRequest(id=first.id)).HasField("request")
    answer = server.stub.GetJob(pb.GetJobRequest(id=first.id, include_request=True))
    assert (answer.job.id, answer.request) == (first.id, quick_request(seed=1))


def test_a_key_gives_one_job_however_often_it_is_sent(server):
    key = "order '7'; é"
    with ThreadPoolExecutor(8) as threads:
        jobs = list(threads.map(lambda _: server.submit(case("plan_9x3"), key), range(8)))
    assert len({job.id for job in jobs}) == 1
    assert jobs[0].idempotency_key == key
    expect_error(StatusCode.ALREADY_EXISTS, server.submit, quick_request(), key)
    assert server.submit(quick_request()).id != server.submit(quick_request()).id


def test_cancelling_keeps_the_best_plan(server):
    first = server.submit(endless_request())
    second = server.submit(endless_request())
    best = server.with_plan(first)
    assert (best.state, server.job(second).state) == (pb.JOB_STATE_RUNNING, pb.JOB_STATE_QUEUED)
    never_run = server.cancel(second)
    cancelled = server.cancel(first)
    assert (never_run.state, never_run.HasField("response")) == (pb.JOB_STATE_CANCELLED, False)
    assert cancelled.state == pb.JOB_STATE_CANCELLED
    assert cancelled.response.stop_reason == pb.STOP_REASON_CANCELLED
    assert 0 < cancelled.response.objective <= best.response.objective
    assert server.finished(server.submit(quick_request())).state == pb.JOB_STATE_DONE
    assert server.job(first) == cancelled


def test_deleting_stops_a_job_and_frees_its_key(server):
    job = server.with_plan(server.submit(endless_request(), "key"))
    next(watcher := server.watch(job))
    server.stub.DeleteJob(pb.DeleteJobRequest(id=job.id))
    expect_error(StatusCode.NOT_FOUND, list, watcher)
    expect_error(StatusCode.NOT_FOUND, server.job, job)
    assert server.finished(server.submit(quick_request(), "key")).state == pb.JOB_STATE_DONE


def test_pages_go_from_new_to_old_and_pending_jobs_are_bounded(server):
    jobs = [server.submit(endless_request(), f"key {i}") for i in range(5)]
    error = expect_error(StatusCode.RESOURCE_EXHAUSTED, server.submit, quick_request())
    assert detail(error, error_details_pb2.RetryInfo).retry_delay.seconds > 0
    assert server.submit(endless_request(), "key 0").id == jobs[0].id
    pages = []
    call = pb.ListJobsRequest(page_size=2)
    while not pages or call.page_token:
        page = server.stub.ListJobs(call)
        pages.append([job.idempotency_key[-1] for job in page.jobs])
        call.page_token = page.next_page_token
    assert pages == [["4", "3"], ["2", "1"], ["0"]]


def test_faulty_calls_store_nothing(server):
    assert faults(server.submit, pb.SolveRequest()) == [("problem", "MISSING")]
    assert faults(server.submit, quick_request(), "a\0b") == [("idempotency_key", "INVALID_KEY")]
    assert faults(server.job, pb.Job()) == [("id", "MISSING")]
    expect_error(StatusCode.NOT_FOUND, server.job, pb.Job(id="\0"))
    assert faults(server.stub.ListJobs, pb.ListJobsRequest(page_token="x"))[0][0] == "page_token"
    assert faults(server.stub.ListJobs, pb.ListJobsRequest(page_size=-1))[0][0] == "page_size"
    assert not server.stub.ListJobs(pb.ListJobsRequest()).jobs


def test_a_job_outlasts_its_solver(server):
    job = server.with_plan(server.submit(endless_request()))
    server.solvers()[0].kill()
    wait_until(lambda: any("interrupted" in text for text in server.job(job).response.warnings))
    assert server.cancel(job).response.objective <= job.response.objective
