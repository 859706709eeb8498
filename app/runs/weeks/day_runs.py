"""Opening one day of a week's plan as an ordinary run, which can be printed, edited and approved like any other."""

from sqlalchemy.orm import Session

from app.core.database import Database
from app.core.errors import ConflictError, NotFoundError
from app.core.formats import short_date
from app.data.products.amounts import total
from app.data.weeks.models import WeekDayRow
from app.problems.snapshot import Snapshot
from app.runs.planning import lifecycle
from app.runs.planning.lineage import Lineage
from app.runs.planning.submission import PreparedRun, prepare_runs, store_run
from app.runs.weeks.service import frozen_week, get_week, require_stored_plan, week_name
from solvers import Options, Plan, Problem, Week, WeekPlan


def open_day(database: Database, week_id: str, number: int, requested_by: str) -> str:
    """Return the id of the run that holds day `number` of a week's plan, from 0. The first call makes that run.

    Raises `NotFoundError` if there is no such day, and `ConflictError` if the week has no plan for it.
    """
    with database.reading() as session:
        day = _day(session, week_id, number)
        if day.run_id:
            return day.run_id
        prepared, plan = _prepare(session, day, requested_by)
    with database.writing() as session:
        day = _day(session, week_id, number)
        if day.run_id is None:
            run = prepared.row
            run.started_at = run.created_at
            store_run(session, prepared)
            lifecycle.succeed(session, run.id, plan, day.road_legs)
            day.run_id = run.id
        return day.run_id


def _day(session: Session, week_id: str, number: int) -> WeekDayRow:
    week = get_week(session, week_id)
    record = f"day {number} of {week_name(week_id)}"
    if not 0 <= number < len(week.days):
        raise NotFoundError(record)
    require_stored_plan(week)
    day = week.days[number]
    if day.basis == "approved":
        raise ConflictError(f"has no plan of its own, as one was already approved for {day.date}", record=record)
    if day.basis == "none":
        raise ConflictError(f"has no plan, as {day.date} had no orders", record=record)
    return day


def _prepare(session: Session, day: WeekDayRow, requested_by: str) -> tuple[PreparedRun, Plan]:
    week, run, outcome = day.week, day.week.run, day.week.read_outcome()
    assert outcome and week.date and day.date
    origin = f"This is a day of the plan for the week from {short_date(week.date)}."
    stock = "Its hubs open with the stock that the week's earlier days, orders and transfers leave."
    snapshot = Snapshot(
        _problem_of(frozen_week(week), outcome.plan, day.number).model_copy(update={"name": day.date.isoformat()}),
        notes=[f"{origin} {stock}" if day.number else origin, *day.notes],
        is_sample=run.is_sample,
        distances=run.basis,
        date=day.date,
        copy_of=run,
        shortage=run.shortage,
        uploads_until=run.input.uploads_until,
        backordered=day.backordered or (),
        firm_orders=day.firm_orders or (),
    )
    (prepared,) = prepare_runs(session, [(snapshot, Lineage())], Options.parse(run.options), requested_by)
    return prepared, outcome.plan.days[day.number].model_copy(update={"name": snapshot.problem.name})


def _problem_of(week: Week, plan: WeekPlan, number: int) -> Problem:
    """Return the problem that the day's routes solve. Its hubs hold what they ship and what they have left."""
    balances = {balance.hub: balance for balance in plan.days[number].hubs}
    stocks = {
        stock.hub: week.goods(
            balances[stock.hub].opening_stock, total((stock.left_items or {}, balances[stock.hub].shipped_items or {}))
        )
        for stock in plan.stock
        if stock.day == number
    }
    return week.day_problem(number, stocks)
