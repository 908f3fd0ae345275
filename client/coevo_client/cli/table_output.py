"""The user's task table as an output file, with a plan's stations."""

from collections.abc import Sequence
from pathlib import Path

from coevo import v1 as pb
from coevo_client.cli import outputs
from coevo_client.cli.inputs import note_reading
from coevo_client.errors import invalid
from coevo_client.files.reading import TEXT_TABLES, file_bytes, name_of
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.write_back import StationTable
from coevo_client.terminal.notes import note


class TableOutput:
    """Whatever would keep the table from being written is refused here, before any search."""

    def __init__(
        self, table: Path, options: ReadOptions, target: Path, in_use: Sequence[Path]
    ) -> None:
        self.target = target
        self._table = StationTable(file_bytes(table), name_of(table), options)
        suffix = target.suffix.lower()
        self._as_csv = suffix == ".csv" or (suffix in TEXT_TABLES and not self._table.is_workbook)
        if not self._as_csv and suffix != self._table.suffix:
            endings = " or ".join(dict.fromkeys([self._table.suffix, ".csv"]))
            cause = f"{name_of(table)} can be written back only as {endings}"
            if table.suffix.lower() in (".xls", ".ods"):
                cause += "; to keep its formats and other sheets, first save it as .xlsx"
            raise invalid("BAD_OUTPUT", name_of(target), cause)
        outputs.check_path(target, [table, *in_use])
        self._table.check(self._as_csv)

    def save(self, request: pb.SolveRequest, plan: pb.Plan, generation: int = 1) -> None:
        """`plan` is an evaluated one."""
        written = self._table.filled(request, plan, generation, self._as_csv)
        outputs.save(self.target, written.data)
        note(f"Wrote {name_of(self.target)}: {written.summary}")
        note_reading(written.notes, written.warnings)
