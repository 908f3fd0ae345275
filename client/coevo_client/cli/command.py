"""What every verb shares: groups of flags, error messages and exit codes."""

import dataclasses
import enum
import inspect
import os
import sys
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand

from coevo_client.errors import CoevoError, InvalidInput, JobConflict, JobNotFound
from coevo_client.terminal.notes import note, note_faults


class Exit(enum.IntEnum):
    DONE = 0
    NO_VALID_PLAN = 1
    BAD_INPUT = 2
    SERVER_FAILED = 3
    BROKEN_PIPE = 141


def new_app(summary: str, epilog: str | None = None) -> typer.Typer:
    """A group of verbs with plain help and without shell completion."""
    return typer.Typer(
        help=summary,
        epilog=epilog,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def verb(app: typer.Typer, name: str) -> Callable[[Callable[..., Exit]], None]:
    """Registers a function. A parameter that is a dataclass stands for that class's flags."""

    def register(function: Callable[..., Exit]) -> None:
        groups: dict[str, Any] = {}
        headings: dict[str, str] = {}
        own: list[inspect.Parameter] = []
        flat: list[inspect.Parameter] = []
        for parameter in inspect.signature(function).parameters.values():
            kind = parameter.annotation
            if inspect.isclass(kind) and dataclasses.is_dataclass(kind):
                groups[parameter.name] = kind
                headings |= _headings_of(kind)
                flat += inspect.signature(kind).parameters.values()
            else:
                own.append(parameter)
                flat.append(parameter)
        # A verb's own flag hides a group's flag of that name, as --limit does in `configurations`.
        taken = {_flag_name(each) for each in own} - {None}
        flat = [each for each in flat if each in own or _flag_name(each) not in taken]

        def run(**values: Any) -> None:
            for key, kind in groups.items():
                names = [each.name for each in dataclasses.fields(kind) if each.name in values]
                values[key] = kind(**{name: values.pop(name) for name in names})
            try:
                code = function(**values)
            except CoevoError as error:
                code = report_error(error)
            except BrokenPipeError:
                # Python would try the pipe once more as it exits.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                code = Exit.BROKEN_PIPE
            raise typer.Exit(code)

        keywords = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat]
        vars(run)["__signature__"] = inspect.Signature(keywords)
        run.__annotations__ = {each.name: each.annotation for each in flat}
        app.command(name, cls=_with_headings(headings), help=inspect.getdoc(function))(run)

    return register


def _headings_of(group: type) -> dict[str, str]:
    """For each flag of a group, the heading of the class that declares it."""
    return {
        name: vars(each)["HEADING"]
        for each in group.__mro__
        if "HEADING" in vars(each)
        for name in inspect.get_annotations(each)
    }


def _with_headings(headings: dict[str, str]) -> type[TyperCommand]:
    """A command whose plain help has its arguments, its own flags, and then each group's."""

    class Command(TyperCommand):
        def format_options(self, ctx: Any, formatter: Any) -> None:
            sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
            for parameter in self.get_params(ctx):
                is_argument = parameter.param_type_name == "argument"
                heading = headings.get(parameter.name or "", "Options")
                if record := parameter.get_help_record(ctx):
                    sections.setdefault("Arguments" if is_argument else heading, []).append(record)
            for heading, records in sections.items():
                if records:
                    with formatter.section(heading):
                        formatter.write_dl(records)

    return Command


def _flag_name(parameter: inspect.Parameter) -> str | None:
    """Inside `Annotated`, typer keeps a flag's first name in `default`."""
    declared = getattr(parameter.annotation, "__metadata__", [None])[0]
    return declared.default if isinstance(declared, typer.models.OptionInfo) else None


def report_error(error: CoevoError) -> Exit:
    """Prints the error, and gives its exit code."""
    if isinstance(error, InvalidInput):
        note_faults(error.faults)
        return Exit.BAD_INPUT
    note(f"Error: {error}")
    return Exit.BAD_INPUT if isinstance(error, JobNotFound | JobConflict) else Exit.SERVER_FAILED
