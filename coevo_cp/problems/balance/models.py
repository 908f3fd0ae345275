"""The products that share a line: their task times, and the average of those."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats
from coevo_cp.line.modes import Modes
from coevo_cp.line.product_options import STANDARD, ProductOptions


def seconds_by_model(message: pb.Balance, modes: Modes) -> dict[str, Floats]:
    """By row of the modes. A process takes the same time for every model."""
    index = {task.id: i for i, task in enumerate(message.tasks)}
    return {
        model.id: modes.timed({index[id_]: s for id_, s in model.task_seconds.items()}).seconds
        for model in message.models
    }


def option_groups(options: Sequence[pb.ProductOption]) -> list[list[int]]:
    """The indices of each group's options. One without a group is its own."""
    groups: dict[str | int, list[int]] = {}
    for index, option in enumerate(options):
        groups.setdefault(option.group or index, []).append(index)
    return list(groups.values())


def _options_of(message: pb.Balance, modes: Modes) -> ProductOptions:
    groups = option_groups(message.product_options)
    options = [message.product_options[index] for group in groups for index in group]
    number = {option.id: n for n, option in enumerate(options)}
    by_task = np.array([number.get(task.option, STANDARD) for task in message.tasks])
    return ProductOptions(
        ids=list(number),
        rates=np.array([option.take_rate for option in options]),
        first=np.cumsum([0, *map(len, groups)]),
        option=by_task[modes.task],
        seconds=modes.seconds,
    )


def averaged(message: pb.Balance, modes: Modes) -> Modes:
    """With the models' times averaged by their shares, or each option's by its take rate."""
    if message.product_options:
        options = _options_of(message, modes)
        rates = np.append(options.rates, 1.0)[options.option]
        return replace(modes, seconds=modes.seconds * rates, options=options)
    if not message.models:
        return modes
    seconds = np.array(list(seconds_by_model(message, modes).values()))
    average = np.average(seconds, axis=0, weights=[model.share for model in message.models])
    # A time that all models share stays that very number.
    return replace(
        modes, seconds=np.where((seconds == seconds[0]).all(axis=0), seconds[0], average)
    )
