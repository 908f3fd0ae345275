"""Lines on stderr, and the guard that keeps users' text from steering a terminal."""

import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coevo import v1 as pb

# Control characters, line separators, and the marks that reorder a line's other text.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def escape_controls(text: str) -> str:
    """One line in which an escape code is shown and not obeyed."""
    one_line = re.sub(r"\r\n|[\t\r\n]", " ", text)
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), one_line)


def note(text: str) -> None:
    """One line on stderr."""
    print(escape_controls(text), file=sys.stderr, flush=True)


def note_faults(faults: Iterable["pb.Fault"]) -> None:
    """An error with each fault's place, cause and value, on stderr."""
    lines = []
    for fault in faults:
        line = f"{fault.field}: {fault.message}" if fault.field else fault.message
        repeated = repr(fault.value) in fault.message or fault.value in ("", fault.message)
        lines.append(line if repeated else f"{line} (got {fault.value})")
    lines = list(dict.fromkeys(lines))  # Each branch of a spread repeats the forecast's faults.
    if len(lines) == 1:
        note(f"Error: {lines[0]}")
        return
    note(f"Error: the input has {len(lines):,} faults.")
    for line in lines:
        note(f"  {line}")
