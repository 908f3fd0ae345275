"""Warnings about stations that fit on average, but not for some model or some options."""

from collections.abc import Iterator, Sequence

from coevo import v1 as pb
from coevo_cp.line.workload import centers_for
from coevo_cp.wording import amount, exceeded, listing


def overload_warnings(message: pb.Balance, line: pb.GenerationPlan) -> list[str]:
    """None with a limit, since the overloads that are left are then those that the user allows."""
    cycle = line.cycle_seconds
    if message.line.HasField("max_model_overload") or not cycle:
        return []
    fitting = [s for s in line.stations if 0 < s.centers >= centers_for(s.load_seconds / cycle)]
    return [*_by_models(message, fitting, cycle), *_by_options(message, fitting, cycle)]


def _by_models(message: pb.Balance, stations: Sequence[pb.Station], cycle: float) -> Iterator[str]:
    for number, model in enumerate(message.models):
        loads = [(station, station.model_loads[number].load_seconds) for station in stations]
        loads = [(s, seconds) for s, seconds in loads if centers_for(seconds / cycle) > s.centers]
        if loads:
            worst, seconds = max(loads, key=lambda load: load[1] / load[0].centers)
            overloaded = _which_fit([station for station, _ in loads])
            takes = _takes(seconds, worst, cycle)
            yield f"Model {model.name or model.id} overloads {overloaded} on average: it {takes}."


def _by_options(message: pb.Balance, stations: Sequence[pb.Station], cycle: float) -> Iterator[str]:
    if overloaded := [station for station in stations if station.over_cycle_share]:
        worst = max(overloaded, key=lambda station: station.peak_load_seconds / station.centers)
        names = {option.id: option.name or option.id for option in message.product_options}
        options = listing(names[id_] for id_ in worst.peak_options)
        yield (
            f"Some units overload {_which_fit(overloaded)} on average: one with {options} "
            f"{_takes(worst.peak_load_seconds, worst, cycle)}."
        )


def _which_fit(stations: Sequence[pb.Station]) -> str:
    ids = listing(station.name or station.id for station in stations)
    return f"stations {ids}, which fit" if len(stations) > 1 else f"station {ids}, which fits"


def _takes(seconds: float, station: pb.Station, cycle: float) -> str:
    allowed = exceeded(station.centers * cycle, seconds)
    name = station.name or station.id
    return f"takes {amount(seconds)} s at station {name}, which has {allowed} s for a unit"
