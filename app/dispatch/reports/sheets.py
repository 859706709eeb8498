"""A report as tables. Each row names its currency and unit, as they may differ from day to day."""

from collections.abc import Callable

from app.data.spreadsheets.writing import Cell, Sheet
from app.dispatch.reports.schemas import Figures, Report, Section, TransferSums

AMOUNTS = {
    "Cost": "cost",
    "Transport cost": "transport_cost",
    "Fixed cost": "fixed_cost",
    "Holding cost": "holding_cost",
    "Carbon cost": "carbon_cost",
    "Routes": "routes",
    "Distance (km)": "distance_km",
    "CO2 estimate (kg)": "co2_kg",
    "CO2 estimate by load (kg)": "co2_by_load_kg",
    "Well-to-wheel estimate (kg CO2e)": "co2e_well_to_wheel_kg",
    "Tonne-km": "tonne_km",
    "Estimate per tonne-km (g CO2e)": "co2e_g_per_tonne_km",
    "Delivered": "delivered",
    "Collected": "picked_up",
    "Unserved": "unserved_quantity",
    "Orders": "orders",
    "Unserved orders": "unserved_orders",
}
SHARES = {
    "Truck fill (%)": "truck_fill",
    "Peak fill (%)": "peak_fill",
    "Service level (%)": "service_level",
    "Orders served in full (%)": "orders_served",
}
EMPTY_MOVES = {
    "Empty moves": "trucks",
    "Empty moves: cost (not in Cost)": "cost",
    "Empty moves: km (not in Distance)": "distance_km",
    "Empty moves: kg CO2 (not in the estimates)": "co2_kg",
    "Empty moves: km that are estimated": "estimated_km",
    "Empty moves without a known way (in no figure)": "trucks_without_way",
}
"""These columns follow the others, and only in a report that has empty moves."""
VEHICLE_DAYS = {"Vehicles": "vehicles", "On duty (h)": "duty_hours", "Time cost": "time_cost"}
"""These come next, and only in a report with second trips or priced hours."""
RESULTS: dict[str, Callable[[Figures], Cell]] = {
    "Actually delivered": lambda figures: round(figures.actual_delivered, 6),
    "Actually collected": lambda figures: round(figures.actual_picked_up, 6),
    "Stops": lambda figures: figures.stops.total,
    "Short stops": lambda figures: figures.stops.short,
    "Failed stops": lambda figures: figures.stops.failed,
    "Stops not recorded (count as planned)": lambda figures: figures.stops.planned,
    "Orders on time and in full": lambda figures: figures.orders_on_time,
    "On time and in full (%)": lambda figures: figures.on_time_in_full and round(figures.on_time_in_full * 100, 2),
    "Orders completed late": lambda figures: figures.late_orders,
    "Forecasts among the orders": lambda figures: figures.forecasts,
    "Cancelled orders (not in Orders)": lambda figures: figures.cancelled_orders,
    "Orders not yet due (not in Orders)": lambda figures: figures.orders_not_due,
}
"""These come after them, so that the columns of version 1.0.0 keep their places."""
WITH_MOVES = {
    "Cost with the empty moves that count": "total_cost",
    "Km with the empty moves that count": "total_distance_km",
    "Kg CO2 with the empty moves that count": "total_co2_kg",
}
"""These follow all others, and only in a report with nights in which trucks moved back."""
QUANTITIES = {"delivered", "picked_up", "unserved_quantity"}
HEADER = ["Data", "Currency", "Unit", "Approved plans", *AMOUNTS, *SHARES]
TRANSFER_HEADER = [*HEADER[:2], "Mode", "Bookings", "Loads", "Fares (not in Cost)", "kg CO2 (not in the estimates)"]


def report_sheets(report: Report) -> list[Sheet]:
    """Return the sheets. CSV holds only the first, the days, which has no total so that its columns can be summed."""
    usual = [*HEADER, *EMPTY_MOVES] if report.has_empty_moves else HEADER
    more = VEHICLE_DAYS if report.has_vehicle_days else {}
    with_moves = WITH_MOVES if report.has_counted_moves else {}
    header = [*usual, *more, *RESULTS, *with_moves]

    def cells(section: Section, plans: int, figures: Figures) -> list[Cell]:
        work, totals = ([round(getattr(figures, name), 2) for name in some.values()] for some in (more, with_moves))
        results = [cell(figures) for cell in RESULTS.values()]
        return [*_cells(section, plans, figures)[: len(usual)], *work, *results, *totals]

    days: list[list[Cell]] = [
        [day.date, *cells(section, len(day.approvals), day.figures)]
        for section in report.sections
        for day in section.days
    ]
    days += [[date, "no approved plan", None, None, 0, *[None] * len(header[4:])] for date in report.days_without_plan]
    days.sort(key=lambda row: str(row[0]))
    totals: list[list[Cell]] = []
    plans: list[list[Cell]] = []
    factors: dict[tuple[str, str], list[Cell]] = {}
    for section in report.sections:
        approved = [approval for day in section.days for approval in day.approvals]
        totals.append(
            [
                report.date_from,
                report.date_to,
                *cells(section, len(approved), section.total),
                section.orders_without_plan,
            ]
        )
        plans += [[each.date, each.cluster, each.run, each.version, each.approved_by] for each in approved]
        factors |= {
            (each.name, each.unit): [each.label, each.value, each.unit, each.source] for each in section.factors
        }
    products: list[list[Cell]] = [
        [_kind(section), section.currency, section.unit, each.product, each.name, each.planned, each.actual]
        for section in report.sections
        for each in section.products
    ]
    product_header = [*HEADER[:3], "Product", "Name", "Items planned", "Items actually delivered"]
    transfers: list[list[Cell]] = [
        [_kind(each), each.currency, each.mode, each.bookings, each.loads, round(each.fare, 2), round(each.co2_kg, 2)]
        for each in report.transfers
    ]
    return [
        Sheet("Days", ["Date", *header], days),
        Sheet("Totals", ["From", "To", *header, "Orders of days without a plan (in Orders)"], totals),
        Sheet("Plans", ["Date", "Cluster", "Run", "Version", "Approved by"], plans),
        Sheet("Factors", ["Factor", "Value", "Unit", "Source"], factors.values()),
        *([Sheet("Products", product_header, products)] if products else []),
        *([Sheet("Transfers", TRANSFER_HEADER, transfers)] if transfers else []),
    ]


def _cells(section: Section, plans: int, figures: Figures) -> list[Cell]:
    values = dict(figures)
    amounts = [values[name] and round(values[name], 6 if name in QUANTITIES else 2) for name in AMOUNTS.values()]
    shares = [values[name] and round(values[name] * 100, 2) for name in SHARES.values()]
    moves = [
        round(getattr(figures.empty_moves, name), 2) if figures.empty_moves else 0 for name in EMPTY_MOVES.values()
    ]
    return [_kind(section), section.currency, section.unit, plans, *amounts, *shares, *moves]


def _kind(section: Section | TransferSums) -> str:
    return "sample" if section.is_sample else "real"
