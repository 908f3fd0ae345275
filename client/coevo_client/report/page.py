"""Fills the templates."""

import base64
import datetime
import functools
import hashlib
from collections.abc import Sequence
from graphlib import CycleError
from importlib import resources

import jinja2
from markupsafe import Markup

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.errors import refusal
from coevo_client.report import capital, summary
from coevo_client.report.labels import generation_title, name_has_id
from coevo_client.report.plots import centers, costs, gantt, graph, share, tornado, tree, yamazumi
from coevo_client.report.plots.canvas import Canvas
from coevo_client.report.sheets import pages_of
from coevo_client.report.text import printable, shorten
from coevo_client.viewmodel.alternative import TITLE, alternative_of
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.market import variant_figures
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.precedence import Precedence, unassigned_tasks
from coevo_client.viewmodel.sheets import sheets_of

_MOST_TASKS_DRAWN = 400


def render(
    request: pb.SolveRequest, response: pb.SolveResponse, violations: Sequence[pb.Violation] = ()
) -> str:
    """The report, to be saved as UTF-8. `response.plan` has its figures, as the server gives them.

    `violations` are the rules that an evaluated plan breaks.
    """
    plan = PlanView(request, response, violations)
    return _filled(
        "page.html.j2",
        plan,
        revision="",
        generations=plan.generations,
        costs=plan.costs,
        alternative=alternative_of(plan),
        alternative_title=TITLE,
        precedence=Precedence(request),
    )


def render_sheets(
    request: pb.SolveRequest,
    response: pb.SolveResponse,
    violations: Sequence[pb.Violation] = (),
    *,
    generation: int = 1,
    revision: str = "",
) -> str:
    """One generation's pages for the shop floor: the Yamazumi chart and the station sheets.

    Without a `revision`, each sheet has a code of its content. Raises InvalidInput.
    """
    plan = PlanView(request, response, violations)
    line = _line_of(plan, generation)
    return _filled("shop_floor.html.j2", plan, generation=line, revision=revision)


def render_precedence(
    request: pb.SolveRequest,
    response: pb.SolveResponse | None = None,
    violations: Sequence[pb.Violation] = (),
    *,
    generation: int = 1,
) -> str:
    """The precedence graph as an SVG file, with a lane for each station if there is a plan.

    Without a plan, `generation` 0 stands for all tasks. Raises InvalidInput.
    """
    try:
        precedence = Precedence(request)
    except CycleError:
        raise refusal("The predecessors run in a circle, so there is no diagram.") from None
    if response is not None and response.plan.generations:
        lanes = _line_of(PlanView(request, response, violations), generation).stations
    else:
        lanes = [unassigned_tasks(request, precedence, generation)]
    tasks = [task.id for lane in lanes for task in lane.tasks]
    if not 0 < len(tasks) <= _MOST_TASKS_DRAWN:
        raise refusal(f"The diagram is drawn for 1 to {_MOST_TASKS_DRAWN} tasks.")
    pieces = graph.draw(lanes, precedence.among(tasks))
    return Canvas.joined("Precedence diagram", pieces, _style())


def content_security_policy() -> str:
    """Admits the style sheet of these documents, and nothing else."""
    digest = base64.b64encode(hashlib.sha256(_style().encode()).digest()).decode()
    return (
        f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )


def _line_of(plan: PlanView, generation: int) -> GenerationView:
    if not 1 <= generation <= len(plan.generations):
        has = wording.count(len(plan.generations), "generation")
        raise refusal(f"There is no generation {generation}: the plan has {has}.")
    line = plan.generations[generation - 1]
    if not line.stations:
        raise refusal(f"{generation_title(line)} has no line.")
    return line


def _filled(template: str, plan: PlanView, **values: object) -> str:
    page = _environment().get_template(template)
    return page.render(
        plan=plan,
        names=plan.names,
        date=datetime.date.today().isoformat(),
        style=Markup(_style()),
        policy=Markup(content_security_policy()),
        **values,
    )


def _style() -> str:
    return (resources.files(__package__) / "templates" / "style.css").read_text("utf-8")


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        count=wording.count,
        duration=wording.duration,
        listing=wording.listing,
        with_labels=wording.with_labels,
        money=wording.money,
        number=wording.number,
        percent=wording.percent,
        sentence_case=wording.sentence_case,
        shorten=shorten,
    )
    environment.globals.update(
        wording=wording,
        summary=summary,
        capital=capital,
        generation_title=generation_title,
        name_has_id=name_has_id,
        variant_figures=variant_figures,
        sheets_of=sheets_of,
        pages_of=pages_of,
        centers_plot=centers.draw,
        costs_plot=costs.draw,
        gantt_plot=gantt.draw,
        graph_plot=graph.draw,
        share_plot=share.draw,
        tornado_plot=tornado.draw,
        tree=tree,
        yamazumi_plot=yamazumi.draw,
    )
    return environment
