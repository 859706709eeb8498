"""Gets the solver's machine code ready in the background, so that a process can serve as soon as it starts."""

import logging
import subprocess
import sys
import threading

import solvers
from app.runs.workers.compiler_process import WITH_FLEETS

logger = logging.getLogger(__name__)


class Compiler:
    """Loads the solver on a thread. If it has to be compiled first, a child process does that.

    Numba compiles mostly in Python. On a thread it would hold the GIL against every request for a minute.
    """

    def __init__(self) -> None:
        self.is_compiling = False
        self.finished = threading.Event()
        """Also set after a failure, which the next solve then meets again and reports on its run."""

    def start(self) -> None:
        threading.Thread(target=self._load, name="compiler", daemon=True).start()

    def _load(self) -> None:
        try:
            # This loads what the child has stored, and compiles whatever the child could not store.
            solvers.warm_up(on_compile=self._compile_for_all_runs, fleets=False)
            if self.is_compiling:
                logger.info("The solver is compiled")
            self._finish()
            # Only the runs that need these kernels wait for them, inside their solve.
            solvers.warm_up(on_compile=lambda: self._compile_in_child(WITH_FLEETS))
        except Exception:
            logger.exception("The solver could not be loaded")
        finally:
            self._finish()

    def _finish(self) -> None:
        self.is_compiling = False
        self.finished.set()

    def _compile_for_all_runs(self) -> None:
        self.is_compiling = True
        logger.info("Compiling the solver, once. A run that is started meanwhile waits for it.")
        self._compile_in_child()

    def _compile_in_child(self, *arguments: str) -> None:
        command = [sys.executable, "-P", "-m", "app.runs.workers.compiler_process", *arguments]
        try:
            # Nothing is written to the child's input. It ends when that closes, however this process ends.
            with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
                failure = f"exit code {code}" if (code := child.wait()) else None
        except OSError as error:
            failure = error.strerror
        if failure:
            logger.warning("The compiler's process failed (%s). This process compiles the solver itself.", failure)
