"""Where an exception came from, without its text, which may quote a request or a password."""

import os
import traceback

_MAX_FRAMES = 12


def stack_locations(error: BaseException) -> list[str]:
    """The file, line and function of the innermost frames."""
    frames = list(traceback.walk_tb(error.__traceback__))[-_MAX_FRAMES:]
    return [
        f"{os.path.basename(frame.f_code.co_filename)}:{line} {frame.f_code.co_name}"
        for frame, line in frames
    ]
