"""Makes sure that the server which answers a call knows every field that the call sends.

A server that refuses unknown fields says so in a header of each answer. One without the header is
of release 0.1 or 0.2, and the client refuses on its behalf.
"""

import re
from collections.abc import Iterable
from typing import Any

from google.protobuf.message import Message

from coevo import v1 as pb
from coevo.unknown_fields import REFUSES_UNKNOWN_HEADER, UNKNOWN_FIELD, unknown_field_faults
from coevo_client.calls.endpoint import Endpoint
from coevo_client.calls.old_releases import RELEASE_0_1, RELEASE_0_2
from coevo_client.errors import InvalidInput

Headers = Iterable[tuple[str, Any]]

# For Validate. Release 0.2 finds fault with this field, and release 0.1 does not know it.
PROBE = pb.SolveRequest(options=pb.Options(holdout_folds=-1))
_PROBED_FIELD = "options.holdout_folds"
_INDEX_OR_KEY = re.compile(r'\[(?:"(?:[^"\\]|\\.)*"|[^]]*)\]')


class ServerTooOld(InvalidInput):
    """The server would ignore a part of the message."""


class FieldCheck:
    """The check of one call. Its methods raise ServerTooOld."""

    def __init__(self, endpoint: Endpoint, message: Message) -> None:
        self._endpoint = endpoint
        self._message = message
        self._release = RELEASE_0_1

    def needs_probe(self) -> bool:
        """Whether to send PROBE first, so that an old server starts no search and stores no job."""
        return not self._endpoint.refuses_unknown_fields and bool(self._faults())

    def check_probe(self, answer: pb.ValidateResponse, headers: Headers) -> None:
        """Take the answer to PROBE."""
        if any(fault.field == _PROBED_FIELD for fault in answer.faults):
            self._release = RELEASE_0_2
        self.check_answer(headers)

    def check_answer(self, headers: Headers) -> None:
        """Check every answer: after a restart, or behind a proxy, another server may give it."""
        refuses = any(tuple(header) == REFUSES_UNKNOWN_HEADER for header in headers)
        self._endpoint.refuses_unknown_fields = refuses
        if refuses:
            # What this server knows says nothing about an old one that answers next.
            self._release = RELEASE_0_1
        elif faults := self._faults():
            raise ServerTooOld(faults)

    def _faults(self) -> list[pb.Fault]:
        return unknown_field_faults(self._message, known=self._release)


def name_unknown_fields(faults: Iterable[pb.Fault], sent: Message) -> None:
    """In each path, replace the number of a field that the server does not know by its name."""
    for fault in faults:
        parent, _, number = fault.field.rpartition("#")
        if fault.code == UNKNOWN_FIELD and number.isdecimal():
            names = _INDEX_OR_KEY.sub("", parent).split(".")[:-1]
            name = _field_name(sent.DESCRIPTOR, names, int(number))
            name = name or _field_name(pb.SolveRequest.DESCRIPTOR, names, int(number))
            if name:
                fault.field = parent + name


def _field_name(descriptor: Any, parents: list[str], number: int) -> str | None:
    for name in parents:
        field = descriptor.fields_by_name.get(name)
        if field and field.message_type and field.message_type.GetOptions().map_entry:
            field = field.message_type.fields_by_name["value"]
        if field is None or field.message_type is None:
            return None
        descriptor = field.message_type
    field = descriptor.fields_by_number.get(number)
    return str(field.name) if field else None
