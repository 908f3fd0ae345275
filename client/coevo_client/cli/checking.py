"""The verbs that check a request or a plan: evaluate, report, validate and configurations."""

import math
from functools import partial
from pathlib import Path

from coevo import v1 as pb
from coevo_client.answers import as_response
from coevo_client.cli import outputs
from coevo_client.cli.command import Exit
from coevo_client.cli.delivery import Delivery
from coevo_client.cli.flags import OutputFlags, RequestFlags, SearchFlags, SheetFlags
from coevo_client.cli.inputs import Inputs
from coevo_client.cli.kept_line import keep_first_line
from coevo_client.cli.searching import search_and_deliver
from coevo_client.cli.session import Session
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.reading import STDIN, name_of
from coevo_client.messages import problem_of
from coevo_client.terminal.notes import note
from coevo_client.terminal.page import Page
from coevo_client.terminal.results import show_configurations, show_warnings
from coevo_client.wording import money, objective_name, rule_sentences, verdict

_EVALUATED_FIELDS = ("plan", "scenarios", "cash_flow", "today", "title", "currency")


def evaluate(
    session: Session, given: RequestFlags, plan: Path, search: SearchFlags, flags: OutputFlags
) -> Exit:
    """Costs a plan. With a spread and a plan for the forecast, searches on from its first line."""
    inputs = Inputs(given)
    saved = inputs.read_plan(plan)
    delivery = Delivery(flags, given, inputs)
    spread = inputs.spread if inputs.spread and inputs.spread.is_for_forecast(saved.plan) else None
    if not spread and not inputs.faults and search != SearchFlags():
        cause = "searches only with --demand-spread and a plan for the plain forecast"
        raise invalid("NOT_APPLICABLE", "", f"evaluate takes no search flags here: it {cause}")
    inputs.apply(search)
    request = spread.forecast if spread else inputs.request
    with inputs.checked(session):
        answer = session.client.evaluate(request, saved.plan)
        if spread and not answer.violations:
            keep_first_line(session.client, spread, answer.plan)
    if not spread or answer.violations:
        delivery.deliver(request, as_response(answer), answer)
        return Exit.NO_VALID_PLAN if answer.violations else Exit.DONE
    note(
        f"Note: If the forecast holds, {name_of(plan)} has {objective_name(request)} "
        f"{money(answer.objective)}. Its first line is kept, and the later ones are searched anew."
    )
    return search_and_deliver(session, inputs, search, delivery)


def report(
    session: Session, given: RequestFlags, plan: Path, target: Path | None, sheets: SheetFlags
) -> Exit:
    """Evaluates the plan again, and repeats its search's claims only where they still hold."""
    from coevo_client.report import render, render_sheets

    if not sheets.station_sheets and sheets != SheetFlags():
        raise invalid("MISSING", "--sheets", "is needed for --generation and --revision")
    inputs = Inputs(given)
    saved = inputs.read_plan(plan)
    with inputs.checked(session):
        answer = session.client.evaluate(inputs.request, saved.plan)
    if not target:
        source = Path("plan") if plan == STDIN else plan
        ending = "-sheets.html" if sheets.station_sheets else ".html"
        target = source.with_name(source.stem + ending)
    outputs.check_target(target, [*inputs.paths, plan], page=True)
    response = as_response(answer)
    if _still_holds(saved, inputs.request, answer):
        _renew_figures(saved, response)
        saved.warnings.extend([text for text in answer.warnings if text not in saved.warnings])
        response = saved
    elif saved.status:
        note(
            f"Note: {name_of(plan)} or the request has changed since the search, "
            "so the report leaves out that search's status, bound and baselines."
        )
    write = render
    if sheets.station_sheets:
        write = partial(render_sheets, generation=sheets.generation, revision=sheets.revision)
    outputs.save(target, write(inputs.request, response, answer.violations).encode())
    page = Page()
    page.line(str(verdict(inputs.request, response, answer.violations)))
    subject = "The station sheets are" if sheets.station_sheets else "The report is"
    page.line(f"{subject} in {target}.")
    return Exit.NO_VALID_PLAN if answer.violations else Exit.DONE


def validate(session: Session, given: RequestFlags, as_json: bool) -> Exit:
    """Lists the file's faults and the server's together."""
    try:
        inputs = Inputs(given)
        answer = inputs.validate(session)
    except InvalidInput as error:
        answer = pb.ValidateResponse(faults=error.faults)
    if as_json:
        outputs.print_json(answer)
    elif answer.faults:
        raise InvalidInput(answer.faults)
    else:
        page = Page(full=True)
        valid = f"{name_of(given.file)} is a valid {inputs.request.WhichOneof('problem')} request"
        page.line(f"{valid}, but no plan exists:" if answer.conflicts else f"{valid}.")
        page.bullets(rule_sentences(inputs.request, answer.conflicts), "red")
        show_warnings(page, answer.warnings)
    if answer.faults:
        return Exit.BAD_INPUT
    return Exit.NO_VALID_PLAN if answer.conflicts else Exit.DONE


def configurations(
    session: Session, given: RequestFlags, generation: int, limit: int, as_json: bool
) -> Exit:
    inputs = Inputs(given)
    with inputs.checked(session):
        answer = session.client.list_configurations(inputs.request, generation, limit=limit)
    if as_json:
        outputs.print_json(answer)
    else:
        show_configurations(Page(), inputs.request, generation, answer)
    return Exit.DONE


def _renew_figures(saved: pb.SolveResponse, evaluated: pb.SolveResponse) -> None:
    """An older release saved fewer figures, and the request's labels may have changed."""
    for name in _EVALUATED_FIELDS:
        saved.ClearField(name)
    renewed = {
        field.name: value
        for field, value in evaluated.ListFields()
        if field.name in _EVALUATED_FIELDS
    }
    saved.MergeFrom(pb.SolveResponse(**renewed))


def _still_holds(
    saved: pb.SolveResponse, request: pb.SolveRequest, answer: pb.EvaluateResponse
) -> bool:
    """Whether a saved search's claims may be repeated for the plan as it evaluates today."""
    pins = problem_of(request).line.pins
    return (
        saved.status in (pb.STATUS_OPTIMAL, pb.STATUS_FEASIBLE)
        and saved.HasField("objective")
        and not answer.violations
        # Without a pin of the search, a better plan may have become possible.
        and all(pin in pins for pin in saved.pins)
        and math.isclose(saved.objective, answer.objective, rel_tol=1e-9, abs_tol=1e-9)
    )
