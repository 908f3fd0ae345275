"""A plan as one self-contained HTML page."""

from coevo_client.report.page import render

__all__ = ["render"]
