"""The problems of recent runs, kept parsed: with matrices, reading one takes far longer than judging a plan."""

from app.planning.models import RunRow
from app.recent import Recent
from solvers.distances import Distances
from solvers.evaluate import Evaluator

_evaluators: Recent[Evaluator] = Recent(4)


def evaluator_of(run: RunRow) -> Evaluator:
    """Its `problem` is the run's."""

    def read() -> Evaluator:
        problem = run.input.read()
        return Evaluator(problem, Distances(problem))

    # Until its distances are settled, a run's problem can still change.
    return read() if run.distances is None else _evaluators.get(run.id, read)
