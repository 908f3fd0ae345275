"""The whole state. Of the project, only the tab and the generation on view are sent in full."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_client import example_files, wording
from coevo_client.futures import parents_of
from coevo_client.messages import earns, has_family
from coevo_client.workbench.drafts import Draft
from coevo_client.workbench.project import RESTORING, Project
from coevo_client.workbench.views.comparison import comparison_view
from coevo_client.workbench.views.figures import figures_view
from coevo_client.workbench.views.file_import import file_import_view
from coevo_client.workbench.views.generations import generations_view
from coevo_client.workbench.views.line import line_view
from coevo_client.workbench.views.parts import NO_FIGURE, Json, facts
from coevo_client.workbench.views.plan import displayed_plan
from coevo_client.workbench.views.request import assumptions_view, overview_view
from coevo_client.workbench.views.variants import variants_view
from coevo_client.workbench.workspace import Workspace

_MOST_FAULTS = 20
_DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class View:
    """What the page shows: its tab, its generation, and the plan to compare with."""

    tab: str
    generation: int
    against: str

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> "View":
        number = query.get("generation", "")[:6]
        generation = int(number) if number.isdecimal() else 1
        return cls(query.get("tab", ""), generation, query.get("against", ""))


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
        | {"faults": faults_view(workspace, file_import.faults)},
        "project": project and _project_view(project, view, drafts),
        "search": search_view(workspace),
        "error": failure or workspace.draft_error,
    }


def faults_view(workspace: Workspace, faults: Iterable[pb.Fault]) -> list[Json]:
    """With uploaded files named as the user knows them."""
    plain = workspace.uploads.without_folder
    shown = [{"place": plain(each.field), "message": plain(each.message)} for each in faults]
    if len(shown) > _MOST_FAULTS:
        more = wording.count(len(shown) - _MOST_FAULTS, "more fault")
        shown[_MOST_FAULTS:] = [{"place": "", "message": f"And {more}."}]
    return shown


def _project_view(project: Project, asked: View, drafts: Iterable[Draft]) -> Json:
    snapshot = project.current
    request = snapshot.request
    plan = displayed_plan(snapshot)
    names = plan.names if plan else wording.Names(request)
    parents = parents_of(request)
    generation = asked.generation if asked.generation in parents else 1
    tab = asked.tab
    if tab == "assumptions":
        content = {tab: assumptions_view(request, names)}
    elif plan is None:
        tab = "line"
        content = {"overview": overview_view(request, names)}
    elif tab == "variants" and has_family(request):
        content = {tab: variants_view(snapshot, plan.generations[generation - 1])}
    elif tab == "comparison":
        content = {tab: comparison_view(snapshot, generation, asked.against)}
    else:
        tab = "line"
        content = {tab: line_view(snapshot, plan.generations[generation - 1])}
    same_name = (draft.id for draft in drafts if draft.name == project.name)
    return content | {
        "id": project.id,
        "name": project.name,
        "title": wording.title(request),
        "view": dataclasses.asdict(View(tab, generation, asked.against)),
        "undo": snapshot.step if project.undo_stack else "",
        "redo": project.redo_stack[-1].step if project.redo_stack else "",
        "restored": snapshot.step == RESTORING,
        "earlier_draft": "" if snapshot.step else next(same_name, ""),
        "time_limit": request.options.time_limit_seconds or _DEFAULT_SECONDS,
        "has_plan": plan is not None,
        "has_variants": has_family(request),
        "has_survey": earns(request),
        "has_later_generations": generation in parents.values(),
        "generations": generations_view(snapshot, plan),
        "figures": figures_view(project, plan, names),
    }


def search_view(workspace: Workspace) -> Json | None:
    """The progress of the running search, if there is one."""
    search = workspace.search
    project = workspace.project
    if search is None or project is None or not search.running:
        return None
    progress = search.best.progress
    response = search.best.response
    latest = progress if progress and progress.HasField("bound") else response
    activity = wording.sentence_case(search.activity or "searching")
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
