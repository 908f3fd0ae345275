"""Where an exception came from, without its text, which may quote a request or a password."""

import os
import traceback


def places(error: BaseException) -> list[str]:
    frames = list(traceback.walk_tb(error.__traceback__))[-12:]
    return [
        f"{os.path.basename(frame.f_code.co_filename)}:{line} {frame.f_code.co_name}"
        for frame, line in frames
    ]
