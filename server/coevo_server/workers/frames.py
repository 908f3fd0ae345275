"""What passes between the server and a child: a kind, JSON metadata and a serialized message.

Only children parse requests, so no input, however large, holds up the server's event loop.
"""

import contextlib
import enum
import json
import struct
from collections.abc import Iterator, Mapping
from typing import IO, Any, NamedTuple

_PREFIX = struct.Struct("!BIQ")


class Kind(enum.IntEnum):
    """What a frame asks for or reports."""

    # To the child.
    ADMIT = enum.auto()
    ADMIT_JOB = enum.auto()
    COMPILE = enum.auto()
    COMPILE_ALL = enum.auto()
    SOLVE = enum.auto()
    VALIDATE = enum.auto()
    EVALUATE = enum.auto()
    LIST_CONFIGURATIONS = enum.auto()
    READ_JSON = enum.auto()
    WRITE_JSON = enum.auto()
    STOP = enum.auto()
    # From the child, during a task.
    IMPROVED = enum.auto()
    PROGRESS = enum.auto()
    LOG = enum.auto()
    # From the child, to end a task.
    COMPILED = enum.auto()
    RESULT = enum.auto()
    INVALID = enum.auto()
    OUT_OF_MEMORY = enum.auto()
    CRASHED = enum.auto()


EVENT_KINDS = (Kind.IMPROVED, Kind.PROGRESS, Kind.LOG)


class Frame(NamedTuple):
    """One message on a child's pipe."""

    kind: Kind
    payload: bytes = b""
    metadata: Mapping[str, Any] = {}

    def write(self, pipe: IO[bytes]) -> None:
        metadata = json.dumps(self.metadata).encode()
        pipe.write(_PREFIX.pack(self.kind, len(metadata), len(self.payload)) + metadata)
        pipe.write(self.payload)
        pipe.flush()


def read_frames(pipe: IO[bytes]) -> Iterator[Frame]:
    """Whole frames, until the other end is gone."""

    def read(size: int) -> bytes:
        data = pipe.read(size)
        if len(data) < size:
            raise EOFError
        return data

    with contextlib.suppress(EOFError):
        while True:
            kind, facts_size, payload_size = _PREFIX.unpack(read(_PREFIX.size))
            metadata = json.loads(read(facts_size))
            yield Frame(Kind(kind), read(payload_size), metadata)
