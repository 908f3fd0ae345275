"""The view model: all that the terminal, the report and the workbench derive from a plan.

It is plain data, and holds no markup and no layout. A view only picks from it and arranges it, so
a new figure is derived here once. What the evaluator has computed is not copied: a view reads it
from the message, which each part has as `figures`.

    PlanView (plan.py)               verdict, pins, automation, rules (broken_rules.py)
      Decision (decision.py)         what is due now, with what is bought ahead (ahead.py)
      CashFlow (cash_flow.py)        the money of each year
      Swing (sensitivity.py)         the objective under other assumptions
      CostTable (costs.py)           the plan's and its baselines' money
      Branch (tree.py)               the generations as a tree of futures
      GenerationView (generation.py)
        Indicators (indicators.py)   the line's key figures, each a Figure (figures.py)
        Hours (hours.py)             the shift plan and overtime, and the other choices
        StationView (stations.py)    tasks, tools and limits, with their marks
          PositionView (schedule.py) a row of its Gantt chart
        Changeover (changeover.py)   the work list
        Market, Supply (market.py)   who buys what
    Alternative (alternative.py)     a near-equal plan that spends less now
    Sheet (sheets.py)                a station's steps, to hang there
    Comparison (comparison.py)       two PlanViews, figure by figure
"""
