"""How the respondents choose, in enough detail to repeat it in another simulator."""

from coevo import v1 as pb
from coevo_client.wording.formats import count, number


def choice_rule(request: pb.SolveRequest, generation: int = 1) -> str:
    """A sentence. It is empty where the request has no survey for that generation."""
    surveyed = [request.design] if request.HasField("design") else request.coevolution.generations
    if generation > len(surveyed) or not surveyed[generation - 1].HasField("survey"):
        return ""
    survey = surveyed[generation - 1].survey
    choice = survey.choice
    scale = f"scale {number(choice.scale if choice.HasField('scale') else 1, 6)}"
    if choice.rule == pb.CHOICE_RULE_LOGIT:
        rule = f"logit with {scale}"
    elif choice.rule == pb.CHOICE_RULE_RANDOMIZED_FIRST_CHOICE:
        noise = number(choice.attribute_noise if choice.HasField("attribute_noise") else 1, 6)
        draws = f", {count(choice.draws, 'draw')}" if choice.HasField("draws") else ""
        rule = f"randomized first choice with {scale}, noise {noise}{draws} and seed {choice.seed}"
    else:
        rule = "first choice"
    forced = " Buying nothing is no option." if survey.forced_choice else ""
    return f"Shares are by {rule}, over {count(len(survey.respondents), 'respondent')}.{forced}"
