"""Runs the readers' tests with each of the client's dependencies at its lowest declared version."""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parent.parent
# Without the tests that start a server, whose own dependencies need later versions.
TESTS = ("tests/client/files", "tests/client/tables", "-m=not real_server")


def lowest_versions() -> list[str]:
    """The client's dependencies, each pinned to its lower bound."""
    project = tomllib.loads((ROOT / "client/pyproject.toml").read_text())["project"]
    pins = []
    for requirement in map(Requirement, project["dependencies"]):
        (lowest,) = (each.version for each in requirement.specifier if each.operator == ">=")
        pins.append(f"{requirement.name}=={lowest}")
    return pins


def main() -> int:
    """Puts those versions before the development environment's, which has everything else."""
    with tempfile.TemporaryDirectory() as folder:
        install = ["install", "--quiet", "--no-warn-conflicts", "--target", folder]
        subprocess.run([sys.executable, "-m", "pip", *install, *lowest_versions()], check=True)
        environment = {**os.environ, "PYTHONPATH": folder}
        command = [sys.executable, "-m", "pytest", "-q", *TESTS]
        return subprocess.run(command, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main())
