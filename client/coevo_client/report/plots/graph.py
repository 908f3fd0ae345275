"""The precedence graph, from top to bottom, with a lane for each station."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from coevo_client.report import text
from coevo_client.report.labels import task_tooltip
from coevo_client.report.plots.canvas import FONT, LINE_HEIGHT, WIDTH, Canvas, split_evenly
from coevo_client.report.plots.layers import Node, Row, lay_out
from coevo_client.viewmodel.stations import StationView

_LEFT = 90
_WIDEST_TASK = 190
_SPACE = 16
_ROWS_A_PIECE = 8
_ARROW = 6


@dataclass(frozen=True)
class _Grid:
    """The size of a task's box, each row's top, and the borders between rows."""

    width: float
    height: float
    tops: list[int]
    borders: list[int]


def draw(stations: Sequence[StationView], after: Mapping[str, list[str]]) -> list[Canvas]:
    """`after` has each task's direct predecessors. A station without a name has no title."""
    tasks = [task for station in stations for task in station.tasks]
    longest = max(text.width(task.sign + task.name, FONT) for task in tasks) + 12
    width = min(max(longest, 48), _WIDEST_TASK)
    rows = lay_out(stations, after, width + _SPACE, WIDTH - _LEFT)
    grid = _grid(rows, width, 6 + LINE_HEIGHT * (2 if longest > width else 1))
    pieces = []
    labels = {station.number: station.name for station in stations}
    for number, lane in groupby(range(len(rows)), key=lambda row: rows[row].station.number):
        for part, indices in enumerate(split_evenly(list(lane), _ROWS_A_PIECE)):
            top = grid.borders[indices[0]]
            bottom = grid.borders[indices[-1] + 1]
            canvas = Canvas(f"Precedence at station {labels[number]}", bottom - top, top)
            canvas.box("lane" if number % 2 else "blank", 0, top, WIDTH, bottom - top)
            if labels[number] and not part:
                title = text.shorten(f"Station {labels[number]}", _LEFT - 10, FONT)
                canvas.text("strong", 8, top + 15, title)
            # The links into the next piece's first row begin in this one.
            for row in rows[indices[0] : indices[-1] + 2]:
                _links(canvas, grid, row.nodes)
            for index in indices:
                _tasks(canvas, grid, rows[index].nodes)
            pieces.append(canvas)
    return pieces


def _grid(rows: Sequence[Row], width: float, height: int) -> _Grid:
    """Rows stand further apart where links run far sideways."""
    tops = [8]
    borders = [0]
    for row in rows[1:]:
        runs = [abs(node.x - other.x) for node in row.nodes for other in node.above]
        gap = 18 + int(min(26, max(runs, default=0) / 12))
        borders.append(tops[-1] + height + gap // 2)
        tops.append(tops[-1] + height + gap)
    return _Grid(width, height, tops, [*borders, tops[-1] + height + 8])


def _links(canvas: Canvas, grid: _Grid, nodes: Sequence[Node]) -> None:
    """An arrow points at the task that must come later: upward where the rule is broken."""
    lines: dict[bool, list[str]] = {False: [], True: []}
    heads: dict[bool, list[str]] = {False: [], True: []}
    for node in nodes:
        x = _LEFT + node.x
        y = grid.tops[node.row]
        for other, broken in node.above.items():
            x0 = _LEFT + other.x
            y0 = grid.tops[other.row] + grid.height
            end = y - _ARROW if node.task else y
            bend = (y0 + end) / 2
            lines[broken].append(
                f"M{x0:.1f} {y0:g}C{x0:.1f} {bend:g} {x:.1f} {bend:g} {x:.1f} {end:g}"
                f"V{y if node.task else y + grid.height:g}"
            )
            if broken and other.task:
                heads[True].append(f"M{x0:.1f} {y0:g}l5 9h-10z")
            elif node.task and not broken:
                heads[False].append(f"M{x:.1f} {y:g}l3.5 -{_ARROW}h-7z")
    for broken, style in (False, ""), (True, " against"):
        for kind, paths in ("link", lines[broken]), ("head", heads[broken]):
            if paths:
                canvas.shape("path", kind + style, d="".join(dict.fromkeys(paths)))


def _tasks(canvas: Canvas, grid: _Grid, nodes: Sequence[Node]) -> None:
    for node in nodes:
        if task := node.task:
            x = _LEFT + node.x
            top = grid.tops[node.row]
            left = x - grid.width / 2
            canvas.box(f"node {task.mark}", left, top, grid.width, grid.height, task_tooltip(task))
            most_lines = int(grid.height // LINE_HEIGHT)
            lines = text.wrap(task.sign + task.name, grid.width - 8, FONT, most_lines)
            canvas.text(f"middle on-{task.mark}", x, top + grid.height / 2, *lines)
