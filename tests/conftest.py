import gc
import os
import signal

# A search's own mistakes are errors here, in child processes too.
os.environ["COEVO_STRICT"] = "1"

# A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    # The collected tests stay to the end, so the garbage collector need not go through them.
    gc.freeze()


def pytest_itemcollected(item):
    if "real_server" in item.fixturenames:
        item.add_marker("real_server")
