"""What a child does for each kind of frame."""

import hashlib
import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from google.protobuf.message import DecodeError, Message

import coevo_cp
from coevo import v1 as pb
from coevo.unknown_fields import unknown_field_faults
from coevo_cp import InvalidRequest
from coevo_server.common.settings import Limits
from coevo_server.common.tracebacks import stack_locations
from coevo_server.workers.compiling import compile_ahead
from coevo_server.workers.frames import Frame, Kind
from coevo_server.workers.json_messages import read_json, write_json
from coevo_server.workers.request_size import limit_faults, setup_work

M = TypeVar("M", bound=Message)

_MAX_FAULTS = 200
_MAX_KEY_LENGTH = 256
_FIGURES = ("objective", "bound", "gap")


def perform(task: Frame, stop: threading.Event, send: Callable[[Frame], None]) -> Frame:
    """Do one task and return the frame that ends it."""
    try:
        if task.kind in (Kind.COMPILE, Kind.COMPILE_ALL):
            request = _parse(pb.SolveRequest, task) if task.kind == Kind.COMPILE else None
            return compile_ahead(request, task.metadata["deadline"], stop, send)
        return _solve(task, stop, send) if task.kind == Kind.SOLVE else _CHECKS[task.kind](task)
    except InvalidRequest as error:
        first = pb.ValidateResponse(faults=error.faults[:_MAX_FAULTS])
        return Frame(Kind.INVALID, first.SerializeToString(), {"count": len(error.faults)})
    except MemoryError:
        return Frame(Kind.OUT_OF_MEMORY)
    except Exception as error:
        metadata = {
            "error": type(error).__name__,
            "text": str(error)[:200],
            "stack": stack_locations(error),
        }
        return Frame(Kind.CRASHED, metadata=metadata)


def _parse(kind: type[M], task: Frame) -> M:
    try:
        return kind.FromString(task.payload)
    except DecodeError:
        text = f"the bytes are not a {kind.DESCRIPTOR.full_name} message"
        raise InvalidRequest([pb.Fault(code="MALFORMED", field="request", message=text)]) from None


def _raise_if_any(faults: list[pb.Fault]) -> None:
    if faults:
        raise InvalidRequest(faults)


def _too_large(request: pb.SolveRequest, task: Frame) -> list[pb.Fault]:
    return limit_faults(request, Limits(**task.metadata["limits"]))


def _unreadable(call: Message, request: pb.SolveRequest, task: Frame) -> list[pb.Fault]:
    """Why a call, with the request that it holds, is not even read."""
    return _too_large(request, task) or unknown_field_faults(call)


def _result(message: Message) -> Frame:
    return Frame(Kind.RESULT, message.SerializeToString())


def _admit(task: Frame) -> Frame:
    """Check what the server relies on, and all the rest too if the search has to wait."""
    request = _parse(pb.SolveRequest, task)
    _raise_if_any(_too_large(request, task))
    options = request.options
    option_faults = coevo_cp.validate(pb.SolveRequest(options=options)).faults
    if task.metadata["validate_fully"] or any(
        fault.field.startswith("options") for fault in option_faults
    ):
        _raise_if_any(list(coevo_cp.validate(request).faults))
    options.ClearField("start_plan")
    options.ClearField("kept_plan")
    metadata = {"setup_work": setup_work(request, len(task.payload))}
    return Frame(Kind.RESULT, options.SerializeToString(), metadata)


def _admit_job(task: Frame) -> Frame:
    submission = _parse(pb.SubmitJobRequest, task)
    request = submission.request
    key = submission.idempotency_key
    faults = _unreadable(submission, request, task) or list(coevo_cp.validate(request).faults)
    if len(key) > _MAX_KEY_LENGTH or not key.isprintable():
        text = f"must be at most {_MAX_KEY_LENGTH} printable characters"
        faults.append(pb.Fault(code="INVALID_KEY", field="idempotency_key", message=text))
    _raise_if_any(faults)
    # Maps are sorted, so that equal requests have equal digests.
    payload = request.SerializeToString(deterministic=True)
    return Frame(Kind.RESULT, payload, {"key": key, "digest": hashlib.sha256(payload).hexdigest()})


def _validate(task: Frame) -> Frame:
    request = _parse(pb.SolveRequest, task)
    faults = _too_large(request, task)
    return _result(pb.ValidateResponse(faults=faults) if faults else coevo_cp.validate(request))


def _evaluate(task: Frame) -> Frame:
    call = _parse(pb.EvaluateRequest, task)
    _raise_if_any(_unreadable(call, call.request, task))
    return _result(coevo_cp.evaluate(call.request, call.plan))


def _list_configurations(task: Frame) -> Frame:
    call = _parse(pb.ListConfigurationsRequest, task)
    _raise_if_any(_unreadable(call, call.request, task))
    return _result(coevo_cp.list_configurations(call.request, call.generation, call.limit))


def _solve(task: Frame, stop: threading.Event, send: Callable[[Frame], None]) -> Frame:
    request = _parse(pb.SolveRequest, task)
    # The monotonic clock is the machine's, so the time this process took to start is counted.
    left = (task.metadata["deadline"] or math.inf) - time.monotonic()
    request.options.time_limit_seconds = max(0.001, min(task.metadata["seconds"], left))
    request.options.workers = task.metadata["workers"]
    request.options.stream_log = task.metadata["log"]

    def forward(event: pb.SolveStreamResponse) -> None:
        if event.HasField("improved"):
            best = event.improved
            figures = {name: getattr(best, name) for name in _FIGURES if best.HasField(name)}
            send(Frame(Kind.IMPROVED, best.SerializeToString(), figures))
        elif event.HasField("log"):
            send(Frame(Kind.LOG, event.log.encode()))
        else:
            send(Frame(Kind.PROGRESS, event.progress.SerializeToString()))

    response = coevo_cp.solve(request, on_event=forward, stop=stop)
    timed_out = response.stop_reason == pb.STOP_REASON_TIME_LIMIT
    if timed_out and left < task.metadata["seconds"]:
        seconds = request.options.time_limit_seconds
        response.warnings.append(f"The call's deadline shortened the search to {seconds:.1f} s.")
    metadata = {"cancelled": response.stop_reason == pb.STOP_REASON_CANCELLED}
    return Frame(Kind.RESULT, response.SerializeToString(), metadata)


_CHECKS = {
    Kind.ADMIT: _admit,
    Kind.ADMIT_JOB: _admit_job,
    Kind.VALIDATE: _validate,
    Kind.EVALUATE: _evaluate,
    Kind.LIST_CONFIGURATIONS: _list_configurations,
    Kind.READ_JSON: read_json,
    Kind.WRITE_JSON: write_json,
}
