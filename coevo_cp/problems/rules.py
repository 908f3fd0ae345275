"""A request's rules one by one, each in words and with the way to lift it."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_CENTERS
from coevo_cp.lifecycle.hours import calendars_of
from coevo_cp.wording import amount, count, listing

Lift = Callable[[Any], None]

# A limit on hours is lifted by an efficiency that gives so many times the working time.
_AMPLE_TIME = 1000


class Rule:
    """`lift` takes the rule out of a copy of the problem's message.

    A rule without it is part of the question, and is named in every conflict.
    """

    def __init__(self, code: str, message: str, lift: Lift | None, **place: Any) -> None:
        self.text = pb.Violation(code=code, message=message, **place)
        self.lift = lift


def _at(message: Any, path: tuple[str | int, ...]) -> Any:
    return reduce(lambda m, key: m[key] if isinstance(key, int) else getattr(m, key), path, message)


def removal(*path: str | int) -> Lift:
    """Clears the field, or deletes the entry of a list, at the end of `path`."""

    def lift(message: Any) -> None:
        holder = _at(message, path[:-1])
        last = path[-1]
        if isinstance(last, int):
            del holder[last]
        else:
            holder.ClearField(last)

    return lift


def rules_of(message: Any) -> Iterator[Rule]:
    """The rules that problems share. Lift them last to first, so that lists keep their indices."""
    yield from _size_rules(message.line, serial=isinstance(message, pb.Balance | pb.Portfolio))
    yield from _placement_rules(message.line)
    yield from _station_rules(message.line)
    for i, resource in enumerate(getattr(message, "resources", ())):
        if resource.HasField("max_units"):
            text = f"the line may have at most {count(resource.max_units, 'unit')} of {resource.id}"
            yield Rule("MAX_UNITS", text, removal("resources", i, "max_units"))
    for i, variant in enumerate(getattr(message, "required_variants", ())):
        text = f"a variant with {listing(variant.instances)} must be on offer"
        yield Rule("REQUIRED_VARIANT", text, removal("required_variants", i))
    for i, generation in enumerate(getattr(message, "generations", ())):
        yield from _changeover_rules(generation, i)
    if getattr(message, "shift_plans", ()):
        yield from _hours_rules(message)


def _size_rules(line: pb.LineRules, serial: bool) -> Iterator[Rule]:
    if line.HasField("max_centers"):
        text = f"the line may have at most {count(line.max_centers, 'center')}"
        yield Rule("MAX_CENTERS", text, removal("line", "max_centers"))
    if line.HasField("max_workers_per_station"):
        text = f"a station may have at most {count(line.max_workers_per_station, 'worker')}"
        yield Rule("MAX_WORKERS_PER_STATION", text, removal("line", "max_workers_per_station"))
    for i, position in enumerate(line.positions):
        if position.HasField("max_stations"):
            text = f"at most {count(position.max_stations, 'station')} may use {position.id}"
            lift = removal("line", "positions", i, "max_stations")
            yield Rule("POSITION_MAX_STATIONS", text, lift)
    if (line.HasField("max_parallel_centers") or serial) and not line.positions:
        text = f"a station may have at most {count(line.max_parallel_centers or 1, 'center')}"
        yield Rule(
            "MAX_PARALLEL_CENTERS",
            text,
            lambda message: setattr(message.line, "max_parallel_centers", MAX_CENTERS),
        )
    if line.HasField("max_stations"):
        text = f"the line may have at most {count(line.max_stations, 'station')}"
        yield Rule("MAX_STATIONS", text, removal("line", "max_stations"))


def _placement_rules(line: pb.LineRules) -> Iterator[Rule]:
    for i, fixed in enumerate(line.fixed):
        text = f"{fixed.task} is fixed to station {fixed.station}"
        lift = removal("line", "fixed", i)
        yield Rule("FIXED", text, lift, tasks=[fixed.task], station=fixed.station)
    for i, allowed in enumerate(line.allowed):
        text = f"{allowed.task} may stand only at station {' or '.join(map(str, allowed.stations))}"
        yield Rule("ALLOWED", text, removal("line", "allowed", i), tasks=[allowed.task])
    for i, pin in enumerate(line.pins):
        place = {"tasks": pin.tasks, "generation": pin.generation}
        yield Rule("PIN", _pin_in_words(pin), removal("line", "pins", i), **place)
    for i, group in enumerate(line.apart):
        text = f"{listing(group.tasks)} must be at different stations"
        yield Rule("APART", text, removal("line", "apart", i), tasks=group.tasks)
    for i, group in enumerate(line.together):
        text = f"{listing(group.tasks)} must share a station"
        yield Rule("TOGETHER", text, removal("line", "together", i), tasks=group.tasks)


def _pin_in_words(pin: pb.Pin) -> str:
    station = f"station {pin.station}"
    if pin.new_station:
        where = f"after {station}" if pin.station else "at the head of the line"
        station = f"a new station {where}"
    text = f"{listing(pin.tasks)} {'is' if len(pin.tasks) == 1 else 'are'} pinned to {station}"
    text += f" in generation {pin.generation}" if pin.generation else ""
    text += ", with no other task" if pin.whole_station else ""
    return text + "".join(f", {task} by {way}" for task, way in sorted(pin.processes.items()))


def _station_rules(line: pb.LineRules) -> Iterator[Rule]:
    for i, limit in enumerate(line.limits):
        text = f"a station may use at most {amount(limit.max)} of {limit.id}"
        yield Rule("STATION_LIMIT", text, removal("line", "limits", i))
    for i, group in enumerate(line.exclusive):
        most = group.max if group.max > 1 else "one"
        text = f"a station may hold only {most} of {listing(group.resources)}"
        yield Rule("EXCLUSIVE", text, removal("line", "exclusive", i))
    if line.HasField("on_time_probability"):
        text = f"a station must end on time in {100 * line.on_time_probability:g}% of its cycles"
        yield Rule("ON_TIME_PROBABILITY", text, removal("line", "on_time_probability"))
    if line.HasField("max_model_overload"):
        text = f"no model may overload a station by more than {100 * line.max_model_overload:g}%"
        yield Rule("MODEL_OVERLOAD", text, removal("line", "max_model_overload"))


def hours_in_words(shift_plan: str, overtime: float) -> str:
    extra = f"{amount(overtime)} h of overtime a shift" if overtime else "no overtime"
    return f"the shift plan {shift_plan} with {extra}"


def _hours_rules(message: pb.Reconfiguration | pb.Coevolution) -> Iterator[Rule]:
    def lift(index: int) -> Lift:
        return lambda other: setattr(other.generations[index], "efficiency", _AMPLE_TIME)

    for index, calendar in enumerate(calendars_of(message)):
        if calendar.allowed:
            longest = hours_in_words(*max(calendar.options, key=lambda time: time.seconds).hours)
            text = f"the longest hours that generation {index + 1} may work are {longest}"
            yield Rule("LONGEST_HOURS", text, lift(index), generation=index + 1)


def _changeover_rules(generation: Any, index: int) -> Iterator[Rule]:
    for code, field, limit in (
        ("BUDGET", "budget", f"cost at most {amount(generation.budget)}"),
        (
            "MAX_DOWNTIME",
            "max_downtime_seconds",
            f"take at most {amount(generation.max_downtime_seconds)} s",
        ),
        (
            "MAX_TASK_MOVES",
            "max_task_moves",
            f"move at most {count(generation.max_task_moves, 'task')}",
        ),
    ):
        if generation.HasField(field):
            text = f"the changeover into generation {index + 1} may {limit}"
            yield Rule(code, text, removal("generations", index, field), generation=index + 1)
