"""Keeps the state of a project on disk after each step, so that a crash loses no edit."""

import base64
import contextlib
import functools
import hashlib
import json
import os
import re
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from google.protobuf.message import DecodeError, Message

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.files.atomic import write_atomically
from coevo_client.messages import M
from coevo_client.workbench.project import Project
from coevo_client.workbench.snapshot import EvaluatedPlan, Snapshot

_FORMAT = 1
_MOST_DRAFTS = 20


@dataclass(frozen=True)
class Draft:
    id: str
    name: str
    request_hash: str
    edited: bool
    saved_at: float
    # The release that wrote it. The first ones did not say.
    release: str

    def is_of(self, request_hash: str, name: str, file_changed_at: float) -> bool:
        """Whether it was made from this file as it is now.

        Another release may have read the same file into another request, and so another hash.
        """
        is_same_file = self.name == name and file_changed_at <= self.saved_at
        return self.request_hash == request_hash or (is_same_file and self.release != _release())


@functools.cache
def _release() -> str:
    for distribution in "coevo-cp", "coevo-cp-client":
        with contextlib.suppress(metadata.PackageNotFoundError):
            return metadata.version(distribution)
    return "unknown"


def default_folder() -> Path:
    home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(home) / "coevo" / "workbench"


def hash_of(request: pb.SolveRequest) -> str:
    """The key of a request's drafts. It must never change, or stored drafts are not found."""
    return hashlib.sha256(request.SerializeToString(deterministic=True)).hexdigest()


class Drafts:
    """A draft is two lines of JSON: a short head, to list it by, and the state."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def newest_first(self) -> list[Draft]:
        """Without those that are damaged or of another format."""
        drafts = []
        for path in self._folder.glob("*.draft"):
            with contextlib.suppress(OSError, ValueError, KeyError, TypeError), path.open() as file:
                head = json.loads(file.readline())
                if head["format"] == _FORMAT:
                    facts = head["name"], head["origin"], head["edited"], path.stat().st_mtime
                    drafts.append(Draft(path.stem, *facts, head.get("release", "")))
        return sorted(drafts, key=lambda each: -each.saved_at)

    def save(self, project: Project) -> None:
        """Raises OSError."""
        current = project.current
        path = self._path(project.id)
        messages: dict[str, Message | None] = {
            "request": current.request,
            "decisions": current.decisions,
            "evaluation": current.evaluation,
            "unpinned": current.unpinned,
        }
        for key, solved in ("best", current.best), ("aside", current.aside):
            if solved:
                messages |= {f"{key}_request": solved.request, f"{key}_response": solved.response}
        # A part that is the very same message as another is written once.
        first_keys: dict[int, str] = {}
        parts = {}
        for key, message in messages.items():
            if message is not None:
                parts[key] = first_keys.setdefault(id(message), key)
        head = {"format": _FORMAT, "name": project.name, "origin": project.request_hash}
        head |= {"edited": bool(current.step), "release": _release()}
        state = {
            "notes": project.notes,
            "costed": current.costed,
            "tasks": sorted(current.edited_tasks),
            "parts": parts,
            "messages": {
                key: base64.b64encode(message.SerializeToString()).decode()
                for key, message in messages.items()
                if message is not None and parts[key] == key
            },
        }
        is_new = not path.exists()
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, f"{json.dumps(head)}\n{json.dumps(state)}".encode())
        for old in self.newest_first()[_MOST_DRAFTS:] if is_new else ():
            self.delete(old.id)

    def load(self, id_: str) -> Project:
        """The project gets an id of its own, so that two workbenches never write one draft."""
        try:
            head, state = map(json.loads, self._path(id_).read_bytes().splitlines())

            def read(key: str, kind: type[M]) -> M:
                return kind.FromString(base64.b64decode(state["messages"][state["parts"][key]]))

            def optional(key: str, kind: type[M]) -> M | None:
                return read(key, kind) if key in state["parts"] else None

            def solved(key: str) -> EvaluatedPlan | None:
                request = optional(f"{key}_request", pb.SolveRequest)
                if request is None:
                    return None
                return EvaluatedPlan(request, read(f"{key}_response", pb.SolveResponse))

            snapshot = Snapshot(
                request=read("request", pb.SolveRequest),
                step="continuing the draft" if head["edited"] else "",
                decisions=optional("decisions", pb.Plan),
                evaluation=optional("evaluation", pb.EvaluateResponse),
                costed=state["costed"],
                best=solved("best"),
                unpinned=optional("unpinned", pb.SolveResponse),
                aside=solved("aside"),
                edited_tasks=frozenset(map(tuple, state["tasks"])),
            )
            return Project(head["name"], snapshot, state["notes"], head["origin"])
        except (OSError, ValueError, KeyError, TypeError, DecodeError):
            raise invalid("UNREADABLE_FILE", "", "This draft is gone or damaged.") from None

    def delete(self, id_: str) -> None:
        with contextlib.suppress(OSError):
            self._path(id_).unlink()

    def delete_unedited(self, but: str) -> None:
        """Files that were only looked at must not crowd out real work."""
        for draft in self.newest_first():
            if not draft.edited and draft.id != but:
                self.delete(draft.id)

    def _path(self, id_: str) -> Path:
        if not re.fullmatch("[0-9a-f]+", id_):
            raise invalid("UNKNOWN_ID", "", "There is no such draft.")
        return self._folder / f"{id_}.draft"
