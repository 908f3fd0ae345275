"""Everything that one workbench holds: the open project, a file being read, a running search."""

import asyncio
from collections.abc import Awaitable
from dataclasses import replace

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.calls.asynchronous import AsyncClient
from coevo_client.errors import CoevoError, InvalidInput, refusal
from coevo_client.workbench.drafts import Drafts
from coevo_client.workbench.file_import import FileImport
from coevo_client.workbench.project import Project
from coevo_client.workbench.search import Search
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.today import evaluate_today
from coevo_client.workbench.uploads import Uploads

# An edit that waits longer is kept without figures, and the page is free again.
_EVALUATE_SECONDS = 60.0


class Workspace:
    def __init__(self, client: AsyncClient, drafts: Drafts) -> None:
        self.client = client
        self.drafts = drafts
        self.uploads = Uploads()
        # One action at a time.
        self.lock = asyncio.Lock()
        # Counts the changes, so that an edit made on an outdated page can be refused.
        self.revision = 0
        self.project: Project | None = None
        self.file_import: FileImport | None = None
        self.search: Search | None = None
        self.draft_error = ""

    async def aclose(self) -> None:
        await self.stop_search()
        self.uploads.close()

    @property
    def is_searching(self) -> bool:
        return self.search is not None and self.search.running

    def require_idle(self) -> None:
        """Refuses while a search runs, and forgets one that has ended."""
        if self.is_searching:
            raise refusal("A search is running. Stop it first.")
        self.search = None

    def idle_project(self) -> Project:
        """The open project. Refuses where there is none, or while a search runs."""
        self.require_idle()
        if self.project is None:
            raise refusal("Open a request first.")
        return self.project

    def record_change(self) -> bool:
        """To be called after each change of the project. Says whether its draft was written."""
        assert self.project is not None
        self.revision += 1
        try:
            self.drafts.save(self.project)
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            self.draft_error = f"Edits would not survive a crash ({cause}). Save your work."
            return False
        self.draft_error = ""
        return True

    def push(self, snapshot: Snapshot) -> None:
        """Makes it the current state, as one step to undo, and writes the draft."""
        self.idle_project().push(snapshot)
        self.record_change()

    async def evaluate_and_push(self, snapshot: Snapshot) -> None:
        """For an edit of the plan. One that the server refuses is not made."""
        await self._push_answered(snapshot, self.evaluated(snapshot))

    async def check_and_push(self, snapshot: Snapshot) -> None:
        """For an edit of the request. It is made even if the request then has faults."""
        await self._push_answered(snapshot, self.checked(snapshot))

    async def _push_answered(self, snapshot: Snapshot, answered: Awaitable[Snapshot]) -> None:
        """An edit that the server does not answer is kept without figures."""
        try:
            snapshot = await answered
        except InvalidInput:
            raise
        except CoevoError:
            self.push(replace(snapshot, costed=False))
            raise
        self.push(snapshot)

    async def checked(self, snapshot: Snapshot) -> Snapshot:
        """The same state with its request's faults, today's line, and its plan's figures."""
        answer = await self.client.validate(snapshot.request)
        conflicts = wording.rule_sentences(snapshot.request, answer.conflicts)
        snapshot = replace(
            snapshot,
            faults=list(answer.faults),
            warnings=[*conflicts, *answer.warnings],
            today=await evaluate_today(self.client, snapshot.forecast),
            evaluation=None,
            costed=True,
        )
        if snapshot.faults:
            return snapshot
        try:
            return await self.evaluated(snapshot)
        except InvalidInput as error:
            warning = f"The plan no longer fits ({error.faults[0].message}). Solve again."
            return replace(snapshot, warnings=[warning, *snapshot.warnings])

    async def evaluated(self, snapshot: Snapshot) -> Snapshot:
        """The same state with its figures from the server."""
        if snapshot.decisions is None:
            return snapshot
        try:
            answer = await self.client.evaluate(
                snapshot.request, snapshot.decisions, timeout=_EVALUATE_SECONDS
            )
        except InvalidInput as error:
            # The paths of a plan that the user never saw as a file would only confuse.
            faults = (pb.Fault(code=each.code, message=each.message) for each in error.faults)
            raise InvalidInput(faults) from None
        return snapshot.evaluated(answer)

    def start_search(self, seconds: float) -> None:
        """However many plans it finds, it is one step to undo."""
        project = self.idle_project()
        start = project.current
        if start.faults or start.unread:
            raise refusal("The problem is not complete. The panel of figures says what to mend.")

        def publish(snapshot: Snapshot) -> None:
            if project.current is start:
                project.push(snapshot)
            else:
                project.current = snapshot
            self.record_change()

        self.search = Search(self.client, start, seconds, publish)

    async def stop_search(self) -> None:
        if self.search is not None:
            await self.search.stop()
