"""`hubroute serve` as a process of its own, forked from one that has only done the imports, which take seconds."""

import multiprocessing
import os
import signal
import subprocess
import sys

IMPORTS = ["app.cli", "app.cli.serving", "solvers.pipeline.compilation"]
"""What a server imports anyway. Any more could hide an import that the product lacks."""


def can_fork(arguments, variables):
    """Variables other than Hubroute's own may be read while importing."""
    return sys.platform == "linux" and arguments[0] == "serve" and all(n.startswith("HUBROUTE_") for n in variables)


def _run_command(arguments, log, cwd, env):
    from app.cli import main

    with log.open("ab") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["hubroute", *map(str, arguments)]
    main()


class ForkedCommand:
    """Has as much of `subprocess.Popen` as the tests use."""

    def __init__(self, arguments, log, cwd, env):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(IMPORTS)
        log.touch()
        self.args, self._process = arguments, context.Process(target=_run_command, args=(arguments, log, cwd, env))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self._process.kill()
