"""The line that stands today, as a limit on the one that replaces it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coevo_cp.line.line import Line


class Reassignments(NamedTuple):
    """The tasks that change their station, and those that change their process."""

    moves: int
    switches: int


@dataclass(frozen=True, eq=False)
class ExistingLine:
    """A task that `line` lacks is new, and placing it is no move."""

    line: Line
    max_moves: int | None = None

    def moves(self, other: Line) -> int:
        """The tasks that the other line has at another station."""
        return len(other.moved_from(self.line))

    def allows(self, other: Line) -> bool:
        """Whether the other line moves few enough tasks."""
        return self.max_moves is None or self.moves(other) <= self.max_moves

    def reassignments(self, other: Line) -> Reassignments:
        switched = (other.mode != self.line.mode) & (self.line.station >= 0)
        return Reassignments(self.moves(other), int(np.count_nonzero(switched)))
