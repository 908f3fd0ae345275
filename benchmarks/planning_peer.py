"""The peer: the thesis's equations put straight into CP-SAT, with its default settings.

It covers what the benchmark cases use: no rules on single tasks, no existing line, equal weights.
Its plans go through the product's evaluator, so both sides are costed alike.
"""

import math
import time
from itertools import pairwise

from ortools.sat.python import cp_model

from coevo import v1 as pb

_STEPS = 10_000


class OutOfTime(Exception):
    """The limit passed while the model was being built."""


class Plain:
    def __init__(self, deadline: float) -> None:
        self.model, self.deadline = cp_model.CpModel(), deadline
        self.costs: list = []
        self.lines: list[tuple[dict, list]] = []
        self.families: list[list[dict]] = []

    def number(self, most: float) -> cp_model.IntVar:
        if time.monotonic() > self.deadline:
            raise OutOfTime
        return self.model.new_int_var(0, int(most), "")

    def product(self, literal, value, most: float) -> cp_model.IntVar:
        result = self.number(most)
        self.model.add(result == value).only_enforce_if(literal)
        self.model.add(result == 0).only_enforce_if(~literal)
        return result

    def flag(self) -> cp_model.IntVar:
        return self.number(1)

    def line(self, items, work: dict, most_work: int, cycle: int, rules: pb.LineRules) -> list:
        """Eq. 4-14 and 4-17 to 4-19. Returns each station's staffed centers."""
        model = self.model
        stations = range(rules.max_stations or rules.max_centers or len(work))
        widest = rules.max_parallel_centers or rules.max_centers or 20
        at = {task: [self.flag() for _ in stations] for task in work}
        centers = [self.number(widest) for _ in stations]
        place = {item.id: self.number(len(stations)) for item in items}
        for task, row in at.items():
            model.add_exactly_one(row)
            model.add(place[task] == sum(s * row[s] for s in stations))
        for item in items:
            for other in item.after:
                model.add(place[other] <= place[item.id])
        for first, second in pairwise(centers):
            model.add(second <= widest * first)
        model.add(sum(centers) <= (rules.max_centers or widest * len(stations)))
        staffed = [self.number(widest) for _ in stations]
        for s in stations:
            load = [
                w * at[t][s] if isinstance(w, int) else self.product(at[t][s], w, most_work)
                for t, w in work.items()
            ]
            model.add(sum(load) <= cycle * staffed[s])
            model.add(staffed[s] <= centers[s])
            model.add(sum(row[s] for row in at.values()) <= len(at) * centers[s])
        self.lines.append((at, centers))
        return staffed

    def market(self, family: pb.Family, market, unavailable=()) -> tuple[dict, list[dict]]:
        """Eq. 3-1 to 3-5 with a variable for each slot's instances. Returns buyers by instance."""
        model, survey = self.model, market.survey
        instances = {i.id: i for module in family.modules for i in module.instances}
        count = min(market.max_variants or 12, math.prod(len(m.instances) for m in family.modules))
        slots = [{id_: self.flag() for id_ in instances} for _ in range(count)]
        for has in slots:
            for module in family.modules:
                model.add_exactly_one(has[instance.id] for instance in module.instances)
            model.add(sum(has[id_] for id_ in unavailable) == 0)
        buys: list[list] = [[] for _ in slots]
        for respondent in survey.respondents:
            sensitivity = (
                respondent.price_sensitivity if respondent.HasField("price_sensitivity") else 1
            )
            worth = dict(zip(survey.columns, respondent.part_worths, strict=True))
            # The cheaper variant wins a tie.
            keys = [
                round(_STEPS * (worth.get(i.id, 0) - sensitivity * i.price)) * _STEPS
                - round(i.price)
                for i in instances.values()
            ]
            choices = [cp_model.LinearExpr.weighted_sum(list(has.values()), keys) for has in slots]
            choices.append((round(_STEPS * respondent.outside_utility) - 1) * _STEPS + 1)
            best, chosen = model.new_int_var(-(10**13), 10**13, ""), [self.flag() for _ in choices]
            model.add_exactly_one(chosen)
            for utility, literal in zip(choices, chosen, strict=True):
                model.add(best >= utility)
                model.add(best <= utility).only_enforce_if(literal)
            for of_slot, literal in zip(buys, chosen, strict=False):
                of_slot.append(literal)
        everyone = len(survey.respondents)
        counts = [self.number(everyone) for _ in slots]
        for variable, literals in zip(counts, buys, strict=True):
            model.add(variable == sum(literals))
        self.families.append(slots)
        pairs = list(zip(slots, counts, strict=True))
        return {
            id_: sum(self.product(has[id_], n, everyone) for has, n in pairs) for id_ in instances
        }, slots

    def line_for_market(
        self, family: pb.Family, market, buyers: dict, rules: pb.LineRules, discount: float
    ) -> list:
        units = market.market_size / len(market.survey.respondents)
        work = {
            m.id: sum(round(100 * i.seconds) * buyers[i.id] for i in m.instances)
            for m in family.modules
        }
        instances = [instance for module in family.modules for instance in module.instances]
        self.costs += [discount * units * (i.unit_cost - i.price) * buyers[i.id] for i in instances]
        most = 100 * max(i.seconds for i in instances) * len(market.survey.respondents)
        return self.line(
            family.modules, work, most, int(100 * market.production_seconds / units), rules
        )

    def change_over(
        self, problem, generation, discount: float, before: dict, users: dict
    ) -> tuple[dict, object]:
        """Eq. 4-8 to 4-11. `users` gives each resource's literals by station."""
        model, centers = self.model, self.lines[-1][1]
        held, downtime = {}, []
        for item in (problem.center, *problem.resources):
            units = centers
            if item.id:
                flags = [self.flag() for _ in centers]
                for s, flag in enumerate(flags):
                    model.add_max_equality(flag, [0, *(row[s] for row in users.get(item.id, ()))])
                units = [self.product(flag, n, 100) for flag, n in zip(flags, centers, strict=True)]
            held[item.id] = units
            changes = [
                new - old
                for new, old in zip(units, before.get(item.id, [0] * len(units)), strict=True)
            ]
            for change in [*changes, None]:
                more, fewer = self.number(1000), self.number(1000)
                model.add(more - fewer == (sum(changes) if change is None else change))
                if change is None:
                    self.costs.append(
                        discount * (item.purchase_cost * more - item.salvage_value * fewer)
                    )
                else:
                    downtime.append(
                        int(item.install_seconds) * more + int(item.remove_seconds) * fewer
                    )
        seconds = self.number(10**8)
        model.add(seconds == sum(downtime))
        self.costs.append(discount * generation.wage_per_hour / 3600 * seconds)
        return held, seconds

    def plan(self, solver: cp_model.CpSolver) -> pb.Plan:
        plan = pb.Plan()
        for at, centers in self.lines:
            generation = plan.generations.add()
            for s, count in enumerate(filter(None, map(solver.value, centers))):
                generation.stations.add(
                    centers=count, tasks=[t for t in at if solver.value(at[t][s])]
                )
        for slots, generation in zip(self.families, plan.generations, strict=False):
            for variant in {tuple(id_ for id_ in has if solver.value(has[id_])) for has in slots}:
                generation.variants.add(instances=variant)
        return plan


def _discounted(problem):
    years = 0.0
    for generation in problem.generations:
        yield generation, (1 + problem.discount_rate) ** -years
        years += generation.years


def _wages(terms) -> float:
    return terms.wage_per_hour / 3600 * terms.production_seconds


def _reconfiguration(plain: Plain, problem: pb.Reconfiguration) -> None:
    held, rate = {}, 0.0
    for generation, discount in _discounted(problem):
        tasks = [task for task in problem.tasks if task.id in set(generation.tasks)]
        work = {t.id: round(_STEPS * generation.task_seconds.get(t.id, t.seconds)) for t in tasks}
        cycle = int(_STEPS * generation.production_seconds / generation.volume)
        staffed = plain.line(problem.tasks, work, 0, cycle, problem.line)
        users: dict = {}
        for task in tasks:
            for resource in task.resources:
                users.setdefault(resource, []).append(plain.lines[-1][0][task.id])
        held, seconds = plain.change_over(problem, generation, discount, held, users)
        plain.costs.append(
            discount
            * (_wages(generation) * sum(staffed) + generation.lost_unit_cost * rate * seconds)
        )
        rate = generation.volume / generation.production_seconds


def _design(plain: Plain, problem: pb.Design) -> None:
    buyers, _ = plain.market(problem.family, problem)
    plain.line_for_market(problem.family, problem, buyers, problem.line, 1.0)
    plain.costs.append((problem.center_cost + _wages(problem)) * sum(plain.lines[0][1]))


def _coevolution(plain: Plain, problem: pb.Coevolution) -> None:
    model, held, earlier, developed, previous = plain.model, {}, [], {}, None
    for generation, discount in _discounted(problem):
        buyers, slots = plain.market(problem.family, generation, generation.unavailable)
        staffed = plain.line_for_market(problem.family, generation, buyers, problem.line, discount)
        users: dict = {}
        for module in problem.family.modules:
            for instance in module.instances:
                offered, known = plain.flag(), plain.flag()
                model.add_max_equality(offered, [has[instance.id] for has in slots])
                model.add_max_equality(known, [offered, developed.get(instance.id, 0)])
                plain.costs.append(
                    discount * instance.development_cost * (known - developed.get(instance.id, 0))
                )
                developed[instance.id] = known
                for resource in instance.resources:
                    row = [plain.product(offered, at, 1) for at in plain.lines[-1][0][module.id]]
                    users.setdefault(resource, []).append(row)
        for number, has in enumerate(slots):
            launched, same = plain.flag(), []
            for other in [*earlier, *slots[:number]]:
                same.append(plain.flag())
                for id_, literal in has.items():
                    model.add(literal == other[id_]).only_enforce_if(same[-1])
            model.add_bool_or([launched, *same])
            plain.costs.append(discount * problem.variant_launch_cost * launched)
        held, seconds = plain.change_over(problem, generation, discount, held, users)
        plain.costs.append(discount * _wages(generation) * sum(staffed))
        if previous:
            lost = plain.number(10**12)
            model.add_multiplication_equality(lost, seconds, previous[0])
            plain.costs.append(discount * generation.lost_unit_cost * previous[1] * lost)
        sold = sum(buyers[instance.id] for instance in problem.family.modules[0].instances)
        model.add((volume := plain.number(len(generation.survey.respondents))) == sold)
        pace = (
            generation.market_size
            / len(generation.survey.respondents)
            / generation.production_seconds
        )
        earlier, previous = slots, (volume, pace)


def solve(
    request: pb.SolveRequest, seconds: float, cores: int
) -> tuple[pb.Plan | None, float | None]:
    """The best plan, and the bound on its cost or on its negated profit."""
    plain, name = Plain(time.monotonic() + seconds), request.WhichOneof("problem")
    build = {"reconfiguration": _reconfiguration, "design": _design, "coevolution": _coevolution}
    try:
        build[name](plain, getattr(request, name))
    except OutOfTime:
        return None, None
    plain.model.minimize(cp_model.LinearExpr.sum(plain.costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, plain.deadline - time.monotonic())
    solver.parameters.num_workers = cores
    if solver.solve(plain.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, None
    return plain.plan(solver), solver.best_objective_bound
