"""Why the best design is to offer nothing."""

import numpy as np

from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.market.favorites import Favorites
from coevo_cp.problems.design.evaluate import DesignEvaluator
from coevo_cp.wording import amount

_MOST_TRIED = 200


def why_no_offer(design: DesignEvaluator, favorites: Favorites, proven: bool) -> str:
    """The warning for a plan without variants: no buyers, no valid line, or too little margin."""
    verdict = (
        "Offering nothing is best"
        if proven
        else "No family was found that earns more than offering nothing"
    )
    market = design.market
    volumes = market.chances_alone(favorites.variants) @ market.units
    fewest_first = [v for v in np.argsort(volumes, kind="stable").tolist() if volumes[v]]
    selling = [market.sell([favorites.variants[v]]) for v in fewest_first[:_MOST_TRIED]]
    tried = "" if favorites.complete and len(fewest_first) <= _MOST_TRIED else " tried"
    if not selling:
        return f"{verdict}: no respondent prefers any variant{tried} to the outside option."
    conflicts = [line_conflicts(design.workload(sales)) for sales in selling]
    if all(conflicts):
        label = market.family.label(selling[0].variants[0])
        return (
            f"{verdict}: customers cannot be turned away, and the line's rules cannot meet the "
            f"demand for any variant{tried}. Even {label}, with the fewest buyers, sells "
            f"{amount(selling[0].volume)} units, and then {conflicts[0][0].message}."
        )
    return (
        f"{verdict}: the margin does not pay for a line that obeys the rules, at "
        f"{amount(design.center_price)} a center with its labor."
    )
