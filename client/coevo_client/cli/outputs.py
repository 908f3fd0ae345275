"""Output files, checked before the work and written after it, and JSON on stdout."""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from google.protobuf.message import Message

from coevo import v1 as pb
from coevo_client.cli.flags import OutputFlags
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.atomic import check_writable, write_atomically
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import name_of
from coevo_client.terminal.notes import note

# JSON under such a name would only mislead.
_OTHER_FORMATS = (".csv", ".tsv", ".xls", ".xlsm", ".ods", ".html", ".htm", ".pdf", ".alb", ".in2")


def print_json(message: Message, zeros: bool = True) -> None:
    """Without `zeros`, fields at their default are left out."""
    print_bytes(to_json(message, zeros=zeros).encode())


def print_bytes(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def same_file(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


def check_target(path: Path, in_use: Sequence[Path] = (), page: bool = False) -> None:
    """Refuses a path that cannot be written, has the wrong ending, or is another file's."""
    name = name_of(path)
    suffix = path.suffix.lower()
    if str(path) == "-":
        raise invalid("BAD_OUTPUT", name, "give a file's name; --json prints to standard output")
    if any(same_file(path, other) for other in in_use):
        raise invalid("BAD_OUTPUT", name, "would overwrite another file of this command")
    if page and suffix in (".json", ".xlsx", *_OTHER_FORMATS) and not suffix.startswith(".htm"):
        raise invalid("BAD_OUTPUT", name, "a report is a web page; name it .html")
    if not page and suffix in _OTHER_FORMATS:
        hint = "; --report writes HTML" if suffix.startswith(".htm") else ""
        raise invalid("BAD_OUTPUT", name, f"the output must be .json or .xlsx{hint}")
    try:
        check_writable(path)
    except OSError as error:
        raise _unwritable(path, error) from None


def check_targets(flags: OutputFlags, in_use: Sequence[Path]) -> None:
    """Checks the paths of --output and --report, which may not be the same."""
    if flags.output:
        check_target(flags.output, in_use)
    if flags.report:
        check_target(flags.report, [*in_use, *filter(None, [flags.output])], page=True)


def save(path: Path, data: bytes) -> None:
    """Replaces the file in one step. Raises InvalidInput."""
    try:
        write_atomically(path, data)
    except OSError as error:
        raise _unwritable(path, error) from None


def deliver(
    flags: OutputFlags,
    request: pb.SolveRequest,
    response: pb.SolveResponse,
    evaluation: pb.EvaluateResponse | None = None,
) -> None:
    """Saves and prints a search's or an evaluation's answer. Neither failure stops the other."""
    answer = evaluation or response
    violations = evaluation.violations if evaluation else ()
    try:
        if flags.output and not is_workbook(flags.output):
            save(flags.output, to_json(answer).encode())
        elif flags.output and response.HasField("plan"):
            from coevo_client.tables import plan_workbook

            save(flags.output, plan_workbook(request, response, violations))
        elif flags.output:
            note(f"Note: there is no plan, so {flags.output} was not written.")
        if flags.report:
            from coevo_client.report import render

            save(flags.report, render(request, response, violations).encode())
    except Exception:
        _save_backup(answer)
        raise
    finally:
        if flags.as_json:
            print_json(answer)
        else:
            from coevo_client.terminal.page import Page
            from coevo_client.terminal.results import show_response

            show_response(Page(flags.full), request, response, violations)


def _save_backup(answer: Message) -> None:
    """An hour's search must not be lost to a full disk or a file that Excel holds open."""
    try:
        with tempfile.NamedTemporaryFile(prefix="coevo-", suffix=".json", delete=False) as file:
            file.write(to_json(answer).encode())
    except OSError:
        return
    note(f"Note: an output could not be written. The answer is kept in {file.name}.")


def _unwritable(path: Path, error: OSError) -> InvalidInput:
    missing = isinstance(error, FileNotFoundError)
    cause = "its folder does not exist" if missing else (error.strerror or str(error)).lower()
    return invalid("BAD_OUTPUT", name_of(path), f"cannot be written: {cause}")
