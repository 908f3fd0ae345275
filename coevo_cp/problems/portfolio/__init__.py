"""Variants, rates and a line with little oversupply and high efficiency (Bryan 2008, chapter 2)."""

from coevo_cp.problems.portfolio.problem import Portfolio

PROBLEM = Portfolio

__all__ = ["PROBLEM"]
