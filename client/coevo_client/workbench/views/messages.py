"""The readers' and the server's messages in the page's words: labels, and not flags or fields."""

import re

from coevo_client.wording import with_labels

_FLAG = re.compile(
    r"""--([a-z]+(?:-[a-z]+)*)(?: ("[^"]*=[^"]*"|'[^']*=[^']*'|\S+=[^\s;,]*[^\s;,.]|N\b))?"""
)
_ADJACENT_FLAGS = re.compile(rf"{_FLAG.pattern}(?= --)")
# The menu above a column of a task table.
ROLES = {
    "ignore": "Not used",
    "task": "Task id",
    "name": "Name",
    "time": "Time",
    "unit": "Unit of the time",
    "predecessors": "Predecessors",
    "successors": "Successors",
    "order": "Sequence",
    "station": "Today's station",
    "allowed": "Allowed stations",
    "stddev": "Standard deviation",
    "model": "A model's time",
    "worker": "A worker's time",
    "batch": "Units per time",
    "quantity": "Times per unit",
    "observation": "An observed time",
    "rating": "Rating",
    "allowance": "Allowance",
    "resource": "Tool or machine",
    "category": "Value-added or not",
    "side": "Side of the line",
    "workers": "Workers at once",
    "option": "Option",
    "take_rate": "Take rate",
}
# For each flag, the control that does its job.
_CONTROLS = {
    "column": "the menu above a column",
    "time-unit": "“Times are in”",
    "only": "“Rows”",
    "in-order": "the box “Each row must follow the row before it”",
    "skills": "the role “A worker's time”",
    "sheet": "“Sheet”",
    "encoding": "“Encoding”",
    "cycle-time": "“Takt”",
    "centers": "“Centers”",
    "parallel": "“Most centers at a station”",
    "max-moves": "“Most task moves”",
    "volume": "“Units a year”",
    "wage": "“Wage per hour”",
    "shifts": "“Shifts”",
    "efficiency": "“Efficiency”",
    "demand-spread": "“Futures”",
    "crew": "“Workers on a unit” under “Balance once”",
    "two-sided": "the box “The line is two-sided” under “Balance once”",
}


def page_words(text: str) -> str:
    """A flag that has no control is said to belong to the command line."""
    text = _ADJACENT_FLAGS.sub(r"\g<0> and", text)
    worded = with_labels(_FLAG.sub(_control, text))
    return worded.replace("give the box", "tick the box")


def _control(found: re.Match[str]) -> str:
    if found[1] not in _CONTROLS:
        return f"{found[0]} (with coevo-client ui FILE)"
    key, _, value = (found[2] or "").strip("\"'").partition("=")
    if value in ("", "HEADING", "VALUE", "A+B"):
        return _CONTROLS[found[1]]
    if found[1] == "column":
        return f"“{value}” the role {ROLES.get(key, key)}"
    return f"{_CONTROLS[found[1]]} ({key}: {value})"
