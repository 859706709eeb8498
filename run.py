#!/usr/bin/env python3
"""Run Hubroute from a checkout, in a virtual environment (.venv) that this script keeps up to date.

python3 run.py [--port N]    serve the pages and the API
python3 run.py test [ARGS]   run all tests in parallel, or pytest with ARGS
python3 run.py lint          run Ruff, mypy and the import rules
python3 run.py roads use F   prepare the map F (.osm.pbf) for trucks; the first time, this installs OSRM's programs
python3 run.py COMMAND ...   run any `hubroute` command, such as `keys create erp --role planner`
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)

LINTERS = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])
# One more than the cores, because tests spend part of their time waiting for servers.
PROCESSES = min(8, (os.cpu_count() or 1) + 1)
# Tests are handed out one by one, so that the slow ones, which come first, are spread over all processes.
IN_PARALLEL = ["--numprocesses", str(PROCESSES), "--dist", "load", "--maxschedchunk", "1"]


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Hubroute needs Python 3.11 or newer. This is Python {sys.version.split()[0]}.")
    if not arguments or arguments[0].startswith("-"):
        arguments = ["serve", *arguments]
    command, *rest = arguments
    if {"-h", "--help"} & set(rest) and command == "serve":
        print(__doc__)
        return 0

    set_up(with_tools=command in ("test", "lint"))
    if command == "lint":
        failed = [subprocess.call([PROGRAMS / name, *options], cwd=ROOT) != 0 for name, *options in LINTERS]
        return int(any(failed))
    if command == "test":
        # The tests start many processes, and each would compile all of Hubroute's modules again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        step("Compiling the solver", [PYTHON, ROOT / "scripts" / "compile_kernels.py"])
        os.chdir(ROOT)
        return hand_over(PYTHON, ["-m", "pytest", *(rest or IN_PARALLEL)])
    return hand_over(PROGRAMS / "hubroute", arguments)


def set_up(with_tools: bool) -> None:
    """Do what is not yet done. Each step leaves its stamp only when it has succeeded, so an interrupted one repeats."""
    # An environment holds absolute paths, so it must be made anew when the checkout moves or Python changes.
    made_for, stamp = f"{ROOT} {sys.version}", ENVIRONMENT / "hubroute.stamp"
    if read(stamp) != made_for or not PYTHON.exists():
        if Path(sys.prefix).resolve() != ENVIRONMENT.resolve():
            say(f"Making a virtual environment in {ENVIRONMENT}")
            hint = "On Debian and Ubuntu, install the package python3-venv."
            step("Making the virtual environment", [sys.executable, "-m", "venv", "--clear", ENVIRONMENT], hint)
        stamp.write_text(made_for, encoding="utf-8")

    runtime, tools = (ROOT / "requirements" / name for name in ("runtime.txt", "dev.txt"))
    install("dependencies", runtime, ["--requirement", runtime])
    install("Hubroute", ROOT / "pyproject.toml", ["--no-build-isolation", "--editable", ROOT])
    if with_tools:
        install("test tools", tools, ["--requirement", tools])


def install(what: str, source: Path, options: "list[str | Path]") -> None:
    digest, stamp = hashlib.sha256(source.read_bytes()).hexdigest(), ENVIRONMENT / f"{source.stem}.stamp"
    if read(stamp) != digest:
        say(f"Installing {what}")
        pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
        step(f"Installing {what}", [PYTHON, *pip, *options], "Check the internet connection, then run this again.")
        stamp.write_text(digest, encoding="utf-8")


def step(what: str, command: "list[str | Path]", hint: str = "") -> None:
    # Standard output is kept for the command itself: a script may be reading a key or a plan from it.
    if subprocess.call(command, stdout=sys.stderr) != 0:
        sys.exit(f"{what} failed; see above. {hint}")


def hand_over(program: Path, arguments: "list[str]") -> int:
    """Become the program, so that it gets signals itself. Windows cannot, but sends Ctrl-C to both."""
    command = [str(program), *arguments]
    if os.name != "nt":
        os.execv(program, command)
    return subprocess.call(command)


def read(stamp: Path) -> str:
    return stamp.read_text(encoding="utf-8") if stamp.exists() else ""


def say(message: str) -> None:
    print(f"{message} ...", file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"Error: {error}")
