"""A proof that holds only with the pins says so in every output."""

import openpyxl

from tests.client.support import BALANCE, PINNED

PROOF = "It is proven that no plan with these pins is better."


def test_every_output_of_the_command_line_qualifies_a_proof_with_pins(cli, write, tmp_path):
    write("in.json", PINNED)
    printed = cli("plan", "in.json", "-o", "plan.xlsx", "--report", "plan.html").stdout
    job = cli("jobs", "watch", cli("jobs", "submit", "in.json").stdout.strip()).stdout
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[0]
    report = (tmp_path / "plan.html").read_text("utf-8")
    for text in printed, job, str(list(sheet.values)), report:
        assert PROOF in text
        assert "Station 3: C" in text
        assert "Optimal plan" not in text
    assert "No plan with these pins can beat" in report


def test_a_saved_proof_is_not_repeated_once_its_pins_are_gone(cli, write):
    cli("plan", write("in.json", PINNED), "-o", "plan.json")
    assert PROOF in cli("report", "in.json", "plan.json").stdout
    assert "proven" not in cli("report", write("free.json", BALANCE), "plan.json").stdout
