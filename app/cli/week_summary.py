"""A week's plan on the terminal: its transfers, its days and its totals."""

from __future__ import annotations

from pathlib import Path

from rich.table import Column, Table

from app.cli.summary import MOST_LINES, STATUS_WORDS, plain_console, print_ending, printable
from solvers import Week, WeekPlan


def print_week_summary(week: Week, plan: WeekPlan, output: Path | None) -> None:
    console, totals = plain_console(), plan.totals
    loads = sum(transfer.loads for transfer in plan.transfers)
    work = f"{len(plan.days)} day{'s' * (len(plan.days) != 1)}, {loads:,} load{'s' * (loads != 1)} on lanes"
    console.print(f"{STATUS_WORDS[plan.status]}: {work}, {plan.network} network", style="bold")
    console.print(f"{plan.method_reason} ({plan.solve_seconds:.1f} s)\n")
    if plan.transfers:
        console.print(_transfer_table(week, plan), "")
    console.print(_day_table(week, plan), "")
    parts = {"routes": totals.route_cost, "fares": totals.transfer_cost, "holding": totals.holding_cost}
    shares = " + ".join(f"{name} {cost:,.2f}" for name, cost in (parts | {"carbon": totals.carbon_cost}).items())
    console.print(f"Cost      {totals.cost:,.2f} = {shares}")
    if plan.status == "feasible" and plan.lower_bound is not None:
        console.print(f"Bound     no plan costs less than {plan.lower_bound:,.2f} (gap {plan.gap:.2%})")
    console.print(f"CO2       {totals.co2_kg:,.1f} kg, of which {totals.transfer_co2_kg:,.1f} on lanes")
    if breaches := [stock for stock in plan.stock if stock.shortfall]:
        first = f"first at {breaches[0].hub} on {week.day_name(breaches[0].day)}"
        console.print(printable(f"Safety    {len(breaches):,} times below the safety stock, {first}"))
    unserved = [
        f"{week.day_name(number)}, {entry.retailer} ({entry.reason}): {entry.message}"
        for number, day in enumerate(plan.days)
        for entry in day.unserved
    ]
    print_ending(console, unserved, output)


def _table(words: tuple[str, ...], figures: tuple[str, ...], hidden: int = 0) -> Table:
    columns = (Column(title, justify="right", no_wrap=True) for title in figures)
    return Table(*words, *columns, box=None, pad_edge=False, caption=f"and {hidden:,} more" if hidden > 0 else "")


def _transfer_table(week: Week, plan: WeekPlan) -> Table:
    hubs = {hub.id: hub.name or hub.id for hub in week.hubs}
    hidden = len(plan.transfers) - MOST_LINES
    table = _table(("Leaves", "From", "To", "By", "Arrives"), ("Loads", "Quantity", "Fare"), hidden)
    for each in plan.transfers[:MOST_LINES]:
        origin = hubs[each.origin] if each.origin else each.supplier or "supplier"
        words = week.day_name(each.day), origin, hubs[each.to], each.mode, week.day_name(each.arrival_day)
        table.add_row(*map(printable, words), f"{each.loads:,}", f"{each.quantity:,g}", f"{each.fare:,.2f}")
    return table


def _day_table(week: Week, plan: WeekPlan) -> Table:
    table = _table(("Day",), ("Routes", "Delivered", "Unserved", "km", "Cost"))
    for number, day in enumerate(plan.days):
        totals = day.totals
        amounts = (f"{amount:,g}" for amount in (len(day.routes), totals.delivered, totals.unserved_quantity))
        table.add_row(printable(week.day_name(number)), *amounts, f"{totals.distance_km:,.1f}", f"{totals.cost:,.2f}")
    return table
