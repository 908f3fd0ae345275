"""What passes between the server and a child: a kind, a few facts and a serialized message.

Only children parse requests, so no input, however large, holds up the server's event loop.
"""

import enum
import json
import struct
from collections.abc import Mapping
from typing import Any, NamedTuple

PREFIX = struct.Struct("!BIQ")


class Kind(enum.IntEnum):
    # To the child.
    ADMIT = enum.auto()
    ADMIT_JOB = enum.auto()
    SOLVE = enum.auto()
    VALIDATE = enum.auto()
    EVALUATE = enum.auto()
    LIST_CONFIGURATIONS = enum.auto()
    STOP = enum.auto()
    # From the child, during a task.
    IMPROVED = enum.auto()
    PROGRESS = enum.auto()
    # From the child, to end a task.
    RESULT = enum.auto()
    INVALID = enum.auto()
    OUT_OF_MEMORY = enum.auto()
    CRASHED = enum.auto()


class Frame(NamedTuple):
    kind: Kind
    payload: bytes = b""
    facts: Mapping[str, Any] = {}

    def head(self) -> bytes:
        """All that precedes the payload."""
        facts = json.dumps(self.facts).encode()
        return PREFIX.pack(self.kind, len(facts), len(self.payload)) + facts
