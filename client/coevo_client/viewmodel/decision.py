"""What is due now: the first generation's outlay, hours and people."""

from dataclasses import dataclass

from coevo import v1 as pb
from coevo.cost_terms import OUTLAY_TERMS
from coevo_client import wording
from coevo_client.viewmodel.ahead import BoughtAhead
from coevo_client.viewmodel.figures import Figure
from coevo_client.viewmodel.generation import GenerationView


@dataclass(frozen=True)
class Decision:
    first: GenerationView
    # None on an empty floor, and in a response of an earlier release.
    today: pb.Today | None
    bought_ahead: list[BoughtAhead]

    @property
    def outlay(self) -> Figure:
        return self.first.indicators.outlay

    @property
    def people(self) -> Figure:
        return self.first.indicators.people

    @property
    def unit_cost(self) -> Figure:
        return self.first.indicators.unit_cost

    @property
    def statements(self) -> dict[str, str]:
        """The decision in a few labeled phrases."""
        statements = {"Spend now": f"{self._spending}. The line then has {self.line}"}
        if self.first.figures.stations:
            statements["Hours"] = str(self.first.hours)
        statements[self.people.label] = self._people
        if self.first.figures.volume:
            statements[self.unit_cost.label] = self._unit_cost
        if self.bought_ahead:
            statements["Bought ahead"] = "; ".join(map(str, self.bought_ahead))
        return statements

    @property
    def line(self) -> str:
        """Its size, and that of the family."""
        figures = self.first.figures
        size = wording.line_size(figures)
        return (
            f"{size} and {wording.count(len(figures.variants), 'variant')}"
            if figures.variants
            else size
        )

    @property
    def outlay_parts(self) -> list[Figure]:
        """Purchases and sales, largest first, and then the other terms. They sum to `outlay`."""
        trades = [
            Figure(item.sentence, item.cost, wording.money)
            for item in self.first.changeover.items
            if item.lead.action in (pb.ACTION_BUY, pb.ACTION_SELL)
        ]
        trades.sort(key=lambda each: -abs(each.value))
        paid = self.first.figures.costs.paid
        others = [
            Figure(wording.COST_TERMS[term], getattr(paid, term), wording.money)
            for term in OUTLAY_TERMS
            if term != "equipment"
        ]
        return [each for each in trades + others if each.value]

    @property
    def _spending(self) -> str:
        outlay = round(self.outlay.value, 2)
        if not outlay:
            return "nothing"
        remark = " (sales bring in more than is spent)" if outlay < 0 else ""
        return f"{self._money(outlay)}{remark}"

    @property
    def _people(self) -> str:
        if self.today is None:
            return str(self.people)
        if self.today.headcount == self.people.value:
            return f"{self.people}, as today"
        return f"{self.people}, against {wording.number(self.today.headcount)} today"

    @property
    def _unit_cost(self) -> str:
        after = self._money(self.unit_cost.value)
        if self.today is None or not self.today.HasField("unit_cost"):
            return f"{after} (materials not included)"
        return (
            f"{after}, against {self._money(self.today.unit_cost)} today (materials not included)"
        )

    def _money(self, amount: float) -> str:
        return wording.money(amount, self.first.request.currency)
