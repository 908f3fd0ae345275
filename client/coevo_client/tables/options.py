"""How to read a request's file, and what to set in the request. Each option is also a flag."""

import dataclasses
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.headings import SECONDS_IN, unit_named
from coevo_client.tables.cells.quantities import Numbers

TASK_TABLE_OPTIONS = ("columns", "time_unit", "in_order", "only", "sheet", "limits", "skills")
TIME_UNITS = tuple(SECONDS_IN)
_FLAGS = {"cycle_seconds": "--cycle-time", "columns": "--column", "limits": "--limit"}
_NUMBERS = Numbers(",", lambda: [])


@dataclass(frozen=True)
class ReadOptions:
    """A time is seconds or text such as `2min`. A share is a fraction or text such as `95%`."""

    cycle_seconds: float | str | None = None
    centers: int | None = None
    demand: float | str | None = None
    available: float | str | None = None
    efficiency: float | str | None = None
    parallel: int | None = None
    max_stations: int | None = None
    max_moves: int | None = None
    on_time: float | str | None = None
    max_overload: float | str | None = None
    insert_stations: bool = False
    max_machine_types: int | None = None
    two_sided: bool = False
    crew: int | None = None

    # A role's column, or its columns, by heading or by number from 1. "": it has none.
    columns: Mapping[str, str | int | Sequence[str | int]] = field(default_factory=dict)
    time_unit: str | None = None
    in_order: bool = False
    only: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    limits: Mapping[str, float | str] = field(default_factory=dict)
    skills: bool = False

    survey: str | os.PathLike[str] | None = None
    price_slope: str | int | None = None
    price_center: float | None = None
    price_unit: float | None = None
    coding: str | None = None
    forced_choice: bool = False
    choice: str | None = None
    holdout: int | None = None

    market_size: float | str | None = None
    max_variants: int | None = None
    production_time: float | str | None = None
    wage: float | str | None = None
    center_cost: float | str | None = None

    demand_spread: float | str | None = None

    def given(self, *names: str) -> list[str]:
        """The flags of those of these options that are set."""
        unset = ReadOptions()
        return [flag_of(name) for name in names if getattr(self, name) != getattr(unset, name)]

    def refuse(self, names: Sequence[str], cause: str) -> None:
        """An option that nothing will read is a fault."""
        for flag in self.given(*names):
            raise invalid("NOT_APPLICABLE", flag, cause)

    def without(self, *names: str) -> "ReadOptions":
        """A copy in which these options are unset."""
        unset = ReadOptions()
        return dataclasses.replace(self, **{name: getattr(unset, name) for name in names})

    def named_columns(self) -> dict[str, list[str]]:
        """For each role that is given, what names its columns."""
        return {
            role: [str(each) for each in ([named] if isinstance(named, str | int) else named)]
            for role, named in self.columns.items()
        }

    def has_crews(self) -> bool:
        """Whether several people may work on one unit at once."""
        return self.two_sided or self.crew is not None

    def takt(self) -> float | None:
        """The cycle time in seconds, as given or as the productive time for each unit."""
        flags = self.given("cycle_seconds", "demand", "centers")
        if len(flags) > 1:
            raise invalid("CONFLICTING_FIELDS", flags[1], f"cannot be given with {flags[0]}")
        if self.efficiency is not None and flags in (["--cycle-time"], ["--centers"]):
            cause = (
                f"cannot be given with {flags[0]}, which is about the line while it runs; "
                "it shortens the takt of --demand and --available"
            )
            raise invalid("CONFLICTING_FIELDS", "--efficiency", cause)
        if self.demand is None and self.available is None:
            return None if self.cycle_seconds is None else self._seconds("cycle_seconds")
        if self.demand is None or self.available is None:
            cause = "give both --demand and --available, as in --demand 450 --available 7.5h"
            raise invalid("MISSING", self.given("demand", "available")[0], cause)
        demand = amount(self.demand, "--demand")
        available = self._seconds("available")
        for flag, value in (("--demand", demand), ("--available", available)):
            if not value > 0:
                raise invalid("NOT_POSITIVE", flag, "must be above 0", f"{value:g}")
        return (self.productive_share() or 1.0) * available / demand

    def productive_share(self) -> float | None:
        """`efficiency` as a fraction, if it is set."""
        fraction = self.share("efficiency")
        if fraction is not None and not 0 < fraction <= 1:
            cause = "must be above 0 and at most 100%"
            raise invalid("OUT_OF_RANGE", "--efficiency", cause, str(self.efficiency))
        return fraction

    def unit(self) -> str:
        """`time_unit` in its short form, or empty."""
        unit = unit_named(self.time_unit or "")
        if self.time_unit and unit not in (*SECONDS_IN, "m:ss", "h:mm", "h:mm:ss"):
            cause = f"must be one of {', '.join(TIME_UNITS)}, mm:ss or hh:mm"
            raise invalid("UNKNOWN_UNIT", "--time-unit", cause, self.time_unit)
        return unit

    def share(self, name: str) -> float | None:
        """The option `name` as a fraction, if it is set."""
        return share(getattr(self, name), flag_of(name))

    def number(self, name: str) -> float | None:
        """The option `name` as a plain number, if it is set."""
        value = getattr(self, name)
        return None if value is None else amount(value, flag_of(name))

    def production_seconds(self) -> float | None:
        """`production_time` in seconds, if it is set."""
        return None if self.production_time is None else self._seconds("production_time")

    def _seconds(self, name: str) -> float:
        value = getattr(self, name)
        try:
            return float(value)
        except ValueError:
            pass
        try:
            return _NUMBERS.seconds(value)
        except CellError:
            cause = "must be seconds, or a time with its unit such as 1.5min or 7.5h"
            raise invalid("NOT_A_TIME", flag_of(name), cause, value) from None


def flag_of(option: str) -> str:
    """The command line's flag for an option."""
    return _FLAGS.get(option) or f"--{option.replace('_', '-')}"


def amount(value: float | str, flag: str) -> float:
    """The plain number that was given with `flag`. Raises InvalidInput."""
    try:
        return _NUMBERS.plain(value)
    except CellError as error:
        raise invalid(error.code, flag, str(error)) from None


def share(value: float | str | None, flag: str) -> float | None:
    """The fraction that was given with `flag`, as 0.1 or 10%. Raises InvalidInput."""
    if not isinstance(value, str):
        return None if value is None else float(value)
    try:
        fraction = _NUMBERS.fraction(value)
    except CellError as error:
        raise invalid(error.code, flag, f"{error}; write 10% or 0.1") from None
    if fraction > 1 and "%" not in value:
        raise invalid("AMBIGUOUS", flag, f"write {value}% if it is a percentage")
    return fraction


def as_flag(flag: str, key: str, value: str) -> str:
    """`--column 'time=Std time'`, to be pasted into a shell."""
    pair = f"{key}={' '.join(value.split())}"
    if re.fullmatch(r"[\w=+./-]+", pair):
        return f"{flag} {pair}"
    # Double quotes also work on Windows.
    return f"{flag} '{pair}'" if re.search(r'["$`!\\]', pair) else f'{flag} "{pair}"'
