"""The reconfiguration problem as the engine sees it."""

from coevo import v1 as pb
from coevo_cp.checks.faults import Faults
from coevo_cp.checks.lifecycle import check_kept_plan, check_lines, lifecycle_warnings
from coevo_cp.lifecycle.bounds import first_changeover_conflicts
from coevo_cp.lifecycle.branching import compiled as branching
from coevo_cp.lifecycle.business_case import add_business_case
from coevo_cp.lifecycle.economy import economy_of, existing_of, lifecycle_assembly
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.plans import keeping, lines_of_plan
from coevo_cp.lifecycle.relaxation import partitioning
from coevo_cp.line.assembly import Routing
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.modes import modes_of
from coevo_cp.line.workload import Workload
from coevo_cp.problems.problem import Problem
from coevo_cp.problems.reconfiguration import checks, dynamic
from coevo_cp.problems.reconfiguration.search import KERNELS
from coevo_cp.problems.reconfiguration.steps import TABLE
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import Evaluation
from coevo_cp.wording import listing


class Reconfiguration(LinesEvaluator, Problem[Lines]):
    check = staticmethod(checks.check)
    table = TABLE
    extra_options = (
        "kept_plan",
        "sensitivity",
    )

    def __init__(self, message: pb.Reconfiguration) -> None:
        self.message = message
        self.assembly = lifecycle_assembly(message)
        assembly = self.assembly
        modes = modes_of(message.tasks, self.assembly)
        economy = economy_of(message)
        workloads = [
            Workload(
                Routing(assembly, (assembly.index[id_] for id_ in generation.tasks), g),
                modes.timed({assembly.index[id_]: s for id_, s in generation.task_seconds.items()}),
                float(economy.production_seconds[g]) / generation.volume,
            )
            for g, generation in enumerate(message.generations)
        ]
        existing = existing_of(message, assembly, modes)
        super().__init__(Lifecycle(economy, existing, workloads))

    def take_options(self, options: pb.Options, faults: Faults) -> None:
        plan = options.kept_plan
        place = faults.at("kept_plan")
        if options.HasField("kept_plan") and check_kept_plan(self.life, plan, "task", place):
            self.life = keeping(self.life, plan)

    def check_method(self, method: pb.Method, faults: Faults) -> None:
        if method == pb.METHOD_DYNAMIC_PROGRAMMING:
            dynamic.check(self.life, faults)

    @staticmethod
    def kernels() -> list[Kernels]:
        return [*KERNELS, branching.KERNELS, *partitioning.KERNELS]

    def warnings(self) -> list[str]:
        found = lifecycle_warnings(self.message)
        used = {id_ for generation in self.message.generations for id_ in generation.tasks}
        used.update(id_ for station in self.message.existing_line.stations for id_ in station.tasks)
        if unused := [id_ for id_ in self.assembly.ids if id_ not in used]:
            found.append(f"No generation has {listing(unused)}.")
        for number, generation in enumerate(self.message.generations, 1):
            if idle := sorted(set(generation.task_seconds).difference(generation.tasks)):
                found.append(
                    f"Generation {number} sets a time for {listing(idle)}, which it does not have."
                )
        if self.assembly.rules.safety and not self.life.workloads[0].modes.variance.any():
            found.append("No task has a deviation, so the on-time probability changes nothing.")
        return found

    def conflicts(self) -> list[pb.Violation]:
        found = [c for g, w in enumerate(self.life.workloads, 1) for c in line_conflicts(w, g)]
        return [*found, *first_changeover_conflicts(self.life)]

    def check_plan(self, plan: pb.Plan, faults: Faults) -> None:
        check_lines(self.life, plan, len(self.life.workloads), "task", faults)

    def complete(self, response: pb.SolveResponse | pb.EvaluateResponse) -> None:
        add_business_case(self.life, response, profit=False)

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        evaluation = super().evaluate(plan)
        for result, generation in zip(
            evaluation.plan.generations, self.message.generations, strict=True
        ):
            result.volume = generation.volume
        return evaluation

    def to_decisions(self, plan: pb.Plan) -> Lines:
        return lines_of_plan(self.life, plan)
