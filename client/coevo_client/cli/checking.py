"""The verbs that need no search: evaluate, report, validate and configurations."""

import math
from pathlib import Path

from coevo import v1 as pb
from coevo_client.cli import outputs
from coevo_client.cli.command import Exit
from coevo_client.cli.flags import OutputFlags, RequestFlags
from coevo_client.cli.inputs import Inputs
from coevo_client.cli.session import Session
from coevo_client.errors import InvalidInput
from coevo_client.files.reading import STDIN, name_of
from coevo_client.terminal.notes import note
from coevo_client.terminal.page import Page
from coevo_client.terminal.results import show_configurations, show_warnings
from coevo_client.wording import verdict


def evaluate(session: Session, given: RequestFlags, plan: Path, flags: OutputFlags) -> Exit:
    inputs = Inputs(given)
    saved = inputs.read_plan(plan)
    outputs.check_targets(flags, inputs.paths)
    with inputs.checked(session):
        answer = session.client.evaluate(inputs.request, saved.plan)
    outputs.deliver(flags, inputs.request, _as_response(answer), answer)
    return Exit.NO_VALID_PLAN if answer.violations else Exit.DONE


def report(session: Session, given: RequestFlags, plan: Path, target: Path | None) -> Exit:
    from coevo_client.report import render

    inputs = Inputs(given)
    saved = inputs.read_plan(plan)
    with inputs.checked(session):
        answer = session.client.evaluate(inputs.request, saved.plan)
    target = target or (Path("plan") if plan == STDIN else plan).with_suffix(".html")
    outputs.check_target(target, [*inputs.paths, plan], page=True)
    response = _as_response(answer)
    if _still_holds(saved, answer):
        saved.plan.CopyFrom(answer.plan)
        saved.warnings.extend([text for text in answer.warnings if text not in saved.warnings])
        response = saved
    elif saved.status:
        note(
            f"Note: {name_of(plan)} or the request has changed since the search, "
            "so the report leaves out that search's status, bound and baselines."
        )
    outputs.save(target, render(inputs.request, response, answer.violations).encode())
    page = Page()
    page.line(verdict(inputs.request, response, answer.violations))
    page.line(f"The report is in {target}.")
    return Exit.NO_VALID_PLAN if answer.violations else Exit.DONE


def validate(session: Session, given: RequestFlags, as_json: bool) -> Exit:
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
        page.bullets([conflict.message for conflict in answer.conflicts], "red")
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


def _as_response(answer: pb.EvaluateResponse) -> pb.SolveResponse:
    return pb.SolveResponse(
        status=pb.STATUS_UNSPECIFIED if answer.violations else pb.STATUS_FEASIBLE,
        objective=answer.objective if answer.HasField("objective") else None,
        sense=answer.sense,
        plan=answer.plan,
        warnings=answer.warnings,
    )


def _still_holds(saved: pb.SolveResponse, answer: pb.EvaluateResponse) -> bool:
    """Whether a saved search's claims may be repeated for the plan as it evaluates today."""
    return (
        saved.status in (pb.STATUS_OPTIMAL, pb.STATUS_FEASIBLE)
        and saved.HasField("objective")
        and not answer.violations
        and math.isclose(saved.objective, answer.objective, rel_tol=1e-9, abs_tol=1e-9)
    )
