"""An SVG drawing. Colors and fonts are classes of the style sheet."""

import math
from collections.abc import Sequence
from typing import TypeVar
from xml.etree import ElementTree

from coevo_client.report.text import printable

WIDTH = 960
FONT = 12
LINE_HEIGHT = 14
_Item = TypeVar("_Item")


class Canvas:
    """Shows the coordinates from (0, top) to (width, top + height)."""

    def __init__(self, label: str, height: float, top: float = 0, width: float = WIDTH) -> None:
        self.bottom = top + height
        self._root = ElementTree.Element(
            "svg",
            {"role": "img", "aria-label": label, "viewBox": f"0 {top:g} {width:g} {height:g}"},
        )

    def __html__(self) -> str:
        return printable(ElementTree.tostring(self._root, encoding="unicode"))

    @classmethod
    def joined(cls, label: str, pieces: Sequence["Canvas"], style: str) -> str:
        """An SVG file of pieces that share their coordinates and follow each other downward."""
        whole = cls(label, pieces[-1].bottom)
        size = {"width": f"{WIDTH}", "height": f"{whole.bottom:g}"}
        whole._root.attrib.update(size, xmlns="http://www.w3.org/2000/svg")
        ElementTree.SubElement(whole._root, "style").text = style
        for piece in pieces:
            whole._root.extend(piece._root)
        return whole.__html__()

    def shape(
        self, tag: str, style: str, tooltip: str = "", **geometry: float | str
    ) -> ElementTree.Element:
        """Adds any SVG element. `style` is its classes, and `geometry` its other attributes."""
        attributes = {
            name: value if isinstance(value, str) else f"{value:.1f}".removesuffix(".0")
            for name, value in geometry.items()
        }
        element = ElementTree.SubElement(self._root, tag, {"class": style, **attributes})
        if tooltip:
            ElementTree.SubElement(element, "title").text = tooltip
        return element

    def box(
        self, style: str, x: float, y: float, width: float, height: float, tooltip: str = ""
    ) -> None:
        self.shape("rect", style, tooltip, x=x, y=y, width=width, height=height)

    def line(self, style: str, x1: float, y1: float, x2: float, y2: float) -> None:
        self.shape("line", style, x1=x1, y1=y1, x2=x2, y2=y2)

    def text(self, style: str, x: float, y: float, *lines: str) -> None:
        """`y` is the middle of the lines. The styles `middle` and `end` align them to `x`."""
        first = y - (len(lines) - 1) * LINE_HEIGHT / 2 + FONT / 3
        for row, line in enumerate(lines):
            if line:
                self.shape("text", style, x=x, y=first + row * LINE_HEIGHT).text = line


def ticks(low: float, high: float, most: int = 6) -> list[float]:
    """Round values from `low` to `high`."""
    least_step = (high - low) / most
    if not 1e-300 < least_step < math.inf:
        return [0.0]
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least_step)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def abbreviated(value: float) -> str:
    """A figure in few letters, for an axis: 250, 1.5k, 12M."""
    for suffix, unit in ("", 1), ("k", 1e3), ("M", 1e6), ("G", 1e9), ("T", 1e12):
        if abs(value) < 999.95 * unit:
            return f"{value / unit:z.4g}{suffix}"
    return f"{value:.2g}"


def split_evenly(items: Sequence[_Item], most: int) -> list[Sequence[_Item]]:
    """The fewest rows of at most `most` items, about equally long."""
    if not items:
        return []
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]
