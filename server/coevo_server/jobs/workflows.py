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
    def __init__(self, database: Database) -> None:
        self._database = database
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

    def launch(self, search: Callable[[str], None], at_a_time: int) -> None:
        DBOS.workflow(name=_WORKFLOW, max_recovery_attempts=None, serialization_type=_JSON)(search)
        DBOS.launch()
        DBOS.register_queue(
            _QUEUE,
            worker_concurrency=at_a_time,
            polling_interval_sec=0.2,
            on_conflict="always_update",
        )

    def enqueue(self, connection: sa.Connection, job_id: str) -> None:
        """Queue a job within the caller's transaction. A queued job stays as it is."""
        options: EnqueueOptions = {
            "workflow_name": _WORKFLOW,
            "queue_name": _QUEUE,
            "workflow_id": job_id,
            "app_version": _VERSION,
            "serialization_type": _JSON,
        }
        self._client.enqueue_in_transaction(connection, options, job_id)

    def busy_servers(self) -> set[str]:
        return {flow.executor_id for flow in self._list("PENDING") if flow.executor_id}

    def requeue_from(self, servers: Collection[str]) -> None:
        DBOS.recover_workflows(list(servers))

    def reconcile(self, unfinished_jobs: Callable[[], set[str]]) -> None:
        """Leave one live workflow for each unfinished job, and none that is spent."""
        # In this order, so that a job submitted in between is never taken for a spent one.
        statuses = {flow.workflow_id: flow.status for flow in self._list(None)}
        unfinished = unfinished_jobs()
        live = {
            job_id
            for job_id, status in statuses.items()
            if status == "PENDING" or (status == "ENQUEUED" and job_id in unfinished)
        }
        if spent := statuses.keys() - live:
            self._client.delete_workflows(list(spent))
        for job_id in unfinished - live:
            with self._database.engine.begin() as connection:
                self.enqueue(connection, job_id)

    def _list(self, status: str | None) -> list[WorkflowStatus]:
        return self._client.list_workflows(
            name=_WORKFLOW, status=status, load_input=False, load_output=False
        )
