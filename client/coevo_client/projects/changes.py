"""What differs between a generation's routing and the one before it."""

from dataclasses import dataclass, field

from coevo_client.wording import count, listing, seconds

_MOST_LISTED = 30


@dataclass
class RoutingChanges:
    """Each list has a phrase for each task or link, such as `45 Fit soap tank (33 s)`."""

    generation: int  # from 1
    name: str
    tasks: int = 0
    work_seconds: float = 0.0
    work_seconds_before: float = 0.0
    added: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    retimed: list[str] = field(default_factory=list)
    revised: list[str] = field(default_factory=list)  # in its tools, deviation or rules
    renamed: list[str] = field(default_factory=list)
    links_added: list[str] = field(default_factory=list)
    links_dropped: list[str] = field(default_factory=list)
    tools_added: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        """A heading, and an indented line for each kind of change."""
        kinds = {
            "New tasks": self.added,
            "Dropped tasks": self.dropped,
            "Other times": self.retimed,
            "Revised tasks": self.revised,
            "Other names": self.renamed,
            "New order": self.links_added,
            "No longer in order": self.links_dropped,
            "New tools": self.tools_added,
        }
        head = f"Generation {self.generation}" + (f" ({self.name})" if self.name else "")
        details = [f"  {kind}: {listing(own, _MOST_LISTED)}" for kind, own in kinds.items() if own]
        if not details:
            return [f"{head}: the routing stays."]
        work = f"{seconds(self.work_seconds)} of work against {seconds(self.work_seconds_before)}"
        return [f"{head}: {count(self.tasks, 'task')}, {work}.", *details]
