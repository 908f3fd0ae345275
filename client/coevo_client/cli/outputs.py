"""Output files, checked before the work and written after it, and JSON on stdout."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from google.protobuf.message import Message

from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.atomic import check_writable, write_atomically
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import name_of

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
    """As `check_path`, for JSON or a workbook or else a web page, whose ending must fit."""
    name = name_of(path)
    suffix = path.suffix.lower()
    check_path(path, in_use)
    if page and suffix in (".json", ".xlsx", *_OTHER_FORMATS) and not suffix.startswith(".htm"):
        raise invalid("BAD_OUTPUT", name, "a report is a web page; name it .html")
    if not page and suffix in _OTHER_FORMATS:
        hint = "; --report writes HTML" if suffix.startswith(".htm") else ""
        raise invalid("BAD_OUTPUT", name, f"the output must be .json or .xlsx{hint}")


def check_path(path: Path, in_use: Sequence[Path]) -> None:
    """Refuses a path that cannot be written, or is that of another file of the command."""
    name = name_of(path)
    if str(path) == "-":
        raise invalid("BAD_OUTPUT", name, "give a file's name; --json prints to standard output")
    if any(same_file(path, other) for other in in_use):
        raise invalid("BAD_OUTPUT", name, "would overwrite another file of this command")
    try:
        check_writable(path)
    except OSError as error:
        raise _unwritable(path, error) from None


def save(path: Path, data: bytes) -> None:
    """Replaces the file in one step. Raises InvalidInput."""
    try:
        write_atomically(path, data)
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InvalidInput:
    missing = isinstance(error, FileNotFoundError)
    cause = "its folder does not exist" if missing else (error.strerror or str(error)).lower()
    return invalid("BAD_OUTPUT", name_of(path), f"cannot be written: {cause}")
