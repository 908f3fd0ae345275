"""A call as the handlers see it, whether it came over gRPC or HTTP."""

from collections.abc import AsyncGenerator, Awaitable, Callable
from typing import Protocol

from google.protobuf.wrappers_pb2 import BytesValue

from coevo.v1 import service_pb2

SERVICE = service_pb2.DESCRIPTOR.services_by_name["PlanningService"]
ID_HEADER = "x-request-id"
_LENGTH_DELIMITED = 2  # protobuf's wire type


class Call(Protocol):
    """`id` finds the call in the log. The middleware sets it."""

    id: str

    def header(self, name: str) -> str:
        """The first value of the header with this lower-case name, or an empty text."""

    def time_remaining(self) -> float | None:
        """Seconds until the caller's deadline, if it has one."""

    async def read(self) -> bytes:
        """The request. Raises a StatusError if none arrives."""

    async def write(self, message: bytes) -> None:
        """Send one message of a stream."""


# A handler takes and gives serialized messages.
Unary = Callable[[bytes, Call], Awaitable[bytes]]
Stream = Callable[[bytes, Call], AsyncGenerator[bytes, None]]
# By the names of the methods. The service's descriptor says which of them stream.
Handlers = dict[str, Unary | Stream]


def serialized_field(number: int, message: bytes) -> bytes:
    """A field, numbered below 16, around a message that is too large to parse on the event loop."""
    length_and_message = BytesValue(value=message).SerializeToString()[1:] or b"\0"
    return bytes([number << 3 | _LENGTH_DELIMITED]) + length_and_message
