"""The verbs `new` and `export`: from the user's routings to a project, and back."""

import dataclasses
import re
from pathlib import Path

from coevo import v1 as pb
from coevo_client.cli import outputs
from coevo_client.cli.command import Exit
from coevo_client.cli.flags import NewFlags, PlantFlags, RequestFlags, TableFlags
from coevo_client.cli.inputs import Inputs, note_reading, read_options
from coevo_client.cli.session import Session
from coevo_client.cli.table_output import TableOutput
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import file_bytes, name_of
from coevo_client.projects import Plant, gap_lines, gaps_in, new_project
from coevo_client.tables import request_workbook
from coevo_client.tables.options import ReadOptions, amount, share
from coevo_client.tables.routing import read_routing
from coevo_client.terminal.notes import note
from coevo_client.terminal.page import Page
from coevo_client.wording import count, number, rule_sentences

_IN_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+")


def new(files: list[Path], target: Path, figures: PlantFlags, flags: NewFlags) -> Exit:
    """Makes a `reconfiguration` from task tables, and says what changes and what is missing."""
    outputs.check_target(target, files)
    plant = _plant(figures)
    options = read_options(flags)
    routings = [_routing(files[0], options), *(_next_routing(each, options) for each in files[1:])]
    project = new_project(list(zip((each.stem for each in files), routings, strict=True)), plant)
    problem = project.request.reconfiguration
    if options.max_moves is not None:
        for generation in problem.generations:
            generation.max_task_moves = options.max_moves
    gaps = gaps_in(project.request)
    if outputs.is_workbook(target):
        marks = {gap.path: gap.message for gap in gaps}
        outputs.save(target, request_workbook(project.request, marks))
    else:
        outputs.save(target, to_json(project.request, zeros=False).encode())
    note_reading(project.notes, project.warnings)
    page = Page(full=True)
    for changes, generation in zip(project.changes, problem.generations, strict=True):
        for line in changes.lines():
            page.line(line)
        if generation.HasField("volume"):
            page.line(f"  Volume: {number(generation.volume)} in {count(generation.years, 'year')}")
    marked = "Still missing, and orange there" if outputs.is_workbook(target) else "Still missing"
    page.line(f"Wrote {name_of(target)}. {marked}:")
    for line in gap_lines(gaps):
        page.line(f"  {line}")
    return Exit.DONE


def export(
    session: Session,
    given: RequestFlags,
    plan: Path,
    table: Path | None,
    target: Path,
    generation: int,
) -> Exit:
    """Writes a task table again, with the stations of one generation of a valid plan."""
    options = read_options(given)
    if table and not outputs.same_file(table, given.file):
        # The flags that say how to read a table are about that one, and the rest about the request.
        of_table = dataclasses.asdict(TableFlags())
        kept = {*of_table, "two_sided", "crew", "skills"}
        options = options.without(*(name for name in vars(options) if name not in kept))
        given = dataclasses.replace(given, **of_table)
    inputs = Inputs(given)
    if not table and not inputs.is_task_table:
        raise invalid("MISSING", "--into", "name the task table that is to get the stations")
    saved = inputs.read_plan(plan)
    output = TableOutput(table or given.file, options, target, [*inputs.paths, plan])
    with inputs.checked(session):
        answer = session.client.evaluate(inputs.request, saved.plan)
    if answer.violations:
        note(f"Error: {name_of(plan)} breaks rules, so {name_of(target)} was not written.")
        for sentence in rule_sentences(inputs.request, answer.violations):
            note(f"  {sentence}")
        return Exit.NO_VALID_PLAN
    output.save(inputs.request, answer.plan, generation)
    return Exit.DONE


def _routing(path: Path, options: ReadOptions) -> pb.Balance:
    table = read_routing(file_bytes(path), name_of(path), options)
    note_reading(table.notes, table.warnings, table.summary)
    return table.request.balance


def _next_routing(path: Path, options: ReadOptions) -> pb.Balance:
    """Only today's routing needs a column of stations."""
    options = options.without("max_moves")
    try:
        return _routing(path, options)
    except InvalidInput:
        if "station" not in options.columns:
            raise
    columns = {role: own for role, own in options.columns.items() if role != "station"}
    return _routing(path, dataclasses.replace(options, columns=columns))


def _plant(flags: PlantFlags) -> Plant:
    return Plant(
        volumes=_volumes(flags.volume),
        years=[amount(each, "--years") for each in flags.years.split(",")] if flags.years else [],
        wage=None if flags.wage is None else amount(flags.wage, "--wage"),
        shifts=flags.shifts,
        efficiency=ReadOptions(efficiency=flags.efficiency).productive_share(),
        discount_rate=share(flags.discount_rate, "--discount-rate"),
    )


def _volumes(text: str | None) -> list[float]:
    """Commas separate the volumes, so none may separate thousands."""
    parts = [each.strip() for each in text.split(",")] if text else []
    if any(re.fullmatch(r"0\d+", each) for each in parts):
        cause = "commas separate the volumes, so write thousands without one: 108000,120000"
        raise invalid("AMBIGUOUS", "--volume", cause, text or "")
    if text and _IN_THOUSANDS.fullmatch(text):
        note(f"Warning: --volume {text} was read as {len(parts)} volumes, and not as thousands.")
    return [amount(each, "--volume") for each in parts]
