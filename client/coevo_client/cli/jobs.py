"""The work of the verbs under `jobs`."""

import contextlib
import itertools
import time
from collections.abc import Callable
from typing import Any

from coevo import v1 as pb
from coevo_client.calls.synchronous import Client
from coevo_client.cli import outputs
from coevo_client.cli.command import Exit
from coevo_client.cli.flags import JobOutputFlags, RequestFlags, SearchFlags
from coevo_client.cli.inputs import Inputs
from coevo_client.cli.session import CALL_SECONDS, Session
from coevo_client.errors import ServerUnavailable, invalid
from coevo_client.files.json_writer import to_json
from coevo_client.futures import has_branches
from coevo_client.terminal.notes import note
from coevo_client.terminal.page import Column, Page
from coevo_client.terminal.progress import ProgressLine
from coevo_client.terminal.results import show_response
from coevo_client.wording import number

_OPEN_STATES = (pb.JOB_STATE_QUEUED, pb.JOB_STATE_RUNNING)
_RECONNECT_SECONDS = 120.0
_RECONNECT_PAUSE_SECONDS = 0.5
_LARGEST_PAGE = 1000
# The server checks the request first, and may be busy.
_SUBMIT_SECONDS = 600.0


def submit(
    session: Session, given: RequestFlags, search: SearchFlags, key: str, as_json: bool
) -> Exit:
    """Starts a job and prints its id. `key` is the idempotency key."""
    inputs = Inputs(given)
    inputs.apply(search)
    with inputs.checked(session):
        job = session.client.submit_job(
            inputs.request, idempotency_key=key, timeout=_SUBMIT_SECONDS
        )
    if as_json:
        outputs.print_json(job)
    else:
        Page().line(job.id)
    return Exit.DONE


def deliver(flags: JobOutputFlags, fetch: Callable[[], pb.Job]) -> Exit:
    """Checks the output's path, fetches the job, and saves and shows it."""
    if flags.output:
        if outputs.is_workbook(flags.output):
            how = "save the job as JSON, then run `evaluate FILE SAVED -o` for a workbook"
            raise invalid("BAD_OUTPUT", "--output", how)
        outputs.check_target(flags.output)
    job = fetch()
    if flags.output and job.HasField("response"):
        outputs.save(flags.output, to_json(job.response).encode())
    elif flags.output:
        note(f"Note: the job has no response, so {flags.output} was not written.")
    if flags.as_json:
        outputs.print_json(job)
    else:
        for line in job.response.log:
            note(line)
        page = Page(flags.full)
        page.line(_headline(job))
        if job.HasField("response"):
            show_response(page, _inferred_request(job.response), job.response)
    if job.state == pb.JOB_STATE_FAILED:
        return Exit.SERVER_FAILED
    has_or_may_get_plan = job.state in _OPEN_STATES or job.response.HasField("plan")
    return Exit.DONE if has_or_may_get_plan else Exit.NO_VALID_PLAN


def follow(client: Client, job_id: str) -> pb.Job:
    """The job once it has ended. A job outlives a restart of its server, and so does this."""
    job = None
    deadline = None
    with ProgressLine(pb.SolveRequest(), "Ctrl-C leaves the job running") as display:
        while job is None or job.state in _OPEN_STATES:
            try:
                with contextlib.closing(client.watch_job(job_id)) as changes:
                    for job in changes:
                        deadline = None
                        display.request = _inferred_request(job.response)
                        display.update(job.response, _state(job))
            except ServerUnavailable:
                if job is None or (deadline is not None and time.monotonic() > deadline):
                    raise
                if deadline is None:
                    note("Note: the connection broke. Waiting for the server to return.")
                    deadline = time.monotonic() + _RECONNECT_SECONDS
            if job is None or job.state in _OPEN_STATES:
                time.sleep(_RECONNECT_PAUSE_SECONDS)
    return job


def cancel(client: Client, job_id: str, as_json: bool) -> Exit:
    job = client.cancel_job(job_id, timeout=CALL_SECONDS)
    if as_json:
        outputs.print_json(job)
    else:
        kept = " `jobs get` shows its best plan." if job.response.HasField("plan") else ""
        Page().line(_headline(job) + kept)
    return Exit.DONE


def list_jobs(client: Client, limit: int, as_json: bool) -> Exit:
    """Fetches one job past the limit, to tell whether there are more."""
    wanted = client.list_jobs(
        page_size=min(limit + 1, _LARGEST_PAGE) if limit else _LARGEST_PAGE, timeout=CALL_SECONDS
    )
    jobs = list(itertools.islice(wanted, min(limit, 2**31) + 1 if limit else None))
    if limit and len(jobs) > limit:
        jobs.pop()
        note(f"Note: these are the newest {limit:,}. --limit 0 lists all.")
    if as_json:
        outputs.print_json(pb.ListJobsResponse(jobs=jobs))
    elif not jobs:
        Page().line("There are no jobs.")
    else:
        times = [f"{job.create_time.ToDatetime():%Y-%m-%d %H:%M}" for job in jobs]
        results = [job.response for job in jobs]
        objectives = [number(r.objective) if r.HasField("objective") else "" for r in results]
        Page(full=True).table(
            Column("Id", [job.id for job in jobs], "left", whole=True),
            Column("State", [_state(job) for job in jobs], "left", whole=True),
            Column("Sent (UTC)", times, "left", whole=True),
            Column("Best", objectives),
            Column("Key", [job.idempotency_key for job in jobs], "left"),
        )
    return Exit.DONE


def _state(job: pb.Job) -> str:
    known = job.state in pb.JobState.values()
    return pb.JobState.Name(job.state).removeprefix("JOB_STATE_").lower() if known else "unknown"


def _headline(job: pb.Job) -> str:
    if job.state == pb.JOB_STATE_FAILED:
        return f"Job {job.id} failed: {job.error}"
    return f"Job {job.id} is {_state(job)}."


def _inferred_request(response: pb.SolveResponse) -> pb.SolveRequest:
    """A job comes without its request, but the plan's shape tells the problem."""
    if not response.plan.generations:
        return pb.SolveRequest()
    first = response.plan.generations[0]
    if first.HasField("portfolio"):
        return pb.SolveRequest(portfolio={})
    if not first.HasField("costs"):
        counted = response.objective == first.line.centers
        return pb.SolveRequest(balance={"cycle_seconds": 1} if counted else {"centers": 1})
    if response.sense != pb.SENSE_MAXIMIZE:
        return pb.SolveRequest(reconfiguration=_inferred_tree(response))
    if len(response.plan.generations) > 1 or first.changes:
        return pb.SolveRequest(coevolution=_inferred_tree(response))
    return pb.SolveRequest(design={})


def _inferred_tree(response: pb.SolveResponse) -> dict[str, Any]:
    """The fields that name the objective: expected, or weighted towards the worst future."""
    if not has_branches(response.plan.generations):
        return {}
    risk = response.worst_total - response.expected_total
    return {
        "generations": [
            {"parent": str(each.parent or ""), "probability": each.probability}
            for each in response.plan.generations
        ],
        "risk_weight": round((response.objective - response.expected_total) / risk, 6)
        if round(risk, 2)
        else 0,
    }
