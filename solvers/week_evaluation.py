"""The evaluator of a week. It follows the stock through the days, and has each day judged by the day's evaluator."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from solvers.distances import Distances
from solvers.errors import InputError, SolverError, quoted
from solvers.evaluate import Evaluation, Evaluator, Violation
from solvers.fields import TOLERANCE, tidy
from solvers.plan import RouteOutline
from solvers.problem import Problem
from solvers.products import added, remaining
from solvers.week import Goods, Week, WeekHub
from solvers.week_plan import StockDay, Transfer, TransferOutline, WeekTotals

Cell = tuple[int, str]
"""A day and a hub's id."""


@dataclass(frozen=True)
class WeekEvaluation:
    """A week's routes and transfers with all that follows from them. They are a valid plan without `violations`."""

    problems: tuple[Problem, ...]
    """Each day's problem, whose hubs open with the stock that is left for routes."""
    days: tuple[Evaluation, ...]
    transfers: tuple[Transfer, ...]
    stock: tuple[StockDay, ...]
    totals: WeekTotals
    violations: tuple[Violation, ...]
    excess: float
    """By how much load the hubs pass their storage, or send more than they have, summed over the days."""

    @property
    def broken_rules(self) -> list[Violation]:
        """The violations other than those of the hubs' limits, which a search may pass on its way."""
        return [violation for violation in self.violations if violation.rule not in ("storage", "withdrawal")]

    def checked(self) -> WeekEvaluation:
        """Return this evaluation of a search's result.

        Raises `InputError` if it passes a hub's limit, and `SolverError` if it breaks another rule.
        """
        if self.broken_rules:
            raise SolverError(f"The week's plan is invalid. {self.broken_rules[0].message}")
        if self.violations:
            advice = "Raise its storage, change what it gets or must send, add a lane, or allow more time."
            raise InputError(f"No plan was found that keeps every hub's limits. {self.violations[0].message} {advice}")
        return self


def evaluate_week(
    week: Week, routes: Sequence[Sequence[RouteOutline]], transfers: Sequence[TransferOutline]
) -> WeekEvaluation:
    """Return the stock, costs and broken rules of each day's `routes` and of the `transfers`, as a plan for `week`.

    Raises `InputError` if they name an unknown id, or if there are not routes for as many days as the week has.
    """
    return WeekEvaluator(week).evaluate(routes, transfers)


class WeekEvaluator:
    """Evaluates any number of plans for one `week`."""

    def __init__(self, week: Week) -> None:
        self.week, self.lanes = week, {lane.id: lane for lane in week.lanes}
        self.hubs = {hub.id: hub for hub in week.hubs}
        shared = Distances(week) if week.distance_km else None
        self.distances = [shared or Distances(week.day_problem(day)) for day in range(len(week.days))]

    def evaluate(self, routes: Sequence[Sequence[RouteOutline]], outlines: Sequence[TransferOutline]) -> WeekEvaluation:
        """Return what `evaluate_week` does."""
        week = self.week
        if len(routes) != len(week.days):
            raise InputError(f"has {len(routes)} entries, but the week has {len(week.days)} days", field="days")
        transfers = tuple(self._priced(outline, number) for number, outline in enumerate(outlines, 1))
        arriving, leaving = self._movements(transfers)
        stocks = {hub.id: week.goods(hub.stock, hub.stocks) for hub in week.hubs if hub.stock is not None}
        problems, days, stock_days, violations = [], [], [], list(self._check_lanes(transfers))
        excess = 0.0
        for day, todays in enumerate(routes):
            mornings = {hub: added([goods, *arriving[day, hub]]) for hub, goods in stocks.items()}
            sent = {hub: added(leaving[day, hub]) for hub in stocks}
            for amount, violation in self._check_mornings(day, mornings, sent):
                excess += amount
                violations.append(violation)
            problem = week.day_problem(day, {hub: remaining(mornings[hub], sent[hub]) for hub in stocks})
            evaluation = Evaluator(problem, self.distances[day]).evaluate(todays)
            violations += [replace(v, message=f"On {week.day_name(day)}: {v.message}") for v in evaluation.violations]
            for hub, opening, balance in zip(week.hubs, problem.hubs, evaluation.hubs, strict=True):
                if hub.id in stocks:
                    shipped = week.goods(balance.shipped, balance.shipped_items)
                    stocks[hub.id] = remaining(week.goods(opening.stock, opening.stocks), shipped)
                    steps = added(arriving[day, hub.id]), mornings[hub.id], sent[hub.id], shipped
                    stock_days.append(self._stock_day(hub, day, steps, stocks[hub.id]))
            problems.append(problem)
            days.append(evaluation)
        totals = _totals(days, transfers, stock_days)
        return WeekEvaluation(
            tuple(problems), tuple(days), transfers, tuple(stock_days), totals, tuple(violations), excess
        )

    def _priced(self, outline: TransferOutline, number: int) -> Transfer:
        week, record = self.week, f"transfer number {number}"
        if (lane := self.lanes.get(outline.lane)) is None:
            raise InputError(f"{quoted(outline.lane)} is not one of the lanes", record=record, field="lane")
        week.catalog.check(outline.quantities or {}, record, "quantities")
        load = week.load_of(week.goods(outline.quantity, outline.quantities))
        fare, co2_kg = outline.loads * lane.cost + load * lane.cost_per_unit, outline.loads * lane.co2_kg
        holding = load * lane.days * self.hubs[lane.origin].holding_cost if lane.origin else 0.0
        carbon = co2_kg / 1000 * week.carbon_price
        return Transfer.model_validate(
            {
                **{name: getattr(outline, name) for name in TransferOutline.model_fields},
                **lane.model_dump(include={"origin", "supplier", "to", "mode"}),
                "quantity": load,
                "arrival_day": outline.day + lane.days,
                "fare": tidy(fare),
                "holding_cost": tidy(holding),
                "carbon_cost": tidy(carbon),
                "cost": tidy(fare + holding + carbon),
                "co2_kg": tidy(co2_kg),
            }
        )

    def _movements(self, transfers: Sequence[Transfer]) -> tuple[dict[Cell, list[Goods]], dict[Cell, list[Goods]]]:
        """Return the goods that arrive and the goods that leave, by day and hub."""
        week = self.week
        arriving: dict[Cell, list[Goods]] = defaultdict(list)
        leaving: dict[Cell, list[Goods]] = defaultdict(list)
        for number, day in enumerate(week.days):
            for cells, movements in ((arriving, day.supply), (leaving, day.withdrawals)):
                for movement in movements:
                    cells[number, movement.hub].append(week.goods(movement.quantity, movement.quantities))
        for transfer in transfers:
            goods = week.goods(transfer.quantity, transfer.quantities)
            arriving[transfer.arrival_day, transfer.to].append(goods)
            if transfer.origin:
                leaving[transfer.day, transfer.origin].append(goods)
        return arriving, leaving

    def _check_lanes(self, transfers: Sequence[Transfer]) -> Iterator[Violation]:
        loads: Counter[tuple[str, int]] = Counter()
        for number, transfer in enumerate(transfers, 1):
            lane, goods = self.lanes[transfer.lane], self.week.goods(transfer.quantity, transfer.quantities)
            loads[lane.id, transfer.day] += transfer.loads
            most = self.week.loads_left(lane, transfer.day)
            faults = {
                "has a negative amount": min([transfer.loads, *goods.values()]) < 0,
                "has more loads than can leave that day and arrive within the week": most is not None
                and loads[lane.id, transfer.day] > most,
                "is more than its loads hold": transfer.quantity > transfer.loads * lane.capacity + TOLERANCE,
                "has a product that its lane does not carry": lane.products is not None
                and not (transfer.quantities or {}).keys() <= set(lane.products),
            }
            yield from (Violation("lane", f"Transfer {number} {text}.") for text, holds in faults.items() if holds)

    def _check_mornings(
        self, day: int, mornings: dict[str, Goods], sent: dict[str, Goods]
    ) -> Iterator[tuple[float, Violation]]:
        """Yield each broken limit of a hub, with the load by which it is passed."""
        week = self.week
        for id, goods in mornings.items():
            hub, held = self.hubs[id], week.load_of(goods)
            start = f"On {week.day_name(day)}, {hub.name or id}"
            if hub.storage is not None and held > hub.storage + TOLERANCE:
                message = f"{start} holds {held:,.10g}, and its storage is {hub.storage:,.10g}."
                yield held - hub.storage, Violation("storage", message)
            if lacking := week.load_of(remaining(sent[id], goods)):
                yield lacking, Violation("withdrawal", f"{start} lacks {lacking:,.10g} of what it is to send.")

    def _stock_day(self, hub: WeekHub, day: int, steps: Sequence[Goods], left: Goods) -> StockDay:
        week, safety = self.week, self.week.goods(hub.safety_stock, hub.safety_stocks)
        arrived, morning, sent, shipped = map(week.load_of, steps)
        shortfall = remaining(safety, left)
        return StockDay(
            hub=hub.id,
            day=day,
            arrived=arrived,
            morning=morning,
            sent=sent,
            shipped=shipped,
            left=week.load_of(left),
            storage=hub.storage,
            safety_stock=week.load_of(safety),
            shortfall=week.load_of(shortfall),
            left_items=left if week.catalog else None,
            shortfall_items=shortfall if week.catalog else None,
        )


def _totals(days: Sequence[Evaluation], transfers: Sequence[Transfer], stock: Sequence[StockDay]) -> WeekTotals:
    def total(records: Iterable[object], *fields: str) -> float:
        return tidy(math.fsum(getattr(record, field) for record in records for field in fields))

    daily = [day.totals for day in days]
    both = [*daily, *transfers]
    return WeekTotals(
        route_cost=total(daily, "transport_cost", "fixed_cost", "time_cost"),
        transfer_cost=total(transfers, "fare"),
        transfer_co2_kg=total(transfers, "co2_kg"),
        safety_shortfall=total(stock, "shortfall"),
        **{field: total(both, field) for field in ("cost", "holding_cost", "carbon_cost", "co2_kg")},
        **{field: total(daily, field) for field in ("distance_km", "delivered", "picked_up", "unserved_quantity")},
    )
