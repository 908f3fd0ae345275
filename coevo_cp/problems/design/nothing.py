"""Why the best design is to offer nothing."""

from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.market.favorites import Favorites
from coevo_cp.problems.design.evaluate import DesignJudge
from coevo_cp.wording import amount

_MOST_TRIED = 200


def why_nothing(design: DesignJudge, favorites: Favorites, proven: bool) -> str:
    verdict = (
        "Offering nothing is best"
        if proven
        else "No family was found that earns more than offering nothing"
    )
    market = design.market
    alone = [market.sell([variant]) for variant in favorites.variants[:_MOST_TRIED]]
    selling = sorted((sales for sales in alone if sales.volume), key=lambda sales: sales.volume)
    if not selling:
        return f"{verdict}: no respondent prefers a variant to the outside option."
    conflicts = [line_conflicts(design.workload(sales)) for sales in selling]
    if all(conflicts):
        label = market.family.label(selling[0].variants[0])
        return (
            f"{verdict}: customers cannot be turned away, and the line's rules cannot meet the "
            f"demand for any variant. Even {label}, with the fewest buyers, sells "
            f"{amount(selling[0].volume)} units, and then {conflicts[0][0].message}."
        )
    return (
        f"{verdict}: the margin does not pay for a line that obeys the rules, at "
        f"{amount(design.center_price)} a center with its labor."
    )
