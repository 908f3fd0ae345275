"""Checks of the tree of generations."""

import math
from collections.abc import Sequence

from coevo.limits import MAX_GENERATIONS
from coevo_cp.checks.faults import Faults
from coevo_cp.lifecycle.horizon import TODAY, AnyGeneration, chance_of, parents_of
from coevo_cp.wording import listing

# Thirds written with six decimals still sum to 1.
_SUM_TOLERANCE = 1e-5


def check_tree(generations: Sequence[AnyGeneration], faults: Faults) -> None:
    """Check each generation's parent, the tree's size, and that siblings' chances sum to 1."""
    names = [f"generation {each.id or g + 1!r}" for g, each in enumerate(generations)]
    if not _check_parents(generations, names, faults):
        return
    children: dict[int, list[int]] = {}
    for g, parent in enumerate(parents_of(generations)):
        children.setdefault(parent, []).append(g)
    branches = len(children) < len(generations)
    if branches and len(generations) > MAX_GENERATIONS:
        text = (
            f"a tree may have at most {MAX_GENERATIONS:,} generations, and "
            f"{names[MAX_GENERATIONS]} is beyond that; this one has {len(generations):,}, so "
            "branch less often"
        )
        faults.at("generations").item(MAX_GENERATIONS).add("TOO_LARGE", text, len(generations))
        return
    for parent, siblings in children.items():
        total = math.fsum(chance_of(generations[g]) for g in siblings)
        if abs(total - 1) <= _SUM_TOLERANCE:
            continue
        if parent == TODAY:
            text = f"{names[0]} is the first, so its probability must be 1"
        else:
            text = (
                f"the probabilities of what follows {names[parent]} must sum to 1, but those "
                f"of {listing(names[g] for g in siblings)} sum to {total:.6g}"
            )
        place = faults.at("generations").item(siblings[-1]).at("probability")
        place.add("PROBABILITY_SUM", text, total)


def _check_parents(
    generations: Sequence[AnyGeneration], names: Sequence[str], faults: Faults
) -> bool:
    """Returns whether the generations can be read as a tree."""
    before = len(faults.found)
    index = {each.id: g for g, each in reversed(list(enumerate(generations))) if each.id}
    for g, (place, generation) in enumerate(faults.each("generations", generations)):
        place.number(generation, "probability", 1, hint=f" in {names[g]} (0.3 is 30%)")
        parent = generation.parent
        if parent and parent not in index:
            text = f"{names[g]} follows {parent!r}, but no generation has that id"
            place.at("parent").add("UNKNOWN_ID", text, parent)
        elif parent and index[parent] >= g:
            text = f"{names[g]} follows {parent!r}, which must stand earlier in the list"
            place.at("parent").add("PARENT_NOT_EARLIER", text, parent)
    # An id that stands twice is reported with the other ids.
    distinct = len(index) == sum(1 for each in generations if each.id)
    return distinct and len(faults.found) == before
