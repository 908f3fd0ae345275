"""The tasks that turn an HTTP body into a message and back, with the client's reader and writer."""

import json

from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.files import json_syntax
from coevo_client.files.json_reader import read_message
from coevo_client.files.json_writer import to_json
from coevo_cp import InvalidRequest
from coevo_server.workers.frames import Frame, Kind

_PLACE = "body"


def read_json(task: Frame) -> Frame:
    """The serialized message of the type that the metadata names. Raises InvalidRequest.

    With `lists_faults`, the faults of well-formed JSON come back as a ValidateResponse instead,
    in a frame that is marked as `faulty`.
    """
    message = getattr(pb, task.metadata["type"])()
    faults = read_message(_parse(task.payload), message).faults
    for fault in faults:
        # Every call gives its paths from the request, wherever that stands.
        fault.field = fault.field.removeprefix("request.")
    if not faults:
        return Frame(Kind.RESULT, message.SerializeToString(), {"faulty": False})
    if not task.metadata["lists_faults"]:
        raise InvalidRequest(faults)
    listing = pb.ValidateResponse(faults=faults)
    return Frame(Kind.RESULT, listing.SerializeToString(), {"faulty": True})


def write_json(task: Frame) -> Frame:
    """The text that `coevo-client --json` prints, or with `one_line` the same on one line."""
    text = to_json(getattr(pb, task.metadata["type"]).FromString(task.payload))
    if task.metadata["one_line"]:
        text = "".join(line.lstrip(" ") for line in text.split("\n")) + "\n"
    return Frame(Kind.RESULT, text.encode())


def _parse(body: bytes) -> json_syntax.Members:
    """No body stands for a message without fields."""
    try:
        return json_syntax.parse(body.decode(json.detect_encoding(body)) or "{}", _PLACE)
    except UnicodeDecodeError as error:
        text = f"byte {error.start + 1} is not {error.encoding.upper()}; send uncompressed UTF-8"
        raise InvalidRequest([pb.Fault(code="BAD_ENCODING", field=_PLACE, message=text)]) from None
    except InvalidInput as error:
        raise InvalidRequest(error.faults) from None
