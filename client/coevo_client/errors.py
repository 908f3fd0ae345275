"""The exceptions of the client library."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coevo import v1 as pb


class CoevoError(Exception):
    """The base of every exception that this library raises."""


class InvalidInput(CoevoError):
    """A file cannot be read, or the server refused a request. A fault's `field` is its place.

    `options_needed` has each fault that giving a reading option would mend, under that option.
    """

    def __init__(
        self, faults: Iterable[pb.Fault], options_needed: Mapping[str, pb.Fault] | None = None
    ) -> None:
        self.options_needed = dict(options_needed or {})
        self.faults: list[pb.Fault] = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(
            f"{fault.field}: {fault.message}" if fault.field else fault.message
            for fault in self.faults
        )


class ServerUnavailable(CoevoError):
    """The server was not reached, or the connection to it broke."""


class ServerBusy(CoevoError):
    """The server's queue stayed full. It asks for another try in `retry_seconds`."""

    def __init__(self, message: str, retry_seconds: float = 0.0) -> None:
        super().__init__(message)
        self.retry_seconds = retry_seconds


class ServerFailed(CoevoError):
    """The server took the call and could not answer it."""


class AccessDenied(CoevoError):
    """The token is missing or wrong."""


class DeadlineExceeded(CoevoError):
    """The call's timeout passed without an answer."""


class JobNotFound(CoevoError):
    """The caller has no job with this id."""


class JobConflict(CoevoError):
    """The idempotency key was already used with another request."""


def invalid(
    code: str, place: str, message: str, value: str = "", *, option: str = ""
) -> InvalidInput:
    """The exception for a single fault. `option` names the reading option that would mend it."""
    from coevo import v1 as pb

    fault = pb.Fault(code=code, field=place, value=value, message=message)
    return InvalidInput([fault], {option: fault} if option else None)


def refusal(reason: str) -> InvalidInput:
    """The exception for an action that cannot be done now, and has no place in a file."""
    return invalid("NOT_APPLICABLE", "", reason)
