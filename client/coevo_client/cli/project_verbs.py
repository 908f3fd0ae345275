"""The verbs `new` and `export`: from the user's routings to a project, and back."""

import dataclasses
import re
from pathlib import Path

from coevo_client.cli import outputs
from coevo_client.cli.command import Exit
from coevo_client.cli.flags import (
    NewFlags,
    PlantFlags,
    ProjectFlags,
    RequestFlags,
    RuleFlags,
    TableFlags,
)
from coevo_client.cli.inputs import Inputs, note_reading, read_options
from coevo_client.cli.routings import read_routings
from coevo_client.cli.session import Session
from coevo_client.cli.table_output import TableOutput
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import name_of
from coevo_client.projects import Plant, Project, add_generation, gap_lines, gaps_in, new_project
from coevo_client.tables import request_workbook
from coevo_client.tables.cells.summary import TableRefused
from coevo_client.tables.options import ReadOptions, amount, flag_of, share
from coevo_client.terminal.notes import note
from coevo_client.terminal.page import Page
from coevo_client.wording import count, number, rule_sentences

_IN_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+")
_WITH_DECIMAL_COMMA = re.compile(r"\d+,(5|25|75)")


def new(files: list[Path], output: ProjectFlags, figures: PlantFlags, flags: NewFlags) -> Exit:
    """Makes a `reconfiguration` from task tables, and says what changes and what is missing."""
    target = output.output
    outputs.check_target(target, [*files, output.add_to] if output.add_to else files)
    if target.is_file() and not output.overwrite:
        cause = (
            "exists, and any prices in it would be lost. Give another name, or --overwrite; "
            "--add-to gives a project further routings"
        )
        raise invalid("BAD_OUTPUT", name_of(target), cause)
    if output.add_to:
        project = _extended(output.add_to, files, figures, read_options(flags))
    else:
        project = _from_routings(files, figures, read_options(flags))
    gaps = gaps_in(project.request)
    if outputs.is_workbook(target):
        marks = {gap.path: gap.message for gap in gaps}
        outputs.save(target, request_workbook(project.request, marks))
    else:
        outputs.save(target, to_json(project.request, zeros=False).encode())
    note_reading(project.notes, project.warnings)
    page = Page(full=True)
    for changes in project.changes:
        generation = project.request.reconfiguration.generations[changes.generation - 1]
        for line in changes.lines():
            page.line(line)
        if generation.HasField("volume"):
            page.line(f"  Volume: {number(generation.volume)} in {count(generation.years, 'year')}")
    marked = "Still missing, and orange there" if outputs.is_workbook(target) else "Still missing"
    page.line(f"Wrote {name_of(target)}." + (f" {marked}:" if gaps else ""))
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
        of_table = vars(TableFlags())
        # These say both how to read a table and what to plan.
        of_both = "two_sided", "crew", "skills"
        options = ReadOptions(**{name: getattr(options, name) for name in (*of_table, *of_both)})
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


def _from_routings(files: list[Path], figures: PlantFlags, options: ReadOptions) -> Project:
    plant = _plant(figures)
    names = [each.stem for each in files]
    project = new_project(list(zip(names, read_routings(files, options), strict=True)), plant)
    if options.max_moves is not None:
        for generation in project.request.reconfiguration.generations:
            generation.max_task_moves = options.max_moves
    return project


def _extended(path: Path, files: list[Path], figures: PlantFlags, options: ReadOptions) -> Project:
    """The project at `path`, with a further generation for each routing."""
    cause = "cannot be given with --add-to; change it in the project"
    options.refuse(list(vars(RuleFlags())), cause)
    for name, default in vars(PlantFlags()).items():
        if getattr(figures, name) != default:
            raise invalid("NOT_APPLICABLE", flag_of(name), cause)
    try:
        inputs = Inputs(RequestFlags(file=path))
    except TableRefused:
        cause = f"{name_of(path)} is a task table; it takes a project that `new` has made"
        raise invalid("NOT_APPLICABLE", "--add-to", cause) from None
    if inputs.faults:
        raise InvalidInput(inputs.faults)
    # A table's deviations are read only where they count.
    on_time = inputs.request.reconfiguration.line.on_time_probability or None
    routings = read_routings(files, dataclasses.replace(options, on_time=on_time))
    project = Project(inputs.request)
    for file, routing in zip(files, routings, strict=True):
        step = add_generation(project.request, routing, file.stem)
        project.request = step.request
        project.changes += step.changes
        project.notes += step.notes
        project.warnings += step.warnings
    project.notes.append("A new generation has the volume, years and wage of the one before it.")
    return project


def _plant(flags: PlantFlags) -> Plant:
    return Plant(
        volumes=_volumes(flags.volume),
        years=_years(flags.years),
        wage=None if flags.wage is None else amount(flags.wage, "--wage"),
        shifts=flags.shifts,
        efficiency=ReadOptions(efficiency=flags.efficiency).productive_share(),
        discount_rate=share(flags.discount_rate, "--discount-rate"),
    )


def _years(text: str | None) -> list[float]:
    """Commas separate the lengths, so none is a decimal mark."""
    if text and _WITH_DECIMAL_COMMA.fullmatch(text):
        one = text.replace(",", ".")
        note(f"Warning: --years {text} was read as 2 generations. For one length, write {one}.")
    return [amount(each, "--years") for each in text.split(",")] if text else []


def _volumes(text: str | None) -> list[float]:
    """Commas separate the volumes, so none may separate thousands."""
    parts = [each.strip() for each in text.split(",")] if text else []
    if any(re.fullmatch(r"0\d+", each) for each in parts):
        cause = "commas separate the volumes, so write thousands without one: 108000,120000"
        raise invalid("AMBIGUOUS", "--volume", cause, text or "")
    if text and _IN_THOUSANDS.fullmatch(text):
        note(f"Warning: --volume {text} was read as {len(parts)} volumes, and not as thousands.")
    return [amount(each, "--volume") for each in parts]
