"""From routings and a plant's figures to a `reconfiguration` request. It needs no server."""

from coevo_client.projects.changes import RoutingChanges
from coevo_client.projects.gaps import Gap, gap_lines, gaps_in
from coevo_client.projects.plant import Plant, Project, add_generation, new_project

__all__ = [
    "Gap",
    "Plant",
    "Project",
    "RoutingChanges",
    "add_generation",
    "gap_lines",
    "gaps_in",
    "new_project",
]
