"""How the report labels the parts of the view model."""

import re

from coevo_client.report import text
from coevo_client.report.plots.canvas import FONT
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.stations import StationView, TaskView
from coevo_client.wording import count, seconds, without_isolates

# A name that is cut shorter than this says less than its id.
_FEWEST_LETTERS = 14


def generation_title(generation: GenerationView) -> str:
    return generation.title or "The plan"


def name_has_id(task: TaskView) -> bool:
    """Whether showing the id beside the name would repeat it."""
    name = without_isolates(task.name)
    return task.id == name or task.id.lower() in re.split(r"[\s()]", name.lower())


def block_style(task: TaskView) -> str:
    return f"block {task.mark} automatic" if task.automatic else f"block {task.mark}"


def block_label(task: TaskView, room: float, most_lines: int) -> list[str]:
    """The name if enough of it fits, else the id, else nothing."""
    if not most_lines or room < 2 * FONT:
        return []
    lines = text.wrap(task.sign + task.name, room, FONT, most_lines)
    if text.ELLIPSIS not in lines[-1] or sum(map(len, lines)) >= _FEWEST_LETTERS:
        return lines
    choices = task.sign + task.id, task.sign.strip() + task.id, task.sign.strip()
    return [each for each in choices if text.width(each, FONT) <= room][:1]


def task_tooltip(task: TaskView) -> str:
    origin = f", from station {task.came_from}" if task.came_from else ""
    process = f" ({task.process})" if task.process else ""
    option = f" on average, only with {task.option}" if task.option else ""
    return f"{task.name}{process}: {seconds(task.seconds)}{option}{origin}"


def station_tooltip(station: StationView) -> str:
    return f"Station {station.name}: {count(station.figures.centers, 'center')}"
