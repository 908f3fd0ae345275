"""The verb `ui`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from coevo_client.cli.command import Exit
from coevo_client.cli.flags import RequestFlags, ServerFlags, argument, flag
from coevo_client.cli.session import connection as client_arguments


@dataclass(kw_only=True)
class OptionalRequestFlags(RequestFlags):
    file: Annotated[Path | None, argument("[FILE]", "A request or a task table to start from.")] = (
        None  # type: ignore[assignment]
    )


def ui(
    request: OptionalRequestFlags,
    *,
    port: Annotated[
        int, flag("--port", "N", "The port on 127.0.0.1. Default: a free one.", min=0, max=65535)
    ] = 0,
    no_browser: Annotated[bool, flag("--no-browser", None, "Only print the address.")] = False,
    connection: ServerFlags,
) -> Exit:
    """Open the workbench in a browser: edit a plan, pin tasks, ask what if."""
    from coevo_client.cli.inputs import read_options
    from coevo_client.workbench.serve import serve

    options = read_options(request)
    if request.file is None:
        options.refuse(list(vars(options)), "needs a FILE")
    serve(request.file, options, port, not no_browser, client_arguments(connection))
    return Exit.DONE
