"""JSON text to plain values, with the line, the column and the likely cause of a syntax error."""

import json
import re
from typing import Any

from coevo_client.errors import invalid

_CAUSES = (
    (r",\s*", r"[\]}]", "a comma may not come before a closing bracket"),
    ("", r"//|/\*|#", "JSON has no comments"),
    ("", "['\u2018\u2019\u201c\u201d\u201e]", 'text must stand in straight double quotes (")'),
    ("", "```", "remove the lines with ``` around the JSON"),
    ("", "\u00a0", "this is a non-breaking space; type an ordinary one"),
    (r"\d,", r"\d", "write a number with a decimal point and no thousands separator"),
    ("", r"(True|False|None)\b", "write true, false and null in lower case"),
    ("", r"\s*\Z", "the file ends too early"),
)


class Members(list[tuple[str, Any]]):
    """A JSON object as its pairs, so that a repeated name is seen."""


def parse(text: str, name: str) -> Members:
    """The one object that the file `name` holds. Raises InvalidInput."""
    if not text.strip():
        raise invalid("EMPTY_FILE", name, "the file is empty")
    text = re.sub(r"\r\n?", "\n", text)
    try:
        value = json.loads(text, object_pairs_hook=Members, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        start = max(error.pos - error.colno + 1, error.pos - 30)
        near = text[start : error.pos + 30].split("\n")[0].strip()
        raise invalid("BAD_JSON", place, f"broken JSON: {_cause(error)}", near) from None
    except RecursionError:
        raise invalid("BAD_JSON", name, "brackets are nested too deeply") from None
    if not isinstance(value, Members):
        raise invalid("WRONG_TYPE", name, "must hold one JSON object, in { }", shown(value))
    return value


def shown(value: Any) -> str:
    """A value as the file has it, cut short."""
    if isinstance(value, list):
        return "{...}" if isinstance(value, Members) else "[...]"
    text = printable(json.dumps(value, ensure_ascii=False))
    return text if len(text) <= 80 else text[:77] + "..."


def printable(text: str) -> str:
    """JSON can spell half a surrogate pair, which protobuf cannot hold."""
    return text.encode(errors="backslashreplace").decode()


def _integer(digits: str) -> float:
    """Python refuses to read an integer of thousands of digits."""
    return int(digits) if len(digits) < 20 else float(digits)


def _cause(error: json.JSONDecodeError) -> str:
    before = error.doc[max(0, error.pos - 200) : error.pos]
    after = error.doc[error.pos :]
    for ending, start, cause in _CAUSES:
        if re.search(rf"(?:{ending})\Z", before) and re.match(start, after):
            return cause
    said = re.sub(r"( starting)? at$", "", error.msg)
    return (
        "there is more text after the last }"
        if said == "Extra data"
        else said[0].lower() + said[1:]
    )
