"""Sweeps, which plan one run's problem at a series of carbon prices."""

from sqlalchemy.orm import Session

from app.core.database import Database
from app.data.plans.models import RunRow
from app.problems.snapshot import Snapshot
from app.runs.planning.idempotency import KeyedRequest
from app.runs.planning.limits import Limits
from app.runs.planning.service import get_plan, get_run, inherit_options
from app.runs.planning.submission import PreparedRun, submit
from app.runs.scenarios.batches import prepare_batch, runs_of, stop_runs
from app.runs.scenarios.requests import Changes, SweepRequest
from app.runs.scenarios.steps import steps_of
from app.runs.scenarios.what_if import derive
from solvers import LARGEST_AMOUNT, Problem, Totals

DEFAULT_SECONDS = 60
"""The default time for a whole sweep. Its runs start from good plans, so each needs less time than a first run."""
PRICES_ABOVE_ZERO = 5
HIGHEST_MULTIPLE = 5


def start_sweep(
    database: Database, run_id: str, request: SweepRequest, requested_by: str, key: str | None, limits: Limits
) -> str:
    """Queue a run for each carbon price, and return the batch's id. Raises `ConflictError` if the run has no plan."""
    keyed = KeyedRequest(requested_by, key, request, f"sweep {run_id}")
    first = submit(database, keyed, limits, lambda session: _prepare(session, run_id, request, requested_by, limits))
    return first.batch or ""


def _prepare(
    session: Session, run_id: str, request: SweepRequest, requested_by: str, limits: Limits
) -> list[PreparedRun]:
    parent = get_run(session, run_id)
    row = get_plan(session, parent, request.version)
    frozen, plan = Snapshot.of(parent), row.read()
    prices = sorted(set(request.prices or default_prices(frozen.problem, plan.totals)))
    options = inherit_options(parent, request, limits)
    if "time_limit" not in request.model_fields_set:
        options = options.replace(time_limit=min(options.time_limit, DEFAULT_SECONDS // len(prices)))
    members = [derive("sweep", parent, frozen, row, plan.routes, Changes(carbon_price=price)) for price in prices]
    return prepare_batch(session, members, options, requested_by)


def default_prices(problem: Problem, totals: Totals) -> list[float]:
    """Return zero and a geometric series of carbon prices.

    The series starts about where CO2 costs as much as driving, and ends where it outweighs all costs that a plan can
    change. The holding cost that every plan pays is left out, as it decides nothing.
    """
    dirtiest = max((truck.co2_kg_per_km for truck in problem.trucks if truck.count), default=0)
    tonnes = (totals.co2_kg or totals.distance_km * dirtiest) / 1000
    if not tonnes:
        return [0]
    rates = [0 if hub.stock is None else hub.holding_cost for hub in problem.hubs]
    driving = totals.transport_cost + totals.fixed_cost + totals.time_cost
    at_stake = driving + totals.delivered * (max(rates) - min(rates)) or tonnes
    high = min(HIGHEST_MULTIPLE * at_stake / tonnes, LARGEST_AMOUNT)
    low = min(max(driving / tonnes, high / 1000), high / 50)
    row = (low * (high / low) ** (step / (PRICES_ABOVE_ZERO - 1)) for step in range(PRICES_ABOVE_ZERO))
    return [0, *(float(f"{price:.2g}") for price in row)]


def price_of(run: RunRow) -> float:
    return float(steps_of(run)[-1].changes["carbon_price"])


def runs_in_sweep(session: Session, batch: str) -> list[RunRow]:
    return sorted(runs_of(session, batch, "sweep"), key=price_of)


def stop_sweep(session: Session, batch: str) -> None:
    """Cancel the sweep's waiting runs, and let one that is searching end with its best plan."""
    runs = runs_in_sweep(session, batch)
    stop_runs(session, [run for run in runs if run.status == "queued"], keep_best=False)
    stop_runs(session, runs, keep_best=True)
