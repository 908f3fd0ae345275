"""The flags that several verbs share."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

LARGEST = 2**31 - 1


def flag(name: str, metavar: str | None, text: str, *aliases: str, **more: Any) -> Any:
    return typer.Option(name, *aliases, metavar=metavar, help=text, **more)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


class Method(enum.StrEnum):
    AUTO = "auto"
    CP_SAT = "cp-sat"
    GENETIC = "ga"
    DYNAMIC_PROGRAMMING = "dp"


AsJson = Annotated[bool, flag("--json", None, "Print only the answer, as JSON.")]
Full = Annotated[bool, flag("--full", None, "Do not cut long tables and lists short.")]
JobId = Annotated[str, argument("ID", "The id that `jobs submit` printed.")]
PlanFile = Annotated[Path, argument("PLAN", "A plan, a saved response or a plan workbook.")]


@dataclass
class RequestFlags:
    file: Annotated[
        Path, argument("FILE", "The request: .json, .xlsx, .csv, .alb or .IN2. - is stdin.")
    ]
    cycle_time: Annotated[
        float | None, flag("--cycle-time", "S", "Balance for this cycle time, in seconds.")
    ] = None
    centers: Annotated[
        int | None, flag("--centers", "N", "Balance for the shortest cycle with N centers.")
    ] = None
    survey: Annotated[
        Path | None, flag("--survey", "FILE", "Take the respondents from a utility export.")
    ] = None


@dataclass
class SearchFlags:
    """Each replaces the same option in the request."""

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


@dataclass
class OutputFlags:
    as_json: AsJson = False
    output: Annotated[
        Path | None, flag("--output", "FILE", "Save the answer as .json or .xlsx.", "-o")
    ] = None
    report: Annotated[Path | None, flag("--report", "FILE", "Save an HTML report.")] = None
    full: Full = False


@dataclass
class JobOutputFlags:
    as_json: AsJson = False
    output: Annotated[
        Path | None, flag("--output", "FILE", "Save the job's response as JSON.", "-o")
    ] = None
    full: Full = False


@dataclass
class ServerFlags:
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
