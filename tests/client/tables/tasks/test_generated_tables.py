"""A slice of the generated tables. `benchmarks/reading.py --generated 2000` reads more."""

from collections import Counter

from tests.client.tables.tasks.generated_tables import outcome

TABLES = 120


def test_no_table_is_misread_and_each_refusal_offers_the_right_reading(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path) for seed in range(TABLES)}
    assert {seed: x for seed, x in outcomes.items() if x not in ("read", "refused")} == {}
    assert Counter(outcomes.values())["refused"] <= TABLES / 10
