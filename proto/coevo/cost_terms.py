"""The fields of CostTerms that make up a generation's `outlay` and its `unit_cost`."""

OUTLAY_TERMS = (
    "equipment",
    "rearrangement",
    "task_moves",
    "hiring",
    "layoffs",
    "development",
    "launch",
)
OPERATING_TERMS = ("labor", "running", "shift_overhead")
