"""A generation's choice of hours, and the wages and headcount that follow from it.

One literal stands for each shift plan with each amount of overtime. The staffed centers are split
into one variable for each choice, which is the convex hull formulation of a disjunction (Balas
1985). Wages and headcount are then linear.
"""

from collections.abc import Iterator, Sequence

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.line import Hours
from coevo_cp.line.model import Cycle
from coevo_cp.search.cpsat import Cost, Values, upper_bound


class HoursVars:
    """`options`, their `shares` of the longest cycle and `chosen` are in the same order."""

    def __init__(self, model: CpModel, life: Lifecycle, g: int) -> None:
        self._model = model
        self._calendar = life.economy.calendars[g]
        self._running_factor = float(life.horizon.running_factor[g])
        self.options = life.hours_options(g)
        longest = float(life.economy.production_seconds[g])
        self.shares = [option.net_seconds / longest for option in self.options]
        self._literals = [model.new_bool_var("") for _ in self.options if len(self.options) > 1]
        if self._literals:
            model.add_exactly_one(self._literals)
        self.chosen: Sequence[IntVar | int] = self._literals or [1]
        self.cycles = self._cycles()
        # For each option, the variables that sum to its paid centers. `staff` fills it.
        self._staffed: list[Sequence[IntVar]] = []

    def _cycles(self) -> list[Cycle]:
        """The distinct cycle times from the shortest, in the order encoding."""
        by_share: dict[float, list[IntVar]] = {share: [] for share in self.shares}
        for share, literal in zip(self.shares, self._literals, strict=False):
            by_share[share].append(literal)
        *shorter, longest = sorted(by_share)
        cycles = []
        up_to_previous: list[IntVar] = []
        for share in shorter:
            up_to_here = self._model.new_bool_var("")
            self._model.add_exactly_one([~up_to_here, *up_to_previous, *by_share[share]])
            cycles.append(Cycle(share, [up_to_here], [~each for each in up_to_previous]))
            up_to_previous = [up_to_here]
        return [*cycles, Cycle(longest, [], [~each for each in up_to_previous])]

    def staff(self, staffed: Sequence[IntVar], most: int) -> None:
        """The sum of `staffed`, which is at most `most`, works the chosen hours."""
        if not self._literals:
            self._staffed = [staffed]
            return
        model = self._model
        most = min(most, sum(map(upper_bound, staffed)))
        split = [model.new_int_var(0, most, "") for _ in self.options]
        for centers, chosen in zip(split, self._literals, strict=True):
            model.add(centers <= most * chosen)
        model.add(LinearExpr.sum(split) == LinearExpr.sum(staffed))
        self._staffed = [[centers] for centers in split]

    @property
    def staffed(self) -> list[LinearExpr]:
        """For each option, the paid centers if it is chosen, and else 0."""
        return [LinearExpr.sum(centers) for centers in self._staffed]

    @property
    def headcount(self) -> LinearExpr:
        return LinearExpr.weighted_sum(self.staffed, [option.shifts for option in self.options])

    def running_cost(self) -> Cost:
        """Each staffed center is paid for the whole time (4-3), and the shift plan has its cost."""
        cost = Cost()
        for option, chosen, staffed in zip(self.options, self.chosen, self._staffed, strict=True):
            cost.add(self._running_factor * option.overhead, chosen)
            for centers in staffed:
                cost.add(self._running_factor * option.labor, centers)
        return cost

    def hint(self, hours: Hours) -> Iterator[tuple[IntVar, int]]:
        """The values of the decisions for these hours."""
        wanted = self._calendar.at(hours).hours
        for option, literal in zip(self.options, self._literals, strict=False):
            yield literal, int(option.hours == wanted)

    def read(self, value: Values) -> Hours:
        """A solution's hours."""
        pairs = zip(self.options, self.chosen, strict=True)
        return next(option.hours for option, chosen in pairs if value(chosen))
