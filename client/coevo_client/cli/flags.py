"""The flags that several verbs share. The help shows each class's under its HEADING."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

LARGEST = 2**31 - 1


def flag(name: str, metavar: str | None, text: str, *aliases: str, **more: Any) -> Any:
    """An option, for use inside `Annotated`. `text` is its help."""
    return typer.Option(name, *aliases, metavar=metavar, help=text, **more)


def argument(metavar: str, text: str) -> Any:
    """A positional argument, for use inside `Annotated`."""
    return typer.Argument(metavar=metavar, help=text, show_default=False)


class Method(enum.StrEnum):
    AUTO = "auto"
    CP_SAT = "cp-sat"
    GENETIC = "ga"
    DYNAMIC_PROGRAMMING = "dp"


AsJson = Annotated[bool, flag("--json", None, "Print only the answer, as JSON.")]
Full = Annotated[bool, flag("--full", None, "Do not cut long tables and lists short.")]
Efficiency = Annotated[
    str | None,
    flag("--efficiency", "SHARE", "The part of the working time that makes good units: 85%."),
]
Generation = Annotated[
    int, flag("--generation", "N", "The generation, from 1.", min=1, max=LARGEST)
]
JobId = Annotated[str, argument("ID", "The id that `jobs submit` printed.")]
PlanFile = Annotated[Path, argument("PLAN", "A plan, a saved response or a plan workbook.")]


# The flags about a request have the names of their fields in ReadOptions.


@dataclass(kw_only=True)
class GoalFlags:
    HEADING = "What to balance for"
    cycle_seconds: Annotated[
        str | None, flag("--cycle-time", "TIME", "Balance for this cycle time: 90, or 1.5min.")
    ] = None
    centers: Annotated[
        int | None, flag("--centers", "N", "Balance for the shortest cycle with N centers.")
    ] = None
    demand: Annotated[
        str | None, flag("--demand", "N", "Balance for the takt of N units in --available.")
    ] = None
    available: Annotated[
        str | None, flag("--available", "TIME", "The working time for --demand: 7.5h.")
    ] = None
    efficiency: Efficiency = None


@dataclass(kw_only=True)
class RuleFlags:
    HEADING = "Rules of the line"
    parallel: Annotated[int | None, flag("--parallel", "N", "Most centers at a station.")] = None
    max_stations: Annotated[
        int | None, flag("--max-stations", "N", "Most stations of the line.", min=1)
    ] = None
    max_moves: Annotated[
        int | None, flag("--max-moves", "N", "Most tasks that leave today's station.")
    ] = None
    insert_stations: Annotated[
        bool, flag("--insert-stations", None, "A new station may stand between two of today's.")
    ] = False
    on_time: Annotated[
        str | None, flag("--on-time", "SHARE", "Least chance that a station ends on time: 95%.")
    ] = None
    max_machine_types: Annotated[
        int | None,
        flag("--max-machine-types", "N", "Most kinds of tool at a station.", min=1, max=LARGEST),
    ] = None


@dataclass(kw_only=True)
class MixFlags:
    HEADING = "Crews, models and options"
    two_sided: Annotated[
        bool, flag("--two-sided", None, "People work on the left and on the right of one unit.")
    ] = False
    crew: Annotated[
        int | None, flag("--crew", "N", "Most people who work on one unit at a station.")
    ] = None
    max_overload: Annotated[
        str | None, flag("--max-overload", "SHARE", "How far one unit may pass the cycle: 10%.")
    ] = None
    skills: Annotated[
        bool, flag("--skills", None, "The table has a column of times for each worker.")
    ] = False


@dataclass(kw_only=True)
class TableFlags:
    HEADING = "How to read a task table"
    columns: Annotated[
        list[str] | None,
        flag(
            "--column",
            "ROLE=HEADING",
            "A table's column, by heading or number. Repeatable; A+B sums times. Roles: task, "
            "name, time, observation, unit, quantity, batch, rating, allowance, predecessors, "
            "successors, order, station, allowed, stddev, limit, model, worker, resource, "
            "category, side, workers, option, take_rate, option_group, ignore.",
        ),
    ] = None
    time_unit: Annotated[
        str | None, flag("--time-unit", "UNIT", "Of a table's times that have none: s, min, h.")
    ] = None
    in_order: Annotated[bool, flag("--in-order", None, "Each row follows the one before.")] = False
    only: Annotated[
        list[str] | None, flag("--only", "HEADING=VALUE", "Read only these rows. Repeatable.")
    ] = None
    sheet: Annotated[str | None, flag("--sheet", "NAME", "The sheet that has the table.")] = None
    encoding: Annotated[
        str | None, flag("--encoding", "NAME", "A text file's encoding, such as cp1251.")
    ] = None
    limits: Annotated[
        list[str] | None,
        flag("--limit", "HEADING=MAX", "The most of a column's sum at a station. Repeatable."),
    ] = None


@dataclass(kw_only=True)
class SurveyFlags:
    HEADING = "Customers"
    survey: Annotated[
        Path | None,
        flag(
            "--survey",
            "FILE",
            "Take the respondents from a utility export. The request may then be a cost list.",
        ),
    ] = None
    price_slope: Annotated[
        str | None, flag("--price-slope", "COLUMN", "The export's column of price coefficients.")
    ] = None
    price_center: Annotated[
        float | None, flag("--price-center", "C", "The price at which their utility is 0.")
    ] = None
    price_unit: Annotated[
        float | None,
        flag("--price-unit", "U", "The money that a coefficient is for. Default: 1."),
    ] = None
    coding: Annotated[
        str | None,
        flag(
            "--coding",
            "sum|dummy",
            "The export's level without a column: minus the others' sum, or 0.",
        ),
    ] = None
    forced_choice: Annotated[
        bool, flag("--forced-choice", None, "Buying nothing is no option.")
    ] = False
    choice: Annotated[
        str | None, flag("--choice", "first|logit|rfc", "How respondents choose. Default: first.")
    ] = None
    holdout: Annotated[
        int | None, flag("--holdout", "K", "Estimate the profit from new respondents, in K folds.")
    ] = None


@dataclass(kw_only=True)
class DesignFlags:
    HEADING = "Figures of a design"
    market_size: Annotated[
        str | None, flag("--market-size", "N", "A design's units if every respondent buys.")
    ] = None
    max_variants: Annotated[
        int | None, flag("--max-variants", "N", "Most variants of a design or portfolio.")
    ] = None
    production_time: Annotated[
        str | None, flag("--production-time", "TIME", "A design's time to make them: 2000h.")
    ] = None
    wage: Annotated[str | None, flag("--wage", "MONEY", "A design's wage per hour.")] = None
    center_cost: Annotated[
        str | None, flag("--center-cost", "MONEY", "A design's cost of one center.")
    ] = None


@dataclass(kw_only=True)
class FutureFlags:
    HEADING = "Futures"
    demand_spread: Annotated[
        str | None, flag("--demand-spread", "SHARE", "Later demand may be this far off: 30%.")
    ] = None


@dataclass(kw_only=True)
class RequestFlags(
    FutureFlags, DesignFlags, SurveyFlags, TableFlags, MixFlags, RuleFlags, GoalFlags
):
    """A request's file, and all that says how to read it or what to set in it."""

    file: Annotated[
        Path,
        argument("FILE", "The request: .json, .xlsx, .xls, .ods, .csv, .alb or .IN2. - is stdin."),
    ]


@dataclass(kw_only=True)
class NewFlags(TableFlags, RuleFlags):
    """Those of a request's flags that bear on routings."""


@dataclass
class ProjectFlags:
    HEADING = "The project"
    output: Annotated[Path, flag("--output", "FILE", "Save it as .xlsx or .json.", "-o")]
    overwrite: Annotated[bool, flag("--overwrite", None, "Replace FILE if it exists.")] = False
    add_to: Annotated[
        Path | None,
        flag("--add-to", "PROJECT", "Keep this project's prices, and add each table to it."),
    ] = None


@dataclass
class PlantFlags:
    HEADING = "The plant's figures"
    volume: Annotated[
        str | None,
        flag("--volume", "N,N", "Units a year: today's, then each generation's. Or one for all."),
    ] = None
    years: Annotated[
        str | None, flag("--years", "N,N", "Each generation's length, or one for all. Default: 1.")
    ] = None
    wage: Annotated[str | None, flag("--wage", "MONEY", "For one worker's hour.")] = None
    shifts: Annotated[int, flag("--shifts", "N", "Today's shifts a day: 1, 2 or 3.")] = 1
    efficiency: Efficiency = None
    discount_rate: Annotated[str | None, flag("--discount-rate", "SHARE", "A year: 8%.")] = None


@dataclass
class SearchFlags:
    """Each replaces the same option in the request."""

    HEADING = "Search"
    time_limit: Annotated[
        float | None, flag("--time-limit", "S", "Seconds for the search. Default: 30.")
    ] = None
    method: Annotated[
        Method | None, flag("--method", None, "How to search. Default: auto.", case_sensitive=False)
    ] = None
    seed: Annotated[
        int | None, flag("--seed", "N", "Seed of the random choices.", min=0, max=LARGEST)
    ] = None
    workers: Annotated[
        int | None, flag("--workers", "N", "Most cores to use. Default: all.", min=0, max=LARGEST)
    ] = None
    gap: Annotated[
        float | None, flag("--gap", "FRACTION", "Stop this close to the bound: 0.01 is 1%.")
    ] = None
    work_limit: Annotated[
        float | None, flag("--work-limit", "UNITS", "Stop by counted work, for a repeatable run.")
    ] = None
    start_plan: Annotated[
        Path | None, flag("--start-plan", "PLAN", "Start from a plan; the result is no worse.")
    ] = None
    no_baselines: Annotated[
        bool, flag("--no-baselines", None, "Leave out the comparison with usual practice.")
    ] = False
    sensitivity: Annotated[
        bool,
        flag("--sensitivity", None, "Also try wage, prices, volume and rate 20% lower and higher."),
    ] = False
    verbose: Annotated[
        bool, flag("--verbose", None, "Show what the search tries and finds, and why it stops.")
    ] = False


@dataclass
class OutputFlags:
    HEADING = "Output"
    as_json: AsJson = False
    output: Annotated[
        Path | None,
        flag(
            "--output", "FILE", "Save the answer as .json or .xlsx, or a task table as .csv.", "-o"
        ),
    ] = None
    write_back: Annotated[
        Path | None,
        flag("--write-back", "FILE", "Save a task table in its own format, with the new stations."),
    ] = None
    report: Annotated[Path | None, flag("--report", "FILE", "Save an HTML report.")] = None
    full: Full = False


@dataclass
class SheetFlags:
    HEADING = "Station sheets"
    station_sheets: Annotated[
        bool, flag("--sheets", None, "Write the Yamazumi chart and a page for each station.")
    ] = False
    generation: Generation = 1
    revision: Annotated[str, flag("--revision", "TEXT", "Printed on each sheet.")] = ""


@dataclass
class JobOutputFlags:
    HEADING = "Output"
    as_json: AsJson = False
    output: Annotated[
        Path | None, flag("--output", "FILE", "Save the job's response as JSON.", "-o")
    ] = None
    full: Full = False


@dataclass
class ServerFlags:
    HEADING = "Server"
    server: Annotated[
        str | None, flag("--server", "HOST:PORT", "The server to call.", envvar="COEVO_SERVER")
    ] = None
    token_file: Annotated[
        Path | None, flag("--token-file", "FILE", "A file with the token. Default: COEVO_TOKEN.")
    ] = None
    tls: Annotated[
        bool, flag("--tls", None, "Use TLS, as the next three imply.", envvar="COEVO_CLIENT_TLS")
    ] = False
    ca_cert: Annotated[
        Path | None, flag("--ca-cert", "PEM", "The authority to trust.", envvar="COEVO_CA_CERT")
    ] = None
    client_cert: Annotated[
        Path | None, flag("--client-cert", "PEM", "Your certificate.", envvar="COEVO_CLIENT_CERT")
    ] = None
    client_key: Annotated[
        Path | None, flag("--client-key", "PEM", "Its private key.", envvar="COEVO_CLIENT_KEY")
    ] = None
