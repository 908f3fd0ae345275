"""Fills the templates."""

import base64
import datetime
import hashlib
from collections.abc import Sequence
from importlib import resources

import jinja2
from markupsafe import Markup

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.report import capital, summary
from coevo_client.report.labels import generation_title, name_has_id
from coevo_client.report.plots import centers, costs, graph, share, tornado, tree, yamazumi
from coevo_client.report.text import printable, shorten
from coevo_client.viewmodel.market import variant_figures
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.precedence import Precedence


def render(
    request: pb.SolveRequest, response: pb.SolveResponse, violations: Sequence[pb.Violation] = ()
) -> str:
    """The report, to be saved as UTF-8. `response.plan` has its figures, as the server gives them.

    `violations` are the rules that an evaluated plan breaks.
    """
    plan = PlanView(request, response, violations)
    style = (resources.files(__package__) / "templates" / "style.css").read_text("utf-8")
    page = _environment().get_template("page.html.j2")
    return page.render(
        plan=plan,
        date=datetime.date.today().isoformat(),
        names=plan.names,
        generations=plan.generations,
        costs=plan.costs,
        precedence=Precedence(request),
        style=Markup(style),
        style_hash=base64.b64encode(hashlib.sha256(style.encode()).digest()).decode(),
    )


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
        centers_plot=centers.draw,
        costs_plot=costs.draw,
        graph_plot=graph.draw,
        share_plot=share.draw,
        tornado_plot=tornado.draw,
        tree=tree,
        yamazumi_plot=yamazumi.draw,
    )
    return environment
