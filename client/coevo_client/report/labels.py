"""How the report labels the parts of the view model."""

import re

from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.stations import StationView, TaskView
from coevo_client.wording import count, seconds, without_isolates


def generation_title(generation: GenerationView) -> str:
    return generation.title or "The plan"


def name_has_id(task: TaskView) -> bool:
    """Whether showing the id beside the name would repeat it."""
    name = without_isolates(task.name)
    return task.id == name or task.id.lower() in re.split(r"[\s()]", name.lower())


def task_tooltip(task: TaskView) -> str:
    origin = f", from station {task.came_from}" if task.came_from else ""
    process = f" ({task.process})" if task.process else ""
    return f"{task.name}{process}: {seconds(task.seconds)}{origin}"


def station_tooltip(station: StationView) -> str:
    return f"Station {station.name}: {count(station.figures.centers, 'center')}"
