"""What a controller asks of an evaluated plan, as fields of a response."""

from coevo import v1 as pb
from coevo.payback import set_payback
from coevo_cp.lifecycle.cash_flow import cash_flow
from coevo_cp.lifecycle.lifecycle import Lifecycle


def add_business_case(
    life: Lifecycle, response: pb.SolveResponse | pb.EvaluateResponse, profit: bool
) -> None:
    """Add the cash flows of the plan, its scenarios and its baselines, and today's figures."""
    if len(life.existing.line.centers):
        response.today.CopyFrom(_today(life))
    if not response.HasField("plan"):
        return
    horizon = life.horizon
    plan = response.plan
    expected = dict(enumerate(horizon.probability.tolist()))
    response.cash_flow.extend(cash_flow(horizon, plan, expected, profit))
    for scenario, path in zip(response.scenarios, horizon.paths, strict=True):
        scenario.cash_flow.extend(cash_flow(horizon, plan, dict.fromkeys(path, 1.0), profit))
    if isinstance(response, pb.SolveResponse):
        alternatives = [response.least_outlay] if response.HasField("least_outlay") else []
        for baseline in (*response.baselines, *alternatives):
            baseline.cash_flow.extend(cash_flow(horizon, baseline.plan, expected, profit))
            set_payback(baseline, response)


def _today(life: Lifecycle) -> pb.Today:
    existing = life.existing
    today = pb.Today(headcount=existing.headcount)
    if existing.units_per_second:
        plain = life.economy.calendars[0].plain
        fixed_costs = existing.headcount / plain.shifts * plain.labor + plain.overhead
        units = existing.units_per_second * plain.seconds
        today.unit_cost = fixed_costs / units + existing.process_cost
    return today
