"""A plan as self-contained documents: the report, the station sheets, the precedence diagram."""

from coevo_client.report.page import (
    content_security_policy,
    render,
    render_precedence,
    render_sheets,
)

# Its name in the package `coevo_client`, where `render` would not say what.
render_report = render

__all__ = [
    "content_security_policy",
    "render",
    "render_precedence",
    "render_report",
    "render_sheets",
]
