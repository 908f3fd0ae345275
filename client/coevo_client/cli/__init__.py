"""The coevo-client command. Each verb imports what it needs, so that --help needs nothing."""

import io
import os
import sys

__all__ = ["main"]


def main() -> None:
    # gRPC would log failures that we report ourselves.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    from coevo_client.cli.verbs import app

    app(prog_name="coevo-client")
