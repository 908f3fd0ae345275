"""Prints the tests nearest to what differs from a commit, by default HEAD. `make check` runs them.

A test is near a source file of its package when its folder or its name is in the file's path.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
TESTS_OF_PACKAGE = {"coevo_cp": "tests/engine", "server": "tests/server", "client": "tests/client"}
# For source that no test is named after: a test that reaches it.
REACHED_BY = {
    "lifecycle": "reconfiguration",
    "balancing": "balance",
    "checks": "faults",
    "coevo_server": "planning",
    "cells": "tasks",
    "tables": "round_trip",
}
# It plans every example through the command line and a server.
ALWAYS = ["tests/client/test_examples.py", "tests/test_packaging.py"]


def changed_since(commit: str) -> list[Path]:
    listings = (["diff", "--name-only", commit], ["ls-files", "--others", "--exclude-standard"])
    names = [subprocess.check_output(["git", *each], cwd=ROOT, text=True) for each in listings]
    return [Path(name) for name in "".join(names).splitlines()]


def tests_near(file: Path) -> set[Path]:
    if file.parts[0] == "tests":
        return {file} if file.match("test_*.py") and (ROOT / file).exists() else set()
    if file.suffix == ".md":
        return {Path("tests/client/manual/test_links.py")}
    if file.parts[0] not in TESTS_OF_PACKAGE:
        return set()
    folder = Path(TESTS_OF_PACKAGE[file.parts[0]])
    words = set(file.with_suffix("").parts[1:])
    words |= {REACHED_BY[word] for word in words & REACHED_BY.keys()}
    tests = [test.relative_to(ROOT) for test in (ROOT / folder).rglob("test_*.py")]
    return {test for test in tests if words & {test.parent.name, test.stem.removeprefix("test_")}}


if __name__ == "__main__":
    changed = changed_since(sys.argv[1] if sys.argv[1:] else "HEAD")
    print(*sorted({*map(Path, ALWAYS)}.union(*map(tests_near, changed))))
