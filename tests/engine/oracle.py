"""Lines and variants of small requests, given as dictionaries. No code of the engine is used."""

import itertools
import math
from fractions import Fraction


def ancestors(tasks):
    after = {task["id"]: set(task.get("after", ())) for task in tasks}
    for _ in tasks:
        after = {id_: ids.union(*(after[other] for other in ids)) for id_, ids in after.items()}
    return after


def needed(work):
    return max(0, math.ceil(work - 1e-9))


def lines(tasks, work, rules, most):
    """Every valid (station of each task, centers of each station) with up to `most` centers."""
    ids = list(work)
    before = ancestors(tasks)
    most = min(most, rules.get("max_centers", most))
    for length in range(1, min(most, rules.get("max_stations", most)) + 1):
        for places in itertools.product(range(length), repeat=len(ids)):
            at = dict(zip(ids, places, strict=True))
            if not obeys(at, before, rules):
                continue
            widest = min(most - length + 1, rules.get("max_parallel_centers", most))
            least = [needed(sum(work[t] for t in ids if at[t] == s)) for s in range(length)]
            for centers in itertools.product(*(range(max(1, n), widest + 1) for n in least)):
                if sum(centers) <= most:
                    yield at, centers, sum(least)


def obeys(at, before, rules):
    def places(group):
        return [at[task] for task in group["tasks"] if task in at]

    return (
        all(at[other] <= at[task] for task in at for other in before[task] if other in at)
        and all(len(set(places(group))) <= 1 for group in rules.get("together", ()))
        and all(len(set(places(g))) == len(places(g)) for g in rules.get("apart", ()))
        and all(
            at.get(f["task"], f["station"] - 1) == f["station"] - 1 for f in rules.get("fixed", ())
        )
    )


def variants(family, unavailable=()):
    """In the order of the file."""
    options = [
        [i for i in module["instances"] if i["id"] not in unavailable]
        for module in family["modules"]
    ]
    return [
        variant
        for variant in itertools.product(*options)
        if not any(
            {i["id"] for i in variant} >= set(p["instances"]) for p in family.get("prohibited", ())
        )
    ]


def total(variant, name):
    return sum(Fraction(str(instance.get(name, 0))) for instance in variant)
