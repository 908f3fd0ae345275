"""Most profit from a product family and its line, designed together (Bryan 2008, chapter 3)."""

from coevo_cp.problems.design.problem import Design

PROBLEM = Design
