import datetime as dt
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.data.overnight.nights import ONE_DAY, first_open_night
from app.data.plans.models import PlanRow, RunRow
from app.problems.evaluator_cache import evaluator_of
from app.runs.empty_moves.counting import day_totals
from app.runs.empty_moves.schemas import Repositioning
from app.runs.empty_moves.service import plan_repositioning


@dataclass(frozen=True)
class Panel:
    fleet: Repositioning
    costs: dict[int, float]
    """The cost of each version of the plan, with the empty moves that count."""
    next_morning: dt.date | None
    offers_choice: bool
    """Whether the plan leaves trucks elsewhere in a night for which the choice can still change."""
    hubs_without_trucks: list[str]
    """The ids of the hubs that had trucks in the morning, and at which none can start next morning."""


def plan_panel(session: Session, run: RunRow, version: PlanRow) -> Panel:
    fleet = plan_repositioning(run, version)
    return Panel(
        fleet=fleet,
        costs={each.version: day_totals(run, each).cost for each in run.plans},
        next_morning=run.date and run.date + ONE_DAY,
        offers_choice=bool(fleet.moves and run.date and run.date >= first_open_night(session)),
        hubs_without_trucks=_hubs_without_trucks(run, fleet),
    )


def _hubs_without_trucks(run: RunRow, fleet: Repositioning) -> list[str]:
    placed = sum(standing.tonight for standing in fleet.standings)
    if placed < sum(truck.count for truck in evaluator_of(run).problem.trucks):
        return []  # The others can start anywhere.
    with_trucks = {standing.hub for standing in fleet.standings if standing.tonight}
    return list(dict.fromkeys(standing.hub for standing in fleet.standings if standing.hub not in with_trucks))
