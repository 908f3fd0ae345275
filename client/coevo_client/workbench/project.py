"""One opened project: its named scenarios, and each version that they have had, for undo."""

import itertools
import secrets
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from coevo_client.errors import refusal
from coevo_client.workbench.pins import without_pins
from coevo_client.workbench.snapshot import Snapshot

# The step that a project has taken when a draft comes back by itself.
RESTORING = "restoring your earlier edits"
FIRST_SCENARIO = "Base case"
MOST_SCENARIOS = 50
_MOST_UNDO_STEPS = 200


@dataclass(frozen=True)
class Version:
    """The scenarios by their names, the one that is being worked on, and the step that led here."""

    scenarios: Mapping[str, Snapshot]
    active: str
    step: str = ""

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Version":
        """With this one scenario."""
        return cls({FIRST_SCENARIO: snapshot}, FIRST_SCENARIO)

    def switched_to(self, name: str) -> "Version":
        if name not in self.scenarios:
            raise refusal(f"There is no scenario {name!r}.")
        return replace(self, active=name)

    def with_scenario(self, name: str, snapshot: Snapshot) -> "Version":
        """The new scenario is the one to work on."""
        self._require_free(name)
        if len(self.scenarios) >= MOST_SCENARIOS:
            raise refusal(f"A project holds at most {MOST_SCENARIOS} scenarios. Delete one first.")
        return Version({**self.scenarios, name: snapshot}, name, "adding a scenario")

    def copied(self, name: str) -> "Version":
        """With a copy of the active scenario."""
        return self.with_scenario(name, self.scenarios[self.active])

    def renamed(self, name: str) -> "Version":
        """With another name for the active scenario."""
        self._require_free(name)
        scenarios = {name if old == self.active else old: x for old, x in self.scenarios.items()}
        return Version(scenarios, name, "renaming a scenario")

    def without(self, name: str) -> "Version":
        others = {other: each for other, each in self.scenarios.items() if other != name}
        if not others:
            raise refusal("A project needs at least one scenario.")
        active = self.active if self.active in others else next(iter(others))
        return Version(others, active, "deleting a scenario")

    def free_name(self, wanted: str) -> str:
        """`wanted`, with a number if a scenario has that name."""
        names = itertools.chain([wanted], (f"{wanted} {number}" for number in itertools.count(2)))
        return next(name for name in names if name not in self.scenarios)

    def _require_free(self, name: str) -> None:
        if not name:
            raise refusal("A scenario needs a name.")
        if name in self.scenarios:
            raise refusal(f"There is a scenario {name!r} already.")


@dataclass
class Project:
    name: str
    version: Version
    # What the reader said about the file.
    notes: list[str] = field(default_factory=list)
    # Of the request or the project file as it was opened, by which its draft is found again.
    request_hash: str = ""
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    undo_stack: deque[Version] = field(default_factory=lambda: deque(maxlen=_MOST_UNDO_STEPS))
    redo_stack: list[Version] = field(default_factory=list)

    @property
    def current(self) -> Snapshot:
        """The active scenario. Setting it makes no step to undo."""
        return self.version.scenarios[self.version.active]

    @current.setter
    def current(self, snapshot: Snapshot) -> None:
        scenarios = {**self.version.scenarios, self.version.active: snapshot}
        self.version = replace(self.version, scenarios=scenarios)

    def push(self, snapshot: Snapshot) -> None:
        """Makes it the active scenario's state, as one step to undo."""
        self.push_version(replace(self.version, step=snapshot.step))
        self.current = snapshot

    def push_version(self, version: Version) -> None:
        """As one step to undo."""
        self.undo_stack.append(self.version)
        self.redo_stack.clear()
        self.version = version

    def undo(self) -> None:
        if self.undo_stack:
            self.redo_stack.append(self.version)
            self.version = self.undo_stack.pop()

    def redo(self) -> None:
        if self.redo_stack:
            self.undo_stack.append(self.version)
            self.version = self.redo_stack.pop()

    def before_changes(self) -> Snapshot | None:
        """The active scenario as it was last solved for another request, pins aside."""
        now = without_pins(self.current.request)
        for version in reversed(self.undo_stack):
            earlier = version.scenarios.get(self.version.active)
            if earlier is None or earlier.best is None or earlier.request is self.current.request:
                continue
            if earlier.plan is not None and without_pins(earlier.request) != now:
                return earlier
        return None
