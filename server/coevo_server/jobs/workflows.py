"""All use of DBOS: one queue, and one workflow a job, whose only argument is the job's id."""

import logging
from collections.abc import Callable, Collection

import sqlalchemy as sa
from dbos import (
    DBOS,
    DBOSClient,
    DBOSPortableJSONSerializer,
    EnqueueOptions,
    WorkflowSerializationFormat,
    WorkflowStatus,
)

from coevo_server.jobs.database import Database
from coevo_server.jobs.schema import FORMAT_VERSION

# These names are stored. The version is fixed, or DBOS would strand queued jobs at an upgrade.
_APPLICATION = "coevo-cp"
_VERSION = f"format-{FORMAT_VERSION}"
_QUEUE = "coevo-jobs"
_WORKFLOW = "search"
_JSON = WorkflowSerializationFormat.PORTABLE


class Workflows:
    """This server's side of the DBOS queue."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._running: set[str] = set()
        self._idle_last_time: set[str] = set()
        # With a handler in place, DBOS adds no plain-text one of its own.
        logging.getLogger("dbos").addHandler(logging.NullHandler())
        logging.getLogger("dbos").propagate = True
        DBOS(
            config={
                "name": _APPLICATION,
                "application_version": _VERSION,
                "executor_id": database.server,
                "system_database_engine": database.engine,
                "serializer": DBOSPortableJSONSerializer(),
                "use_listen_notify": False,
                "log_level": "WARNING",
            }
        )
        self._client = DBOSClient(
            system_database_engine=database.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=_APPLICATION,
            retry_connection_errors=False,
            lazy=True,
        )

    def launch(self, search: Callable[[str], None], concurrency: int) -> None:
        """Start taking jobs. `search` gets a job's id on a thread of DBOS, and blocks."""

        @DBOS.workflow(name=_WORKFLOW, max_recovery_attempts=None, serialization_type=_JSON)
        def run(job_id: str) -> None:
            self._running.add(job_id)
            try:
                search(job_id)
            finally:
                self._running.discard(job_id)

        DBOS.launch()
        DBOS.register_queue(
            _QUEUE,
            worker_concurrency=concurrency,
            # Each owner's jobs are a partition, and DBOS picks a partition at random.
            partition_worker_concurrency=concurrency,
            polling_interval_sec=0.2,
            on_conflict="always_update",
        )

    def enqueue(self, connection: sa.Connection, job_id: str, owner: str) -> None:
        """Queue a job within the caller's transaction. A queued job stays as it is."""
        options: EnqueueOptions = {
            "workflow_name": _WORKFLOW,
            "queue_name": _QUEUE,
            "queue_partition_key": owner or "anyone",
            "workflow_id": job_id,
            "app_version": _VERSION,
            "serialization_type": _JSON,
        }
        self._client.enqueue_in_transaction(connection, options, job_id)

    def busy_servers(self) -> set[str]:
        """The servers that the database has as running a job."""
        return {workflow.executor_id for workflow in self._list("PENDING") if workflow.executor_id}

    def requeue_from(self, servers: Collection[str]) -> None:
        """Give these servers' jobs back to the queue."""
        DBOS.recover_workflows(list(servers))

    def reconcile(self, unfinished_jobs: Callable[[], dict[str, str]]) -> None:
        """Leave one live workflow for each unfinished job, and none that is stale.

        `unfinished_jobs` gives their ids and owners, oldest first.
        """
        # In this order, so that a job submitted in between is never taken for a stale one.
        workflows = self._list(None)
        unfinished = unfinished_jobs()
        live = {
            workflow.workflow_id
            for workflow in workflows
            if workflow.status == "PENDING"
            # One without a partition, as the first release queued them, would never be taken.
            or (
                workflow.status == "ENQUEUED"
                and workflow.queue_partition_key
                and workflow.workflow_id in unfinished
            )
        }
        live -= self._abandoned(workflows)
        if stale := {workflow.workflow_id for workflow in workflows} - live:
            self._client.delete_workflows(list(stale))
        for job_id, owner in unfinished.items():
            if job_id not in live:
                with self._database.engine.begin() as connection:
                    self.enqueue(connection, job_id, owner)

    def _abandoned(self, workflows: list[WorkflowStatus]) -> set[str]:
        """Workflows that the database has as running here, and that twice in a row were not.

        That is left when the answer to a dequeue was lost, or a workflow's end was not written.
        """
        ours = ("PENDING", self._database.server)
        idle = {
            f.workflow_id for f in workflows if (f.status, f.executor_id) == ours
        } - self._running
        abandoned = idle & self._idle_last_time
        self._idle_last_time = idle - abandoned
        return abandoned

    def _list(self, status: str | None) -> list[WorkflowStatus]:
        return self._client.list_workflows(
            name=_WORKFLOW, status=status, load_input=False, load_output=False
        )
