"""Every setting, read from a flag or else from its COEVO_ variable."""

# ruff: noqa: RUF009  (`_setting` returns a dataclass field)

import argparse
import dataclasses
import ipaddress
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from coevo.limits import MAX_GENERATIONS


class StartError(Exception):
    """The server cannot start as it is set up. The message is for its operator."""


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"


def _address(text: str) -> Address:
    host, _, port = text.rpartition(":")
    if not (host.strip("[]") and port.isdecimal() and int(port) < 2**16):
        raise ValueError("must be HOST:PORT, such as 127.0.0.1:50051")
    return Address(host.strip("[]"), int(port))


def _number(kind: type, low: float, high: float = 1e9) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            noun = "a whole number" if kind is int else "a number"
            raise ValueError(f"must be {noun} from {low:,} to {high:,.0f}")
        return value

    return read


def _choice(choices: Mapping[str, Any]) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if text.lower() not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}")
        return choices[text.lower()]

    return read


_FILE = os.path.expanduser
_COUNT = _number(int, 1)
_SWITCH = _choice({"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False})
_LEVEL = _choice({level: level for level in ("info", "warning", "error")})


def _setting(default: Any, read: Callable[[str], Any], metavar: str, text: str) -> Any:
    return dataclasses.field(default=default, metadata={"read": read, "as": metavar, "help": text})


@dataclass(frozen=True)
class Limits:
    """The largest request that is accepted."""

    max_message_mb: int = _setting(256, _number(int, 1, 2047), "MIB", "largest request")
    max_tasks: int = _setting(50_000, _COUNT, "N", "most tasks, or modules")
    max_generations: int = _setting(MAX_GENERATIONS, _COUNT, "N", "most generations")
    max_respondents: int = _setting(200_000, _COUNT, "N", "most respondents in a survey")
    max_instances: int = _setting(50_000, _COUNT, "N", "most instances in a family")
    max_time_seconds: float = _setting(
        604_800, _number(float, 0.1), "SECONDS", "longest time limit of a search"
    )


@dataclass(frozen=True)
class Settings:
    """The server's settings. None stands for off, or for a default found at the start."""

    limits: Limits = dataclasses.field(default_factory=Limits)
    listen: Address = _setting(
        Address("127.0.0.1", 50051), _address, "HOST:PORT", "where to serve; port 0 picks one"
    )
    http_listen: Address | None = _setting(
        None, _address, "HOST:PORT", "also serve the calls as JSON over HTTP here"
    )
    health_listen: Address | None = _setting(
        None, _address, "HOST:PORT", "also serve health alone here, without TLS"
    )
    metrics_listen: Address | None = _setting(
        None, _address, "HOST:PORT", "serve Prometheus metrics here, over plain HTTP"
    )
    tls_cert: str | None = _setting(None, _FILE, "FILE", "the server's certificate chain, as PEM")
    tls_key: str | None = _setting(None, _FILE, "FILE", "the server's private key, as PEM")
    tls_client_ca: str | None = _setting(
        None, _FILE, "FILE", "require client certificates signed by this authority"
    )
    token_file: str | None = _setting(
        None, _FILE, "FILE", "require one of these bearer tokens, one a line"
    )
    insecure: bool = _setting(
        False, _SWITCH, "", "listen beyond loopback without TLS or without authentication"
    )
    cores: int | None = _setting(
        None, _number(int, 1, 1024), "N", "cores to share out (default: all that are available)"
    )
    solvers: int | None = _setting(
        None, _number(int, 1, 1024), "N", "searches at a time (default: one a core, at most 8)"
    )
    queue_size: int = _setting(32, _number(int, 0), "N", "calls that may wait for a solver")
    request_memory_mb: int | None = _setting(
        None,
        _COUNT,
        "MIB",
        "memory for the requests of waiting and running calls "
        "(default: 10%% of the memory, at most 512)",
    )
    total_solver_memory_mb: int | None = _setting(
        None, _COUNT, "MIB", "memory cap of all solver processes (default: 75%% of the memory)"
    )
    solver_memory_mb: int | None = _setting(
        None, _COUNT, "MIB", "memory cap of one solver process (default: that of all)"
    )
    overrun_seconds: float = _setting(
        5, _number(float, 0.1), "SECONDS", "kill a solver this long after its time limit"
    )
    drain_seconds: float = _setting(
        5, _number(float, 0), "SECONDS", "how long running calls may go on after SIGTERM"
    )
    database: str | None = _setting(
        None,
        str,
        "URL",
        "where jobs are kept: a SQLite file, postgresql://... or none "
        "(default: a file in the user's state directory)",
    )
    job_solvers: int | None = _setting(
        None, _number(int, 1, 1024), "N", "solvers that jobs may take (default: all but one)"
    )
    max_pending_jobs: int = _setting(1000, _COUNT, "N", "most unfinished jobs of one token")
    retention_days: float = _setting(
        30, _number(float, 0, 36_500), "DAYS", "delete a job this long after it ends; 0: never"
    )
    takeover_seconds: float = _setting(
        15, _number(float, 1), "SECONDS", "silence after which others take this server's jobs"
    )
    log_level: str = _setting("info", _LEVEL, "LEVEL", "info, warning or error")
    verbose: bool = _setting(
        False, _SWITCH, "", "also log each search's course, with figures from its request"
    )


def flag(name: str) -> str:
    """A setting's command-line flag."""
    return "--" + name.replace("_", "-")


def variable(name: str) -> str:
    """A setting's environment variable."""
    return "COEVO_" + name.upper()


def _fields(kind: type) -> list[dataclasses.Field[Any]]:
    return [field for field in dataclasses.fields(kind) if field.metadata]


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each setting and limit."""
    for title, kind in (("settings", Settings), ("limits", Limits)):
        group = parser.add_argument_group(title)
        for field in _fields(kind):
            name = flag(field.name)
            text = field.metadata["help"]
            if field.default is False:
                group.add_argument(name, action="store_const", const="true", help=text)
            else:
                default = "" if field.default is None else f" (default: {field.default})"
                group.add_argument(name, metavar=field.metadata["as"], help=text + default)


def _values(kind: type, flags: argparse.Namespace, environ: Mapping[str, str]) -> dict[str, Any]:
    values = {}
    for field in _fields(kind):
        source = flag(field.name)
        text = getattr(flags, field.name)
        if text is None:
            source = variable(field.name)
            text = environ.get(variable(field.name))
        if text is None:
            continue
        # An unset shell variable in `--token-file "$FILE"` must not switch authentication off.
        if not text:
            raise StartError(f"{source} must not be empty")
        try:
            values[field.name] = field.metadata["read"](text)
        except ValueError as error:
            raise StartError(f"{source} {error}, not {text!r}") from None
    return values


def read_settings(flags: argparse.Namespace, environ: Mapping[str, str]) -> Settings:
    """Raises StartError. A private server reads only the limits."""
    limits = Limits(**_values(Limits, flags, environ))
    if not flags.private:
        return Settings(limits, **_values(Settings, flags, environ))
    if given := _values(Settings, flags, {}):
        raise StartError(f"--private cannot be used with {', '.join(map(flag, given))}")
    return Settings(
        limits, listen=Address("127.0.0.1", 0), database="none", queue_size=1024, log_level="error"
    )
