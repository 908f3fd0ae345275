"""The measurements of docs/benchmarks.md, and the cases that they share with the tests."""

from pathlib import Path

CASES = Path(__file__).parent / "cases"
