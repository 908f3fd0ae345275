"""The addresses that the page calls. An action answers with the whole state, and any faults."""

import asyncio
import functools
import json
import logging
import re
from collections.abc import Awaitable, Callable
from importlib import resources
from pathlib import Path

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Scope

from coevo import v1 as pb
from coevo_client import report
from coevo_client.errors import CoevoError, InvalidInput, refusal
from coevo_client.workbench import opening
from coevo_client.workbench.access import AccessMiddleware
from coevo_client.workbench.actions import ACTIONS, BY_PLACE
from coevo_client.workbench.documents import DOCUMENTS
from coevo_client.workbench.downloads import download
from coevo_client.workbench.views.messages import page_words
from coevo_client.workbench.views.state import View, faults_view, search_view, state_view
from coevo_client.workbench.workspace import Workspace

_UPLOADS: dict[str, Callable[[Workspace, Path], Awaitable[None]]] = {
    "any": opening.open_any,
    "plan": opening.open_plan,
    "survey": opening.open_survey,
    "next": functools.partial(opening.open_for, generation=None),
}
_OUTDATED = "The plan was changed in another tab, so this edit was not made. This is the plan now."
_log = logging.getLogger("coevo_client")

Handler = Callable[[Workspace, Request], Awaitable[Response | None]]


class _PageFiles(StaticFiles):
    """Windows can have .js registered as text, and a browser runs no module of that type."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        if path.endswith(".js"):
            response.headers["Content-Type"] = "text/javascript; charset=utf-8"
        return response


def application(workspace: Workspace, host: str, token: str) -> ASGIApp:
    """The page and its API, under `/token/`."""

    def route(path: str, handler: Handler, method: str) -> Route:
        return Route(path, functools.partial(_answer, workspace, handler), methods=[method])

    routes = [
        route("/api/state", _state, "GET"),
        route("/api/search", _search_progress, "GET"),
        route("/api/download/{file}", _download, "GET"),
        route("/api/document/{file}", _document, "GET"),
        route("/api/upload", _upload, "POST"),
        route("/api/{action}", _act, "POST"),
        Route("/colors.css", _colors),
        Mount("/", _PageFiles(directory=Path(__file__).with_name("page"), html=True)),
    ]
    return AccessMiddleware(Starlette(routes=[Mount(f"/{token}", routes=routes)]), host, token)


async def _answer(workspace: Workspace, handler: Handler, request: Request) -> Response:
    faults: list[pb.Fault] = []
    status = 200
    project = workspace.project
    try:
        response = await handler(workspace, request)
        if response is not None:
            return response
    except InvalidInput as error:
        status = 400
        faults = error.faults
    except ValidationError as error:
        problems = ((".".join(map(str, each["loc"])), each["msg"]) for each in error.errors())
        status = 400
        faults = [pb.Fault(field=place, message=cause) for place, cause in problems]
    except CoevoError as error:
        status = 502
        faults = [pb.Fault(message=str(error))]
    except ClientDisconnect:
        return Response(status_code=400)
    except Exception as error:
        _log.exception("The workbench failed at %s.", request.url.path.rpartition("/")[2])
        status = 500
        faults = [pb.Fault(message=f"The workbench failed: {error!r}")]
    # A newly opened project starts at its first line.
    state = state_view(
        workspace, View.from_query(request.query_params if workspace.project is project else {})
    )
    return JSONResponse({"state": state, "faults": faults_view(workspace, faults)}, status)


async def _state(workspace: Workspace, request: Request) -> None:
    """Waits for an action in progress, so that a reload shows its result."""
    async with workspace.lock:
        pass


async def _search_progress(workspace: Workspace, request: Request) -> Response:
    """Asked often during a search, from which the whole state would take too much time."""
    return JSONResponse({"revision": workspace.revision, "search": search_view(workspace)})


async def _act(workspace: Workspace, request: Request) -> None:
    name = request.path_params["action"]
    if name not in ACTIONS:
        raise refusal("There is no such action.")
    try:
        sent = await request.json()
    except ValueError:
        raise refusal("An action's details must be JSON.") from None
    async with workspace.lock:
        if name in BY_PLACE and request.query_params.get("revision") != str(workspace.revision):
            raise refusal(_OUTDATED)
        await ACTIONS[name](workspace, sent)


async def _upload(workspace: Workspace, request: Request) -> None:
    query = request.query_params
    open_file = _UPLOADS.get(query.get("role", "any"))
    if found := re.fullmatch(r"corrected-(\d{1,6})", query.get("role", "")):
        open_file = functools.partial(opening.open_for, generation=int(found[1]))
    if open_file is None:
        raise refusal("A file is a request, a routing, a plan or a survey.")
    size = int(request.headers.get("content-length", 0))
    path = await workspace.uploads.store(query.get("name", ""), size, request.stream())
    async with workspace.lock:
        try:
            await open_file(workspace, path)
        finally:
            if not (
                workspace.file_import
                and path in (workspace.file_import.path, workspace.file_import.options.survey)
            ):
                workspace.uploads.discard(path)


async def _download(workspace: Workspace, request: Request) -> Response:
    """The header `Coevo-File` has the name to save it under, and what to tell the user."""
    if workspace.project is None:
        raise refusal("There is no such file to save.")
    kind = request.path_params["file"]
    generation = View.from_query(request.query_params).generation
    file = await asyncio.to_thread(download, workspace.project, kind, generation)
    about = json.dumps({"name": file.name, "notes": [page_words(each) for each in file.notes]})
    headers = {"Content-Disposition": "attachment", "Coevo-File": about}
    return Response(file.data, headers=headers, media_type="application/octet-stream")


async def _document(workspace: Workspace, request: Request) -> Response:
    """A page or a picture from the report, with the report's policy, which allows no script."""
    name = request.path_params["file"]
    if name not in DOCUMENTS or workspace.project is None:
        raise refusal("There is no such document.")
    generation = View.from_query(request.query_params).generation
    revision = request.query_params.get("label", "")
    text = await asyncio.to_thread(DOCUMENTS[name], workspace.project.current, generation, revision)
    policy = f"{report.content_security_policy()}; frame-ancestors 'self'"
    media_type = "image/svg+xml" if name.endswith(".svg") else "text/html"
    return Response(text, headers={"Content-Security-Policy": policy}, media_type=media_type)


async def _colors(request: Request) -> Response:
    """The report's own palette, so that the two cannot drift apart."""
    style = (resources.files("coevo_client.report") / "templates" / "style.css").read_text("utf-8")
    return Response("".join(re.findall(r":root \{[^}]*\}", style)), media_type="text/css")
