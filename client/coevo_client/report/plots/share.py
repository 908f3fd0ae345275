"""A share of the market as a bar in a table's cell."""

from coevo_client.report.plots.canvas import Canvas
from coevo_client.wording import percent

_WIDTH = 160
_HEIGHT = 14


def draw(share: float, style: str = "center") -> Canvas:
    canvas = Canvas(percent(share), _HEIGHT, width=_WIDTH)
    canvas.box("lane", 0, 0, _WIDTH, _HEIGHT)
    canvas.box(style, 0, 0, _WIDTH * min(max(share, 0), 1), _HEIGHT)
    return canvas
