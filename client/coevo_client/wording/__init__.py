"""Plain words for every view of a plan. All of it is raw text, for the caller to escape."""

from coevo_client.wording.figures import (
    count,
    duration,
    listing,
    money,
    number,
    percent,
    ranges,
    sentence_case,
)
from coevo_client.wording.headlines import baseline_name, headlines, saving
from coevo_client.wording.market import buying_nothing, choice_rule
from coevo_client.wording.names import Names, problem_of, station_label
from coevo_client.wording.stations import Staffing, automation, line_size, station_checks
from coevo_client.wording.verdicts import (
    COST_TERMS,
    METHODS,
    earns,
    objective_name,
    objective_value,
    pin_place,
    pin_sentences,
    rule_sentences,
    search_scope,
    verdict,
    verdict_parts,
)
from coevo_client.wording.work import (
    Job,
    change_sentence,
    changeover,
    job_sheet,
    moved_tasks,
    source_of,
    target_of,
)

__all__ = [
    "COST_TERMS",
    "METHODS",
    "Job",
    "Names",
    "Staffing",
    "automation",
    "baseline_name",
    "buying_nothing",
    "change_sentence",
    "changeover",
    "choice_rule",
    "count",
    "duration",
    "earns",
    "headlines",
    "job_sheet",
    "line_size",
    "listing",
    "money",
    "moved_tasks",
    "number",
    "objective_name",
    "objective_value",
    "percent",
    "pin_place",
    "pin_sentences",
    "problem_of",
    "ranges",
    "rule_sentences",
    "saving",
    "search_scope",
    "sentence_case",
    "source_of",
    "station_checks",
    "station_label",
    "target_of",
    "verdict",
    "verdict_parts",
]
