"""The edits of a request. Each gives the scenario's next state, still without figures."""

import csv
import io
import itertools
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt

from coevo.limits import MAX_GENERATIONS
from coevo_client.errors import refusal
from coevo_client.futures import parents_of
from coevo_client.messages import copy_of, has_generations, problem_of
from coevo_client.workbench.grids.catalog import grids_of
from coevo_client.workbench.grids.entering import EditedRequest, entered, without_rows
from coevo_client.workbench.refitting import refitted
from coevo_client.workbench.snapshot import Snapshot

_MOST_CELLS = 200_000
_MOST_ROWS = 100_000


class ProblemEdit(BaseModel):
    """An edit as the page sends it."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def applied_to(self, snapshot: Snapshot) -> Snapshot:
        """Raises InvalidInput."""
        raise NotImplementedError


class EnterCells(ProblemEdit):
    """A block of texts, whose first stands at this row and column."""

    kind: Literal["enter_cells"]
    grid: str
    row: Annotated[NonNegativeInt, Field(le=_MOST_ROWS)]
    column: str
    # Either a list for each row, or the clipboard's text.
    cells: list[list[str]] | str
    # Whether the page shows this grid's rows side by side.
    across: bool = False

    @property
    def block(self) -> list[list[str]]:
        """A list for each row on the page. Excel quotes a cell that has a tab or a line break."""
        if not isinstance(self.cells, str):
            return self.cells
        try:
            rows = list(csv.reader(io.StringIO(self.cells, newline=""), "excel-tab"))
        except csv.Error as error:
            raise refusal(f"The pasted text is no table: {error}.") from None
        return [row or [""] for row in rows]

    def applied_to(self, snapshot: Snapshot) -> Snapshot:
        grid = grids_of(snapshot.forecast).get(self.grid)
        keys = [each.key for each in grid.columns] if grid else []
        if self.column not in keys:
            raise refusal("That table has changed. Try again.")
        block = self.block
        if sum(map(len, block)) > _MOST_CELLS:
            raise refusal(f"At most {_MOST_CELLS:,} cells can be pasted at once.")
        keys = keys[keys.index(self.column) :]
        texts = {}
        for down, cells in enumerate(block):
            for right, text in enumerate(cells):
                row, column = (right, down) if self.across else (down, right)
                if column < len(keys):
                    texts[self.row + row, keys[column]] = text
                elif text.strip():
                    raise refusal(f"There is more here than {self.grid} has room for.")
        edit = entered(snapshot.forecast, snapshot.unread, self.grid, texts)
        return refitted(snapshot, edit, f"changing {self.grid}")


class RemoveRows(ProblemEdit):
    kind: Literal["remove_rows"]
    grid: str
    rows: set[NonNegativeInt]

    def applied_to(self, snapshot: Snapshot) -> Snapshot:
        edit = without_rows(snapshot.forecast, snapshot.unread, self.grid, self.rows)
        return refitted(snapshot, edit, f"removing from {self.grid}")


class CopyGeneration(ProblemEdit):
    """The next model starts as a copy of the last. Each future of a tree gets its own."""

    kind: Literal["copy_generation"]

    def applied_to(self, snapshot: Snapshot) -> Snapshot:
        if not has_generations(snapshot.forecast):
            raise refusal("This problem has no generations.")
        request = copy_of(snapshot.forecast)
        generations = problem_of(request).generations
        parents = parents_of(request)
        last_numbers = sorted(parents.keys() - parents.values())
        if len(generations) + len(last_numbers) > MAX_GENERATIONS:
            raise refusal(f"The limit is {MAX_GENERATIONS:,} generations.")
        for number in last_numbers:
            last = generations[number - 1]
            following = copy_of(last)
            for name in "id", "name", "parent", "probability":
                following.ClearField(name)
            if len(last_numbers) > 1:
                last.id = last.id or _free_id(number, {each.id for each in generations})
                following.parent = last.id
            generations.append(following)
        return refitted(snapshot, EditedRequest(request, snapshot.unread), "adding a generation")


def _free_id(number: int, taken: set[str]) -> str:
    ids = (f"G{each}" for each in itertools.count(number))
    return next(each for each in ids if each not in taken)


class SetFutures(ProblemEdit):
    """Demand may be lower or higher by this fraction. 0 takes the futures away."""

    kind: Literal["set_futures"]
    spread: Annotated[float, Field(ge=0)]

    def applied_to(self, snapshot: Snapshot) -> Snapshot:
        edit = EditedRequest(snapshot.forecast, snapshot.unread)
        return refitted(snapshot, edit, "changing the futures", self.spread)


AnyProblemEdit = EnterCells | RemoveRows | CopyGeneration | SetFutures
