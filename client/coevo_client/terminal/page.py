"""Paragraphs and tables on stdout. Nothing that goes through here is read as markup."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from coevo_client import wording
from coevo_client.terminal.notes import escape_controls

_MOST_ROWS = 25
# Leaving out fewer rows than this would save nothing.
_SPARE_ROWS = 5
_MOST_ITEMS = 12
_PIPE_WIDTH = 120
_LONG_HEADING = 13
_NARROWEST_WORDS = 8


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    justify: Literal["left", "right"] = "right"
    # Words that are never broken, as figures are not.
    whole: bool = False


def _shown(text: str) -> str:
    """Few terminals know the marks that isolate a right-to-left name, and some would print them."""
    return escape_controls(wording.without_isolates(text))


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """rich would exit with 1, which here means that there is no plan."""
        raise BrokenPipeError


class Page:
    """Cuts long tables and lists short, unless it is `full`."""

    def __init__(self, full: bool = False) -> None:
        sized = sys.stdout.isatty() or "COLUMNS" in os.environ
        self._console = _Console(width=None if sized else _PIPE_WIDTH)
        self.full = full
        self._lines = 0

    @property
    def has_scrolled(self) -> bool:
        """Whether the first line is no longer on the screen."""
        return self._console.is_terminal and self._lines > self._console.height

    @property
    def ascii_only(self) -> bool:
        return self._console.options.ascii_only

    @property
    def width(self) -> int:
        return self._console.width

    def line(self, text: str = "", style: str = "", indent: int = 0) -> None:
        """A terminal breaks it between words. In a file it stays one line."""
        if self._console.is_terminal and text:
            self._show(Text(_shown(text), style), indent)
        else:
            self._console.print(Text(" " * indent + _shown(text), style), soft_wrap=True)
            self._lines += 1

    def heading(self, text: str) -> None:
        self.line()
        self.line(text, "bold")

    def bullets(self, items: Sequence[str], style: str = "", indent: int = 2) -> None:
        """A list with an item a line, cut short as a table is."""
        for item in self._shown_rows(items):
            self.line(f"- {item}", style, indent)
        self._count_hidden_rows(len(items), indent)

    def table(self, *columns: Column, cut: bool = True) -> None:
        """Leaves out columns that are empty."""
        first = self._shown_rows if cut else list
        kept = [column for column in columns if any(column.cells)]
        if not kept:
            return
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        needed = 0
        for heading, cells, justify, whole in kept:
            # Figures stay whole while a column of words can give way.
            words = heading.split() if len(heading) > _LONG_HEADING else [heading]
            widest = max(map(cell_len, map(_shown, [*words, *first(cells)])))
            width = widest if whole or justify == "right" else None
            table.add_column(Text(_shown(heading)), justify=justify, overflow="fold", width=width)
            needed += (width or min(widest, _NARROWEST_WORDS)) + 2
        for row in zip(*(first(column.cells) for column in kept), strict=True):
            table.add_row(*(Text(_shown(cell)) for cell in row))
        # On a narrow terminal, lines that wrap are better than columns that vanish.
        self._show(table, 2, needed)
        if cut:
            self._count_hidden_rows(len(kept[0].cells), 2)

    def listing(self, items: Iterable[str]) -> str:
        """With commas, and cut short unless the page is `full`."""
        words = list(items)
        return ", ".join(words) if self._fits(words) else wording.listing(words, _MOST_ITEMS)

    def _fits(self, words: Sequence[str]) -> bool:
        return self.full or len(words) <= _MOST_ITEMS

    def _shown_rows(self, rows: Sequence[str]) -> Sequence[str]:
        return rows if self.full or len(rows) <= _MOST_ROWS + _SPARE_ROWS else rows[:_MOST_ROWS]

    def _count_hidden_rows(self, total: int, indent: int) -> None:
        if not self.full and total > _MOST_ROWS + _SPARE_ROWS:
            self.line(f"... and {total - _MOST_ROWS:,} more (--full shows all)", "dim", indent)

    def _show(self, block: Text | Table, indent: int, least_width: int = 0) -> None:
        options = self._console.options.update_width(max(self._console.width, least_width))
        padded = Padding(block, (0, 0, 0, indent), expand=False)
        segments = []
        for line in self._console.render_lines(padded, options, pad=False):
            while line and not line[-1].text.strip():
                line.pop()
            if line:
                line[-1] = Segment(line[-1].text.rstrip(), line[-1].style)
            segments += [*line, Segment.line()]
            self._lines += 1
        self._console.print(Segments(segments), end="", crop=False)
