"""The two distributions and the lock file agree with each other and with the code."""

import ast
import sys
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
WHOLE, CLIENT = (
    tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    for folder in (ROOT, ROOT / "client")
)


def installed_with(requirements):
    """The names of these distributions and of all that they need."""
    found = set()
    pending = [(Requirement(text), "") for text in requirements]
    while pending:
        wanted, extra = pending.pop()
        if wanted.marker is None or wanted.marker.evaluate({"extra": extra}):
            found.add(canonicalize_name(wanted.name))
            needs = map(Requirement, metadata.requires(wanted.name) or [])
            pending += [(need, each) for need in needs for each in wanted.extras or [""]]
    return found


def imported_below(*folders):
    names = set()
    for file in (file for folder in folders for file in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names


def test_the_client_is_a_part_of_the_whole():
    assert CLIENT["version"] == WHOLE["version"]
    assert set(CLIENT["dependencies"]) <= set(WHOLE["dependencies"])


def test_the_client_alone_brings_all_that_it_imports_and_no_solver():
    brought = installed_with(CLIENT["dependencies"])
    providers = metadata.packages_distributions()
    imported = imported_below("client/coevo_client", "proto") - {"coevo", "coevo_client"}
    lacking = [m for m in imported if not brought & {*map(canonicalize_name, providers.get(m, []))}]
    assert lacking == []
    assert not brought & {"numpy", "numba", "ortools", "dbos"}


def test_the_lock_file_meets_every_requirement():
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    locked = dict(line.split("==") for line in lines if not line.startswith("#"))
    for wanted in map(Requirement, WHOLE["dependencies"]):
        assert locked[canonicalize_name(wanted.name)] in wanted.specifier, wanted.name
