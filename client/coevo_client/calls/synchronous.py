"""The blocking client."""

import contextlib
import threading
import time
from collections.abc import Generator, Iterator
from typing import Any, Self, TypeVar, cast

import grpc
from google.protobuf.message import Message

from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub
from coevo_client.calls.attempts import Attempts
from coevo_client.calls.compatibility import (
    PROBE,
    FieldCheck,
    Headers,
    ServerTooOld,
    name_unknown_fields,
)
from coevo_client.calls.endpoint import CHANNEL_OPTIONS, Endpoint, Tls
from coevo_client.errors import ServerFailed

R = TypeVar("R")


class Client:
    """Calls the server at `address`, else at COEVO_SERVER, else a private one of its own.

    `token` and `tls` default to the command line's variables; `tls=False` ignores those. A call
    tries a busy server again for up to `busy_seconds`.
    Every `timeout` is in seconds. Threads may share one client.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls: Tls | bool | None = None,
        busy_seconds: float = 300.0,
    ) -> None:
        self._endpoint = Endpoint(address, token, tls)
        self._busy_seconds = busy_seconds
        self._lock = threading.Lock()
        self._channel: grpc.Channel | None = None
        self._address = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends calls in progress, and stops the private server."""
        if self._channel is not None:
            self._channel.close()
        self._endpoint.close()

    def solve(self, request: pb.SolveRequest, *, timeout: float | None = None) -> pb.SolveResponse:
        """The best plan. A `timeout` shortens the search, so that the plan arrives in time."""
        return self._call("Solve", request, timeout, pb.SolveResponse)

    def solve_stream(
        self, request: pb.SolveRequest, *, timeout: float | None = None
    ) -> Generator[pb.SolveStreamResponse, None, None]:
        """Better plans and progress, then the result. Closing the generator ends the search."""
        return self._stream("SolveStream", request, timeout)

    def evaluate(
        self, request: pb.SolveRequest, plan: pb.Plan, *, timeout: float | None = None
    ) -> pb.EvaluateResponse:
        """Any plan's figures, and the rules it breaks."""
        message = pb.EvaluateRequest(request=request, plan=plan)
        return self._call("Evaluate", message, timeout, pb.EvaluateResponse)

    def validate(
        self, request: pb.SolveRequest, *, timeout: float | None = None
    ) -> pb.ValidateResponse:
        """Every fault of a request. Faults are returned, not raised."""
        try:
            response = self._call("Validate", request, timeout, pb.ValidateResponse)
        except ServerTooOld as error:
            return pb.ValidateResponse(faults=error.faults)
        name_unknown_fields(response.faults, request)
        return response

    def list_configurations(
        self,
        request: pb.SolveRequest,
        generation: int,
        *,
        limit: int = 0,
        timeout: float | None = None,
    ) -> pb.ListConfigurationsResponse:
        """Counts the configurations of a generation, from 1, and lists the first `limit`."""
        message = pb.ListConfigurationsRequest(request=request, generation=generation, limit=limit)
        return self._call("ListConfigurations", message, timeout, pb.ListConfigurationsResponse)

    def submit_job(
        self, request: pb.SolveRequest, *, idempotency_key: str = "", timeout: float | None = None
    ) -> pb.Job:
        """Starts a search that outlives this call. The same key gives the same job again."""
        message = pb.SubmitJobRequest(request=request, idempotency_key=idempotency_key)
        return self._call("SubmitJob", message, timeout, pb.SubmitJobResponse).job

    def get_job(self, job_id: str, *, timeout: float | None = None) -> pb.Job:
        """The job with its best plan so far."""
        return self._call("GetJob", pb.GetJobRequest(id=job_id), timeout, pb.GetJobResponse).job

    def get_job_request(self, job_id: str, *, timeout: float | None = None) -> pb.SolveRequest:
        """The request that the job was submitted with."""
        message = pb.GetJobRequest(id=job_id, include_request=True)
        return self._call("GetJob", message, timeout, pb.GetJobResponse).request

    def watch_job(
        self, job_id: str, *, timeout: float | None = None
    ) -> Generator[pb.Job, None, None]:
        """The job now and after each change, until it has ended. Closing leaves it running."""
        events = self._stream("WatchJob", pb.WatchJobRequest(id=job_id), timeout)
        with contextlib.closing(events):
            yield from (event.job for event in events)

    def cancel_job(self, job_id: str, *, timeout: float | None = None) -> pb.Job:
        """Stops the job and keeps its best plan."""
        message = pb.CancelJobRequest(id=job_id)
        return self._call("CancelJob", message, timeout, pb.CancelJobResponse).job

    def list_jobs(self, *, page_size: int = 0, timeout: float | None = None) -> Iterator[pb.Job]:
        """All the caller's jobs, newest first and without plans. `timeout` is for each page."""
        message = pb.ListJobsRequest(page_size=page_size)
        while True:
            page = self._call("ListJobs", message, timeout, pb.ListJobsResponse)
            yield from page.jobs
            if not page.next_page_token:
                return
            message.page_token = page.next_page_token

    def delete_job(self, job_id: str, *, timeout: float | None = None) -> None:
        """Stops the job and forgets it."""
        self._call("DeleteJob", pb.DeleteJobRequest(id=job_id), timeout, pb.DeleteJobResponse)

    def _method(self, name: str) -> Any:
        address = self._endpoint.address()
        credentials = self._endpoint.credentials
        with self._lock:
            if address != self._address:
                if self._channel is not None:
                    self._channel.close()
                self._address = address
                self._channel = (
                    grpc.secure_channel(address, credentials, CHANNEL_OPTIONS)
                    if credentials
                    else grpc.insecure_channel(address, CHANNEL_OPTIONS)
                )
                self._stub = PlanningServiceStub(self._channel)
        return getattr(self._stub, name)

    def _call(self, name: str, message: Message, timeout: float | None, answer: type[R]) -> R:
        attempts = Attempts(self._endpoint, message, timeout, self._busy_seconds)
        fields = self._prepare(name, message, attempts)
        response, headers = self._send(name, message, attempts)
        fields.check_answer(headers)
        return cast(R, response)

    def _stream(
        self, name: str, message: Message, timeout: float | None
    ) -> Generator[Any, None, None]:
        attempts = Attempts(self._endpoint, message, timeout, self._busy_seconds)
        fields = self._prepare(name, message, attempts)
        answered = False
        while True:
            call = self._method(name)(message, **attempts.arguments())
            try:
                for event in call:
                    if not answered:
                        fields.check_answer(call.initial_metadata())
                    answered = True
                    yield event
                return
            except grpc.RpcError as error:
                time.sleep(attempts.pause_after(error, answered))
            finally:
                call.cancel()

    def _prepare(self, name: str, message: Message, attempts: Attempts) -> FieldCheck:
        """Raise now if the server cannot take the call."""
        if "Job" in name:
            self._endpoint.require_jobs()
        fields = FieldCheck(self._endpoint, message)
        if fields.needs_probe():
            # If the probe fails, the answer to the call itself is still checked.
            with contextlib.suppress(ServerFailed):
                answer, headers = self._send("Validate", PROBE, attempts)
                fields.check_probe(answer, headers)
        return fields

    def _send(self, name: str, message: Message, attempts: Attempts) -> tuple[Any, Headers]:
        while True:
            try:
                response, call = self._method(name).with_call(message, **attempts.arguments())
                return response, call.initial_metadata()
            except grpc.RpcError as error:
                time.sleep(attempts.pause_after(error))
