"""The verbs that need no server: example, schema and convert."""

import json
from pathlib import Path

from coevo import v1 as pb
from coevo.schema import request_schema
from coevo_client import example_files
from coevo_client.cli import outputs
from coevo_client.cli.command import Exit
from coevo_client.cli.flags import RequestFlags
from coevo_client.cli.inputs import Inputs
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import name_of, read_request


def example(name: str | None, target: Path | None) -> Exit:
    """Lists the examples, or prints or saves one."""
    if name is None and target is None:
        for each, summary in (example_files.SUMMARIES | example_files.TABLES).items():
            print(f"{each:<13}{summary}")
        return Exit.DONE
    path = example_files.find(name or "gen_data")
    if target is None:
        outputs.print_bytes(path.read_bytes())
        return Exit.DONE
    if path.suffix != ".csv":
        outputs.check_target(target)
    elif target.suffix.lower() != ".csv":
        raise invalid("BAD_OUTPUT", name_of(target), "this example is a task table; name it .csv")
    as_workbook = outputs.is_workbook(target)
    outputs.save(target, _workbook(read_request(path)) if as_workbook else path.read_bytes())
    return Exit.DONE


def schema() -> Exit:
    """Prints the JSON Schema of a request."""
    outputs.print_bytes(json.dumps(request_schema(), indent=2).encode() + b"\n")
    return Exit.DONE


def convert(given: RequestFlags, target: Path | None) -> Exit:
    """Prints the request as JSON, or saves it as JSON or a workbook."""
    inputs = Inputs(given)
    if inputs.faults:
        raise InvalidInput(inputs.faults)
    if target is None:
        outputs.print_json(inputs.request, zeros=False)
        return Exit.DONE
    outputs.check_target(target, inputs.paths)
    if outputs.is_workbook(target):
        outputs.save(target, _workbook(inputs.request))
    else:
        outputs.save(target, to_json(inputs.request, zeros=False).encode())
    return Exit.DONE


def _workbook(request: pb.SolveRequest) -> bytes:
    from coevo_client.tables import request_workbook

    return request_workbook(request)
