import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from numba.core.caching import UserProvidedCacheLocator
from packaging.requirements import Requirement

import solvers
from scripts.update_messages import CATALOGS
from solvers.arrays.jit import CACHE_FOLDER
from tests.support.databases import sqlite_only
from tests.support.planning import line_problem, submit, wait_for_end, wait_for_stage
from tests.support.servers import client_for, new_key, pages_for, wait_for
from tests.support.tools import ROOT, clean_environment


def folder_of(environment, kind):
    return Path(sysconfig.get_path(kind, "venv", {"base": environment, "platbase": environment}))


@pytest.fixture
def environment(tmp_path, monkeypatch):
    """A new virtual environment, into which pip has installed the wheel without any network."""
    for name in ("PYTHONPATH", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    folder = tmp_path / "environment"
    venv.create(folder)
    pip = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check", "--python", folder]
    subprocess.run([*pip, "install", "--no-index", "--no-deps", wheel], cwd=tmp_path, check=True)
    # This lends the dependencies. Python reads no .pth files in such a folder, so the checkout stays out of reach.
    (folder_of(folder, "purelib") / "dependencies.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    return folder


def lend_the_largest_kernel(site):
    """Copy the annealing loop's machine code, which is most of the time to compile. The wheel compiles the others.

    It finds this only if its sources are the checkout's, because a digest of them names the folder.
    """
    solvers.warm_up(fleets=False)
    ours, theirs = (
        UserProvidedCacheLocator.get_suitable_cache_subpath(root / "solvers" / "annealing" / "steps.py")
        for root in (ROOT, site)
    )
    target = site / "solvers" / "__pycache__" / CACHE_FOLDER.name / theirs
    target.mkdir(parents=True)
    for file in (CACHE_FOLDER / ours).glob("steps.take_steps-*"):
        shutil.copy(file, target)


@sqlite_only
def test_the_installed_wheel_serves_compiles_and_solves_away_from_the_checkout(
    environment, tmp_path, start_server, database
):
    """This is one test because each installation has to compile the solver."""
    site, hubroute = folder_of(environment, "purelib"), folder_of(environment, "scripts") / "hubroute"
    modules = [path.relative_to(ROOT) for package in ("app", "solvers") for path in (ROOT / package).rglob("*.py")]
    catalogs = [path.relative_to(ROOT) for path in CATALOGS]
    assert catalogs and [file for file in (*modules, *catalogs) if not (site / file).exists()] == []

    lend_the_largest_kernel(site)
    server = start_server([hubroute, "serve"])
    with pages_for(server.address, database) as pages, client_for(f"{server.address}/api/v1", new_key(database)) as api:
        id = submit(api, {"problem": line_problem()})
        wait_for_stage(api, id, "compiling")
        assert "Today and the coming days" in pages.post("/sample/load", follow_redirects=True).text
        for path in ("/static/map/outlines.json", "/static/js/map/route-map.js", "/vendor/leaflet/leaflet.js"):
            assert pages.get(path).status_code == 200
        wait_for(lambda: "The solver is compiled" in server.output or server.process.poll() is not None, seconds=1800)
        assert wait_for_end(api, id)["plan"]["totals"]["cost"] == 200
    server.stop()
    assert "process failed" not in server.output
    assert list((site / "solvers").rglob("*.compiled"))
    assert list((site / "solvers").rglob("steps.insert_visits-*.nbc"))

    (tmp_path / "problem.json").write_text(json.dumps(line_problem()), encoding="utf-8")
    command = [hubroute, "solve", "problem.json"]
    solved = subprocess.run(command, cwd=tmp_path, env=clean_environment(), capture_output=True, text=True)
    assert (solved.returncode, solved.stderr) == (0, "")
    plan = json.loads(solved.stdout)
    assert (plan["status"], plan["totals"]["cost"]) == ("optimal", 200)


def test_every_dependency_is_pinned_within_its_range_and_without_an_address():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    text = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "requirements").glob("*.txt"))
    assert "://" not in text
    pins = re.findall(r"^([\w.-]+)==(\S+)", text, re.MULTILINE)
    groups = [project["project"]["dependencies"], *project["dependency-groups"].values()]
    for wanted in (Requirement(line) for group in groups for line in group):
        assert any(name == wanted.name and pin in wanted.specifier for name, pin in pins), (
            f"run scripts/pin.sh for {wanted}"
        )
