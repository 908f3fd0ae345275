"""Keeps the state of a project on disk after each step, so that a crash loses no edit."""

import contextlib
import functools
import hashlib
import json
import os
import re
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.atomic import write_atomically
from coevo_client.workbench import project_file
from coevo_client.workbench.project import Project

# Format 1 held one scenario. Format 2 holds a project file.
_FORMAT = 2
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
    """A draft is two lines of JSON: a short head, to list it by, and the project."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def newest_first(self) -> list[Draft]:
        """Without those that are damaged or of a later format."""
        drafts = []
        for path in self._folder.glob("*.draft"):
            with contextlib.suppress(OSError, ValueError, KeyError, TypeError), path.open() as file:
                head = json.loads(file.readline())
                if head["format"] in (1, _FORMAT):
                    facts = head["name"], head["origin"], head["edited"], path.stat().st_mtime
                    drafts.append(Draft(path.stem, *facts, head.get("release", "")))
        return sorted(drafts, key=lambda each: -each.saved_at)

    def save(self, project: Project) -> None:
        """Raises OSError."""
        path = self._path(project.id)
        head = {"format": _FORMAT, "name": project.name, "origin": project.request_hash}
        head |= {"edited": bool(project.version.step), "release": _release()}
        is_new = not path.exists()
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, f"{json.dumps(head)}\n".encode() + project_file.write(project))
        for old in self.newest_first()[_MOST_DRAFTS:] if is_new else ():
            self.delete(old.id)

    def load(self, id_: str) -> Project:
        """The project gets an id of its own, so that two workbenches never write one draft."""
        path = self._path(id_)
        try:
            first_line, state = path.read_bytes().splitlines()
            head = json.loads(first_line)
            read = project_file.read_first_draft if head["format"] == 1 else project_file.read
            project = read(state, head["name"])
            project.request_hash = head["origin"]
            step = "continuing the draft" if head["edited"] else ""
        except (OSError, ValueError, KeyError, TypeError, InvalidInput):
            raise invalid("UNREADABLE_FILE", "", "This draft is gone or damaged.") from None
        project.version = replace(project.version, step=step)
        return project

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
