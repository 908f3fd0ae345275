"""Each page's commands and programs run in its order, and print what it quotes."""

import csv
import re
import shlex
import shutil

import openpyxl
import pytest

from tests.client.manual.pages import PAGES, ROOT, blocks, commands, shows

FIELD = ROOT / "tests/client/tables/field"
# The files that a page takes the reader to have.
COPIED = {
    "gen_data.json": ROOT / "examples/gen_data.json",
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
# Counted work and a distant time limit, so that no result depends on the machine's speed.
WHOLE_SEARCH = ["--workers", "1", "--time-limit", "600"]
BRIEF_SEARCH = [*WHOLE_SEARCH, "--work-limit", "0.1", "--no-baselines"]
COMMAND = re.compile(r"(?:(?P<variable>\w+)=\$\()?coevo-client (?P<rest>(?!ui\b).*?)(?(1)\))")


def runnable(page):
    return any(
        "read_request(" in block.text or any(COMMAND.fullmatch(c) for c, _ in commands(block))
        for block in blocks(page)
    )


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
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


def run_command(cli, folder, variables, command, quoted):
    words = [variables.get(word, word) for word in shlex.split(command["rest"], comments=True)]
    words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
    stresses = words[0] == "evaluate" and "--demand-spread" in words
    if words[0] == "plan" or words[:2] == ["jobs", "submit"] or stresses:
        words += WHOLE_SEARCH if quoted else BRIEF_SEARCH
    result = cli(*words)
    assert result.exit_code == 0, f"{command[0]}\n{result.output}"
    assert not quoted or shows(quoted, result.output), f"{command[0]}\n{result.output}"
    if target:
        (folder / target).write_text(result.stdout, encoding="utf-8")
    if command["variable"]:
        variables[f"${command['variable']}"] = result.stdout.strip()


@pytest.mark.parametrize("page", [*filter(runnable, PAGES)], ids=lambda page: page.name)
def test_the_pages_commands_run(page, cli, folder):
    variables = {}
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
        for line, quoted in commands(block):
            if command := COMMAND.fullmatch(line):
                run_command(cli, folder, variables, command, quoted)


def test_a_quote_must_be_the_whole_output_but_for_its_dots():
    assert shows("a\n...\nd\n", "a\nb\nc\nd\n")
    assert not any(shows(quoted, "a\nb\n") for quoted in ("a\n", "b\n...\n", "a\n...\nc\n"))
