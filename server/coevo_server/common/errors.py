"""The statuses with which calls fail."""

import math
from collections.abc import Sequence
from urllib.parse import quote

from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2
from grpc import StatusCode

from coevo import v1 as pb

# nginx takes 4 kB of trailers. Their names and the call's id need the rest of 3,000 bytes.
_MAX_STATUS_BYTES = 2600
_MAX_TEXT_BYTES = 300
_MAX_DESCRIPTION_BYTES = 500


class StatusError(Exception):
    """Ends a call with this status. The text goes to the caller and never to the log."""

    def __init__(self, code: StatusCode, text: str, detail: Message | None = None) -> None:
        super().__init__(text)
        self.code = code
        self.text = _shorten(text, _MAX_TEXT_BYTES)
        self.detail = detail

    def trailers(self) -> list[tuple[str, str | bytes]]:
        """The trailing metadata that carries the detail, in gRPC's rich error model."""
        if self.detail is None:
            return []
        status = status_pb2.Status(code=self.code.value[0], message=self.text)
        status.details.add().Pack(self.detail)
        return [("grpc-status-details-bin", status.SerializeToString())]

    def wire_bytes(self) -> int:
        """The text travels percent-encoded, and the details as base64."""
        details = sum(len(value) for _, value in self.trailers())
        return len(quote(self.text, safe=" ")) + math.ceil(details * 4 / 3)


def _shorten(text: str, size: int) -> str:
    data = text.encode(errors="replace")
    return data.decode() if len(data) <= size else data[: size - 3].decode(errors="ignore") + "..."


def _describe(fault: pb.Fault) -> str:
    quoted = not fault.value or repr(fault.value) in fault.message
    return fault.message if quoted else f"{fault.message} (got {fault.value})"


def invalid(faults: Sequence[pb.Fault], count: int) -> StatusError:
    """Refuse a request that has `count` faults, of which these are the first."""
    listed = 1
    while listed < len(faults):
        if _listing(faults[: listed + 1], count).wire_bytes() > _MAX_STATUS_BYTES:
            break
        listed += 1
    return _listing(faults[:listed], count)


def _listing(faults: Sequence[pb.Fault], count: int) -> StatusError:
    detail = error_details_pb2.BadRequest()
    for fault in faults:
        detail.field_violations.add(
            field=_shorten(fault.field, _MAX_TEXT_BYTES),
            reason=fault.code,
            description=_shorten(_describe(fault), _MAX_DESCRIPTION_BYTES),
        )
    listed = len(faults)
    first = f"{faults[0].field}: {_describe(faults[0])}"
    if listed < count:
        first = f"{count} faults ({listed} in the details; Validate lists all). The first: {first}"
    elif count > 1:
        first = f"{count} faults. The first: {first}"
    return StatusError(StatusCode.INVALID_ARGUMENT, first, detail)


def invalid_field(field: str, code: str, message: str, value: object = "") -> StatusError:
    """INVALID_ARGUMENT for a single fault."""
    return invalid([pb.Fault(code=code, field=field, value=str(value)[:200], message=message)], 1)


def busy(text: str, retry_seconds: float) -> StatusError:
    """RESOURCE_EXHAUSTED, with the time after which to try again."""
    detail = error_details_pb2.RetryInfo()
    detail.retry_delay.FromMilliseconds(round(retry_seconds * 1000))
    text = f"{text}; try again in {retry_seconds:.1f} s"
    return StatusError(StatusCode.RESOURCE_EXHAUSTED, text, detail)


def unauthenticated(authorization: str) -> StatusError:
    """For a call with this header, which holds no known token."""
    text = "the token is not valid" if authorization else "a bearer token is required"
    return StatusError(StatusCode.UNAUTHENTICATED, text)


def no_such_job() -> StatusError:
    """Also for another caller's job, so that its existence is not given away."""
    return StatusError(StatusCode.NOT_FOUND, "there is no such job for this caller")


def shutting_down() -> StatusError:
    """UNAVAILABLE, so that the caller turns to another server."""
    return StatusError(StatusCode.UNAVAILABLE, "the server is shutting down")


class WorkerFailed(StatusError):
    """A child process died, hung, crashed or passed its memory cap."""

    def __init__(self, cause: str, what_happened: str) -> None:
        code = StatusCode.RESOURCE_EXHAUSTED if cause == "memory" else StatusCode.INTERNAL
        super().__init__(code, f"the solver process {what_happened}")
        self.cause = cause
