"""Jobs across restarts, takeovers and upgrades."""

import contextlib
import signal
import sqlite3
from pathlib import Path

from grpc import StatusCode

from coevo import v1 as pb
from coevo_server.jobs.responses import joined, resumed
from tests.server.harness import QUICK_OPTIMUM, Server, endless, quick, refused, run, until

FORMAT_1 = Path(__file__).with_name("jobs_format_1.sql")


def went_on(server, job):
    return any("interrupted" in text for text in server.job(job).response.warnings)


def results(server):
    return sorted(x["job_id"] for x in server.events("job_stopped") if "DONE" in x.get("state", ""))


@contextlib.contextmanager
def pair_with_a_job(folder, **settings):
    """Two servers, started side by side: the one that runs the job, the other, and the job."""
    starting = Server(folder, **settings), Server(folder, **settings)
    with starting[0] as first, starting[1] as second:
        job = second.with_plan(first.submit(endless()))
        yield (first, second, job) if first.events("job_started") else (second, first, job)


def test_twenty_jobs_survive_sigkill_with_one_result_each(tmp_path):
    settings = {"database": "jobs.sqlite", "solvers": 2, "job_solvers": 2}
    with Server(tmp_path, **settings) as killed:
        running = [killed.with_plan(killed.submit(endless(3))) for _ in range(2)]
        queued = [killed.submit(quick(seed=i)) for i in range(18)]
        killed.kill()
    with Server(tmp_path, **settings) as server:
        for job in queued:
            assert server.finished(job).response.objective == QUICK_OPTIMUM
        for job in running:
            done = server.finished(job)
            assert done.state == pb.JOB_STATE_DONE
            assert 0 < done.response.objective <= job.response.objective
        assert went_on(server, running[1])
        assert len(server.stub.ListJobs(pb.ListJobsRequest()).jobs) == 20
        until(lambda: len(results(killed) + results(server)) >= 20)
        assert sorted(results(killed) + results(server)) == sorted(j.id for j in running + queued)
    assert not any(b"pickle" in file.read_bytes() for file in tmp_path.glob("jobs.sqlite*"))


def test_on_postgresql_the_other_server_finishes_the_jobs(tmp_path, new_postgres_url):
    settings = {"database": new_postgres_url(), "takeover_seconds": 2}
    with pair_with_a_job(tmp_path, **settings) as (killed, other, running):
        assert other.job(running).state == pb.JOB_STATE_RUNNING
        queued = [killed.submit(quick()) for _ in range(3)]
        killed.kill()
        until(lambda: went_on(other, running))
        assert 0 < other.cancel(running).response.objective <= running.response.objective
        for job in queued:
            assert other.finished(job).response.objective == QUICK_OPTIMUM


def test_a_server_that_wakes_after_a_takeover_changes_nothing(tmp_path, new_postgres_url):
    settings = {"database": new_postgres_url(), "takeover_seconds": 2}
    with pair_with_a_job(tmp_path, **settings) as (frozen, other, job):
        frozen.process.send_signal(signal.SIGSTOP)
        until(lambda: went_on(other, job))
        frozen.process.send_signal(signal.SIGCONT)
        assert "state" not in until(lambda: frozen.events("job_stopped"))[0]
        assert frozen.cancel(job).state == pb.JOB_STATE_CANCELLED


def test_two_servers_share_the_default_file_and_sigterm_hands_a_job_over(tmp_path):
    settings = {"database": None, "XDG_STATE_HOME": tmp_path / "state", "takeover_seconds": 600}
    with pair_with_a_job(tmp_path, **settings) as (leaving, staying, job):
        leaving.process.terminate()
        assert leaving.process.wait(30) == 0
        until(lambda: went_on(staying, job))
    assert (tmp_path / "state/coevo-cp/jobs.sqlite").stat().st_mode & 0o077 == 0


def test_without_a_writable_state_directory_only_jobs_are_off(tmp_path):
    (tmp_path / "file").touch()
    with Server(tmp_path, database=None, XDG_STATE_HOME=tmp_path / "file") as server:
        assert (
            "--database"
            in refused(StatusCode.FAILED_PRECONDITION, server.submit, quick()).details()
        )
        assert not server.stub.Validate(quick()).faults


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
        assert server.submit(quick(), "done").id == jobs["done"].id


def test_retention_deletes_only_jobs_that_ended_long_ago(tmp_path):
    # With its workflows lost too, which the server has to make up for.
    old = "UPDATE coevo_jobs SET updated = 1; DELETE FROM workflow_status;"
    with Server(tmp_path, database=restore_format_1(tmp_path, old)) as server:
        until(lambda: len(results(server)) == 2)
        jobs = server.stub.ListJobs(pb.ListJobsRequest()).jobs
        assert [job.idempotency_key for job in jobs] == ["queued", "running"]


def test_a_later_format_is_refused(tmp_path):
    database = restore_format_1(tmp_path, "UPDATE coevo_format SET version = 2;")
    ended = run("--listen=127.0.0.1:0", "--database", database)
    assert (ended.returncode, "has format 2" in ended.stderr) == (2, True)


def response(objective, bound, sense, **baselines):
    return pb.SolveResponse(
        status=pb.STATUS_FEASIBLE,
        sense=sense,
        objective=objective,
        bound=bound,
        plan=pb.Plan(generations=[pb.GenerationPlan()]),
        baselines=[pb.Baseline(name=name, objective=value) for name, value in baselines.items()],
    )


def test_a_resumed_search_keeps_the_better_bound_and_baselines():
    cost = joined(
        response(110, 90, pb.SENSE_MINIMIZE, a=120, b=130),
        response(100, 50, pb.SENSE_MINIMIZE, a=125),
    )
    assert (cost.objective, cost.bound, cost.gap) == (100, 90, 0.1)
    assert [(b.name, b.gain) for b in cost.baselines] == [("a", 20), ("b", 30)]
    profit = joined(response(80, 100, pb.SENSE_MAXIMIZE, a=70), pb.SolveResponse(bound=200))
    assert (profit.status, profit.objective, profit.bound) == (pb.STATUS_FEASIBLE, 80, 100)
    assert profit.baselines[0].gain == 10


def test_a_plan_from_before_an_interruption_keeps_its_own_totals():
    earlier, later = response(100, 90, pb.SENSE_MINIMIZE), response(120, 90, pb.SENSE_MINIMIZE)
    for each in (earlier, later):
        each.expected_total = each.worst_total = each.objective
        each.scenarios.add(total=each.objective)
    later.foresight.expected_total = 95
    both = joined(earlier, later)
    assert (both.expected_total, both.worst_total, both.foresight.gain) == (100, 100, 5)
    assert [scenario.total for scenario in both.scenarios] == [100]


def test_a_bound_from_before_a_failure_keeps_its_conditions():
    earlier = response(100, 90, pb.SENSE_MINIMIZE)
    earlier.kept_generations = 2
    earlier.pins.add()
    both = joined(earlier, pb.SolveResponse(status=pb.STATUS_UNKNOWN))
    assert (both.bound, both.kept_generations, len(both.pins)) == (90, 2, 1)


def test_a_search_resumes_from_its_plan_unless_it_has_to_repeat_exactly():
    earlier, counted = response(1, 0, pb.SENSE_MINIMIZE), quick(work_limit=5).SerializeToString()
    request = resumed(quick().SerializeToString(), earlier).payload
    assert pb.SolveRequest.FromString(request).options.start_plan == earlier.plan
    assert resumed(counted, earlier).payload == counted
