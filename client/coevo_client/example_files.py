"""The starter requests that come with the package."""

from pathlib import Path

from coevo_client.errors import invalid

SUMMARIES = {
    "gen_data": "reconfiguration: a running line through three changeovers, at the least cost",
    "next_model": "reconfiguration: a line with its prices and shifts, and its next two models",
    "uncertain": "reconfiguration: what to build now, when demand may or may not grow",
    "automation": "reconfiguration: what to automate, and from which generation on",
    "design": "the variants and the line with the most profit",
    "balance": "the fewest centers for a cycle time",
    "two_sided": "balance: a trailer that two people build at once, one on each side",
    "options": "balance: a seat whose options have take rates, with a limit on the peak load",
    "portfolio": "variants and rates that meet demand on an efficient line",
    "coevolution": "every generation's variants and line, chosen together",
    "next_family": "coevolution: the best next family that today's line can build",
}
TABLES = {"routing": "a task table as .csv: a line as it runs today"}
# A wheel carries the checkout's `examples` folder inside the package.
_PACKAGE = Path(__file__).parent
_FOLDER = (_PACKAGE if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent.parent) / "examples"


def find(name: str) -> Path:
    """The file of the example of this name. Raises InvalidInput where there is none."""
    stem = name.lower().removesuffix(".json").removesuffix(".csv").replace("-", "_")
    stem = "gen_data" if stem == "reconfiguration" else stem
    if stem in TABLES:
        return _FOLDER / f"{stem}.csv"
    if stem not in SUMMARIES:
        message = f"there is no example {name!r}; the examples are {', '.join(SUMMARIES | TABLES)}"
        raise invalid("UNKNOWN_ID", "", message)
    return _FOLDER / f"{stem}.json"
