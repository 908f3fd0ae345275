"""One opened request, with each state that it has been in, for undo and redo."""

import secrets
from collections import deque
from dataclasses import dataclass, field

from coevo_client.workbench.snapshot import Snapshot

# The step that a project has taken when a draft comes back by itself.
RESTORING = "restoring your earlier edits"
_MOST_UNDO_STEPS = 200


@dataclass
class Project:
    name: str
    current: Snapshot
    # What the reader and the checks said about the request.
    notes: list[str] = field(default_factory=list)
    # Of the request as it was opened, by which its draft is found again.
    request_hash: str = ""
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    undo_stack: deque[Snapshot] = field(default_factory=lambda: deque(maxlen=_MOST_UNDO_STEPS))
    redo_stack: list[Snapshot] = field(default_factory=list)

    def push(self, snapshot: Snapshot) -> None:
        """Makes it the current state, as one step to undo."""
        self.undo_stack.append(self.current)
        self.redo_stack.clear()
        self.current = snapshot

    def undo(self) -> None:
        if self.undo_stack:
            self.redo_stack.append(self.current)
            self.current = self.undo_stack.pop()

    def redo(self) -> None:
        if self.redo_stack:
            self.undo_stack.append(self.current)
            self.current = self.redo_stack.pop()
