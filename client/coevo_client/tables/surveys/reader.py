"""A conjoint tool's utility export as the respondents of a request."""

import re
from collections import Counter
from functools import partial
from pathlib import Path

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import CellError, Diagnostics, TableRequest
from coevo_client.tables.cells.grid import Row, Value
from coevo_client.tables.cells.headings import Heading, keys
from coevo_client.tables.cells.ids import normalize_id, plain_text
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.surveys import prices
from coevo_client.tables.surveys.coding import add_left_out, find_left_out
from coevo_client.tables.surveys.columns import SurveyColumns, find_columns
from coevo_client.tables.surveys.layouts import RESCALED, open_export
from coevo_client.tables.surveys.names import InstanceNames
from coevo_client.tables.surveys.respondents import read_respondents
from coevo_client.tables.surveys.unmatched import refuse_misnamed, report_unmatched
from coevo_client.wording import count, listing


def read_survey(
    path: Path, request: pb.SolveRequest, options: ReadOptions | None = None
) -> TableRequest:
    """A copy of a `design` or `coevolution` request, with the respondents of a utility export.

    The result's `locate` knows only the survey's fields. Raises InvalidInput.
    """
    kind = request.WhichOneof("problem")
    options = options or ReadOptions()
    if kind not in ("design", "coevolution"):
        cause = f"only design and coevolution have a survey, and this is {kind or 'no problem'}"
        raise invalid("NOT_APPLICABLE", str(path), cause)
    result = pb.SolveRequest()
    result.CopyFrom(request)
    family: pb.Family = getattr(result, kind).family
    diagnostics = Diagnostics()
    names = InstanceNames(family)
    table, options = open_export(path, names, options, diagnostics)
    if not table.rows:
        raise invalid(
            "MISSING", table.sheet.place(table.header.number), "has no respondent below it"
        )
    columns = find_columns(table, names, options)
    if kind == "coevolution":
        columns.generation = table.find(keys("generation"), among=columns.free(table))
    competitors = [*result.design.competitors]
    competitors += [
        competitor for each in result.coevolution.generations for competitor in each.competitors
    ]
    has_priced_competitor = any(each.HasField("price") for each in competitors)
    prices.take_unlisted_prices(table, names, columns, family, has_priced_competitor)
    prices.check_slope(table, names, columns, options)
    refuse_misnamed(table, names, columns)
    find_left_out(table, names, columns, options)
    report_unmatched(table, names, columns)
    table.ignore_others(columns.used())
    _note_fields(table, columns)
    for place, survey, rows in _surveys(table, result, columns.generation):
        is_stated = columns.slope or "price_sensitivity" in columns.fields
        sensitivity = (
            None if is_stated else prices.common_sensitivity(table, names, columns, survey)
        )
        _replace_respondents(table, rows, columns, place, survey)
        add_left_out(columns, survey)
        _share_among_draws(table, rows, columns, survey, bool(result.options.holdout_folds))
        if columns.slope:
            prices.read_slopes(table, rows, columns, options, survey)
        if sensitivity is not None:
            for respondent in survey.respondents:
                respondent.price_sensitivity = sensitivity
        _warn_about_choice(table, columns, survey)
    return diagnostics.result(result)


def _replace_respondents(
    table: Table, rows: list[Row], columns: SurveyColumns, path: str, survey: pb.Survey
) -> None:
    """The survey keeps its choice rule."""
    del survey.columns[:]
    del survey.respondents[:]
    del survey.interactions[:]
    levels = sorted(((c, id_) for id_, c in columns.levels.items()), key=lambda x: x[0].column)
    read_respondents(table, rows, columns.fields, levels, path, survey)
    for position, (column, ids) in enumerate(columns.interactions.items()):
        survey.interactions.add(instances=ids)
        table.mark(f"{path}.interactions[{position}]", table.header, column)
    for row, respondent in zip(rows, survey.respondents, strict=True):
        if re.fullmatch(r"\d+[.,]0+", respondent.id):  # exported as a decimal
            respondent.id = normalize_id(respondent.id)
        if columns.intercept:
            # Every product gains it, so buying nothing loses it in their place.
            intercept = table.require(row, columns.intercept, table.numbers.plain)
            respondent.outside_utility -= intercept or 0
        for column in columns.interactions:
            respondent.interaction_worths.append(
                table.require(row, column, table.numbers.plain) or 0
            )


def _share_among_draws(
    table: Table, rows: list[Row], columns: SurveyColumns, survey: pb.Survey, has_holdout: bool
) -> None:
    """Each draw is a respondent of its own, with an equal share of that person's weight.

    Without a column of draws, they show in that every id stands equally often.
    """
    counts = Counter(each.id for each in survey.respondents)
    is_regular = len(counts) > 1 and len(set(counts.values())) == 1 and "" not in counts
    if len(counts) == len(rows) or not (columns.draw or is_regular):
        return
    seen = Counter[str]()
    for respondent in survey.respondents:
        person = respondent.id
        seen[person] += 1
        weight = respondent.weight if respondent.HasField("weight") else 1.0
        respondent.weight = weight / counts[person]
        respondent.id = f"{person} draw {seen[person]}".lstrip()
    say = table.diagnostics.note if columns.draw else table.diagnostics.warn
    say(
        f"{count(len(rows), 'row')} were taken for draws of {count(len(counts), 'respondent')}. "
        "Each is a respondent with its share of the weight."
    )
    if has_holdout:
        table.diagnostics.warn(
            "One person's draws fall into different folds, so the holdout's profit is too high. "
            "For that estimate, use an export with a row for each person."
        )


def _note_fields(table: Table, columns: SurveyColumns) -> None:
    fields = columns.fields
    readings = [
        f"{what} from {fields[role].text!r}" if role in fields else otherwise
        for role, what, otherwise in (
            ("id", "ids", "no id column (rows are numbered)"),
            ("weight", "weights", "no weight column (all count alike)"),
            ("outside_utility", "outside utilities", "no none column"),
        )
    ]
    read = [count(len(table.rows), "respondent"), count(len(columns.levels), "part-worth column")]
    read += [count(len(columns.interactions), "interaction")] if columns.interactions else []
    read += [f"price coefficients from {columns.slope.text!r}"] if columns.slope else []
    read += ["an intercept that every product gains"] if columns.intercept else []
    table.diagnostics.note(f"{table.sheet.place()}: read {listing(read)}; {', '.join(readings)}.")
    for role, column in fields.items():
        if role != "name" and (empty := len(table.rows) - len(table.values(column))):
            table.diagnostics.note(
                f"{column.text!r} is empty in {count(empty, 'row')}: the default holds."
            )


def _warn_about_choice(table: Table, columns: SurveyColumns, survey: pb.Survey) -> None:
    if "outside_utility" not in columns.fields and not survey.forced_choice:
        table.diagnostics.warn(
            "The export has no none column, so buying nothing is worth 0, which is arbitrary for "
            "centered utilities. If the study had no such answer, give --forced-choice."
        )
    is_first_choice = survey.choice.rule <= pb.CHOICE_RULE_FIRST_CHOICE
    if RESCALED.search(table.sheet.name) and not is_first_choice:
        table.diagnostics.warn(
            f"Sheet {table.sheet.name} holds rescaled utilities, which make logit shares far too "
            "extreme. Export the raw ones."
        )


def _surveys(
    table: Table, request: pb.SolveRequest, column: Heading | None
) -> list[tuple[str, pb.Survey, list[Row]]]:
    if request.HasField("design"):
        return [("design.survey", request.design.survey, table.rows)]
    generations = request.coevolution.generations
    groups: dict[int | None, list[Row]] = {}
    if column:
        for row in table.rows:
            which = table.require(row, column, partial(_generation, request.coevolution))
            groups.setdefault(which, []).append(row)
        if kept := [str(n + 1) for n in range(len(generations)) if n not in groups]:
            table.diagnostics.note(f"Generations that keep their own survey: {listing(kept)}.")
    else:
        groups = dict.fromkeys(range(len(generations)), table.rows)
        table.diagnostics.note(
            'Every generation has these respondents. A column "Generation" gives each its own.'
        )
    return [
        (f"coevolution.generations[{position}].survey", each.survey, groups[position])
        for position, each in enumerate(generations)
        if position in groups
    ]


def _generation(problem: pb.Coevolution, value: Value) -> int:
    text = plain_text(value)
    found = [
        position
        for position, each in enumerate(problem.generations)
        if normalize_id(text) in map(normalize_id, (str(position + 1), each.id, each.name))
    ]
    if len(found) != 1:
        how = "more than one" if found else "no"
        raise CellError("UNKNOWN_ID", f"{text!r} is the number, id or name of {how} generation")
    return found[0]
