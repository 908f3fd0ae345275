"""`evaluate --demand-spread`: keep a plan's first line, and adapt the rest to each future."""

import math

from coevo import v1 as pb
from coevo_client.calls.synchronous import Client
from coevo_client.spread import Spread


def keep_first_line(client: Client, spread: Spread, plan: pb.Plan) -> None:
    """Sets the options of the tree's request. `plan` is valid for the plain forecast."""
    options = spread.request.options
    options.kept_plan.CopyFrom(pb.Plan(generations=plan.generations[:1]))
    options.skip_baselines = True
    if options.start_plan.generations:
        return
    start = _with_more_centers(client, spread, plan)
    if start is not None:
        options.start_plan.CopyFrom(start)


def _with_more_centers(client: Client, spread: Spread, plan: pb.Plan) -> pb.Plan | None:
    """The plan in every branch, with the centers that higher demand needs, if that is valid."""
    answer = client.evaluate(spread.request, spread.in_every_branch(plan))
    if answer.violations:
        for generation in answer.plan.generations[1:]:
            for station in generation.stations:
                if generation.cycle_seconds > 0:
                    load = station.load_seconds + station.safety_seconds
                    needed = math.ceil(load / generation.cycle_seconds - 1e-9)
                    station.centers = max(station.centers, needed)
        answer = client.evaluate(spread.request, answer.plan)
    return None if answer.violations else answer.plan
