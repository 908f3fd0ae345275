"""The whole state. Of the work, only the tab and the generation on view are sent in full."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.cli import examples
from coevo_client.report.summary import title
from coevo_client.wording import problem_of
from coevo_client.workbench.desk import Desk
from coevo_client.workbench.problem import has_survey, parents_of
from coevo_client.workbench.views.comparison import comparison_view
from coevo_client.workbench.views.figures import figures_view
from coevo_client.workbench.views.generations import generations_view
from coevo_client.workbench.views.intake import intake_view
from coevo_client.workbench.views.line import line_view
from coevo_client.workbench.views.parts import Json, facts
from coevo_client.workbench.views.request import assumptions_view, overview_view
from coevo_client.workbench.views.variants import variants_view
from coevo_client.workbench.work import RESTORING, Work

_MOST_FAULTS = 20
_DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class View:
    tab: str
    generation: int
    against: str

    @classmethod
    def asked(cls, query: Mapping[str, str]) -> "View":
        number = query.get("generation", "")[:6]
        generation = int(number) if number.isdecimal() else 1
        return cls(query.get("tab", ""), generation, query.get("against", ""))


def state_view(desk: Desk, view: View) -> Json:
    work, search, intake = desk.work, desk.search, desk.intake
    failure = f"The search broke off. {search.failure}" if search and search.failure else ""
    return {
        "revision": desk.revision,
        "examples": [{"name": name, "summary": text} for name, text in examples.SUMMARIES.items()],
        "drafts": [
            {"id": draft.id, "name": draft.name, "saved_at": draft.saved_at}
            for draft in desk.drafts.newest_first()
            if draft.edited and not (work and work.id == draft.id)
        ],
        "intake": intake
        and intake_view(intake, desk.uploads) | {"faults": faults_view(desk, intake.faults)},
        "work": work and _work_view(work, view),
        "search": search_view(desk),
        "trouble": failure or desk.draft_trouble,
    }


def faults_view(desk: Desk, faults: Iterable[pb.Fault]) -> list[Json]:
    plain = desk.uploads.without_folder
    shown = [{"place": plain(each.field), "message": plain(each.message)} for each in faults]
    if len(shown) > _MOST_FAULTS:
        more = wording.count(len(shown) - _MOST_FAULTS, "more fault")
        shown[_MOST_FAULTS:] = [{"place": "", "message": f"And {more}."}]
    return shown


def _work_view(work: Work, asked: View) -> Json:
    now, request = work.now, work.now.request
    names, parents = wording.Names(request), parents_of(request)
    generation = asked.generation if asked.generation in parents else 1
    has_plan, has_variants = now.evaluation is not None, hasattr(problem_of(request), "family")
    tab = asked.tab
    if tab == "assumptions":
        content = {tab: assumptions_view(request, names)}
    elif not has_plan:
        tab, content = "line", {"overview": overview_view(request, names)}
    elif tab == "variants" and has_variants:
        content = {tab: variants_view(now, generation, names)}
    elif tab == "comparison":
        content = {tab: comparison_view(now, generation, asked.against, names)}
    else:
        tab, content = "line", {"line": line_view(now, generation, names)}
    return content | {
        "id": work.id,
        "name": work.name,
        "title": title(request),
        "view": dataclasses.asdict(View(tab, generation, asked.against)),
        "undo": now.step if work.past else "",
        "redo": work.future[-1].step if work.future else "",
        "restored": now.step == RESTORING,
        "time_limit": request.options.time_limit_seconds or _DEFAULT_SECONDS,
        "has_plan": has_plan,
        "has_variants": has_variants,
        "has_survey": has_survey(request),
        "has_later_generations": generation in parents.values(),
        "generations": generations_view(now),
        "figures": figures_view(work, names),
    }


def search_view(desk: Desk) -> Json | None:
    search, work = desk.search, desk.work
    if search is None or work is None or not search.running:
        return None
    progress, response = search.best.progress, search.best.response
    news = progress if progress and progress.HasField("bound") else response
    activity = wording.sentence_case(search.activity or "searching")
    if (done := search.compiled_fraction) is not None:
        return {"activity": f"{activity}: {wording.percent(done)}", "done": done, "facts": []}
    shown = {"Time": f"{search.elapsed:.0f} of {wording.number(search.seconds)} s"}
    if search.is_pricing_pins:
        activity = "Searching without the pins, to see what they cost"
    elif news.HasField("bound"):
        shown["Gap"] = wording.percent(news.gap) if news.HasField("gap") else "\N{EN DASH}"
        scope = wording.search_scope(work.now.request, response)
        shown[f"None{scope} can beat"] = wording.objective_value(work.now.request, news.bound)
    else:
        shown["Gap"] = "no bound yet"
    return {"activity": activity, "done": search.elapsed / search.seconds, "facts": facts(shown)}
