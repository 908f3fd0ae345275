"""The positions that --two-sided and --crew give a line, and the sides that tasks name."""

import enum
import math

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.options import ReadOptions

LEFT = "left"
RIGHT = "right"
_LARGEST_CREW = 20


class Side(enum.Enum):
    """Where on a two-sided line a task is done."""

    LEFT = enum.auto()
    RIGHT = enum.auto()
    EITHER = enum.auto()
    BOTH = enum.auto()  # at once, by a worker on each


def set_positions(line: pb.LineRules, options: ReadOptions) -> None:
    """A line that has positions keeps them, and --crew then only limits those in use."""
    if not options.has_crews():
        return
    crew = options.crew
    if crew is not None and not 1 <= crew <= _LARGEST_CREW:
        raise invalid("OUT_OF_RANGE", "--crew", f"must be from 1 to {_LARGEST_CREW}", str(crew))
    if not line.positions:
        line.positions.extend(pb.Position(id=id_) for id_ in _position_ids(options))
    if options.two_sided and not (on_side(line, LEFT) and on_side(line, RIGHT)):
        raise invalid("CONFLICTING_FIELDS", "--two-sided", "the line has other positions already")
    places = sum(not each.automatic for each in line.positions)
    if crew is not None and crew > places:
        cause = f"the line has only {places} positions for workers"
        raise invalid("CONFLICTING_FIELDS", "--crew", cause)
    if crew is not None and (crew < places or line.HasField("max_workers_per_station")):
        line.max_workers_per_station = crew


def _position_ids(options: ReadOptions) -> list[str]:
    if not options.two_sided:
        return [str(number) for number in range(1, (options.crew or 0) + 1)]
    per_side = math.ceil((options.crew or 2) / 2)
    if per_side == 1:
        return [LEFT, RIGHT]
    return [f"{side} {number}" for side in (LEFT, RIGHT) for number in range(1, per_side + 1)]


def side_of(position: str) -> str:
    """`left` of `left` and of `left 2`."""
    return position.partition(" ")[0]


def on_side(line: pb.LineRules, side: str) -> list[str]:
    """The ids of the positions on the left, or of those on the right."""
    return [each.id for each in line.positions if side_of(each.id) == side]


def put_on_side(line: pb.LineRules, task: pb.Task, side: Side) -> None:
    """Gives the task the positions of that side. Both sides take two workers at least."""
    left = on_side(line, LEFT)
    right = on_side(line, RIGHT)
    if side is Side.BOTH:
        task.workers = max(2, task.workers)
        per_side = math.ceil(task.workers / 2)
        task.positions[:] = left[:per_side] + right[:per_side]
    elif side is not Side.EITHER:
        task.positions[:] = left if side is Side.LEFT else right
