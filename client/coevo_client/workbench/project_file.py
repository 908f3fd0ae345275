"""The project file: every scenario with its request, its plans and the user's task tables.

It is stored data. It is one line of JSON, whose messages are protobuf in base64. A field may be
added with a default. Any other change needs a new version, and a reader for the old one.
"""

import base64
import hashlib
import json
from dataclasses import replace
from typing import Any, Literal

from google.protobuf.message import DecodeError, Message
from pydantic import BaseModel, Field, NonNegativeInt, TypeAdapter

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.messages import M
from coevo_client.spread import spread_demand
from coevo_client.tables.options import ReadOptions
from coevo_client.workbench.decisions import decisions_of
from coevo_client.workbench.grids.columns import Unread
from coevo_client.workbench.grids.entering import Cell
from coevo_client.workbench.project import FIRST_SCENARIO, MOST_SCENARIOS, Project, Version
from coevo_client.workbench.snapshot import EvaluatedPlan, Futures, Routing, Snapshot

SUFFIX = ".coevo"
VERSION = 1
_SET_ASIDE = "Set aside"
_OPTIONS = TypeAdapter(ReadOptions)


class _Routing(BaseModel):
    name: str
    # A key of the file's `tables`.
    table: str
    # The fields of `ReadOptions` that are set.
    reading: dict[str, Any]


class _Scenario(BaseModel):
    """With only its first five fields, it is the state in a draft of format 1."""

    # For each part, its key in `messages`. Parts that are the same message are written once.
    parts: dict[str, str]
    messages: dict[str, str]
    costed: bool = True
    tasks: list[tuple[int, str]] = []
    notes: list[str] = []
    name: str = FIRST_SCENARIO
    demand_spread: float = 0.0
    routings: dict[int, _Routing] = {}
    # Grid, row, column, text and cause.
    unread: list[tuple[str, NonNegativeInt, str, str, str]] = []

    def part(self, key: str, kind: type[M]) -> M | None:
        if key not in self.parts:
            return None
        return kind.FromString(base64.b64decode(self.messages[self.parts[key]], validate=True))

    def solved(self, key: str) -> EvaluatedPlan | None:
        request = self.part(f"{key}_request", pb.SolveRequest)
        response = self.part(f"{key}_response", pb.SolveResponse)
        return None if request is None or response is None else EvaluatedPlan(request, response)


class _File(BaseModel):
    format: Literal["coevo project"]
    version: int
    notes: list[str]
    active: str
    scenarios: list[_Scenario] = Field(max_length=MOST_SCENARIOS)
    # The bytes of each task table in base64, by their SHA-256.
    tables: dict[str, str]


def write(project: Project) -> bytes:
    """Without its undo steps."""
    tables: dict[str, str] = {}
    scenarios = [_stored(name, each, tables) for name, each in project.version.scenarios.items()]
    stored = _File(
        format="coevo project",
        version=VERSION,
        notes=project.notes,
        active=project.version.active,
        scenarios=scenarios,
        tables=tables,
    )
    return json.dumps(stored.model_dump()).encode()


def read(data: bytes, name: str) -> Project:
    """Raises InvalidInput. The server has yet to check the scenarios."""
    try:
        members = json.loads(data)
        if members["version"] > VERSION:
            cause = f"has format version {members['version']}; a newer coevo-client opens it"
            raise invalid("UNSUPPORTED_VERSION", name, cause)
        stored = _File.model_validate(members)
        scenarios = {each.name: _snapshot(each, stored.tables) for each in stored.scenarios}
    except (ValueError, KeyError, TypeError, DecodeError, RecursionError):
        raise _damaged(name) from None
    if stored.active not in scenarios:
        raise _damaged(name)
    return Project(name, Version(scenarios, stored.active), stored.notes)


def read_first_draft(data: bytes, name: str) -> Project:
    """The state in a draft of format 1. The plan that it had set aside becomes a scenario."""
    try:
        stored = _Scenario.model_validate(json.loads(data))
        scenarios = {stored.name: _snapshot(stored, {})}
        if aside := stored.solved("aside"):
            snapshot = Snapshot(aside.request, decisions=decisions_of(aside.response.plan))
            scenarios[_SET_ASIDE] = replace(snapshot, best=aside if aside.response.status else None)
    except (ValueError, KeyError, DecodeError):
        raise _damaged(name) from None
    return Project(name, Version(scenarios, stored.name), stored.notes)


def _damaged(name: str) -> InvalidInput:
    return invalid("UNREADABLE_FILE", name, "is damaged, or is no project of the workbench")


def _stored(name: str, snapshot: Snapshot, tables: dict[str, str]) -> _Scenario:
    """Adds the scenario's task tables to `tables`."""
    best = snapshot.best
    messages: dict[str, Message | None] = {
        "request": snapshot.request,
        "forecast": snapshot.forecast,
        "decisions": snapshot.decisions,
        "evaluation": snapshot.evaluation,
        "unpinned": snapshot.unpinned,
        "best_request": best.request if best else None,
        "best_response": best.response if best else None,
    }
    stored = _Scenario(
        parts={},
        messages={},
        costed=snapshot.costed,
        tasks=sorted(snapshot.edited_tasks),
        name=name,
        demand_spread=snapshot.futures.fraction if snapshot.futures else 0.0,
        unread=[(x.grid, x.row or 0, x.column, *typed) for x, typed in snapshot.unread.items()],
    )
    first_keys: dict[int, str] = {}
    for key, message in messages.items():
        if message is not None:
            stored.parts[key] = first_keys.setdefault(id(message), key)
            if stored.parts[key] == key:
                stored.messages[key] = base64.b64encode(message.SerializeToString()).decode()
    for number, routing in snapshot.routings.items():
        digest = hashlib.sha256(routing.data).hexdigest()
        tables[digest] = base64.b64encode(routing.data).decode()
        reading = _OPTIONS.dump_python(routing.options, mode="json", exclude_defaults=True)
        stored.routings[number] = _Routing(name=routing.name, table=digest, reading=reading)
    return stored


def _snapshot(stored: _Scenario, tables: dict[str, str]) -> Snapshot:
    request = stored.part("request", pb.SolveRequest)
    if request is None or request.WhichOneof("problem") is None:
        raise KeyError("request")
    futures = None
    forecast = stored.part("forecast", pb.SolveRequest)
    if stored.demand_spread and forecast is not None:
        futures = Futures(stored.demand_spread, spread_demand(forecast, stored.demand_spread))
    return Snapshot(
        request=request,
        decisions=stored.part("decisions", pb.Plan),
        evaluation=stored.part("evaluation", pb.EvaluateResponse),
        costed=stored.costed,
        best=stored.solved("best"),
        unpinned=stored.part("unpinned", pb.SolveResponse),
        edited_tasks=frozenset(stored.tasks),
        futures=futures,
        routings={
            number: Routing(
                each.name,
                base64.b64decode(tables[each.table]),
                _OPTIONS.validate_python(each.reading).without("survey"),
            )
            for number, each in stored.routings.items()
        },
        unread={
            Cell(grid, row, column): Unread(text, cause)
            for grid, row, column, text, cause in stored.unread
        },
    )
