"""A script that compiles the solver into its cache on disk. It gives up when its standard input closes."""

import os
import signal
import sys
import threading

import solvers
from app.runs.workers.priority import yield_to_requests

WITH_FLEETS = "--fleets"


def _exit_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(1)


if __name__ == "__main__":
    # A terminal sends Ctrl-C here too, and the parent would take that end for a failure.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows a pending read of standard input can block the loading of libraries, so the pipe moves elsewhere.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_exit_with_parent, args=(pipe,), daemon=True).start()
    yield_to_requests()
    solvers.warm_up(fleets=WITH_FLEETS in sys.argv)
