"""A search's events, or an evaluation, as the one response that the views show."""

from coevo import v1 as pb


class BestSoFar:
    """What a search has sent until now. `progress` is the latest since its last plan."""

    def __init__(self) -> None:
        self.response = pb.SolveResponse(status=pb.STATUS_UNKNOWN)
        self.finished = False
        self.progress: pb.Progress | None = None

    def update(self, event: pb.SolveStreamResponse) -> None:
        """Takes in one event of the stream."""
        match event.WhichOneof("event"):
            case "result":
                self.response = event.result
                self.finished = True
            case "improved":
                self.response = event.improved
                self.progress = None
            case "progress":
                self.progress = event.progress

    def cut_short(self, reason: pb.StopReason) -> None:
        """Makes the last plan the result, with the latest bound."""
        if self.finished:
            return
        response = self.response
        progress = self.progress
        response.stop_reason = reason
        if progress is not None:
            response.solve_seconds = progress.solve_seconds
            if progress.HasField("bound"):
                response.bound = progress.bound
        if response.HasField("objective") and response.HasField("bound"):
            scale = max(abs(response.objective), abs(response.bound))
            response.gap = abs(response.objective - response.bound) / scale if scale else 0.0


def as_response(answer: pb.EvaluateResponse) -> pb.SolveResponse:
    """An evaluation as a response that claims no proof. A plan that breaks rules has no status."""
    response = pb.SolveResponse(
        status=pb.STATUS_UNSPECIFIED if answer.violations else pb.STATUS_FEASIBLE,
        sense=answer.sense,
        plan=answer.plan,
        warnings=answer.warnings,
        scenarios=answer.scenarios,
        cash_flow=answer.cash_flow,
        today=answer.today if answer.HasField("today") else None,
        title=answer.title,
        currency=answer.currency,
    )
    for field in "objective", "expected_total", "worst_total":
        if answer.HasField(field):
            setattr(response, field, getattr(answer, field))
    return response
