import pytest

from coevo import v1 as pb
from coevo_client.viewmodel.comparison import Comparison
from coevo_client.viewmodel.figures import Better, Figure
from coevo_client.viewmodel.plan import PlanView
from tests.client import plants
from tests.client.support import BALANCE

MINUS = "\N{MINUS SIGN}"


@pytest.mark.parametrize(
    ("value", "better", "text", "tone"),
    [
        (6, Better.LOWER, f"{MINUS}2 (25%)", "better"),
        (6, Better.HIGHER, f"{MINUS}2 (25%)", "worse"),
        (10, Better.HIGHER, "+2 (25%)", "better"),
        (10, Better.NEITHER, "+2 (25%)", "neutral"),
        (8 + 1e-12, Better.LOWER, "", "same"),
    ],
)
def test_a_difference_from_eight(value, better, text, tone):
    difference = Figure("", value, better=better).difference_from(8, relative=True)
    assert (str(difference), difference.tone) == (text, tone)
    assert str(difference.at_best()) == (f"at best {text}" if tone == "better" else text)


def balanced(*stations, violations=()):
    line = [{"tasks": list(tasks)} for tasks in stations]
    return PlanView(*plants.evaluated(plants.request_of(**BALANCE), line), violations)


@pytest.mark.parametrize(
    ("violations", "cut_short", "tone"),
    [([], False, "better"), ([], True, "neutral"), ([pb.Violation()], False, "neutral")],
)
def test_only_a_valid_plan_gains_and_only_over_a_finished_search(violations, cut_short, tone):
    plan = balanced("A", "BC", violations=violations)
    comparison = Comparison(plan, balanced("A", "B", "C"), cut_short)
    (centers,) = (row for row in comparison.line(1) if row.figure.label == "Centers")
    assert (centers.figure.value, centers.other.value) == (2, 3)
    assert {comparison.objective().tone, centers.difference.tone} == {tone}


def test_a_number_of_centers_is_not_compared_with_a_cycle_time():
    assert Comparison(balanced("A", "BC"), PlanView(*plants.skilled_workers())).objective() is None
