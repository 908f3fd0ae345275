"""A false proof of CP-SAT is challenged and dropped."""

import math
from dataclasses import replace

import pytest
from ortools.sat.python.cp_model import CpModel

import coevo_cp
from coevo import v1 as pb
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, cost, minimize, settings
from tests.engine.support import COUNTED, case, plan_of, request_of

# With a hint, these settings prove that nothing is better than it.
FALSE_PROOFS = replace(settings.DEFAULT, parameters={"fix_variables_to_their_hinted_value": True})
DROPPED = "dropped a proof from CP-SAT"


class Covering:
    """The least 3x + 5y with 2x + 5y >= 12 is 13, at x = 1 and y = 2."""

    def __init__(self):
        self.model = CpModel()
        self.x = self.model.new_int_var(0, 9, "")
        self.y = self.model.new_int_var(0, 9, "")
        self.model.add(2 * self.x + 5 * self.y >= 12)
        self.costs = []
        self.bounds = []

    def minimize(self, budget, hint, chosen=FALSE_PROOFS):
        return minimize(
            self.model,
            Cost([(3, self.x), (5, self.y)]),
            budget,
            lambda value: self.costs.append(value(3 * self.x + 5 * self.y)),
            self.bounds.append,
            hint=zip((self.x, self.y), hint, strict=True),
            settings=chosen,
        )


@pytest.mark.parametrize("hint", [(6, 0), (0, 0)], ids=["optimal", "infeasible"])
def test_a_false_proof_is_dropped_and_the_search_goes_on(hint, caplog):
    covering = Covering()
    outcome = covering.minimize(Budget(300, work=10), hint)
    assert (outcome.finished, outcome.bound) == (True, 13)
    assert covering.costs[-1] == 13
    assert covering.bounds == [13]
    assert DROPPED in caplog.text


def test_a_true_proof_stands(caplog):
    outcome = Covering().minimize(Budget(300, work=10), (6, 0), settings.DEFAULT)
    assert (outcome.finished, outcome.bound) == (True, 13)
    assert not caplog.text


def test_a_search_that_its_own_result_has_ended_is_challenged_too():
    covering = Covering()
    budget = Budget(300, work=10).until(lambda: bool(covering.costs))
    outcome = covering.minimize(budget, (6, 0))
    assert covering.costs[-1] == 13
    assert (outcome.finished, outcome.bound) == (False, -math.inf)


def test_a_cancelled_search_is_not_challenged():
    covering = Covering()
    covering.minimize(Budget(300, 10, lambda: bool(covering.costs)).until(lambda: False), (6, 0))
    assert covering.costs == [18]


def test_counted_work_repeats_with_the_challenge():
    budgets = [Budget(300, work=10), Budget(300, work=10)]
    for budget in budgets:
        Covering().minimize(budget, (6, 0))
    assert budgets[0].used == budgets[1].used > 0


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        minimize(Covering().model, Cost(), Budget(300), lambda value: 1 / 0)


@pytest.mark.parametrize(
    ("name", "probing"),
    [("p_risk_weight", 2), ("p_risk_weight_resale", 2), ("m_uneven_weights_no_budget", 0)],
)
def test_the_challenge_alone_catches_the_false_proofs_of_presolve(
    name, probing, monkeypatch, caplog
):
    """OR-Tools 9.15 fails on these with the largest coefficients and its whole presolve."""
    monkeypatch.setattr(cost, "_PRECISION", 1e-30)
    faulty = {"catch_sigint_signal": False, "cp_model_probing_level": probing}
    monkeypatch.setattr(settings, "_ALWAYS", faulty)
    options = {"method": "METHOD_CP_SAT", "work_limit": 2, "skip_baselines": True}
    request = request_of(case(name), **options, **COUNTED)
    witness = coevo_cp.evaluate(request, plan_of(case(f"{name}.witness")))
    response = coevo_cp.solve(request)
    assert DROPPED in caplog.text
    assert response.status == pb.STATUS_OPTIMAL
    assert response.objective == pytest.approx(witness.objective)
