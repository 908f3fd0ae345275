"""A file that is being read: its table, with what each column was taken for."""

from coevo_client import wording
from coevo_client.tables.cells.summary import TableSummary
from coevo_client.workbench.file_import import FileImport
from coevo_client.workbench.uploads import Uploads
from coevo_client.workbench.views.messages import ROLES, page_words
from coevo_client.workbench.views.parts import Json, choices, facts

_UNITS = {
    "s": "Seconds",
    "min": "Minutes",
    "h": "Hours",
    "ms": "Milliseconds",
    "cmin": "Hundredths of a minute",
    "TMU": "TMU (0.036 s)",
    "m:ss": "Minutes:seconds",
    "h:mm": "Hours:minutes",
}


def file_import_view(file_import: FileImport, uploads: Uploads) -> Json:
    def worded(texts: list[str]) -> list[str]:
        return [page_words(uploads.without_folder(text)) for text in texts]

    return {
        "name": file_import.name,
        "purpose": _purpose(file_import),
        "ready": file_import.result is not None,
        "changes": worded(file_import.changes),
        "warnings": worded([*file_import.warnings, *file_import.remarks]),
        "notes": worded([*file_import.notes, *file_import.defaults]),
        "settings": file_import.settings.model_dump(mode="json", warnings=False),
        "asks_for_takt": file_import.asks_for_takt,
        "asks_for_survey": file_import.lacks_survey,
        "table": file_import.table and _table(file_import.table, file_import),
    }


def _purpose(file_import: FileImport) -> str:
    if file_import.destination is None:
        return "open"
    return "next" if file_import.destination.generation is None else "corrected"


def _table(table: TableSummary, file_import: FileImport) -> Json:
    chosen = file_import.settings.roles_in(table)
    columns: list[Json] = [
        {
            "number": each.number,
            "heading": each.heading or f"Column {each.number}",
            "role": chosen[each.number],
        }
        for each in table.columns
    ]
    roles = ROLES | {x["role"]: x["role"].capitalize() for x in columns if x["role"] not in ROLES}
    read = {
        "Tasks": wording.number(table.tasks),
        "Precedence links": wording.number(table.links),
        "Work": wording.duration(table.work_seconds),
    }
    summed = [each["heading"] for each in columns if each["role"] == "time"]
    if len(summed) > 1 and "time" in file_import.options.columns:
        read["Time is the sum of"] = " + ".join(summed)
    guess = _UNITS.get(table.unit, table.unit or "Seconds")
    own = (
        "As in the file"
        if file_import.settings.unit
        else f"{guess} ({table.unit_source or 'assumed'})"
    )
    return {
        "columns": columns,
        "rows": table.first_rows,
        "facts": facts(read) if table.tasks and not file_import.faults else [],
        "roles": choices(roles),
        "units": choices({"": own} | _UNITS),
        "unit_is_assumed": not table.unit_source and not file_import.settings.unit,
        "encoding_guessed": table.encoding_guessed,
        "sheets": table.sheets,
        "sheet": table.sheet,
    }
