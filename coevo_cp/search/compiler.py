"""The background process that compiles the kernels of one module into the cache."""

import importlib
import os
import sys
import threading


def _exit_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes, even after SIGKILL
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    importlib.import_module(sys.argv[1]).KERNELS.compile()
