"""The verbs, their files and their exit codes."""

import json
import re
import tempfile

import grpc
import pytest

from benchmarks import CASES
from coevo import v1 as pb
from coevo_client import read_plan, read_request
from coevo_client.cli import outputs
from tests.client.support import BALANCE, refuse_as_busy

THESIS = CASES / "plan_thesis_1.json"
RESULT = pb.SolveResponse(
    status=pb.STATUS_OPTIMAL,
    objective=2,
    plan={"generations": [{"stations": [{"centers": 2, "tasks": ["A", "B", "C"]}]}]},
)


def plan_of(*stations):
    return {"generations": [{"stations": [{"centers": 1, "tasks": list(s)} for s in stations]}]}


def answering(*events):
    return lambda *_: iter([pb.SolveStreamResponse(**event) for event in events])


@pytest.fixture
def line(write):
    return write("line.json", BALANCE)


def test_a_saved_plan_evaluates_to_its_objective_and_starts_a_search(cli, tmp_path):
    planned = cli("plan", THESIS, "--json", "-o", "plan.json")
    response = json.loads(planned.stdout)
    assert (planned.exit_code, response["status"], response["gap"]) == (0, "STATUS_OPTIMAL", 0)
    assert (tmp_path / "plan.json").read_text() == planned.stdout
    evaluated = json.loads(cli("evaluate", THESIS, "plan.json", "--json").stdout)
    assert (evaluated["objective"], evaluated["violations"]) == (response["objective"], [])
    again = cli("plan", THESIS, "--start-plan", "plan.json", "-o", "plan.json", "--no-baselines")
    assert f"Optimal plan: net present cost {response['objective']:,.2f}." in again.stdout


@pytest.mark.parametrize("saved", ["plan.json", "plan.xlsx"])
def test_a_saved_evaluation_keeps_its_hours(cli, write, tmp_path, saved):
    request = json.loads((CASES / "five_percent_more.json").read_text()) | {"title": "Line 3"}
    stations = [{"id": str(n), "centers": 1, "tasks": [f"T{n}"]} for n in range(1, 5)]
    plan = {"generations": [{"stations": stations, "overtime_hours": h} for h in (0, 0.5)]}
    file = write("line.json", request)
    first = cli("evaluate", file, write("start.json", plan), "--json", "-o", saved)
    assert [each.overtime_hours for each in read_plan(tmp_path / saved).generations] == [0, 0.5]
    assert cli("evaluate", file, saved, "--json").stdout == first.stdout


def test_sensitivity_is_asked_for_by_its_flag(run, scripted):
    sent = []

    def solve(request, context):
        sent.append(request.options.sensitivity)
        yield pb.SolveStreamResponse(result=RESULT)

    server = scripted(SolveStream=solve)
    for flags in [], ["--sensitivity"]:
        run("plan", THESIS, "--json", "--server", server, *flags)
    assert sent == [False, True]


def test_the_report_of_an_older_response_gets_its_cash_flow(cli, write, tmp_path):
    saved = json.loads(cli("plan", THESIS, "--json", "--no-baselines").stdout)
    cli("report", THESIS, write("new.json", saved))
    del saved["cash_flow"]
    cli("report", THESIS, write("old.json", saved))
    assert (tmp_path / "old.html").read_text() == (tmp_path / "new.html").read_text()


def test_efficiency_shortens_the_takt_or_is_set_beside_the_working_time(line):
    takt = {"demand": 450, "available": "7.5h"}
    assert read_request(line, efficiency="85%", **takt).balance.cycle_seconds == 51
    generations = read_request(THESIS, efficiency=0.9).reconfiguration.generations
    assert {each.efficiency for each in generations} == {0.9}
    assert read_request(CASES / "design_chair.json", efficiency="90%").design.efficiency == 0.9


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("85% --cycle-time 60", "cannot be given with --cycle-time"),
        ("85% --centers 3", "cannot be given with --centers"),
        ("85%", "needs --demand and --available"),
        ("85 --demand 4 --available 1h", "write 85% if"),
        ("0 --demand 4 --available 1h", "must be above 0"),
        ("101% --demand 4 --available 1h", "at most 100%"),
    ],
)
def test_an_efficiency_that_cannot_apply_is_refused(run, line, flags, cause):
    result = run("convert", line, "--efficiency", *flags.split())
    assert result.exit_code == 2
    assert cause in " ".join(result.stderr.split())


def test_flags_replace_the_files_options_and_keep_the_others(run, scripted, write):
    sent = []

    def solve(request, context):
        sent.append(request)
        yield pb.SolveStreamResponse(result=RESULT)

    file = write("line.json", BALANCE | {"options": {"seed": 9, "genetic": {"population_size": 5}}})
    start = write("start.json", plan_of("A", "BC"))
    flags = (
        "--time-limit 2.5 --method ga --seed 0 --workers 1 --gap 0.01 --work-limit 3 --centers 4"
    )
    more = "--no-baselines", "--start-plan", start, "--server", scripted(SolveStream=solve)
    assert run("plan", file, *flags.split(), *more).exit_code == 0
    assert sent[0].balance.WhichOneof("given") == "centers"
    assert sent[0].options == pb.Options(
        time_limit_seconds=2.5,
        method=pb.METHOD_GENETIC,
        workers=1,
        relative_gap=0.01,
        work_limit=3,
        skip_baselines=True,
        start_plan=plan_of("A", "BC"),
        genetic={"population_size": 5},
    )


@pytest.mark.parametrize("verb", ["plan", "validate"])
def test_the_files_faults_and_the_servers_come_in_one_run_without_echoes(cli, write, verb):
    tasks = [
        {"id": "A", "secnds": 6},
        {"id": "B", "seconds": True, "after": ["Z"]},
        {"id": 3, "seconds": -4},
        {"id": "D", "seconds": 1, "after": ["3"]},
        "E",
    ]
    result = cli(verb, write("in.json", {"balance": {"tasks": tasks, "cycle_seconds": "x"}}))
    assert (result.exit_code, result.stdout) == (2, "")
    assert sorted(re.findall(r"in\.json: balance\.(\S+):", result.stderr)) == [
        "cycle_seconds",
        "tasks[0].secnds",
        "tasks[1].after[0]",
        "tasks[1].seconds",
        "tasks[2].id",
        "tasks[2].seconds",
        "tasks[4]",
    ]


def test_more_faults_than_a_refusal_holds_are_all_shown(cli, write):
    tasks = [{"id": f"T{i}", "seconds": -1} for i in range(300)]
    result = cli("plan", write("in.json", {"balance": {"tasks": tasks, "centers": 2}}))
    assert (result.exit_code, result.stderr.count("(got -1)")) == (2, 300)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["plan", "line.json", "--time-limit", "-1"], "--time-limit: must be above 0"),
        (["plan", "line.json", "--cycle-time", "nan"], "--cycle-time: must be a finite"),
        (["plan", "line.json", "--cycle-time", "5", "--centers", "2"], "cannot be given with"),
        (["plan", "line.json", "--start-plan", "odd.json"], "odd.json: plan.generations[0]"),
        (["plan", THESIS, "--centers", "2"], "does not apply to a reconfiguration"),
        (["plan", "gen_data.json"], "`coevo-client example gen_data -o gen_data.json`"),
        (["plan", "."], "is a directory"),
        (["evaluate", "line.json", "odd.json"], "odd.json: plan.generations[0].stations[0]"),
        (["evaluate", "line.json", "none.json"], "none.json: no such file"),
        (["configurations", THESIS, "--generation", "99"], "--generation: "),
        (["example", "nothing"], "the examples are gen_data"),
        (["convert", "line.json", "line.json"], "would overwrite"),
    ],
)
def test_bad_input_names_its_place(cli, line, write, arguments, expected):
    write("odd.json", plan_of("X"))
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert expected in result.stderr


@pytest.mark.parametrize(
    "flags",
    [
        ["-o", "missing/plan.json"],
        ["-o", "line.json"],
        ["-o", "plan.csv"],
        ["-o", "."],
        ["--report", "missing/plan.html"],
        ["--report", "plan.xlsx"],
        ["-o", "plan", "--report", "plan"],
    ],
)
def test_a_bad_output_is_refused_before_the_search(run, line, dead_address, flags):
    result = run("plan", line, *flags, "--server", dead_address)
    assert (result.exit_code, result.stderr.startswith(f"Error: {flags[-1]}: ")) == (2, True)


def test_a_result_survives_a_failed_write(run, line, scripted, monkeypatch, tmp_path):
    def full_disk(path, data):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(outputs, "write_atomically", full_disk)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    address = scripted(SolveStream=answering({"result": RESULT}))
    result = run("plan", line, "-o", "plan.json", "--server", address)
    assert (result.exit_code, result.stdout.startswith("Optimal plan")) == (2, True)
    assert read_plan(re.search(r"kept in (\S+)\.\n", result.stderr)[1]) == RESULT.plan


def test_a_plan_survives_a_broken_connection(run, line, scripted, tmp_path):
    def solve(request, context):
        yield pb.SolveStreamResponse(improved=RESULT)
        context.abort(grpc.StatusCode.UNAVAILABLE, "gone")

    result = run("plan", line, "-o", "plan.json", "--server", scripted(SolveStream=solve))
    assert (result.exit_code, "gone" in result.stderr) == (3, True)
    assert read_plan(tmp_path / "plan.json") == RESULT.plan


def test_without_a_server_the_code_is_3_unless_the_file_is_bad(run, line, write, dead_address):
    result = run("plan", line, "--server", dead_address)
    assert (result.exit_code, dead_address in result.stderr) == (3, True)
    assert run("plan", write("bad.json", {"x": 1}), "--server", dead_address).exit_code == 2


def test_a_busy_server_is_waited_for_with_the_token(run, line, scripted, write):
    tokens = []

    def solve(request, context):
        tokens.append(dict(context.invocation_metadata())["authorization"])
        if len(tokens) == 1:
            refuse_as_busy(context, 0.01)
        yield pb.SolveStreamResponse(result=RESULT)

    file = write("token", "# for the ERP\r\nabc\r\n".encode("utf-16"))
    result = run("plan", line, "--token-file", file, "--server", scripted(SolveStream=solve))
    assert (result.exit_code, tokens) == (0, ["Bearer abc"] * 2)
    assert "The server is busy" in result.stderr


def test_no_plan_and_broken_rules_exit_with_1(cli, line, write):
    for verb in ("plan", "validate"):
        result = cli(verb, line, "--cycle-time", 5)
        assert (result.exit_code, "plan exists" in result.stdout) == (1, True)
        assert re.search(r"- .*\bA\b", result.stdout)
    result = cli("evaluate", line, write("plan.json", plan_of("C", "AB")))
    assert (result.exit_code, result.stdout.startswith("This plan breaks 2 rules")) == (1, True)


def test_validate_gives_json_also_for_an_unreadable_file(cli, line, write):
    assert json.loads(cli("validate", line, "--json").stdout)["faults"] == []
    result = cli("validate", write("in.json", "{"), "--json")
    assert (result.exit_code, json.loads(result.stdout)["faults"][0]["code"]) == (2, "BAD_JSON")


def test_configurations_are_counted_and_listed(cli):
    counted = json.loads(cli("configurations", THESIS, "--limit", 0, "--json").stdout)
    listed = cli("configurations", THESIS, "--limit", 2).stdout
    assert counted["configurations"] == []
    assert f"{counted['configuration_count']} configurations" in listed
    assert len(re.findall(r"^ +\d+  \d\[", listed, re.MULTILINE)) == 2


def test_convert_reads_stdin_and_loses_nothing(run, write):
    printed = run("convert", "-", input=THESIS.read_text()).stdout
    assert read_request(write("copy.json", printed)) == read_request(THESIS)


def test_a_report_repeats_a_proof_only_while_the_objective_holds(cli, write, monkeypatch):
    rendered = []

    def render(request, response, violations=()):
        rendered.append((response.status, response.HasField("bound"), len(violations)))
        assert response.plan.generations[0].stations[0].load_seconds > 0
        return "page"

    monkeypatch.setattr("coevo_client.report.render", render)
    line = write("line.json", BALANCE)
    proof = {"status": "STATUS_OPTIMAL", "objective": 2, "bound": 2}
    saved = [
        proof | {"plan": plan_of("A", "BC")},
        proof | {"plan": plan_of("A", "B", "C")},
        proof | {"plan": plan_of("AB", "C")},
        plan_of("A", "BC"),
    ]
    codes = [cli("report", line, write("plan.json", each)).exit_code for each in saved]
    assert codes == [0, 0, 1, 0]
    assert rendered == [
        (pb.STATUS_OPTIMAL, True, 0),
        (pb.STATUS_FEASIBLE, False, 0),
        (pb.STATUS_UNSPECIFIED, False, 1),
        (pb.STATUS_FEASIBLE, False, 0),
    ]
    assert line.with_name("plan.html").read_text() == "page"


def test_a_tables_fault_points_to_its_cell(cli, write):
    table = write("tasks.csv", "task,time,predecessors\nA,6,\nB,-2,A\n")
    result = cli("plan", table, "--cycle-time", 6)
    assert (result.exit_code, "B3" in result.stderr) == (2, True)


def test_a_plan_workbooks_fault_points_to_its_cell(cli, line, write):
    assert cli("plan", line, "-o", "plan.xlsx").exit_code == 0
    renamed = write("renamed.json", json.dumps(BALANCE).replace('"C"', '"D"'))
    for arguments in (["evaluate", renamed], ["plan", renamed, "--start-plan"]):
        result = cli(*arguments, "plan.xlsx")
        assert result.exit_code == 2
        assert re.search(r"plan\.xlsx.*\b[A-Z]\d+: there is no task 'C'", result.stderr)
