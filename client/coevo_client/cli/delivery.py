"""Where the answer of a search or an evaluation goes: its files, and stdout."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from google.protobuf.message import Message

from coevo import v1 as pb
from coevo_client.cli.flags import OutputFlags, RequestFlags
from coevo_client.cli.inputs import Inputs, read_options
from coevo_client.cli.outputs import check_target, is_workbook, print_json, save
from coevo_client.errors import invalid
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import name_of
from coevo_client.terminal.notes import note

if TYPE_CHECKING:
    from coevo_client.cli.table_output import TableOutput

# Under these endings, -o gives the user's table. Under .xlsx it gives a plan workbook.
_TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".xlsm", ".xls", ".ods")


class Delivery:
    """Checks the output files before the work, and writes them after it."""

    def __init__(self, flags: OutputFlags, given: RequestFlags, inputs: Inputs) -> None:
        self.flags = flags
        self.output = flags.output
        self._tables: list[TableOutput] = []
        targets = [flags.write_back] if flags.write_back else []
        if self.output and _is_named_like_a_table(self.output, inputs):
            targets.append(self.output)
            self.output = None
        in_use = list(inputs.paths)
        for target in targets:
            self._add_table(target, given, inputs, in_use)
            in_use.append(target)
        if self.output:
            check_target(self.output, in_use)
            in_use.append(self.output)
        if flags.report:
            check_target(flags.report, in_use, page=True)
        is_like_the_table = self.output and is_workbook(self.output) and is_workbook(given.file)
        if is_like_the_table and inputs.is_task_table and not targets:
            note("Note: -o gives a plan workbook. --write-back gives your own, with the stations.")

    def _add_table(
        self, target: Path, given: RequestFlags, inputs: Inputs, in_use: list[Path]
    ) -> None:
        from coevo_client.cli.table_output import TableOutput

        if not inputs.is_task_table:
            cause = (
                "only a task table is written back; save the plan as .json or .xlsx, and use "
                "`coevo-client export` to put it into a table"
            )
            raise invalid("BAD_OUTPUT", name_of(target), cause)
        self._tables.append(TableOutput(given.file, read_options(given), target, in_use))

    def deliver(
        self,
        request: pb.SolveRequest,
        response: pb.SolveResponse,
        evaluation: pb.EvaluateResponse | None = None,
    ) -> None:
        """Saves and prints the answer. Neither failure stops the other."""
        answer = evaluation or response
        violations = list(evaluation.violations) if evaluation else []
        try:
            self._save(request, response, answer, violations)
        except Exception:
            _save_backup(answer)
            raise
        finally:
            if self.flags.as_json:
                print_json(answer)
            else:
                from coevo_client.terminal.page import Page
                from coevo_client.terminal.results import show_response

                show_response(Page(self.flags.full), request, response, violations)

    def _save(
        self,
        request: pb.SolveRequest,
        response: pb.SolveResponse,
        answer: Message,
        violations: list[pb.Violation],
    ) -> None:
        if self.output and not is_workbook(self.output):
            save(self.output, to_json(answer).encode())
        elif self.output and response.HasField("plan"):
            from coevo_client.tables import plan_workbook

            save(self.output, plan_workbook(request, response, violations))
        elif self.output:
            note(f"Note: there is no plan, so {self.output} was not written.")
        if self.flags.report:
            from coevo_client.report import render

            save(self.flags.report, render(request, response, violations).encode())
        for table in self._tables:
            if response.HasField("plan") and not violations:
                table.save(request, response.plan)
            else:
                note(f"Note: there is no valid plan, so {table.target} was not written.")


def _is_named_like_a_table(output: Path, inputs: Inputs) -> bool:
    suffix = output.suffix.lower()
    is_own_ending = inputs.is_task_table and suffix == inputs.paths[0].suffix.lower()
    return suffix in _TABLE_ENDINGS or (is_own_ending and not is_workbook(output))


def _save_backup(answer: Message) -> None:
    """An hour's search must not be lost to a full disk or a file that Excel holds open."""
    try:
        with tempfile.NamedTemporaryFile(prefix="coevo-", suffix=".json", delete=False) as file:
            file.write(to_json(answer).encode())
    except OSError:
        return
    note(f"Note: an output could not be written. The answer is kept in {file.name}.")
