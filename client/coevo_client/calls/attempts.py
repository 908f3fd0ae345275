"""What a failed call means: one of our exceptions, or a pause before the next attempt."""

import logging
import math
import random
import time
from typing import Any, TypeVar

import grpc
from google.protobuf.message import DecodeError, Message

from coevo import v1 as pb
from coevo_client import errors
from coevo_client.calls.compatibility import name_unknown_fields
from coevo_client.calls.endpoint import Endpoint

M = TypeVar("M", bound=Message)

_MIN_PAUSE_SECONDS = 0.05
_MAX_JITTER = 1.2
_log = logging.getLogger("coevo_client")


class Attempts:
    """One call's attempts, which share its timeout."""

    def __init__(
        self, endpoint: Endpoint, message: Message, timeout: float | None, busy_seconds: float
    ) -> None:
        now = time.monotonic()
        self._endpoint = endpoint
        self._message = message
        self._deadline = math.inf if timeout is None else now + timeout
        self._retry_until = min(self._deadline, now + busy_seconds)

    def arguments(self) -> dict[str, Any]:
        """The keywords for the next gRPC call: the time that is left, and the token."""
        left = self._deadline - time.monotonic()
        timeout = max(left, 0.0) if math.isfinite(left) else None
        return {"timeout": timeout, "metadata": self._endpoint.metadata}

    def pause_after(self, error: grpc.RpcError, answered: bool = False) -> float:
        """Seconds to wait for a busy server. Raises our exception for any other failure."""
        failure = _translate(error, self._endpoint)
        if isinstance(failure, errors.InvalidInput):
            name_unknown_fields(failure.faults, self._message)
        if isinstance(failure, errors.ServerBusy) and not answered:
            # Jitter keeps callers who were refused together from returning together.
            pause = max(failure.retry_seconds, _MIN_PAUSE_SECONDS) * random.uniform(1, _MAX_JITTER)
            if time.monotonic() + pause < self._retry_until:
                _log.info("The server is busy. Trying again in %.1f s.", pause)
                return pause
        raise failure from error


def _translate(error: grpc.RpcError, endpoint: Endpoint) -> errors.CoevoError:
    from google.rpc import error_details_pb2

    server = endpoint.name
    text = error.details() or "no reason given"
    codes = grpc.StatusCode
    match error.code():
        case codes.INVALID_ARGUMENT:
            bad_request = _detail(error, error_details_pb2.BadRequest())
            faults = [
                pb.Fault(code=each.reason, field=each.field, message=each.description)
                for each in (bad_request.field_violations if bad_request else [])
            ]
            return errors.InvalidInput(faults or [pb.Fault(code="INVALID_ARGUMENT", message=text)])
        case codes.RESOURCE_EXHAUSTED if retry := _detail(error, error_details_pb2.RetryInfo()):
            delay = retry.retry_delay.ToNanoseconds() / 1e9
            return errors.ServerBusy(f"{server} is busy: {text}", delay)
        case codes.RESOURCE_EXHAUSTED if "larger than max" in text:
            return errors.invalid("LIMIT_EXCEEDED", "", f"the message is too large: {text}")
        case codes.UNAUTHENTICATED | codes.PERMISSION_DENIED:
            return errors.AccessDenied(f"{server} refused access: {text}")
        case codes.NOT_FOUND:
            return errors.JobNotFound(text)
        case codes.ALREADY_EXISTS:
            return errors.JobConflict(text)
        case codes.DEADLINE_EXCEEDED:
            return errors.DeadlineExceeded(f"{server} did not answer in time.")
        case codes.UNAVAILABLE | codes.CANCELLED:
            cause = text.rpartition("last error: ")[2]
            if advice := endpoint.advice(text):
                cause = f"{cause.rstrip('. ')}. {advice}"
            return errors.ServerUnavailable(f"{server} is not available: {cause}")
        case code:
            return errors.ServerFailed(f"{server} failed ({code.name}): {text}")


def _detail(error: Any, message: M) -> M | None:
    """grpc_status.from_call does this too, but raises where a proxy rewrote the status text."""
    from google.rpc import status_pb2

    for key, value in error.trailing_metadata() or ():
        if key == "grpc-status-details-bin":
            try:
                if any(
                    each.Unpack(message) for each in status_pb2.Status.FromString(value).details
                ):
                    return message
            except DecodeError:
                break
    return None
