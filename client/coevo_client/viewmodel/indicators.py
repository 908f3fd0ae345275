"""A generation's key figures: the one table of their labels, formats and better directions."""

import math
from functools import partial
from typing import NamedTuple

from coevo import v1 as pb
from coevo.cost_terms import OPERATING_TERMS, OUTLAY_TERMS
from coevo_client.messages import moved_tasks
from coevo_client.viewmodel.figures import Better, Figure
from coevo_client.viewmodel.violations import pace_of
from coevo_client.wording import (
    duration,
    hours,
    money,
    number,
    pace_name,
    percent,
    seconds,
    sentence_case,
)
from coevo_client.wording.names import center_noun

whole_number = partial(number, decimals=0)


class Indicators(NamedTuple):
    volume: Figure
    cycle_time: Figure
    stations: Figure
    centers: Figure
    workers: Figure
    slowest_station: Figure
    efficiency: Figure
    idle_time: Figure
    smoothness: Figure
    variants: Figure
    market_share: Figure
    downtime: Figure
    tasks_moved: Figure
    shifts: Figure
    overtime: Figure
    people: Figure
    outlay: Figure
    unit_cost: Figure


def indicators_of(request: pb.SolveRequest, generation: pb.GenerationPlan) -> Indicators:
    """A figure that the problem does not have is 0."""
    line = generation.line
    business = generation if generation.shifts else _as_in_later_releases(generation)
    paces = map(pace_of, generation.stations)
    return Indicators(
        volume=Figure("Volume", generation.volume, whole_number),
        cycle_time=Figure(sentence_case(pace_name(request)), generation.cycle_seconds, seconds),
        stations=Figure("Stations", len(generation.stations)),
        centers=Figure(
            f"{sentence_case(center_noun(request))}s", line.centers, number, Better.LOWER
        ),
        workers=Figure("Workers", line.staffed_centers, number, Better.LOWER),
        slowest_station=Figure("Slowest station", max(paces, default=0), seconds, Better.LOWER),
        efficiency=Figure("Line efficiency", line.efficiency, percent, Better.HIGHER),
        idle_time=Figure("Idle time per cycle", line.idle_seconds, seconds, Better.LOWER),
        smoothness=Figure("Smoothness index", line.smoothness_seconds, seconds, Better.LOWER),
        variants=Figure("Variants", len(generation.variants)),
        market_share=Figure("Market share", generation.market.share, percent, Better.HIGHER),
        downtime=Figure("Downtime", generation.downtime_seconds, duration, Better.LOWER),
        tasks_moved=Figure("Tasks moved", moved_tasks(generation), number, Better.LOWER),
        shifts=Figure("Shifts", business.shifts),
        overtime=Figure("Overtime a shift", generation.overtime_hours, hours, Better.LOWER),
        people=Figure("People", business.headcount, number, Better.LOWER),
        outlay=Figure("Outlay", business.outlay, money, Better.LOWER),
        unit_cost=Figure("Cost of a unit", business.unit_cost, money, Better.LOWER),
    )


def _as_in_later_releases(generation: pb.GenerationPlan) -> pb.GenerationPlan:
    """The figures that a response from before shift plans lacks."""
    paid = generation.costs.paid
    operating = math.fsum(getattr(paid, term) for term in OPERATING_TERMS)
    return pb.GenerationPlan(
        shifts=1,
        headcount=generation.line.staffed_centers,
        outlay=math.fsum(getattr(paid, term) for term in OUTLAY_TERMS),
        unit_cost=operating / generation.volume if generation.volume else 0,
    )
