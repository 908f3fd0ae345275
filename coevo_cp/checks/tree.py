"""Checks of the tree of generations."""

import math
from collections.abc import Sequence

from coevo.limits import MAX_GENERATIONS
from coevo_cp.checks.faults import Faults
from coevo_cp.lifecycle.horizon import AnyGeneration, parents_of
from coevo_cp.wording import listing

# Thirds written with six decimals still sum to 1.
_SUM_TOLERANCE = 1e-5


def check_tree(generations: Sequence[AnyGeneration], faults: Faults) -> None:
    before = len(faults.found)
    index = {each.id: g for g, each in reversed(list(enumerate(generations))) if each.id}
    names = [f"generation {each.id or g + 1!r}" for g, each in enumerate(generations)]
    for g, (place, generation) in enumerate(faults.each("generations", generations)):
        place.number(generation, "probability", 1, hint=f" in {names[g]} (0.3 is 30%)")
        parent, at = generation.parent, place.at("parent")
        if parent and parent not in index:
            at.add(
                "UNKNOWN_ID",
                f"{names[g]} follows {parent!r}, but no generation has that id",
                parent,
            )
        elif parent and index[parent] >= g:
            text = f"{names[g]} follows {parent!r}, which must stand earlier in the list"
            at.add("PARENT_NOT_EARLIER", text, parent)
    if len(faults.found) > before or len(index) < sum(bool(each.id) for each in generations):
        return
    children: dict[int, list[int]] = {}
    for g, parent_index in enumerate(parents_of(generations)):
        children.setdefault(parent_index, []).append(g)
    if len(children) < len(generations) > MAX_GENERATIONS:
        text = (
            f"a tree may have at most {MAX_GENERATIONS:,} generations, and "
            f"{names[MAX_GENERATIONS]} is beyond that; this one has {len(generations):,}, so "
            "branch less often"
        )
        faults.at("generations").item(MAX_GENERATIONS).add("TOO_LARGE", text, len(generations))
        return
    for parent_index, siblings in children.items():
        given = [generations[g] for g in siblings]
        total = math.fsum(g.probability if g.HasField("probability") else 1.0 for g in given)
        if abs(total - 1) > _SUM_TOLERANCE:
            text = (
                f"the probabilities of what follows {names[parent_index]} must sum to 1, but those "
                f"of {listing(names[g] for g in siblings)} sum to {total:.6g}"
                if parent_index >= 0
                else f"{names[0]} is the first, so its probability must be 1"
            )
            place = faults.at("generations").item(siblings[-1]).at("probability")
            place.add("PROBABILITY_SUM", text, total)
