"""Numbers, names and sentences in plain words. All of it is raw text, for the caller to escape."""

from coevo_client.wording.baselines import (
    baseline_name,
    least_outlay,
    payback,
    saving,
    strongest_first,
)
from coevo_client.wording.direction import isolated, without_isolates
from coevo_client.wording.formats import (
    count,
    duration,
    hours,
    listing,
    money,
    number,
    percent,
    ranges,
    seconds,
    sentence_case,
    years,
)
from coevo_client.wording.headlines import Headline, cheaper_start, headlines
from coevo_client.wording.labels import with_labels
from coevo_client.wording.line import (
    change_sentence,
    change_subject,
    changeover,
    line_size,
    pace_name,
    replacement_sentence,
    work_sentence,
)
from coevo_client.wording.market import choice_rule
from coevo_client.wording.names import Names
from coevo_client.wording.rules import (
    pin_place,
    pin_sentences,
    rule_sentence,
    rule_sentences,
)
from coevo_client.wording.verdicts import (
    COST_TERMS,
    METHODS,
    objective_name,
    objective_value,
    plan_kind,
    search_scope,
    title,
    verdict,
)

__all__ = [
    "COST_TERMS",
    "METHODS",
    "Headline",
    "Names",
    "baseline_name",
    "change_sentence",
    "change_subject",
    "changeover",
    "cheaper_start",
    "choice_rule",
    "count",
    "duration",
    "headlines",
    "hours",
    "isolated",
    "least_outlay",
    "line_size",
    "listing",
    "money",
    "number",
    "objective_name",
    "objective_value",
    "pace_name",
    "payback",
    "percent",
    "pin_place",
    "pin_sentences",
    "plan_kind",
    "ranges",
    "replacement_sentence",
    "rule_sentence",
    "rule_sentences",
    "saving",
    "search_scope",
    "seconds",
    "sentence_case",
    "strongest_first",
    "title",
    "verdict",
    "with_labels",
    "without_isolates",
    "work_sentence",
    "years",
]
