"""Finding allowed variants in a family that is too large to list."""

import itertools
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.market.family import Family, Variant
from coevo_cp.problems.portfolio.case import Case

_MOST_TRIED_A_GROUP = 32
_MOST_STARTS = 12
# Starts x groups x modules in one call, which cannot be interrupted.
_MOST_WORK = 24_000


class Draft:
    """A variant in the making. Granting a wish strikes out what the prohibitions then forbid."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self._open = [set(options) for options in family.options]
        self._bans: dict[int, list[list[int]]] = {}
        for combination in family.prohibited:
            for instance in combination:
                self._bans.setdefault(instance, []).append(combination)
        self._narrow({}, list(family.prohibited))

    def grant(self, wish: Sequence[int]) -> bool:
        """Put all these instances in, unless the prohibitions and earlier wishes rule that out."""
        module_of = self._family.module_of
        if any(instance not in self._open[module_of[instance]] for instance in wish):
            return False
        bans = [ban for instance in wish for ban in self._bans.get(instance, ())]
        return self._narrow({module_of[instance]: {instance} for instance in wish}, bans)

    def _narrow(self, changes: dict[int, set[int]], bans: list[list[int]]) -> bool:
        module_of = self._family.module_of
        while bans:
            options = {i: changes.get(module_of[i], self._open[module_of[i]]) for i in bans.pop()}
            avoidable = [instance for instance, left in options.items() if left != {instance}]
            if not avoidable:
                return False
            if len(avoidable) == 1 and (last := avoidable[0]) in options[last]:
                changes[module_of[last]] = left = options[last] - {last}
                bans += self._bans.get(min(left), ()) if len(left) == 1 else ()
        for module, left in changes.items():
            self._open[module] = left
        return True

    def finish(self, preferred: Iterable[int]) -> Variant | None:
        """`preferred` has every instance. None at a dead end, which proves nothing."""
        for instance in preferred:
            if len(self._open[self._family.module_of[instance]]) > 1:
                self.grant([instance])
        variant = tuple(min(options) for options in self._open)
        return variant if self._family.allows(variant) else None


def distinct(variants: Ints) -> Ints:
    """Without repeats, in the order given."""
    first = {row.tobytes(): row for row in variants}
    return np.array(list(first.values()), np.int64).reshape(-1, variants.shape[1])


def worthy_variants(
    case: Case,
    worth: Callable[[Ints], Floats],
    starts: Ints,
    groups: Sequence[Sequence[int]],
    count: int,
    rng: np.random.Generator,
) -> Ints:
    """Up to `count` allowed variants of positive worth, the best first.

    Where the family is not listed, they are found by re-choosing one group of modules at a time.
    """
    if case.listed is not None:
        found, values = case.listed, worth(case.listed)
    else:
        current = starts[rng.permutation(len(starts))[:_MOST_STARTS]]
        met = [current]
        for index in rng.permutation(len(groups))[: max(2, _MOST_WORK // max(1, current.size))]:
            current = _best_neighbors(case, worth, current, groups[index], rng)
            met.append(current)
        found = distinct(np.concatenate(met))
        values = worth(found)
    order = np.argsort(-values, kind="stable")[: int((values > 1e-8).sum())]
    if case.listed is None and len(order) > count:
        # The best are much alike, and a linear program gains more from variety.
        order = order[np.linspace(0, len(order) - 1, count).astype(np.int64)]
    return found[order[:count]]


def _best_neighbors(
    case: Case,
    worth: Callable[[Ints], Floats],
    variants: Ints,
    modules: Sequence[int],
    rng: np.random.Generator,
) -> Ints:
    changed, size = list[int](), 1
    for module in rng.permutation(modules).tolist():
        size *= len(case.family.options[module])
        if size <= _MOST_TRIED_A_GROUP or not changed:
            changed.append(module)
    ways = np.array(list(itertools.product(*(case.family.options[m] for m in changed))))
    tried = np.repeat(variants[:, None], len(ways), axis=1)
    tried[:, :, changed] = ways
    flat = tried.reshape(-1, variants.shape[1])
    values = np.where(case.allowed(flat), worth(flat), -np.inf).reshape(len(variants), -1)
    best: Ints = tried[np.arange(len(variants)), values.argmax(axis=1)]
    return best
