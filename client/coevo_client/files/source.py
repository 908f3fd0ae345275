"""A request that was read from a file, and where in the file each part stood."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

from coevo import v1 as pb
from coevo_client.spread import Spread, spread_demand
from coevo_client.tables.cells.summary import TableSummary


@dataclass
class Source:
    """With `faults`, the request is incomplete, and good only for finding further faults."""

    request: pb.SolveRequest
    # From a field's path to its place, such as a sheet and a cell.
    locate: Callable[[str], str]
    notes: list[str] = field(default_factory=list)
    faults: list[pb.Fault] = field(default_factory=list)
    unread: Collection[str] = ()
    warnings: list[str] = field(default_factory=list)
    table: TableSummary | None = None  # how a plain task table was read
    spread: Spread | None = None  # where `request` is a tree made from the file's forecast

    def spread_demand(self, fraction: float) -> None:
        """A fault in any branch keeps its place in the file."""
        spread = spread_demand(self.request, fraction)
        in_file = self.locate
        self.request = spread.request
        self.spread = spread
        self.notes += spread.notes
        self.locate = lambda at: in_file(spread.path_in_forecast(at))

    def was_read(self, path: str) -> bool:
        """False where a fault at this path would only repeat one of `faults`."""
        ends = [found.start() for found in re.finditer(r"[.\[]|$", path)]
        return all(path[:end] not in self.unread for end in ends)

    def placed(self, faults: Iterable[pb.Fault]) -> list[pb.Fault]:
        """The same faults with their places in the file."""
        return [moved(fault, self.locate(fault.field)) for fault in faults]


def moved(fault: pb.Fault, place: str) -> pb.Fault:
    """A copy of the fault at another place."""
    return pb.Fault(code=fault.code, field=place, value=fault.value, message=fault.message)
