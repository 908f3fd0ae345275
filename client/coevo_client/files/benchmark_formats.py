"""The line balancing literature's two formats: Scholl's .IN2 and Otto's .alb."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.files.source import Source
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.positions import Side, put_on_side, set_positions

_COUNT = "number of tasks"
_CYCLE = "cycle time"
_STATIONS = "number of stations"
_TIMES = "task times"
_ARCS = "precedence relations"
_DIRECTIONS = "task directions"
_SECTIONS = (_COUNT, _CYCLE, _STATIONS, "order strength", _TIMES, _DIRECTIONS, _ARCS)
_SIDES = {"L": Side.LEFT, "R": Side.RIGHT, "E": Side.EITHER}
_TASK = r"([0-9]{1,9})"
_SEPARATOR = r"(?:\s*[,;:]\s*|\s+)"


class _Line(NamedTuple):
    row: int
    text: str


class _Graph:
    """Collects tasks, arcs and faults, and the line that each came from."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.request = pb.SolveRequest(balance=pb.Balance())
        self.faults: list[pb.Fault] = []
        self.notes: list[str] = []
        self._positions: dict[int, int] = {}
        self._rows: dict[str, int] = {}

    def fault(self, code: str, line: _Line | None, message: str) -> None:
        place = f"{self.name}, line {line.row}" if line else self.name
        value = line.text[:80] if line else ""
        self.faults.append(pb.Fault(code=code, field=place, value=value, message=message))

    def whole(self, line: _Line, what: str) -> int | None:
        if re.fullmatch(_TASK, line.text) and int(line.text) > 0:
            return int(line.text)
        self.fault("WRONG_TYPE", line, f"the {what} must be a whole number above 0")
        return None

    def seconds(self, line: _Line, text: str) -> float:
        if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
            plain = text.replace(",", "")
            decimal = text.replace(",", ".")
            self.fault("AMBIGUOUS_NUMBER", line, f"write {plain} or {decimal}")
        elif re.fullmatch(r"[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?", text):
            return float(text.replace(",", "."))
        else:
            self.fault("WRONG_TYPE", line, "a time must be a number, 0 or more")
        return 0.0

    def task(self, line: _Line, number: int, time: str) -> None:
        if number in self._positions:
            self.fault("DUPLICATE_ID", line, f"task {number} already has a time")
            return
        position = len(self._positions)
        self._positions[number] = position
        self._rows[f"balance.tasks[{position}]"] = line.row
        self.request.balance.tasks.add(id=str(number), seconds=self.seconds(line, time))

    def arc(self, line: _Line) -> None:
        found = re.fullmatch(_TASK + _SEPARATOR + _TASK, line.text)
        if not found:
            self.fault("BAD_LINE", line, "expected two task numbers, such as 1,2")
            return
        earlier = int(found[1])
        later = int(found[2])
        if unknown := [task for task in (earlier, later) if task not in self._positions]:
            self.fault("UNKNOWN_ID", line, f"there is no task {unknown[0]}")
            return
        after = self.request.balance.tasks[self._positions[later]].after
        if str(earlier) not in after:
            self._rows[f"balance.tasks[{self._positions[later]}].after[{len(after)}]"] = line.row
            after.append(str(earlier))

    def directions(self, lines: list[_Line]) -> None:
        """The line is two-sided, and a task that is not listed may be done on either side."""
        balance = self.request.balance
        set_positions(balance.line, ReadOptions(two_sided=True))
        seen = set()
        for line in lines:
            found = re.fullmatch(_TASK + _SEPARATOR + "([LRE])", line.text.upper())
            if not found:
                self.fault("BAD_LINE", line, "expected a task number and L, R or E, such as 1 L")
            elif (number := int(found[1])) not in self._positions:
                self.fault("UNKNOWN_ID", line, f"there is no task {number}")
            elif number in seen:
                self.fault("DUPLICATE_ID", line, f"task {number} already has a direction")
            else:
                seen.add(number)
                put_on_side(balance.line, balance.tasks[self._positions[number]], _SIDES[found[2]])

    def check_count(self, line: _Line, count: int | None) -> None:
        if count is not None and count != len(self._positions):
            self.fault("WRONG_COUNT", line, f"the file has times for {len(self._positions)} tasks")

    def finish(self, ended: bool, end_mark: str) -> Source:
        if self.faults:
            raise InvalidInput(self.faults)
        if not ended:
            self.notes.append(f"{self.name} does not end with {end_mark}. Is it complete?")
        return Source(self.request, self._locate, self.notes)

    def _locate(self, path: str) -> str:
        row = self._rows.get(path) or self._rows.get(path.partition("]")[0] + "]")
        return f"{self.name}, line {row}" if row else f"{self.name}: {path}"


def _lines(text: str) -> Iterator[_Line]:
    for row, line in enumerate(re.split(r"\r\n|\r|\n", text.partition("\x1a")[0]), 1):
        if line := line.strip():
            yield _Line(row, line)


def read_in2(text: str, name: str) -> Source:
    """The task count, one time a line, then arcs up to -1,-1. What follows that is free text."""
    graph = _Graph(name)
    lines = list(_lines(text))
    end = next((i for i, line in enumerate(lines) if re.match(r"-1[\s,;]+-1\b", line.text)), None)
    lines = lines[:end]
    if not lines:
        graph.fault("MISSING", None, "the file has no tasks")
    elif count := graph.whole(lines[0], _COUNT):
        # The format has whole times only, so 1,2 is always an arc.
        arcs = (i for i, line in enumerate(lines) if re.search(rf"\d{_SEPARATOR}\d", line.text))
        first_arc = next(arcs, len(lines))
        for number, line in enumerate(lines[1:first_arc], 1):
            graph.task(line, number, line.text)
        graph.check_count(lines[0], count)
        if first_arc == count + 1:
            for line in lines[first_arc:]:
                graph.arc(line)
    return graph.finish(end is not None, "-1,-1")


def read_alb(text: str, name: str) -> Source:
    """Sections under headings such as <task times>, up to <end>."""
    graph = _Graph(name)
    sections, ended = _sections(graph, text)
    for line in sections.get(_TIMES, []):
        if found := re.fullmatch(_TASK + r"(?:\s*[;:]\s*|\s+)(\S+)", line.text):
            graph.task(line, int(found[1]), found[2])
        else:
            graph.fault("BAD_LINE", line, "expected a task number and its time, such as 1 45")
    for line in sections.get(_ARCS, []):
        graph.arc(line)
    if _DIRECTIONS in sections:
        graph.directions(sections[_DIRECTIONS])
    for heading in (_COUNT, _TIMES):
        if not sections.get(heading):
            graph.fault("MISSING", None, f"there is no <{heading}> section, or it is empty")
    for heading in (_COUNT, _CYCLE, _STATIONS):
        for line in sections.get(heading, [])[1:2]:
            graph.fault("BAD_LINE", line, f"<{heading}> takes one number")
    for line in sections.get(_COUNT, [])[:1]:
        graph.check_count(line, graph.whole(line, _COUNT))
    _read_given(graph, sections.get(_CYCLE), sections.get(_STATIONS))
    return graph.finish(ended, "<end>")


def _read_given(graph: _Graph, cycle: list[_Line] | None, stations: list[_Line] | None) -> None:
    """A file with both does not say which problem it poses, and leaves that to the user."""
    if cycle and not stations:
        graph.request.balance.cycle_seconds = graph.seconds(cycle[0], cycle[0].text)
    elif stations and not cycle:
        graph.request.balance.centers = graph.whole(stations[0], _STATIONS) or 1


def _sections(graph: _Graph, text: str) -> tuple[dict[str, list[_Line]], bool]:
    sections: dict[str, list[_Line]] = {}
    current: list[_Line] = []  # Text above the first heading is a title.
    for line in _lines(text):
        found = re.fullmatch(r"<([^>]*)>\s*(.*)", line.text)
        if not found:
            current.append(line)
            continue
        heading = " ".join(found[1].lower().split())
        if heading == "end":
            return sections, True
        current = [_Line(line.row, found[2])] if found[2] else []
        if heading in sections:
            graph.fault("DUPLICATE_FIELD", line, "this section is given twice")
        elif heading in _SECTIONS:
            sections[heading] = current
        else:
            # Skipping it could drop a rule, such as <incompatible tasks>.
            known = ", ".join(f"<{each}>" for each in _SECTIONS)
            graph.fault("UNKNOWN_FIELD", line, f"unknown section; those that are read are {known}")
    return sections, False
