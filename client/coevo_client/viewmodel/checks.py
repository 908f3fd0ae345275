"""What a planner checks at each station beside its load, as columns of a table of stations."""

from collections.abc import Sequence
from typing import NamedTuple

from coevo_client.viewmodel.stations import StationView
from coevo_client.wording import number, percent

_NEARLY_CERTAIN = 0.999


class Check(NamedTuple):
    heading: str
    # One for each station.
    cells: list[str]


def station_checks(stations: Sequence[StationView], with_peak_model: bool) -> list[Check]:
    """Only those that some station has a figure for."""
    checks = []
    if with_peak_model:
        checks.append(Check("Heaviest model", [_peak(each) for each in stations]))
    if any(each.figures.HasField("peak_load_seconds") for each in stations):
        figures = [each.figures for each in stations]
        checks.append(Check("Peak (s)", [number(each.peak_load_seconds) for each in figures]))
        over = [percent(each.over_cycle_share) for each in figures]
        checks.append(Check(f"Units over {stations[0].pace_name}", over))
    if any(each.figures.HasField("on_time_probability") for each in stations):
        checks.append(Check("On time", [_on_time(each) for each in stations]))
    limits = {limit.figures.id: limit.name for each in stations for limit in each.limits}
    for id_, name in limits.items():
        checks.append(Check(name, [_use(each, id_) for each in stations]))
    return checks


def _peak(station: StationView) -> str:
    """The heaviest model's load, as a share of the station's time."""
    if station.available_seconds <= 0:
        return ""
    heaviest = max((each.seconds for each in station.model_loads), default=0.0)
    return percent(heaviest / station.available_seconds)


def _on_time(station: StationView) -> str:
    if not station.figures.HasField("on_time_probability"):
        return ""
    chance = station.figures.on_time_probability
    return f">{percent(_NEARLY_CERTAIN)}" if chance > _NEARLY_CERTAIN else percent(chance)


def _use(station: StationView, limit: str) -> str:
    for each in station.figures.limits:
        if each.id == limit:
            return f"{number(each.used)}/{number(each.max)}"
    return ""
