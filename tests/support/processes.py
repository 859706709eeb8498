"""`hubroute` commands: in the test's own process, and as real processes, several to a database."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from sqlalchemy import select

from app.cli import main
from app.data.plans.models import PlanRow
from app.runs.workers.models import RunLeaseRow, WorkerRow
from tests.support.forking import ForkedCommand, can_fork
from tests.support.servers import wait_for
from tests.support.tools import clean_environment, forget_own_settings

HUBROUTE = Path(sys.executable).with_name("hubroute")
needs_signals = pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists its processes in /proc")


def variables_of(config):
    return {"HUBROUTE_DATA_DIR": config.data_dir, "HUBROUTE_DATABASE_URL": config.database_url or ""}


def without_privileges(command):
    """The command, made to respect the modes of files also where root runs the tests."""
    return ["setpriv", "--bounding-set=-all", "--inh-caps=-all", *command] if os.geteuid() == 0 else command


def run_command(arguments, variables):
    return subprocess.run([HUBROUTE, *arguments], env=clean_environment(**variables), capture_output=True, text=True)


@pytest.fixture
def hubroute(tmp_path, monkeypatch, capsys):
    """Runs a command in `tmp_path`, on the data of a SQLite `config`, without the second that a process takes."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, typed=""):
        forget_own_settings(monkeypatch)
        monkeypatch.setenv("HUBROUTE_DATA_DIR", str(tmp_path / "data"))
        monkeypatch.setattr(sys, "argv", ["hubroute", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main()
        return subprocess.CompletedProcess(arguments, ending.value.code, *capsys.readouterr())

    return run


class Process:
    def __init__(self, program, arguments, variables, log):
        self.log, options = log, {"cwd": log.parent, "env": clean_environment(**variables)}
        if program == HUBROUTE and can_fork(arguments, variables):
            self.process = ForkedCommand(arguments, log, **options)
            return
        with log.open("wb") as output:
            self.process = subprocess.Popen([program, *arguments], stdout=output, stderr=subprocess.STDOUT, **options)

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    @property
    def address(self):
        """Waits until the server has printed it."""
        self.wait_until_ready()
        return re.search(r"is ready at (\S+)", self.output)[1]

    def wait_until_ready(self):
        wait_for(lambda: " is ready " in self.output or self.process.poll() is not None, seconds=600)
        assert self.process.poll() is None, self.output

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(timeout=60) == 0, self.output


@pytest.fixture
def start(tmp_path):
    """Starts a command, and kills it when the test ends. The wheel's and `run.py`'s servers are never forked."""
    started = []

    def start(arguments, variables, program=HUBROUTE):
        log = tmp_path / f"process-{len(started)}.log"
        started.append(Process(program, arguments, variables, log))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        print(f"--- {process.log.name}\n{process.output[-6000:]}")


@pytest.fixture
def start_server(config, start):
    """Starts `hubroute serve`, or another command that serves, on the test's database."""

    def start_server(command=(HUBROUTE, "serve"), port=0, **variables):
        program, *arguments = command
        return start([*arguments, "--port", str(port)], variables | variables_of(config), program)

    return start_server


def _state_and_parent(pid):
    """As /proc gives them. A process that is gone has the state X."""
    try:
        state, parent, *_ = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return "X", None
    return state, int(parent)


def children_of(pid):
    return [int(path.name) for path in Path("/proc").glob("[0-9]*") if _state_and_parent(path.name)[1] == pid]


def is_running(pid):
    return _state_and_parent(pid)[0] not in "XZ"


def solver_of(database, run_id):
    """The row of the worker that holds the run, or None."""
    with database.reading() as session:
        return session.scalar(select(WorkerRow).join(RunLeaseRow).where(RunLeaseRow.run_id == run_id))


def runs_with_plans(database):
    """An id for each plan."""
    with database.reading() as session:
        return sorted(session.scalars(select(PlanRow.run_id)))
