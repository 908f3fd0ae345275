"""Columns of utilities that name no instance, and instances that have no column."""

from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import as_flag
from coevo_client.tables.surveys.columns import SurveyColumns, looks_like_utilities, sum_to_zero
from coevo_client.tables.surveys.names import InstanceNames
from coevo_client.wording import listing

_IF_OUTSIDE = " If one is the outside option, give --column outside=HEADING."


def _unmatched(table: Table, columns: SurveyColumns) -> list[Heading]:
    return [each for each in columns.free(table) if looks_like_utilities(table, each)]


def refuse_misnamed(table: Table, names: InstanceNames, columns: SurveyColumns) -> None:
    """Where one may be the other under another name, the file is refused.

    A module may lack one column, that of the reference level in dummy coding.
    """
    unmatched = _unmatched(table, columns)
    for module in names.modules:
        lacking = [each.id for each in columns.lacking(module)]
        present = [
            columns.levels[each.id] for each in module.instances if each.id in columns.levels
        ]
        if len(module.instances) < 2 or not lacking:
            continue
        suspects = [each for each in unmatched if sum_to_zero(table, [each, *present])]
        suspects += [c for c in unmatched if names.module(c.text.partition(": ")[0]) == module]
        is_interpolated = module in names.price_modules and (len(present) > 1 or columns.slope)
        if len(lacking) > 1 and not is_interpolated:
            suspects += unmatched
        if suspects:
            text = suspects[0].text
            cause = (
                f"{text!r} holds utilities but names no instance, while {listing(lacking)} "
                f"would be worth 0; give {as_flag('--column', lacking[0], text)} if it is that "
                f"one, or else {as_flag('--column', 'ignore', text)}"
            )
            table.fault(table.header, suspects[0], "UNKNOWN_ID", cause)
            unmatched.remove(suspects[0])
    table.diagnostics.check()


def report_unmatched(table: Table, names: InstanceNames, columns: SurveyColumns) -> None:
    """Warns of utilities that are left out, and notes the instances that are worth 0."""
    if unmatched := _unmatched(table, columns):
        table.diagnostics.warn(
            f"{listing((repr(each.text) for each in unmatched), 20)}: these look like utilities "
            "but name no instance, and are left out. That is right for a level that no product "
            "has. If every product has it, add it to the family, or the shares are wrong."
            f"{'' if 'outside_utility' in columns.fields else _IF_OUTSIDE}"
        )
    missing = [
        each.id
        for module in names.modules
        for each in columns.lacking(module)
        if module not in names.price_modules
        or not (columns.slope or len(columns.lacking(module)) < len(module.instances))
    ]
    if missing:
        table.diagnostics.note(
            f"Instances without a column are worth 0: {listing(missing, 20)}. That is right for "
            "the reference levels of dummy coding. For effects coding, give --coding sum."
        )
