import json

import grpc
import pytest

from benchmarks import CASES
from coevo import v1 as pb
from coevo_client import read_plan

THESIS = CASES / "plan_thesis_1.json"


def test_a_jobs_life(cli, tmp_path):
    submit = "jobs", "submit", THESIS, "--idempotency-key", "order 17"
    job_id = cli(*submit).stdout.strip()
    assert json.loads(cli(*submit, "--json").stdout)["id"] == job_id
    assert cli(*submit, "--seed", 1).exit_code == 2

    watched = cli("jobs", "watch", job_id, "-o", "plan.json")
    assert watched.exit_code == 0
    assert watched.stdout.startswith(f"Job {job_id} is done.\nSpend now: ")
    assert "\nOptimal plan: net present cost" in watched.stdout
    job = json.loads(cli("jobs", "get", job_id, "--json").stdout)
    assert len(read_plan(tmp_path / "plan.json").generations) > 1
    assert job["response"] == json.loads((tmp_path / "plan.json").read_text())

    assert any(
        job_id in row and "order 17" in row for row in cli("jobs", "list").stdout.split("\n")
    )
    assert cli("jobs", "request", job_id).stdout == cli("convert", THESIS).stdout
    assert cli("jobs", "delete", job_id).exit_code == 0
    assert cli("jobs", "get", job_id).exit_code == 2


@pytest.mark.parametrize(
    ("risk_weight", "kept", "verdict"),
    [
        (0, 0, "Optimal plan: expected net present cost 15.00."),
        (0.4, 0, "Optimal plan: risk-weighted net present cost 17.00."),
        (0, 1, "Best plan that keeps the first line: expected net present cost 15.00."),
    ],
)
def test_a_job_says_what_its_objective_and_its_proof_are(cli, write, risk_weight, kept, verdict):
    base = {"tasks": ["A"], "volume": 1, "production_seconds": 3600, "wage_per_hour": 0}
    forks = [base | {"parent": "now", "probability": 0.5, "wage_per_hour": w} for w in (10, 20)]
    problem = {
        "tasks": [{"id": "A", "seconds": 6}],
        "center": {},
        "line": {"max_centers": 1},
        "generations": [base | {"id": "now"}, *forks],
        "risk_weight": risk_weight,
    }
    first = {"generations": [{"stations": [{"centers": 1, "tasks": ["A"]}]}]}
    write("in.json", {"reconfiguration": problem, "options": {"kept_plan": first} if kept else {}})
    job_id = cli("jobs", "submit", "in.json").stdout.strip()
    assert verdict in cli("jobs", "watch", job_id).stdout


def test_verbose_shows_the_engines_log_of_a_search_and_of_a_job(cli):
    planned = cli("plan", THESIS, "--verbose", "--json")
    assert "stopped" in planned.stderr
    assert not json.loads(planned.stdout).get("log")
    job_id = cli("jobs", "submit", THESIS, "--verbose").stdout.strip()
    assert "stopped" in cli("jobs", "watch", job_id).stderr


def test_each_short_call_has_a_deadline(run, scripted):
    seconds = []

    def record(message, context):
        seconds.append(context.time_remaining())
        context.abort(grpc.StatusCode.NOT_FOUND, "no such job")

    calls = dict.fromkeys(["GetJob", "CancelJob", "DeleteJob", "ListJobs", "SubmitJob"], record)
    address = scripted(**calls)
    for verb in (["get", "j"], ["cancel", "j"], ["delete", "j"], ["list"], ["submit", THESIS]):
        run("jobs", *verb, "--server", address)
    assert len(seconds) == 5 and max(seconds) < 1000


def test_cancel(cli):
    job_id = cli("jobs", "submit", CASES / "plan_100x6.json", "--time-limit", 600).stdout.strip()
    assert cli("jobs", "cancel", job_id).stdout.startswith(f"Job {job_id} is cancelled.")


def test_jobs_need_a_server(run):
    result = run("jobs", "list")
    assert (result.exit_code, "COEVO_SERVER" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("job", "code", "words"),
    [
        ({"state": pb.JOB_STATE_QUEUED}, 0, "is queued"),
        ({"state": pb.JOB_STATE_CANCELLED}, 1, "is cancelled"),
        ({"state": pb.JOB_STATE_DONE, "response": {"status": pb.STATUS_INFEASIBLE}}, 1, "No plan"),
        ({"state": pb.JOB_STATE_FAILED, "error": "out of memory"}, 3, "out of memory"),
    ],
)
def test_the_exit_code_follows_the_job(run, scripted, job, code, words):
    address = scripted(GetJob=lambda *_: pb.GetJobResponse(job=job))
    result = run("jobs", "get", "j", "--server", address)
    assert (result.exit_code, words in result.stdout) == (code, True)


def test_watching_outlasts_a_broken_connection(run, scripted):
    states = [pb.JOB_STATE_RUNNING, pb.JOB_STATE_CANCELLED]

    def watch(message, context):
        yield pb.WatchJobResponse(job={"id": "j", "state": states.pop(0)})
        if states:
            context.abort(grpc.StatusCode.UNAVAILABLE, "the server is shutting down")

    result = run("jobs", "watch", "j", "--server", scripted(WatchJob=watch))
    assert result.stdout == "Job j is cancelled.\n"
    assert "connection broke" in result.stderr


def test_a_shortened_list_says_so(run, scripted):
    address = scripted(ListJobs=lambda *_: pb.ListJobsResponse(jobs=[{"id": c} for c in "abc"]))
    for limit, shown in ((2, 2), (3, 3), (0, 3)):
        result = run("jobs", "list", "--json", "--limit", limit, "--server", address)
        assert len(json.loads(result.stdout)["jobs"]) == shown
        assert ("--limit 0" in result.stderr) == (shown < 3)
