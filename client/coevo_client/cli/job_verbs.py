"""The verbs under `jobs`, and their help."""

from typing import Annotated

from coevo_client.cli.command import Exit, new_app, verb
from coevo_client.cli.flags import (
    AsJson,
    JobId,
    JobOutputFlags,
    RequestFlags,
    SearchFlags,
    ServerFlags,
    flag,
)
from coevo_client.cli.session import CALL_SECONDS, Session

jobs_app = new_app("Run searches in the background on a server.")


@verb(jobs_app, "submit")
def _submit(
    request: RequestFlags,
    search: SearchFlags,
    *,
    key: Annotated[
        str, flag("--idempotency-key", "KEY", "The same key and request give the same job.")
    ] = "",
    as_json: AsJson = False,
    connection: ServerFlags,
) -> Exit:
    """Start a job and print its id."""
    from coevo_client.cli.jobs import submit

    with Session(connection, jobs=True) as session:
        return submit(session, request, search, key, as_json)


@verb(jobs_app, "get")
def _get(job_id: JobId, outputs: JobOutputFlags, connection: ServerFlags) -> Exit:
    """Show a job and its best plan so far."""
    from coevo_client.cli.jobs import deliver

    with Session(connection, jobs=True) as session:
        return deliver(outputs, lambda: session.client.get_job(job_id, timeout=CALL_SECONDS))


@verb(jobs_app, "request")
def _request(job_id: JobId, connection: ServerFlags) -> Exit:
    """Print the request that a job was submitted with, as JSON."""
    from coevo_client.cli.outputs import print_json

    with Session(connection, jobs=True) as session:
        print_json(session.client.get_job_request(job_id, timeout=CALL_SECONDS), zeros=False)
    return Exit.DONE


@verb(jobs_app, "watch")
def _watch(job_id: JobId, outputs: JobOutputFlags, connection: ServerFlags) -> Exit:
    """Follow a job to its end. Ctrl-C leaves it running."""
    from coevo_client.cli.jobs import deliver, follow

    with Session(connection, jobs=True) as session:
        return deliver(outputs, lambda: follow(session.client, job_id))


@verb(jobs_app, "cancel")
def _cancel(job_id: JobId, *, as_json: AsJson = False, connection: ServerFlags) -> Exit:
    """Stop a job and keep its best plan."""
    from coevo_client.cli.jobs import cancel

    with Session(connection, jobs=True) as session:
        return cancel(session.client, job_id, as_json)


@verb(jobs_app, "list")
def _list(
    *,
    limit: Annotated[int, flag("--limit", "N", "Most to list. 0 lists all.", min=0)] = 50,
    as_json: AsJson = False,
    connection: ServerFlags,
) -> Exit:
    """List your jobs, newest first."""
    from coevo_client.cli.jobs import list_jobs

    with Session(connection, jobs=True) as session:
        return list_jobs(session.client, limit, as_json)


@verb(jobs_app, "delete")
def _delete(job_id: JobId, connection: ServerFlags) -> Exit:
    """Stop a job and forget it, with its plan."""
    with Session(connection, jobs=True) as session:
        session.client.delete_job(job_id, timeout=CALL_SECONDS)
    return Exit.DONE
