"""The products that share a line: their task times, and the average of those."""

from dataclasses import replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats
from coevo_cp.line.modes import Modes


def seconds_by_model(message: pb.Balance, modes: Modes) -> dict[str, Floats]:
    """By row of the modes. A process takes the same time for every model."""
    index = {task.id: i for i, task in enumerate(message.tasks)}
    return {
        model.id: modes.timed({index[id_]: s for id_, s in model.task_seconds.items()}).seconds
        for model in message.models
    }


def averaged(message: pb.Balance, modes: Modes) -> Modes:
    """With the models' times averaged by their shares."""
    if not message.models:
        return modes
    seconds = np.array(list(seconds_by_model(message, modes).values()))
    average = np.average(seconds, axis=0, weights=[model.share for model in message.models])
    # A time that all models share stays that very number.
    return replace(
        modes, seconds=np.where((seconds == seconds[0]).all(axis=0), seconds[0], average)
    )
