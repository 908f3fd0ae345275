"""The verbs and their help. Each opens its session before it imports its work."""

from pathlib import Path
from typing import Annotated

import typer

from coevo_client.cli.command import Exit, new_app, verb
from coevo_client.cli.flags import (
    LARGEST,
    AsJson,
    Generation,
    NewFlags,
    OutputFlags,
    PlanFile,
    PlantFlags,
    ProjectFlags,
    RequestFlags,
    SearchFlags,
    ServerFlags,
    SheetFlags,
    argument,
    flag,
)
from coevo_client.cli.job_verbs import jobs_app
from coevo_client.cli.session import Session
from coevo_client.cli.workbench_verb import ui

app = new_app(
    "Plan product families, their assembly lines and the lines' reconfiguration.\n\n"
    "From your routings to next year's line:\n\n\b\n"
    "  coevo-client new today.csv next.csv -o project.xlsx   # then fill in its prices\n"
    "  coevo-client plan project.xlsx -o plan.xlsx\n"
    "  coevo-client export project.xlsx plan.xlsx --into next.csv -o erp.csv\n\n"
    "Or try an example:\n\n\b\n"
    "  coevo-client example gen_data -o gen_data.json\n"
    "  coevo-client plan gen_data.json\n\n"
    "Without --server or COEVO_SERVER, a command starts a private server and stops it afterwards.",
    "Exit codes: 0 done; 1 no plan, or a plan with violations; 2 bad input; "
    "3 server not reached or failed.",
)
app.add_typer(jobs_app, name="jobs")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import distributions

        names = ("coevo-cp", "coevo-cp-client")
        print("coevo-client", next(each.version for n in names for each in distributions(name=n)))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, flag("--version", None, "Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    pass


@verb(app, "new")
def _new(
    files: Annotated[
        list[Path], argument("TODAY [NEXT]...", "Today's task table, then each generation's.")
    ],
    output: ProjectFlags,
    plant: PlantFlags,
    tables: NewFlags,
) -> Exit:
    """Make a project over generations from your routings.

    Tasks are matched by their ids. With one table, the routing stays.
    """
    from coevo_client.cli.project_verbs import new

    return new(files, output, plant, tables)


@verb(app, "plan")
def _plan(
    request: RequestFlags, search: SearchFlags, outputs: OutputFlags, connection: ServerFlags
) -> Exit:
    """Search for the best plan. Ctrl-C stops and gives the best so far."""
    with Session(connection) as session:
        from coevo_client.cli.searching import plan

        return plan(session, request, search, outputs)


@verb(app, "export")
def _export(
    request: RequestFlags,
    plan: PlanFile,
    *,
    into: Annotated[
        Path | None, flag("--into", "TABLE", "The task table to fill. Default: FILE, if it is one.")
    ] = None,
    output: Annotated[Path, flag("--output", "FILE", "In TABLE's own format, or .csv.", "-o")],
    generation: Generation = 1,
    connection: ServerFlags,
) -> Exit:
    """Write your task table again, with a plan's stations.

    The flags for reading a task table are about TABLE.
    """
    with Session(connection) as session:
        from coevo_client.cli.project_verbs import export

        return export(session, request, plan, into, output, generation)


verb(app, "ui")(ui)


@verb(app, "evaluate")
def _evaluate(
    request: RequestFlags,
    plan: PlanFile,
    search: SearchFlags,
    outputs: OutputFlags,
    connection: ServerFlags,
) -> Exit:
    """Cost any plan and list the rules it breaks.

    With --demand-spread, keep its first line and search for the best way on in each future.
    """
    with Session(connection) as session:
        from coevo_client.cli.checking import evaluate

        return evaluate(session, request, plan, search, outputs)


@verb(app, "validate")
def _validate(request: RequestFlags, *, as_json: AsJson = False, connection: ServerFlags) -> Exit:
    """List every fault in a request, without a search."""
    with Session(connection) as session:
        from coevo_client.cli.checking import validate

        return validate(session, request, as_json)


@verb(app, "report")
def _report(
    request: RequestFlags,
    plan: PlanFile,
    *,
    output: Annotated[
        Path | None, flag("--output", "FILE", "Default: PLAN.html or PLAN-sheets.html.", "-o")
    ] = None,
    sheets: SheetFlags,
    connection: ServerFlags,
) -> Exit:
    """Write a plan's HTML report, or its station sheets."""
    with Session(connection) as session:
        from coevo_client.cli.checking import report

        return report(session, request, plan, output, sheets)


@verb(app, "configurations")
def _configurations(
    request: RequestFlags,
    *,
    generation: Generation = 1,
    limit: Annotated[
        int, flag("--limit", "N", "Most to list. 0 only counts.", min=0, max=LARGEST)
    ] = 20,
    as_json: AsJson = False,
    connection: ServerFlags,
) -> Exit:
    """Count and list a generation's configurations."""
    with Session(connection) as session:
        from coevo_client.cli.checking import configurations

        return configurations(session, request, generation, limit, as_json)


@verb(app, "example")
def _example(
    name: Annotated[str | None, argument("[NAME]", "Without it, the names are listed.")] = None,
    output: Annotated[
        Path | None, flag("--output", "FILE", "Save it as .json, or as an .xlsx template.", "-o")
    ] = None,
) -> Exit:
    """Print a starter request."""
    from coevo_client.cli.converting import example

    return example(name, output)


@verb(app, "schema")
def _schema() -> Exit:
    """Print the JSON Schema of a request, with which an editor completes and checks one."""
    from coevo_client.cli.converting import schema

    return schema()


@verb(app, "convert")
def _convert(
    request: RequestFlags,
    target: Annotated[
        Path | None, argument("[OUTPUT]", ".json or .xlsx. Without it, JSON is printed.")
    ] = None,
    output: Annotated[Path | None, flag("--output", "FILE", "The same as OUTPUT.", "-o")] = None,
) -> Exit:
    """Turn a request into JSON or a workbook."""
    if target and output:
        raise typer.BadParameter("give OUTPUT or -o, not both")
    from coevo_client.cli.converting import convert

    return convert(request, target or output)
