"""Which figures the evaluator's violations are about. No figure is judged a second time here."""

import math
from collections.abc import Mapping, Sequence

from coevo import v1 as pb


def exceeded_limits(station: pb.Station, violations: Sequence[pb.Violation]) -> set[str]:
    """Ids of the limits that the station's own `violations` are about."""
    ratios = {each.id: _ratio(each) for each in station.limits}
    return _worst(ratios, violations, "STATION_LIMIT")


def pace_of(station: pb.Station) -> float:
    """The time between two units that the station needs."""
    if station.schedule:
        return max(each.end_seconds for each in station.schedule)
    return station.load_seconds / station.centers if station.centers else 0.0


def over_seconds(station: pb.Station, cycle: float, violations: Sequence[pb.Violation]) -> float:
    """By how much a center's work passes the cycle, if the station's `violations` say it does."""
    if all(each.code != "STATION_OVERLOADED" for each in violations):
        return 0.0
    return pace_of(station) + station.safety_seconds / max(1, station.centers) - cycle


def unmet_demands(
    demand: Mapping[str, float], supply: Mapping[str, float], violations: Sequence[pb.Violation]
) -> set[str]:
    """Ids of the instances that a portfolio's `violations` are about."""
    shortfalls = {id_: share - supply.get(id_, 0.0) for id_, share in demand.items()}
    return _worst(shortfalls, violations, "DEMAND_NOT_MET")


def _ratio(limit: pb.LimitUse) -> float:
    if limit.max:
        return limit.used / limit.max
    return math.inf if limit.used else 0.0


def _worst(excess: Mapping[str, float], violations: Sequence[pb.Violation], code: str) -> set[str]:
    """A violation carries no id, but n violations of a kind are about the n largest excesses."""
    broken = sum(each.code == code for each in violations)
    return set(sorted(excess, key=excess.__getitem__, reverse=True)[:broken])
