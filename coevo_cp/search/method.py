"""The choice between CP-SAT and the genetic algorithm, and the `method` that a response reports."""

from typing import Any

from coevo import v1 as pb
from coevo_cp.search.run import Aim
from coevo_cp.search.steps import Search, Step

GENETIC_ALGORITHM = "the genetic algorithm"
_SIZES = {pb.METHOD_CP_SAT: "small", pb.METHOD_HYBRID: "medium", pb.METHOD_GENETIC: "large"}
_GENERAL = (pb.METHOD_CP_SAT, pb.METHOD_GENETIC)


class MethodChoice:
    """`asked` selects a table's rows. It is the request's method, or auto if that cannot run."""

    def __init__(self, search: Search[Any], cp_sat_declines: str) -> None:
        self._run = search.run
        self._ran: set[pb.Method] = set()
        self._leader: Step[Any] | None = None
        self.asked = search.run.options.method or pb.METHOD_AUTO
        self._planned, self._reason = self._plan(search, cp_sat_declines)
        if self.asked == pb.METHOD_CP_SAT != self._planned:
            self.asked = pb.METHOD_AUTO
        search.planned = self._planned
        if self.asked == pb.METHOD_AUTO:
            self._run.log(f"the model is {_SIZES[self._planned]}")
        self._run.choose(self._planned, self._reason)

    def _plan(self, search: Search[Any], cp_sat_declines: str) -> tuple[pb.Method, str]:
        size = search.model_size
        limits = search.limits
        model = f"The CP-SAT model has {size:,} decision variables"
        if cp_sat_declines and self.asked in (pb.METHOD_AUTO, pb.METHOD_CP_SAT):
            if self.asked == pb.METHOD_CP_SAT:
                self._run.warn(f"{cp_sat_declines} So the method was chosen automatically.")
            return pb.METHOD_GENETIC, cp_sat_declines
        if self.asked == pb.METHOD_CP_SAT and size > limits.largest:
            too_large = f"{model}, above its limit of {limits.largest:,}"
            self._run.warn(f"{too_large}, so the method was chosen automatically.")
            return pb.METHOD_GENETIC, f"{model}, too many to build."
        if self.asked != pb.METHOD_AUTO:
            return self.asked, "It was asked for."
        if size <= limits.small and self._run.aim >= Aim.QUICK_PROOF:
            return pb.METHOD_CP_SAT, f"{model}, few enough for a proof."
        if size <= limits.medium and self._run.aim == Aim.PROOF:
            return pb.METHOD_HYBRID, f"{model}, so it takes turns with {GENETIC_ALGORITHM}."
        return pb.METHOD_GENETIC, f"{model}, too many for it to find good plans."

    @property
    def has_searched(self) -> bool:
        return bool(self._ran or self._leader)

    def record(self, step: Step[Any], led: bool) -> None:
        """A special solver is reported until a general method betters its plan or proves it."""
        if step.reports in _GENERAL:
            self._ran.add(step.reports)
            if led:
                self._leader = None
        elif led or not self.has_searched:
            self._leader = step

    def report(self) -> None:
        """Set the run's method to what has really run so far."""
        method, reason = self._actual()
        if (method, reason) != (self._run.method, self._run.method_reason):
            self._run.choose(method, reason)

    def _actual(self) -> tuple[pb.Method, str]:
        if self._leader:
            return self._leader.reports, self._leader.reason or self._reason
        both = len(self._ran) > 1
        if both and self._planned == pb.METHOD_CP_SAT and self.asked == pb.METHOD_AUTO:
            joined = f"CP-SAT alone had no early proof, so {GENETIC_ALGORITHM} joined."
            return pb.METHOD_HYBRID, joined
        if both and self._planned != pb.METHOD_HYBRID:
            in_the_end = f"Both CP-SAT and {GENETIC_ALGORITHM} ran in the end."
            return pb.METHOD_HYBRID, f"{self._reason} {in_the_end}"
        if both or self._run.settled or self._planned in self._ran:
            return self._planned, self._reason
        if pb.METHOD_CP_SAT in self._ran:
            return pb.METHOD_CP_SAT, f"The time ended before {GENETIC_ALGORITHM} could run."
        if pb.METHOD_GENETIC in self._ran:
            return pb.METHOD_GENETIC, "The time ended before CP-SAT could run."
        return pb.METHOD_CONSTRUCTION, "The time ended before a search could run."
