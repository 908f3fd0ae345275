"""Jobs across restarts, takeovers and upgrades."""

import contextlib
import signal
import sqlite3
from pathlib import Path

from grpc import StatusCode

from coevo import v1 as pb
from tests.server.harness import (
    QUICK_OPTIMUM,
    Server,
    endless_request,
    expect_error,
    quick_request,
    run,
    wait_until,
)

FORMAT_1 = Path(__file__).parents[1] / "jobs_format_1.sql"


def was_resumed(server, job):
    return any("interrupted" in text for text in server.job(job).response.warnings)


def results(server):
    return sorted(x["job_id"] for x in server.events("job_stopped") if "DONE" in x.get("state", ""))


@contextlib.contextmanager
def pair_with_a_job(folder, **settings):
    """Two servers, started side by side: the one that runs the job, the other, and the job."""
    starting = Server(folder, **settings), Server(folder, **settings)
    with starting[0] as first, starting[1] as second:
        job = second.with_plan(first.submit(endless_request()))
        yield (first, second, job) if first.events("job_started") else (second, first, job)


def test_twenty_jobs_survive_sigkill_with_one_result_each(tmp_path):
    settings = {"database": "jobs.sqlite", "solvers": 2, "job_solvers": 2}
    with Server(tmp_path, **settings) as killed:
        running = [killed.with_plan(killed.submit(endless_request(3))) for _ in range(2)]
        queued = [killed.submit(quick_request(seed=i)) for i in range(18)]
        killed.kill()
    with Server(tmp_path, **settings) as server:
        for job in queued:
            assert server.finished(job).response.objective == QUICK_OPTIMUM
        for job in running:
            done = server.finished(job)
            assert done.state == pb.JOB_STATE_DONE
            assert 0 < done.response.objective <= job.response.objective
        assert was_resumed(server, running[1])
        assert len(server.stub.ListJobs(pb.ListJobsRequest()).jobs) == 20
        wait_until(lambda: len(results(killed) + results(server)) >= 20)
        assert sorted(results(killed) + results(server)) == sorted(j.id for j in running + queued)
    assert not any(b"pickle" in file.read_bytes() for file in tmp_path.glob("jobs.sqlite*"))


def test_on_postgresql_the_other_server_finishes_the_jobs(tmp_path, new_postgres_url):
    settings = {"database": new_postgres_url(), "takeover_seconds": 2}
    with pair_with_a_job(tmp_path, **settings) as (killed, other, running):
        assert other.job(running).state == pb.JOB_STATE_RUNNING
        queued = [killed.submit(quick_request()) for _ in range(3)]
        killed.kill()
        wait_until(lambda: was_resumed(other, running))
        assert 0 < other.cancel(running).response.objective <= running.response.objective
        for job in queued:
            assert other.finished(job).response.objective == QUICK_OPTIMUM


def test_a_server_that_wakes_after_a_takeover_changes_nothing(tmp_path, new_postgres_url):
    settings = {"database": new_postgres_url(), "takeover_seconds": 2}
    with pair_with_a_job(tmp_path, **settings) as (frozen, other, job):
        frozen.process.send_signal(signal.SIGSTOP)
        wait_until(lambda: was_resumed(other, job))
        frozen.process.send_signal(signal.SIGCONT)
        assert "state" not in wait_until(lambda: frozen.events("job_stopped"))[0]
        assert frozen.cancel(job).state == pb.JOB_STATE_CANCELLED


def test_two_servers_share_the_default_file_and_sigterm_hands_a_job_over(tmp_path):
    settings = {"database": None, "XDG_STATE_HOME": tmp_path / "state", "takeover_seconds": 600}
    with pair_with_a_job(tmp_path, **settings) as (leaving, staying, job):
        leaving.process.terminate()
        assert leaving.process.wait(30) == 0
        wait_until(lambda: was_resumed(staying, job))
    assert (tmp_path / "state/coevo-cp/jobs.sqlite").stat().st_mode & 0o077 == 0


def test_without_a_writable_state_directory_only_jobs_are_off(tmp_path):
    (tmp_path / "file").touch()
    with Server(tmp_path, database=None, XDG_STATE_HOME=tmp_path / "file") as server:
        assert (
            "--database"
            in expect_error(
                StatusCode.FAILED_PRECONDITION, server.submit, quick_request()
            ).details()
        )
        assert not server.stub.Validate(quick_request()).faults


def restore_format_1(folder, change=""):
    with contextlib.closing(sqlite3.connect(folder / "jobs.sqlite")) as connection:
        connection.executescript(FORMAT_1.read_text() + change)
    return folder / "jobs.sqlite"


def test_format_1_opens_and_its_unfinished_jobs_go_on(tmp_path):
    with Server(tmp_path, database=restore_format_1(tmp_path), retention_days=0) as server:
        jobs = {job.idempotency_key: job for job in server.stub.ListJobs(pb.ListJobsRequest()).jobs}
        assert list(jobs) == ["queued", "running", "done"]
        for job in map(server.finished, jobs.values()):
            assert (job.state, job.response.objective) == (pb.JOB_STATE_DONE, QUICK_OPTIMUM)
        assert server.submit(quick_request(), "done").id == jobs["done"].id
        asked = pb.GetJobRequest(id=jobs["done"].id, include_request=True)
        assert server.stub.GetJob(asked).request == quick_request()


def test_retention_deletes_only_jobs_that_ended_long_ago(tmp_path):
    # With its workflows lost too, which the server has to make up for.
    old = "UPDATE coevo_jobs SET updated = 1; DELETE FROM workflow_status;"
    with Server(tmp_path, database=restore_format_1(tmp_path, old)) as server:
        wait_until(lambda: len(results(server)) == 2)
        jobs = server.stub.ListJobs(pb.ListJobsRequest()).jobs
        assert [job.idempotency_key for job in jobs] == ["queued", "running"]


def test_a_later_format_is_refused(tmp_path):
    database = restore_format_1(tmp_path, "UPDATE coevo_format SET version = 2;")
    ended = run("--listen=127.0.0.1:0", "--database", database)
    assert (ended.returncode, "has format 2" in ended.stderr) == (2, True)
