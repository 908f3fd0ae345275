"""Least net present cost of a line over given product generations (Bryan 2008, chapter 4)."""

from coevo_cp.problems.reconfiguration.problem import Reconfiguration

PROBLEM = Reconfiguration
