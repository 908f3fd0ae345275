"""How the objective moves when one assumption does, and whether the first line still holds."""

from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.wording import percent, sentence_case


class Case(NamedTuple):
    """One assumption, changed one way."""

    figures: pb.SensitivityCase
    # The change of the objective with the plan's first line kept, and with the best first line.
    # None where there is no such plan.
    kept: float | None
    best: float | None

    @property
    def change(self) -> str:
        """Such as "+20%"."""
        return f"{'+' if self.figures.change > 0 else '-'}{percent(abs(self.figures.change))}"

    @property
    def label(self) -> str:
        return f"{_assumption(self.figures)} {self.change}"

    @property
    def remark(self) -> str:
        """What becomes of the first line."""
        if self.best is None:
            remark = "no plan was found"
        elif self.kept is None:
            remark = "needs another first line"
        elif self.figures.first_line_differs:
            remark = "another first line is better"
        else:
            remark = "the first line stays"
        return "undecided: the search was cut short" if self.figures.cut_short else remark


class Swing(NamedTuple):
    """One assumption, with its cases from the lowest to the highest."""

    label: str
    cases: list[Case]

    @property
    def changes(self) -> list[float]:
        """Every change of the objective that is known, and 0 for the plan as it is."""
        known = (x for case in self.cases for x in (case.kept, case.best) if x is not None)
        return [0.0, *known]


def swings(response: pb.SolveResponse) -> list[Swing]:
    """The assumption that moves the objective most comes first."""
    cases: dict[str, list[Case]] = {}
    for each in sorted(response.sensitivity, key=lambda each: each.change):
        kept = each.kept_objective - response.objective if each.HasField("kept_objective") else None
        best = each.best_objective - response.objective if each.HasField("best_objective") else None
        cases.setdefault(_assumption(each), []).append(Case(each, kept, best))
    found = [Swing(label, own) for label, own in cases.items()]
    return sorted(found, key=lambda swing: min(swing.changes) - max(swing.changes))


def _assumption(case: pb.SensitivityCase) -> str:
    return sentence_case(case.assumption.replace("_", " "))
