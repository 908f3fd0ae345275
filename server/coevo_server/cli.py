"""The `coevo-server` command. It imports late, so that solvers start while gRPC loads."""

import argparse
import os
import re
import signal
import sys
import threading
from typing import NoReturn

from coevo_server.common.settings import Settings, StartError, add_flags, read_settings
from coevo_server.workers.spawn import Role, detach_stream, spawn

__all__ = ["main"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """After a mistyped flag, its value is quoted, which may be a URL with a password."""
        super().error(re.sub(r":\S+@|password=\S+", "...", message))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="coevo-server",
        usage="%(prog)s [OPTION ...]",
        description="Serves coevo.v1.PlanningService over gRPC, and on request over HTTP.",
        epilog="Each setting and limit is also a variable: --max-tasks is COEVO_MAX_TASKS. The "
        "flag wins. COEVO_TOKENS holds bearer tokens, separated by commas or white space.",
        allow_abbrev=False,
    )
    modes = parser.add_mutually_exclusive_group()
    for name, text in {
        "--version": "print the version and exit",
        "--precompile": "compile the search code into the cache and exit",
        "--check-health": "exit with 0 if the server with these settings is serving, else with 1",
        "--private": "serve one parent process, until standard input closes",
    }.items():
        modes.add_argument(name, action="store_true", help=text)
    add_flags(parser)
    return parser


def main() -> None:
    """Run the command. Exits with 2 for a bad setting."""
    flags = _parser().parse_args()
    try:
        if flags.version:
            from importlib.metadata import version

            print("coevo-server", version("coevo-cp"))
        elif flags.precompile:
            _precompile()
        elif flags.check_health:
            from coevo_server.health_check import probe

            sys.exit(probe(read_settings(flags, os.environ)))
        else:
            _serve(read_settings(flags, os.environ), flags.private)
    except StartError as error:
        sys.exit(_report_error(error))
    except KeyboardInterrupt:
        sys.exit(130)


def _precompile() -> None:
    import coevo_cp
    from coevo_cp.search.compiled import NoCacheFolder

    try:
        coevo_cp.precompile()
    except NoCacheFolder as error:
        raise StartError(str(error)) from None


def _serve(settings: Settings, private: bool) -> None:
    if private:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=_exit_when_closed, args=(detach_stream(0),), daemon=True).start()
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # until there is something to reload
    first_child = spawn(Role.PRIVATE if private else Role.SOLVER)
    # gRPC's own lines are not JSON, and it would run fork handlers at each start of a solver.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"
    import asyncio

    from coevo_server.common.logs import log_error
    from coevo_server.serve import serve

    # No tidy exit of the interpreter: it would wait for DBOS's threads, which wait for good.
    try:
        asyncio.new_event_loop().run_until_complete(serve(settings, first_child, private))
    except StartError as error:
        os._exit(_report_error(error))
    except KeyboardInterrupt:
        os._exit(130)
    except Exception as error:
        log_error("internal_error", error)
        os._exit(1)
    os._exit(0)


def _report_error(error: StartError) -> int:
    print(f"coevo-server: {error}", file=sys.stderr, flush=True)
    return 2


def _exit_when_closed(pipe: int) -> None:
    try:
        while os.read(pipe, 4096):
            pass
    finally:
        os._exit(0)
