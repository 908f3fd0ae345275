"""Each page's commands and programs run in its order, and print what it quotes."""

import csv
import json
import re
import shutil

import openpyxl
import pytest

from tests.client.manual.pages import PAGES, ROOT, blocks, commands, shows
from tests.client.manual.shell import Shell, runner_of

# What a test cannot run: the script of CI that does, and what it has in the command's place.
RUN_BY_CI = {
    r"make demo": (".ci/run", "make demo"),
    r"make test": (".ci/run", "make test"),
    r"docker build": ("scripts/check_container.sh", "buildah build"),
    r"docker run": ("scripts/check_container.sh", "buildah run"),
    r"cd integrations/node": ("scripts/check_node_client.sh", "cd integrations/node"),
    r"npm install": ("scripts/check_node_client.sh", "npm install"),
    r"node plan\.js": ("scripts/check_node_client.sh", "node plan.js"),
}
# A block in any other language, or in none, could hide a command or an output.
LANGUAGES = {"sh", "console", "python", "json", "csv", "cells", "js", "nginx"}

FIELD = ROOT / "tests/client/tables/field"
# The files that a page takes the reader to have.
COPIED = {
    "desk.json": FIELD / "desk.json",
    "utilities.xlsx": FIELD / "raw_and_rescaled.xlsx",
    "utilities.csv": FIELD / "price_as_slope.csv",
    "desks.csv": FIELD / "price_as_amounts.csv",
}
WRITTEN = {
    "TONGE70.IN2": "2\n100\n90\n1,2\n-1,-1\n",
    "plpo.xlsx": "PLNNR,VORNR,LTXA1,BMSCH,VGW03,VGE03\n50002,10,Cut,1,40,S\n50003,10,Turn,1,99,S",
    "operations.xlsx": "Sequence,Operation,Bill of Material,Work Center,Duration\n"
    "10,Cut,Chair,A,0.5\n20,Weld,Chair,A,0.7\n10,Turn,Stool,A,9",
    "Routing.csv": "Routing Name,Operation,Operation Time,Sequence ID\nChair,Cut,0.5,1\n,Weld,1,2",
    "schedule.xlsx": (FIELD / "project_outline.csv").read_text(),
}
BRIEF_OPTIONS = {"work_limit": 0.1, "workers": 1, "skip_baselines": True}


def commands_of(page):
    return [command for block in blocks(page) for command, _ in commands(block)]


def runnable(page):
    has_program = any("read_request(" in block.text for block in blocks(page))
    return has_program or any(map(runner_of, commands_of(page)))


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    request = json.loads((ROOT / "examples/gen_data.json").read_text())
    (tmp_path / "gen_data.json").write_text(json.dumps(request | {"options": BRIEF_OPTIONS}))
    for name, source in COPIED.items():
        shutil.copy(source, tmp_path / name)
    for name, text in WRITTEN.items():
        if name.endswith(".xlsx"):
            book = openpyxl.Workbook()
            for row in csv.reader(text.splitlines()):
                book.active.append(row)
            book.save(tmp_path / name)
        else:
            (tmp_path / name).write_text(text)
    return tmp_path


def fill_in(path, rows):
    """Enters each value under its sheet, row and column."""
    book = openpyxl.load_workbook(path)
    for text in rows.splitlines():
        name, row, column, value = (each.strip() for each in text.strip("|").split("|"))
        header, *others = book[name].rows
        (cells,) = (each for each in others if str(each[0].value) == row)
        cells[[each.value for each in header].index(column)].value = float(value)
    book.save(path)


@pytest.mark.parametrize("page", [*filter(runnable, PAGES)], ids=lambda page: page.name)
def test_the_pages_commands_run(page, cli, folder, real_server_ports, monkeypatch):
    shell = Shell(cli, folder, real_server_ports, monkeypatch)
    for block in blocks(page):
        if block.language == "cells":
            fill_in(folder / block.file, block.text)
        elif block.file.startswith("examples/"):
            assert block.text == (ROOT / block.file).read_text(encoding="utf-8")
        elif block.file:
            (folder / block.file).write_text(block.text, encoding="utf-8")
        elif block.language == "python" and "read_request(" in block.text:
            exec(block.text, {})
        elif block.language == "json" and block.text.startswith("{\n"):
            assert cli("validate", "-", input=block.text).exit_code == 0, block.text
        for command, quoted in commands(block):
            if runner_of(command):
                shell.run(command, quoted)


def test_every_command_is_run_here_or_by_ci():
    others = [each for page in PAGES for each in commands_of(page) if not runner_of(each)]
    assert [each for each in others if not any(re.match(x, each) for x in RUN_BY_CI)] == []
    assert [start for start in RUN_BY_CI if not any(re.match(start, x) for x in others)] == []
    assert {block.language for page in PAGES for block in blocks(page)} <= LANGUAGES


@pytest.mark.parametrize(("script", "text"), RUN_BY_CI.values(), ids=list(RUN_BY_CI))
def test_ci_runs_what_the_tests_leave_to_it(script, text):
    def code(path):
        return re.sub(r"(?m)^\s*#.*", "", (ROOT / path).read_text())

    assert text in code(script)
    assert script == ".ci/run" or script in code(".ci/run")


def test_a_quote_must_be_the_whole_output_but_for_its_dots():
    assert shows("a\n...\nd\n", "a\nb\nc\nd\n")
    assert not any(shows(quoted, "a\nb\n") for quoted in ("a\n", "b\n...\n", "a\n...\nc\n"))
