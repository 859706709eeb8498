import json
import os
import signal
import subprocess
import sys

import pytest

from tests.solvers.problems import scattered_problem, site, truck
from tests.solvers.test_vrplib_files import instance_text
from tests.solvers.weeks.week_problems import lane, week_on_a_line
from tests.support.processes import HUBROUTE

COMMAND = [HUBROUTE, "solve"]
PROBLEM = {
    "hubs": [site("H", 0, stock=5), site("G", 30, stock=0)],
    "retailers": [site("A", 20, name="[red]ร้าน\x1b[2J", delivery=5), site("B", 1, delivery=4)],
    "trucks": [truck()],
}


@pytest.fixture
def run(tmp_path):
    def run(*arguments, **environment):
        (tmp_path / "problem.json").write_text(json.dumps(PROBLEM))
        call = [*COMMAND, "problem.json", *arguments]
        return subprocess.run(call, cwd=tmp_path, env=os.environ | environment, capture_output=True, encoding="utf-8")

    return run


def test_a_partial_plan_is_written_and_summed_up(run, tmp_path):
    done = run("--output", "plan.json", "--network", "closed", PYTHONIOENCODING="utf-8")
    plan = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert (done.returncode, plan["status"], plan["network"], plan["totals"]["cost"]) == (0, "partial", "closed", 40)
    assert "[red]ร้าน" in done.stdout and "\x1b" not in done.stdout
    assert "B (stock)" in done.stdout
    assert run("--output", "plan.json", "--start", "plan.json", PYTHONIOENCODING="ascii").returncode == 0


def test_a_pipe_gets_the_plan_as_json(run):
    assert json.loads(run().stdout)["routes"][0]["end_hub"] == "G"


@pytest.mark.parametrize(
    ("arguments", "change", "message"),
    [
        ([], {"trucks": [truck(hub="X")]}, "truck 'T': hub 'X' is not one of the hubs"),
        (["--time-limit", "nan"], {}, "time_limit must be a finite number"),
        (["--threads", "0"], {}, "threads must be at least 1"),
        (["--start", "missing.json"], {}, "cannot read missing.json"),
        (["--output", "no/plan.json"], {}, "there is no folder no"),
        (["--output", "problem.json"], {}, "it is the problem file"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(hubroute, tmp_path, arguments, change, message):
    (tmp_path / "problem.json").write_text(json.dumps(PROBLEM | change))
    done = hubroute("solve", "problem.json", "--output", "plan.json", *arguments)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert message in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["problem.json"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    (tmp_path / "problem.json").write_text(json.dumps(scattered_problem(1, 200)))
    screen, terminal = os.openpty()
    call = [*COMMAND, "problem.json", "--output", "plan.json", "--time-limit", "600"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(call, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"best cost" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        summary = process.communicate()[0].decode()
    os.close(screen)
    assert process.returncode == 0
    assert "stopped early" in json.loads((tmp_path / "plan.json").read_text())["method_reason"]
    assert "CO2" in summary


# The limit is set from inside, because how much the interpreter and its libraries take differs between machines.
WITH_LITTLE_MEMORY = """
import resource, sys
import solvers
from app.cli import main

if sys.argv.pop(1) == "loaded":
    solvers.warm_up()
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + int(sys.argv.pop(1)) * 2**20,) * 2)
main()
"""
needs_address_space_limit = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's address-space limit")


def solve_with_little_memory(folder, text, solver, megabytes, *arguments):
    (folder / "problem.json").write_text(text)
    (folder / "plan.json").write_text("an earlier plan")
    call = [sys.executable, "-c", WITH_LITTLE_MEMORY, solver, str(megabytes), "solve", "problem.json", *arguments]
    return subprocess.run([*call, "--output", "plan.json"], cwd=folder, capture_output=True, text=True, timeout=600)


@needs_address_space_limit
@pytest.mark.parametrize(
    ("text", "solver", "megabytes", "threads", "activity"),
    [
        (json.dumps({"distance_km": [[0.5] * 1500] * 1500}), "unloaded", 40, "1", "reading problem.json"),
        (json.dumps(PROBLEM), "unloaded", 40, "1", "loading the solver"),
        (json.dumps(PROBLEM), "unloaded", 280, "1", "loading the solver"),
        (json.dumps(scattered_problem(1, 200)), "loaded", 400, "64", "solving"),
    ],
    ids=["file", "libraries", "openblas", "search"],
)
def test_running_out_of_memory_exits_1_with_one_message(tmp_path, text, solver, megabytes, threads, activity):
    done = solve_with_little_memory(tmp_path, text, solver, megabytes, "--threads", threads)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1), done.stderr
    assert done.stderr.startswith(f"Error: memory ran out while {activity}")
    assert (tmp_path / "plan.json").read_text() == "an earlier plan"


@needs_address_space_limit
def test_reading_a_small_file_needs_little_memory(tmp_path):
    done = solve_with_little_memory(tmp_path, "{}", "unloaded", 40)
    assert (done.returncode, done.stderr) == (2, "Error: problem: hubs is required\n")


def test_a_week_is_planned_by_its_own_command_and_refused_by_the_days(tmp_path):
    week = week_on_a_line([4, 4], [site("H", 0, name="[red]\x1b[2J", stock=4)], [lane("farm", "H", mode="rail")])
    (tmp_path / "week.json").write_text(week.model_dump_json())

    def run(command):
        call = [HUBROUTE, command, "week.json", "--output", "plan.json", "--network", "closed"]
        return subprocess.run(call, cwd=tmp_path, capture_output=True, encoding="utf-8")

    done, plan = run("solve-week"), json.loads((tmp_path / "plan.json").read_text())
    assert (done.returncode, plan["network"], plan["totals"]["cost"], plan["transfers"][0]["from"]) == (
        0,
        "closed",
        45,
        None,
    )
    assert "Proven optimal: 2 days, 1 load" in done.stdout and "rail" in done.stdout and "\x1b" not in done.stdout
    refused = run("solve")
    assert refused.returncode == 2 and "solve-week" in refused.stderr


def test_a_vrplib_file_gets_a_vrplib_solution(tmp_path):
    (tmp_path / "line.vrp").write_text(instance_text())
    done = subprocess.run([*COMMAND, "line.vrp", "--rounding", "whole"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.startswith("Route #1: ") and done.stdout.endswith("\nCost: 100\n")
