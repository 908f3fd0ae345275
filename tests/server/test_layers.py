"""The server's folders import each other one way only."""

import ast
from pathlib import Path

import pytest

import coevo_server

ROOT = Path(coevo_server.__file__).parent
LOWEST_FIRST = ["common", "workers", "solving", "jobs", "rpc"]


def imported_modules(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("folder", sorted(file.parent.name for file in ROOT.glob("*/__init__.py")))
def test_a_folder_imports_only_those_below_it(folder):
    allowed = LOWEST_FIRST[: LOWEST_FIRST.index(folder) + 1]
    for file in (ROOT / folder).rglob("*.py"):
        ours = [name for name in imported_modules(file) if name.startswith("coevo_server.")]
        assert [name for name in ours if name.split(".")[1] not in allowed] == [], file
