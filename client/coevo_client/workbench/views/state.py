"""The whole state. Of the project, only the tab and the generation on view are sent in full."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from coevo import v1 as pb
from coevo_client import example_files, wording
from coevo_client.futures import parents_of
from coevo_client.messages import earns, has_family, has_generations
from coevo_client.viewmodel.plan import PlanView
from coevo_client.workbench.drafts import Draft
from coevo_client.workbench.project import RESTORING, Project
from coevo_client.workbench.routings import routing_for
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.comparison import comparison_view
from coevo_client.workbench.views.figures import figures_view
from coevo_client.workbench.views.file_import import file_import_view
from coevo_client.workbench.views.generations import generations_view
from coevo_client.workbench.views.line import line_view, today_view
from coevo_client.workbench.views.messages import page_words
from coevo_client.workbench.views.parts import NO_FIGURE, Json, facts
from coevo_client.workbench.views.plan import displayed_plan, plan_view
from coevo_client.workbench.views.problem import ProblemView
from coevo_client.workbench.views.request import overview_view
from coevo_client.workbench.views.variants import variants_view
from coevo_client.workbench.workspace import Workspace

_MOST_FAULTS = 20
_DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class View:
    """What the page shows: its tab, its generation or 0 for today, and each tab's own choice."""

    tab: str = ""
    generation: int = 1
    # The plans to compare.
    against: str = ""
    shown: str = ""
    # Of the problem.
    page: str = ""

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> "View":
        number = query.get("generation", "")[:6]
        generation = int(number) if number.isdecimal() else 1
        choices = (query.get(name, "") for name in ("against", "shown", "page"))
        return cls(query.get("tab", ""), generation, *choices)


def state_view(workspace: Workspace, view: View) -> Json:
    """All that the page draws."""
    project = workspace.project
    search = workspace.search
    file_import = workspace.file_import
    open_id = project.id if project else ""
    drafts = [x for x in workspace.drafts.newest_first() if x.edited and x.id != open_id]
    failure = f"The search broke off. {search.failure}" if search and search.failure else ""
    return {
        "revision": workspace.revision,
        "examples": [
            {"name": name, "summary": text} for name, text in example_files.SUMMARIES.items()
        ],
        "drafts": [
            {"id": draft.id, "name": draft.name, "saved_at": draft.saved_at} for draft in drafts
        ],
        "file_import": file_import
        and file_import_view(file_import, workspace.uploads)
        | {
            "faults": faults_view(workspace, file_import.faults),
            "earlier_draft": "" if file_import.destination else _draft_of(file_import.name, drafts),
        },
        "project": project and _project_view(project, view, drafts),
        "search": search_view(workspace),
        "error": failure or workspace.draft_error,
    }


def faults_view(workspace: Workspace, faults: Iterable[pb.Fault]) -> list[Json]:
    """With uploaded files named as the user knows them."""

    def plain(text: str) -> str:
        return page_words(workspace.uploads.without_folder(text))

    shown = [{"place": plain(each.field), "message": plain(each.message)} for each in faults]
    if len(shown) > _MOST_FAULTS:
        more = wording.count(len(shown) - _MOST_FAULTS, "more fault")
        shown[_MOST_FAULTS:] = [{"place": "", "message": f"And {more}."}]
    return shown


def _draft_of(name: str, drafts: Iterable[Draft]) -> str:
    """The id of the newest that was made from a file of this name, or empty."""
    return next((draft.id for draft in drafts if draft.name == name), "")


def _project_view(project: Project, asked: View, drafts: Iterable[Draft]) -> Json:
    snapshot = project.current
    request = snapshot.request
    plan = displayed_plan(snapshot)
    names = plan.names if plan else wording.Names(request, isolate=True)
    parents = parents_of(request)
    if asked.generation not in parents and not (asked.generation == 0 and snapshot.today):
        asked = replace(asked, generation=1)
    # Until there is a plan, today's line stands in for any generation.
    generation = 0 if plan is None and snapshot.today else asked.generation
    problem = ProblemView(snapshot)
    tab, content = _tab(project, replace(asked, generation=generation), plan, problem)
    version = project.version
    gaps = problem.gap_list()
    figures = figures_view(project, plan, names)
    # The server warns of the same missing figures, in sentences such as "No price for ...".
    listed = tuple(f"No {each['label'].lower()}" for each in gaps)
    figures["notes"] = [each for each in figures["notes"] if not each.startswith(listed)]
    return content | {
        "id": project.id,
        "name": project.name,
        "title": wording.title(request),
        "view": dataclasses.asdict(replace(asked, tab=tab)),
        "generation": generation,
        "scenarios": list(version.scenarios),
        "scenario": version.active,
        "next_scenario": version.free_name("What if"),
        "undo": version.step if project.undo_stack else "",
        "redo": project.redo_stack[-1].step if project.redo_stack else "",
        "restored": version.step == RESTORING,
        "earlier_draft": "" if version.step else _draft_of(project.name, drafts),
        "time_limit": request.options.time_limit_seconds or _DEFAULT_SECONDS,
        "has_plan": plan is not None,
        "has_today": snapshot.today is not None,
        "has_variants": has_family(request),
        "has_survey": earns(request),
        "has_generations": has_generations(request),
        "has_later_generations": generation in parents.values(),
        "table": _table(snapshot, max(generation, 1), names),
        "generations": generations_view(snapshot, plan),
        "figures": figures,
        "faults": problem.fault_list(),
        "fault_count": problem.fault_count,
        "tables": problem.tables(),
        "is_complete": not (snapshot.faults or snapshot.unread),
        "gaps": gaps,
    }


def _tab(
    project: Project, view: View, plan: PlanView | None, problem: ProblemView
) -> tuple[str, Json]:
    """The tab that is asked for, or else the line, and its content under its key."""
    snapshot = project.current
    number = view.generation
    if view.tab == "problem":
        return view.tab, {view.tab: problem.tab(view.page)}
    if view.tab == "comparison":
        return view.tab, {view.tab: comparison_view(project, number, view.against, view.shown)}
    if view.tab == "print" and (snapshot.plan if number else snapshot.today):
        title = plan.generations[number - 1].title if plan and number else "Today's line"
        return view.tab, {view.tab: {"title": title or "The line"}}
    if number == 0 and snapshot.today:
        return "line", {"today": today_view(plan_view(snapshot.today))}
    if plan is None:
        return "line", {"overview": overview_view(snapshot.request)}
    if view.tab == "variants" and has_family(snapshot.request):
        return view.tab, {view.tab: variants_view(snapshot, plan.generations[number - 1])}
    return "line", {"line": line_view(snapshot, plan.generations[number - 1])}


def _table(snapshot: Snapshot, generation: int, names: wording.Names) -> str:
    """What the table for the ERP would hold. Empty where there is none."""
    routing = routing_for(snapshot, generation)
    if routing is None:
        return ""
    line = names.generation_in_sentence(generation) if has_generations(snapshot.request) else ""
    return f"{wording.isolated(routing.name)} with the stations of {line or 'this plan'}"


def search_view(workspace: Workspace) -> Json | None:
    """The progress of the running search, if there is one."""
    search = workspace.search
    project = workspace.project
    if search is None or project is None or not search.running:
        return None
    progress = search.best.progress
    response = search.best.response
    latest = progress if progress and progress.HasField("bound") else response
    # The engine's own words name its solvers. Before its clock runs, they are the server's.
    has_begun = search.elapsed > 0 or not search.activity
    activity = "Searching" if has_begun else wording.sentence_case(search.activity)
    done = search.compiled_fraction
    if done is not None:
        return {"activity": f"{activity}: {wording.percent(done)}", "done": done, "facts": []}
    shown = {"Time": f"{search.elapsed:.0f} of {wording.number(search.seconds)} s"}
    if search.is_pricing_pins:
        activity = "Searching without the pins, to see what they cost"
    elif latest.HasField("bound"):
        shown["Gap"] = wording.percent(latest.gap) if latest.HasField("gap") else NO_FIGURE
        scope = wording.search_scope(project.current.request, response)
        shown[f"None{scope} can beat"] = wording.objective_value(
            project.current.request, latest.bound
        )
    else:
        shown["Gap"] = "no bound yet"
    return {"activity": activity, "done": search.elapsed / search.seconds, "facts": facts(shown)}
