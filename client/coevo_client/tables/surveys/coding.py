"""Sum contrasts (effects coding): the level without a column is minus the sum of the others."""

import itertools
import math
import statistics
from collections import defaultdict

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.surveys.columns import SurveyColumns, sample, sum_to_zero
from coevo_client.tables.surveys.names import InstanceNames, contrast_of
from coevo_client.wording import listing

# For each value of --coding, the mark of such a contrast in a heading.
_MARKS = {"sum": "S", "effects": "S", "dummy": "T"}


def find_left_out(
    table: Table, names: InstanceNames, columns: SurveyColumns, options: ReadOptions
) -> None:
    """Fills `columns.left_out`. The headings' own marks come before `--coding`."""
    coding = (options.coding or "").lower()
    if coding and coding not in _MARKS:
        raise invalid("BAD_VALUE", "--coding", "must be sum or dummy", coding)
    for module in names.modules:
        present = {
            each.id: columns.levels[each.id]
            for each in module.instances
            if each.id in columns.levels
        }
        lacking = columns.lacking(module)
        if not present or not lacking:
            continue
        first = next(iter(present.values()))
        mark = contrast_of(first) or _MARKS.get(coding, contrast_of(first))
        if mark == "":
            cause = (
                f"{first.text!r} does not say whether the level without a column is 0 or minus the "
                "sum of the others, as in JMP; give --coding dummy or --coding sum"
            )
            table.fault(table.header, first, "AMBIGUOUS", cause)
            table.diagnostics.check()
        # Columns that already sum to 0 leave no level out.
        if mark != "S" or sum_to_zero(table, list(present.values())):
            continue
        if module in names.price_modules:
            lacking = _fitting_prices(table, module, columns)
        if len(lacking) == 1:
            columns.left_out |= dict.fromkeys(present, lacking[0].id)
            continue
        candidates = " or ".join(each.id for each in columns.lacking(module))
        cause = (
            f"sum contrasts leave out one level of {module.id}, but the file does not show that "
            f"it is {candidates}; add its column, which is minus the sum of the others"
        )
        table.fault(table.header, first, "AMBIGUOUS", cause)
    if left_out := list(dict.fromkeys(columns.left_out.values())):
        table.diagnostics.note(
            f"Sum contrasts: each of {listing(left_out, 20)} is worth minus the sum of its "
            "attribute's other levels."
        )


def _fitting_prices(table: Table, module: pb.Module, columns: SurveyColumns) -> list[pb.Instance]:
    """The price points that may be the one left out. The others are to be interpolated.

    Only a point beyond the columns cannot be. One between them must keep the means falling.
    """
    points = [each for each in module.instances if each.id in columns.levels]
    prices = [each.price for each in points]
    lacking = columns.lacking(module)
    if beyond := [each for each in lacking if not min(prices) < each.price < max(prices)]:
        return beyond
    rows = sample(table, [columns.levels[each.id] for each in points])
    means = [statistics.fmean(column) for column in zip(*rows, strict=True)]
    own = -sum(means)
    pairs = list(zip(prices, means, strict=False))
    return [
        each
        for each in lacking
        if all((price < each.price) == (mean > own) for price, mean in pairs)
    ]


def add_left_out(columns: SurveyColumns, survey: pb.Survey) -> None:
    """Adds the part-worths and interactions of the levels that sum contrasts leave out."""
    levels = _derived([(id_,) for id_ in survey.columns], columns.left_out)
    pairs = _derived([tuple(each.instances) for each in survey.interactions], columns.left_out)
    survey.columns.extend(id_ for (id_,) in levels)
    survey.interactions.extend(pb.Combination(instances=ids) for ids in pairs)
    for respondent in survey.respondents:
        for worths, terms in (
            (respondent.part_worths, levels),
            (respondent.interaction_worths, pairs),
        ):
            worths.extend(
                [
                    math.fsum(sign * worths[place] for place, sign in parts)
                    for parts in terms.values()
                ]
            )


def _derived(
    terms: list[tuple[str, ...]], left_out: dict[str, str]
) -> dict[tuple[str, ...], list[tuple[int, int]]]:
    """Each term with a left-out level, as a sum of the given terms' places, each with its sign."""
    derived = defaultdict(list)
    for place, term in enumerate(terms):
        choices = [(id_, left_out[id_]) if id_ in left_out else (id_,) for id_ in term]
        for other in itertools.product(*choices):
            if replaced := len(set(other).difference(term)):
                derived[tuple(sorted(other))].append((place, (-1) ** replaced))
    return derived
