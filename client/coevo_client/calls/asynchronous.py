"""The asyncio client."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator, AsyncIterator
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


class AsyncClient:
    """`Client` for one asyncio event loop. Cancelling a task ends its search."""

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls: Tls | bool | None = None,
        busy_seconds: float = 300.0,
    ) -> None:
        self._busy_seconds = busy_seconds
        self._endpoint = Endpoint(address, token, tls)
        self._channel: grpc.aio.Channel | None = None
        self._connecting = asyncio.Lock()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """See `Client.close`."""
        if self._channel is not None:
            await self._channel.close(None)
        await asyncio.to_thread(self._endpoint.close)

    async def solve(
        self, request: pb.SolveRequest, *, timeout: float | None = None
    ) -> pb.SolveResponse:
        """See `Client.solve`."""
        return await self._call("Solve", request, timeout, pb.SolveResponse)

    def solve_stream(
        self, request: pb.SolveRequest, *, timeout: float | None = None
    ) -> AsyncGenerator[pb.SolveStreamResponse, None]:
        """See `Client.solve_stream`."""
        return self._stream("SolveStream", request, timeout)

    async def evaluate(
        self, request: pb.SolveRequest, plan: pb.Plan, *, timeout: float | None = None
    ) -> pb.EvaluateResponse:
        """See `Client.evaluate`."""
        message = pb.EvaluateRequest(request=request, plan=plan)
        return await self._call("Evaluate", message, timeout, pb.EvaluateResponse)

    async def validate(
        self, request: pb.SolveRequest, *, timeout: float | None = None
    ) -> pb.ValidateResponse:
        """See `Client.validate`."""
        try:
            response = await self._call("Validate", request, timeout, pb.ValidateResponse)
        except ServerTooOld as error:
            return pb.ValidateResponse(faults=error.faults)
        name_unknown_fields(response.faults, request)
        return response

    async def list_configurations(
        self,
        request: pb.SolveRequest,
        generation: int,
        *,
        limit: int = 0,
        timeout: float | None = None,
    ) -> pb.ListConfigurationsResponse:
        """See `Client.list_configurations`."""
        asked = pb.ListConfigurationsRequest(request=request, generation=generation, limit=limit)
        return await self._call("ListConfigurations", asked, timeout, pb.ListConfigurationsResponse)

    async def submit_job(
        self, request: pb.SolveRequest, *, idempotency_key: str = "", timeout: float | None = None
    ) -> pb.Job:
        """See `Client.submit_job`."""
        message = pb.SubmitJobRequest(request=request, idempotency_key=idempotency_key)
        return (await self._call("SubmitJob", message, timeout, pb.SubmitJobResponse)).job

    async def get_job(self, job_id: str, *, timeout: float | None = None) -> pb.Job:
        """See `Client.get_job`."""
        message = pb.GetJobRequest(id=job_id)
        return (await self._call("GetJob", message, timeout, pb.GetJobResponse)).job

    async def get_job_request(
        self, job_id: str, *, timeout: float | None = None
    ) -> pb.SolveRequest:
        """See `Client.get_job_request`."""
        message = pb.GetJobRequest(id=job_id, include_request=True)
        return (await self._call("GetJob", message, timeout, pb.GetJobResponse)).request

    async def watch_job(
        self, job_id: str, *, timeout: float | None = None
    ) -> AsyncGenerator[pb.Job, None]:
        """See `Client.watch_job`."""
        events = self._stream("WatchJob", pb.WatchJobRequest(id=job_id), timeout)
        async with contextlib.aclosing(events):
            async for event in events:
                yield event.job

    async def cancel_job(self, job_id: str, *, timeout: float | None = None) -> pb.Job:
        """See `Client.cancel_job`."""
        message = pb.CancelJobRequest(id=job_id)
        return (await self._call("CancelJob", message, timeout, pb.CancelJobResponse)).job

    async def list_jobs(
        self, *, page_size: int = 0, timeout: float | None = None
    ) -> AsyncIterator[pb.Job]:
        """See `Client.list_jobs`."""
        message = pb.ListJobsRequest(page_size=page_size)
        while True:
            page = await self._call("ListJobs", message, timeout, pb.ListJobsResponse)
            for job in page.jobs:
                yield job
            if not page.next_page_token:
                return
            message.page_token = page.next_page_token

    async def delete_job(self, job_id: str, *, timeout: float | None = None) -> None:
        """See `Client.delete_job`."""
        await self._call("DeleteJob", pb.DeleteJobRequest(id=job_id), timeout, pb.DeleteJobResponse)

    async def _method(self, name: str) -> Any:
        async with self._connecting:
            if self._channel is not None and self._endpoint.private_server_ended:
                outdated = self._channel
                self._channel = None
                await outdated.close(None)
            if self._channel is None:
                self._connect(await asyncio.to_thread(self._endpoint.address))
        self._endpoint.require_open()
        return getattr(self._stub, name)

    def _connect(self, address: str) -> None:
        if credentials := self._endpoint.credentials:
            self._channel = grpc.aio.secure_channel(address, credentials, CHANNEL_OPTIONS)
        else:
            self._channel = grpc.aio.insecure_channel(address, CHANNEL_OPTIONS)
        self._stub = PlanningServiceStub(self._channel)

    async def _call(self, name: str, message: Message, timeout: float | None, answer: type[R]) -> R:
        attempts = Attempts(self._endpoint, message, timeout, self._busy_seconds)
        fields = await self._prepare(name, message, attempts)
        response, headers = await self._send(name, message, attempts)
        fields.check_answer(headers)
        return cast(R, response)

    async def _stream(
        self, name: str, message: Message, timeout: float | None
    ) -> AsyncGenerator[Any, None]:
        attempts = Attempts(self._endpoint, message, timeout, self._busy_seconds)
        fields = await self._prepare(name, message, attempts)
        answered = False
        while True:
            method = await self._method(name)
            call = method(message, **attempts.arguments())
            try:
                async for event in call:
                    if not answered:
                        fields.check_answer(await call.initial_metadata())
                    answered = True
                    yield event
                return
            except grpc.RpcError as error:
                await asyncio.sleep(attempts.pause_after(error, answered))
            finally:
                call.cancel()

    async def _prepare(self, name: str, message: Message, attempts: Attempts) -> FieldCheck:
        """Raise now if the server cannot take the call."""
        if "Job" in name:
            self._endpoint.require_jobs()
        fields = FieldCheck(self._endpoint, message)
        if fields.needs_probe():
            # If the probe fails, the answer to the call itself is still checked.
            with contextlib.suppress(ServerFailed):
                answer, headers = await self._send("Validate", PROBE, attempts)
                fields.check_probe(answer, headers)
        return fields

    async def _send(self, name: str, message: Message, attempts: Attempts) -> tuple[Any, Headers]:
        while True:
            method = await self._method(name)
            call = method(message, **attempts.arguments())
            try:
                return await call, await call.initial_metadata()
            except grpc.RpcError as error:
                await asyncio.sleep(attempts.pause_after(error))
