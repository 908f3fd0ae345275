"""A changeover as the work list of a shutdown."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import source_of, target_of
from coevo_client.wording import Names


class WorkItem(NamedTuple):
    """One line of the work list. The first of its changes leads; the others are part of it."""

    sentence: str
    changes: Sequence[pb.Change]

    @property
    def lead(self) -> pb.Change:
        return self.changes[0]

    @property
    def seconds(self) -> float:
        return math.fsum(each.seconds for each in self.changes)

    @property
    def cost(self) -> float:
        return math.fsum(each.cost for each in self.changes)


class Changeover(NamedTuple):
    # Downtime, work and task moves against their limits, as a phrase.
    summary: str
    items: list[WorkItem]

    @property
    def line_items(self) -> list[WorkItem]:
        """Without the launches, retirements and developments of the family."""
        of_family = (pb.SUBJECT_VARIANT, pb.SUBJECT_INSTANCE)
        return [each for each in self.items if each.lead.subject not in of_family]


def work_list(generation: pb.GenerationPlan, names: Names) -> list[WorkItem]:
    """Purchases come first. Equipping a new station is part of opening it, and so for closing."""
    opened = {each.id: [each] for each in generation.changes if each.action == pb.ACTION_OPEN}
    closed = {each.id: [each] for each in generation.changes if each.action == pb.ACTION_CLOSE}
    groups = []
    for change in generation.changes:
        if change.action == pb.ACTION_INSTALL and target_of(change) in opened:
            opened[target_of(change)].append(change)
        elif change.action == pb.ACTION_REMOVE and source_of(change) in closed:
            closed[source_of(change)].append(change)
        elif change.action == pb.ACTION_OPEN:
            groups.append(opened[change.id])
        elif change.action == pb.ACTION_CLOSE:
            groups.append(closed[change.id])
        else:
            groups.append([change])
    groups.sort(key=lambda group: group[0].action != pb.ACTION_BUY)
    on_empty_floor = len(opened) == len(generation.stations)
    return [WorkItem(wording.work_sentence(each, names, on_empty_floor), each) for each in groups]
