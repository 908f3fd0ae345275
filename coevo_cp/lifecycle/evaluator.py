"""Ranks lines for a life cycle, also where it is part of a larger search such as a baseline's."""

from coevo import v1 as pb
from coevo_cp.lifecycle.evaluate import evaluate_lines, evaluation_of
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.plans import plan_of_lines
from coevo_cp.search.evaluator import Evaluation, Evaluator
from coevo_cp.search.features import Features


class LinesEvaluator(Evaluator[Lines]):
    tolerance = 0.001

    def __init__(self, life: Lifecycle) -> None:
        self.life = life

    @property
    def features(self) -> Features:
        return self.life.features

    def to_plan(self, decisions: Lines) -> pb.Plan:
        return plan_of_lines(self.life, decisions)

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        out = pb.Plan(generations=[pb.GenerationPlan() for _ in self.life.workloads])
        return evaluation_of(self.life.horizon, out, evaluate_lines(self.life, plan, out))
