"""One JSON object a line on standard error. Only `engine` lines hold anything from a request."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

from coevo_server.common.tracebacks import stack_locations

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_LOGGER = logging.getLogger("coevo_server")


def log(event: str, level: int = logging.INFO, **fields: object) -> None:
    """Write one line with these fields. Those that are None are left out."""
    _LOGGER.log(level, event, extra={"fields": fields})


def log_error(event: str, error: BaseException, **fields: object) -> None:
    """Log an exception's type and stack, without its text."""
    log(event, logging.ERROR, error=type(error).__name__, stack=stack_locations(error), **fields)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line: dict[str, object] = {"time": time, "level": record.levelname.lower()}
        if record.name == _LOGGER.name:
            line |= {"event": record.msg, "request_id": request_id.get(), **vars(record)["fields"]}
        else:
            # A library's text may quote SQL parameters, so only its place is kept.
            line |= {"event": "library", "logger": record.name}
            line["place"] = f"{record.filename}:{record.lineno} {record.funcName}"
            if record.exc_info and record.exc_info[1]:
                line["error"] = type(record.exc_info[1]).__name__
        return json.dumps({name: value for name, value in line.items() if value is not None})


def set_up(level: str) -> None:
    """Send our lines from `level` up, and the libraries' warnings, to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logging.basicConfig(handlers=[handler], level=max(logging.WARNING, _level_number(level)))
    logging.captureWarnings(True)
    _LOGGER.setLevel(_level_number(level))


def _level_number(level: str) -> int:
    return logging.getLevelNamesMapping()[level.upper()]
