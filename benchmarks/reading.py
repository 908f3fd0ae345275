"""CPU seconds to read a plain task table, in each of its common forms.

python benchmarks/reading.py [--tasks 10000]
python benchmarks/reading.py --generated 2000    how many generated tables are read rightly
"""

import argparse
import csv
import importlib
import logging
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import openpyxl

from coevo_client import read_request

Rows = list[list[Any]]
MOST_PREDECESSORS = 3
PREDECESSORS_WITHIN = 50


def tables(tasks: int) -> dict[str, tuple[Rows, dict[str, Any]]]:
    """Each file's name, rows and options."""
    draw = random.Random(1)
    plain: Rows = [["Task", "Description", "Time (s)", "Predecessors"]]
    project: Rows = [["ID", "Task Name", "Duration", "Predecessors", "Outline Level"]]
    bulletin: Rows = [["Sl No", "Operation", "Machine", "SMV"]]
    models: Rows = [["Task", "Model A", "Model B", "Model C", "Predecessors", "Station"]]
    for task in range(1, tasks + 1):
        near = range(max(1, task - PREDECESSORS_WITHIN), task)
        earlier = draw.sample(near, min(len(near), draw.randint(1, MOST_PREDECESSORS)))
        listed, seconds = "; ".join(map(str, earlier)), draw.randint(30, 600) / 10
        plain.append([task, f"Fit part {task}", seconds, listed])
        links = ",".join(f"{each}FS" for each in earlier)
        project.append([task, f"Fit part {task}", f"{seconds} mins", links, 1])
        bulletin.append([task, f"Sew seam {task}", "SNLS", seconds / 50])
        models.append([task, seconds, seconds + 1, seconds + 2, listed, task // 20 + 1])
    return {
        "plain.csv": (plain, {}),
        "plain.xlsx": (plain, {}),
        "project.csv": (project, {}),
        "bulletin.xlsx": (bulletin, {"in_order": True}),
        "models.csv": (models, {}),
    }


def save(path: Path, rows: Rows) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)


def read_generated(count: int) -> None:
    """Exits with 1 if a table is misread, or more than a tenth are refused."""
    sys.path.insert(0, str(Path(__file__).parents[1]))
    outcome = importlib.import_module("tests.client.tables.tasks.generated_tables").outcome
    with tempfile.TemporaryDirectory() as folder:
        outcomes = [outcome(seed, Path(folder)) for seed in range(count)]
    for name, found in Counter(outcomes).most_common():
        print(f"{name:<22}{found:>6,}  first seed: {outcomes.index(name)}")
    sys.exit("misread" in outcomes or outcomes.count("read") < 0.9 * count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, default=10_000)
    parser.add_argument("--generated", type=int, metavar="TABLES")
    arguments = parser.parse_args()
    if arguments.generated:
        read_generated(arguments.generated)
    logging.getLogger("coevo_client").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        for name, (rows, options) in tables(arguments.tasks).items():
            save(path := Path(folder, name), rows)
            started = time.process_time()
            request = read_request(path, cycle_seconds=3600, **options)
            seconds = time.process_time() - started
            print(f"{name:<15}{len(request.balance.tasks):>8,} tasks{seconds:>7.2f} CPU s")


if __name__ == "__main__":
    main()
