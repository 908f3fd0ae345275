"""Writes each problem's table of steps into docs/search.md. With --check it only compares."""

import re
import sys
from pathlib import Path
from typing import Any

from coevo_cp.problems import NAMES, problem_class
from coevo_cp.search import steps
from coevo_cp.search.features import Feature
from coevo_cp.search.steps import Step

PAGE = Path(__file__).parent.parent / "docs" / "search.md"
_GENERATED = re.compile(r"(?<=<!-- steps: generated -->\n).*(?=<!-- steps: end -->)", re.DOTALL)
_METHODS = {
    "auto": steps.AUTO,
    "cp-sat": steps.CP_SAT_ASKED,
    "ga": steps.GENETIC_ASKED,
    "dp": steps.DYNAMIC_ASKED,
}


def _methods(step: Step[Any]) -> str:
    if step.methods == steps.ANY_METHOD:
        return "any"
    return ", ".join(name for name, asked in _METHODS.items() if asked <= step.methods)


def _time(step: Step[Any]) -> str:
    parts = [f"{step.share:.0%}"]
    if step.least_seconds == step.most_seconds:
        return f"{step.most_seconds:g} s"
    if step.least_seconds:
        parts.append(f"at least {step.least_seconds:g} s")
    if step.most_seconds < float("inf"):
        parts.append(f"at most {step.most_seconds:g} s")
    if step.until.__doc__:
        parts.append(f"until {step.until.__doc__}")
    if step.beside:
        parts.append("beside")
    return ", ".join(parts)


def _row(step: Step[Any], known: set[Feature]) -> str:
    finds = ", ".join(str(kind.name).lower() for kind in step.finds)
    declines = ", ".join(f"`{feature}`" for feature in step.supports.declined(known))
    condition = step.when.__doc__ or f"({step.when.__name__} has no docstring)"
    cells = step.name, finds, _methods(step), condition, _time(step), declines
    return f"| {' | '.join(cells)} |"


def _section(name: str) -> str:
    table = problem_class(name).table
    known = {feature for step in table.steps for feature in step.supports.features}
    if name == "reconfiguration":  # it meets surveys only as a part of `coevolution`
        known = {feature for feature in known if not feature.startswith("survey.")}
    limits = table.search.limits  # type: ignore[attr-defined]
    lines = [
        f"### {name}",
        "",
        f"The model is small up to {limits.small:,} decision variables and medium up to "
        f"{limits.medium:,}. It is never built above {limits.largest:,}.",
        "",
        "| step | finds | method | when | time | declines |",
        "| --- | --- | --- | --- | --- | --- |",
        *(_row(step, known) for step in table.steps),
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    page = PAGE.read_text(encoding="utf-8")
    tables = "\n".join(map(_section, NAMES))
    current = _GENERATED.sub(lambda match: tables, page)
    if "--check" not in sys.argv:
        PAGE.write_text(current, encoding="utf-8")
    elif current != page:
        sys.exit("docs/search.md is out of date: run `make docs`")


if __name__ == "__main__":
    main()
