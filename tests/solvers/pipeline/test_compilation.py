import solvers
from solvers.arrays import jit
from solvers.pipeline import compilation
from tests.support.planning import line_problem


def test_a_solve_that_has_to_compile_says_so_and_one_on_another_processor_too(tmp_path, monkeypatch):
    def stages():
        heard = []
        monkeypatch.setattr(compilation, "_loaded", set())
        problem, options = solvers.Problem.parse(line_problem()), solvers.Options(method="insertion")
        solvers.solve(problem, options, on_progress=heard.append)
        return {progress.stage for progress in heard}

    monkeypatch.setattr(compilation, "CACHE_FOLDER", tmp_path)
    assert ["compiling" in stages() for _ in range(2)] == [True, False]
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    assert "compiling" in stages()


def test_a_cache_elsewhere_leaves_the_packages_own_alone(tmp_path, monkeypatch):
    own = tmp_path / "__pycache__" / jit.CACHE_FOLDER.name
    own.mkdir(parents=True)
    monkeypatch.setattr(jit, "_PACKAGE", tmp_path)
    jit.remove_outdated_caches()
    assert own.exists()
    monkeypatch.setattr(jit, "CACHE_FOLDER", own.with_name(f"{own.name}-newer"))
    jit.remove_outdated_caches()
    assert not own.exists()


def test_warming_up_for_a_problem_loads_the_kernels_that_it_needs(monkeypatch):
    problem = solvers.Problem.parse(line_problem())
    with_breaks = problem.replace(break_rule={"after_driving_hours": 4, "minutes": 30})
    for day, family in ((problem, "plain"), (with_breaks, "fleet")):
        monkeypatch.setattr(compilation, "_loaded", set())
        solvers.warm_up(problem=day)
        assert compilation._loaded == {family}
