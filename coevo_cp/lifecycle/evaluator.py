"""Ranks plans that have a line for each generation, and derives the subproblems of baselines."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from coevo import v1 as pb
from coevo_cp.lifecycle.economy import Economy
from coevo_cp.lifecycle.evaluate import evaluate_lines, evaluation_of
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.plans import plan_of_lines
from coevo_cp.lifecycle.relabel import relabeled
from coevo_cp.line.line import Hours
from coevo_cp.search.evaluator import D, Evaluation, Evaluator
from coevo_cp.search.features import Features


class LifecycleEvaluator(Evaluator[D]):
    """What `reconfiguration` and `coevolution` share. `generations` include their ancestors."""

    tolerance = 0.001

    @property
    @abstractmethod
    def lightest(self) -> Lifecycle:
        """The lines' problem with the least work that any plan can have."""

    @property
    @abstractmethod
    def economy(self) -> Economy: ...

    @abstractmethod
    def life_of(self, decisions: D) -> Lifecycle:
        """The problem that is left once all but the lines is decided."""

    @abstractmethod
    def lines_of(self, decisions: D) -> Lines: ...

    @abstractmethod
    def with_lines(self, decisions: D, lines: Lines) -> D: ...

    @abstractmethod
    def part_of(self, decisions: D, generations: Sequence[int]) -> D:
        """The decisions of some generations alone."""

    @abstractmethod
    def with_kept(self, decisions: D) -> D:
        """With the kept decisions in place of their generations'."""

    @abstractmethod
    def along(self, generations: Sequence[int]) -> "LifecycleEvaluator[D]":
        """The problem of some generations alone."""

    @abstractmethod
    def keeping(self, generations: Sequence[int], decided: D) -> "LifecycleEvaluator[D]":
        """The problem in which some generations are decided."""

    @abstractmethod
    def with_economy(self, economy: Economy) -> "LifecycleEvaluator[D]":
        """The problem under other prices or limits, with the same hours."""

    @abstractmethod
    def at_hours(self, hours: Sequence[Hours]) -> "LifecycleEvaluator[D]":
        """The problem in which each generation works these hours."""

    @property
    def features(self) -> Features:
        return self.lightest.features

    def polished(self, decisions: D) -> D:
        """With the stations' cheapest identities."""
        if not self.lightest.inserts:
            return decisions
        lines = self.lines_of(decisions)
        better = relabeled(self.life_of(decisions), lines)
        return decisions if better is lines else self.with_lines(decisions, better)


class LinesEvaluator(LifecycleEvaluator[Lines]):
    def __init__(self, life: Lifecycle) -> None:
        self.life = life

    def to_plan(self, decisions: Lines) -> pb.Plan:
        return plan_of_lines(self.life, decisions)

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        out = pb.Plan(generations=[pb.GenerationPlan() for _ in self.life.workloads])
        return evaluation_of(self.life.horizon, out, evaluate_lines(self.life, plan, out))

    @property
    def lightest(self) -> Lifecycle:
        return self.life

    @property
    def economy(self) -> Economy:
        return self.life.economy

    def life_of(self, decisions: Lines) -> Lifecycle:
        return self.life

    def lines_of(self, decisions: Lines) -> Lines:
        return decisions

    def with_lines(self, decisions: Lines, lines: Lines) -> Lines:
        return lines

    def part_of(self, decisions: Lines, generations: Sequence[int]) -> Lines:
        return tuple(decisions[g] for g in generations)

    def with_kept(self, decisions: Lines) -> Lines:
        return tuple(self.life.kept.get(g, line) for g, line in enumerate(decisions))

    def along(self, generations: Sequence[int]) -> "LinesEvaluator":
        return LinesEvaluator(self.life.along(generations))

    def keeping(self, generations: Sequence[int], decided: Lines) -> "LinesEvaluator":
        kept = dict(zip(generations, decided, strict=True)) | dict(self.life.kept)
        return LinesEvaluator(replace(self.life, kept=dict(sorted(kept.items()))))

    def with_economy(self, economy: Economy) -> "LinesEvaluator":
        return LinesEvaluator(replace(self.life, economy=economy))

    def at_hours(self, hours: Sequence[Hours]) -> "LinesEvaluator":
        return LinesEvaluator(self.life.at_hours(hours))
