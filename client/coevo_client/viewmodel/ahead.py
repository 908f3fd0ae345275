"""Equipment that the first changeover buys before it is needed, and what will need it."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import target_of
from coevo_client.viewmodel.stations import StationView
from coevo_client.viewmodel.tree import Branch

# A load that is longer than a cycle by less than this part is so only by rounding.
_ROUNDING = 1e-9
_MOST_NAMED_GENERATIONS = 3


class BoughtAhead(NamedTuple):
    # Such as "2 centers".
    what: str
    # In each future the first generation that uses it, in words.
    needed_by: list[str]

    def __str__(self) -> str:
        if not self.needed_by:
            return f"{self.what}, to stand spare in every generation"
        return f"{self.what}, for {wording.listing(self.needed_by, _MOST_NAMED_GENERATIONS)}"


def bought_ahead(tree: Sequence[Branch]) -> list[BoughtAhead]:
    """The purchases that stand unused in the first generation."""
    first = tree[0].generation
    installed = _installed(first.figures)
    found = []
    for purchase in first.figures.changes:
        if purchase.action != pb.ACTION_BUY:
            continue
        places = installed[purchase.subject, purchase.id]
        stations = [each for each in first.stations if each.label in places]
        spare = places & (_held(stations, purchase) - _units_in_use(tree[0], stations, purchase))
        if units := min(purchase.count, spare.total()):
            used = _units_in_use(tree[0], first.stations, purchase)
            early = pb.Change(subject=purchase.subject, id=purchase.id, count=units)
            users = [_in_words(each) for each in _first_users(tree, purchase, used, spare)]
            found.append(BoughtAhead(wording.change_subject(early, first.names), users))
    return found


def _first_users(
    tree: Sequence[Branch], purchase: pb.Change, used_now: Counter[str], spare: Counter[str]
) -> list[Branch]:
    """Those that use more units where the spare ones stand, or more in all, and follow no such."""
    users: list[Branch] = []
    depth_of_user = math.inf
    for branch in tree[1:]:
        if branch.position.depth > depth_of_user:
            continue
        used = _units_in_use(branch, branch.generation.stations, purchase)
        is_user = bool(spare & (used - used_now)) or used.total() > used_now.total()
        depth_of_user = branch.position.depth if is_user else math.inf
        if is_user:
            users.append(branch)
    return users


def _installed(line: pb.GenerationPlan) -> defaultdict[tuple[int, str], Counter[str]]:
    """By subject and id, and then by station label."""
    units: defaultdict[tuple[int, str], Counter[str]] = defaultdict(Counter)
    for change in line.changes:
        if change.action == pb.ACTION_INSTALL:
            units[change.subject, change.id][target_of(change)] += change.count
    return units


def _held(stations: Sequence[StationView], purchase: pb.Change) -> Counter[str]:
    """By station label."""
    units: Counter[str] = Counter()
    for station in stations:
        if purchase.subject == pb.SUBJECT_CENTER or purchase.id in station.figures.resources:
            units[station.label] = station.figures.centers
    return units


def _units_in_use(
    branch: Branch, stations: Sequence[StationView], purchase: pb.Change
) -> Counter[str]:
    """By station label: those at the centers that the station's work needs."""
    held = _held(stations, purchase)
    cycle = branch.generation.figures.cycle_seconds
    units: Counter[str] = Counter()
    for station in stations:
        figures = station.figures
        if cycle and figures.tasks and purchase.id not in figures.idle_resources:
            needed = math.ceil((figures.load_seconds + figures.safety_seconds) / cycle - _ROUNDING)
            units[station.label] = min(held[station.label], max(1, needed))
    return units


def _in_words(branch: Branch) -> str:
    generation = branch.generation
    name = generation.names.generation_in_sentence(generation.number)
    return (
        f"{name} at a chance of {wording.percent(branch.chance)}"
        if generation.is_uncertain
        else name
    )
