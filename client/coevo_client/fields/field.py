"""What a row of the field table says."""

import enum
from dataclasses import dataclass, replace

_HOUR = 3600.0


class Unit(enum.Enum):
    """How a number is shown. Money and counts have no unit."""

    # The symbol in a workbook, that in a form, and the request's value for 1 in a form.
    NONE = ("", "", 1.0)
    SECONDS = ("s", "s", 1.0)
    SECONDS_AS_HOURS = ("h", "h", _HOUR)
    HOURS = ("h", "h", 1.0)
    FRACTION = ("", "%", 0.01)

    def __init__(self, in_workbook: str, in_form: str, form_scale: float) -> None:
        self.in_workbook = in_workbook
        self.in_form = in_form
        self.form_scale = form_scale


@dataclass(frozen=True)
class Field:
    """A field of a message, as people see it."""

    path: str  # from the message that has the row
    label: str  # Stored workbooks are read by it, so it never changes.
    help: str = ""
    unit: Unit = Unit.NONE
    empty: str = ""  # what no value means
    required: bool = False
    refers: str = ""  # the kind of id that it holds
    aliases: str = ""  # other headings of its column, separated by commas
    since: int = 1  # the workbook format that brought its column
    only: tuple[str, ...] | None = None  # Other problems show it only where it holds something.

    @property
    def heading(self) -> str:
        """The label in a workbook: `Cycle time (s)`."""
        return f"{self.label} ({self.unit.in_workbook})" if self.unit.in_workbook else self.label

    @property
    def caption(self) -> str:
        """The label in a form: `Production time, h`."""
        return f"{self.label}, {self.unit.in_form}" if self.unit.in_form else self.label

    @property
    def explanation(self) -> str:
        """The help, and whether the field may be left empty."""
        if self.required:
            return f"{self.help} Required.".lstrip()
        return f"{self.help} Empty: {self.empty}.".lstrip() if self.empty else self.help

    def suits(self, problem: str) -> bool:
        """Whether this problem has a use for the field."""
        return self.only is None or problem in self.only

    def below(self, holder: str) -> "Field":
        """The same field, seen from the message whose field `holder` leads to it."""
        return replace(self, path=f"{holder}.{self.path}")


def own_id(label: str, aliases: str = "id") -> Field:
    """The id by which others refer to the message."""
    text = "Its id, used wherever it is referred to."
    return Field("id", label, text, required=True, aliases=aliases)


def one_id(path: str, kind: str) -> Field:
    """A reference to one task, resource or instance."""
    return Field(path, kind.capitalize(), f"The {kind}'s id.", refers=kind)


def id_list(kind: str, text: str) -> Field:
    """A list of ids, in the field and under the label that are the kind's plural."""
    plural = f"{kind}s"
    return Field(plural, plural.capitalize(), f"{text}, separated by semicolons.", refers=kind)
