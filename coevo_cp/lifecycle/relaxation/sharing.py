"""Which tasks can share a resource's units, given precedence and a station's capacity.

Tasks at one station have every task between them there too. So each resource's users are split
into groups that fit a station with all that lies between, and each group needs a station.
"""

import math
from itertools import combinations

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.relaxation.packing import Packing
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.search.lp import Terms

# Groups are formed of this many users of a resource at most. The others may join any for free.
_MOST_USERS = 7
# A cut must be broken by this much, and a pair counts if this part of it is together.
_BROKEN, _PRESENT = 0.03, 0.05
_PARTNERS_TRIED = 10


class Sharing:
    def __init__(self, packing: Packing) -> None:
        self.packing, self.program = packing, packing.program
        routing = packing.workload.routing
        self._block_of, self._work = routing.block_of, np.array(packing.workload.block_work)
        # up_to[b, a]: block a stands no later than block b.
        self._up_to = np.eye(len(routing.blocks), dtype=np.bool_)
        for block, others in enumerate(routing.block_before):
            self._up_to[block] |= self._up_to[others].any(axis=0)
        self._from = self._up_to.T.copy()
        self._apart = [set(group) for group in routing.apart]
        # For a kind and two of its users: each group that has both, with its class of width.
        self._pairs: dict[tuple[int, int, int], list[tuple[int, int]]] = {}
        parts = packing.sort_by_width()
        for kind, tasks in packing.users.items():
            if kind != CENTER:
                self._split_users(kind, tasks, parts)

    def _width_for(self, tasks: list[int]) -> int:
        """The centers for the tasks and all between them."""
        blocks = [self._block_of[task] for task in tasks]
        between = self._up_to[blocks].any(axis=0) & self._from[blocks].any(axis=0)
        return math.ceil(float(self._work @ between) - 2 * FIT_TOLERANCE)

    def _groups(self, tasks: list[int]) -> list[tuple[list[int], int]]:
        groups: list[tuple[list[int], int]] = [([], 0)]
        for task in tasks:
            foes = set().union(*(group for group in self._apart if task in group))
            grown = ([*group, task] for group, _ in groups if foes.isdisjoint(group))
            widths = [(group, self._width_for(group)) for group in grown]
            groups += [each for each in widths if each[1] <= self.packing.accounts.limits.widest]
        return groups[1:]

    def _split_users(
        self, kind: int, rows: dict[int, list[int]], parts: list[dict[int, int]]
    ) -> None:
        program, held = self.program, self.packing.accounts.held[self.packing.g][kind].tolist()
        # Users from all along the order of work are the least likely to share.
        tasks, count = list(rows), min(len(rows), _MOST_USERS)
        tasks = [tasks[i] for i in np.linspace(0, len(tasks) - 1, count).round().astype(int)]
        groups, beyond = self._groups(tasks), program.add_row([(held[-1], -1)], high=0)
        for width, part in enumerate(parts, 1):
            stations = program.add_row([(held[width - 1], -1)], high=0)
            covered = {}
            for task in rows:
                here: Terms = [(part[row], 1) for row in rows[task] if row in part]
                if task in tasks:
                    covered[task] = program.add_row(here, 0, 0)
                else:
                    program.add_row([*here, (held[width - 1], -1)], high=0)
            for group, needed in groups:
                if needed <= width or width == len(parts):
                    used = program.add_variable(1)
                    program.add_term(stations, used, 1)
                    program.add_term(beyond, used, max(0, needed - width))
                    for task in group:
                        program.add_term(covered[task], used, -1)
                    for first, second in combinations(group, 2):
                        self._pairs.setdefault((kind, first, second), []).append((used, width))

    def cut_crossings(self, values: Floats) -> int:
        """Add the rows that `values` break, and count them.

        Two pairs cross if each has a task that precedes one of the other. Both are then together
        only if all four are, so at stations too narrow for that, one pair of such a set at most is.
        """
        together = {p: sum(values[used] for used, _ in each) for p, each in self._pairs.items()}
        pairs = [pair for pair, part in together.items() if part > _PRESENT]
        if not pairs:
            return 0
        parts = np.array([together[pair] for pair in pairs])
        ends = np.array([[self._block_of[task] for task in pair[1:]] for pair in pairs]).T
        follows = (self._up_to[ends[0]] | self._up_to[ends[1]])[:, ends].any(axis=1)
        crossing = follows & follows.T & ~np.eye(len(pairs), dtype=np.bool_)
        # Pairs that have been cut are chosen less, so that the cuts spread.
        appeal, cuts = parts.copy(), set[frozenset[int]]()
        for first in np.argsort(-parts, kind="stable").tolist():
            others = np.flatnonzero(crossing[first])
            chosen, narrower_than = [first], math.inf
            for other in others[np.argsort(-appeal[others], kind="stable")].tolist():
                if len(chosen) < _PARTNERS_TRIED and crossing[other, chosen].all():
                    width = min(self._width_for([*pairs[other][1:], *pairs[c][1:]]) for c in chosen)
                    if width > 1 and (len(chosen) == 1 or width >= narrower_than):
                        chosen, narrower_than = [*chosen, other], min(width, narrower_than)
            terms = self._narrower([pairs[each] for each in chosen], narrower_than)
            broken = sum(values[used] for used, _ in terms) > 1 + _BROKEN
            if broken and frozenset(chosen) not in cuts:
                self.program.add_row(terms, high=1)
                cuts.add(frozenset(chosen))
                appeal[chosen] /= 2
        return len(cuts)

    def _narrower(self, pairs: list[tuple[int, int, int]], width: float) -> Terms:
        """The groups with one of the pairs, in classes whose stations are all narrower."""
        accounts = self.packing.accounts
        widest = {accounts.widths.classes: accounts.limits.widest}
        groups = (each for pair in pairs for each in self._pairs[pair])
        return [(used, 1) for used, own in groups if widest.get(own, own) < width]
