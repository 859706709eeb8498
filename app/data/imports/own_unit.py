"""Holds the units that a table's headers state against the firm's own, so that tonnes are never loaded as kilograms."""

from collections.abc import Callable
from functools import partial

from sqlalchemy.orm import Session

from app.core.units import QuantityUnit, unit_in_header, unit_of_label
from app.data.imports.conversion import about, align_measures, convert, convert_price, leave_out, loads_in
from app.data.imports.draft import Draft
from app.data.imports.magnitudes import absurdity, could_be_a_truck, why_absurd
from app.data.imports.stored_amounts import StoredAmounts
from app.data.products.catalog import has_products
from app.data.settings.service import change_settings, get_settings, has_own_records, is_set, own_settings
from app.data.spreadsheets.reading import Column, Kind, Question
from app.data.spreadsheets.reading.columns.bases import STOCK_LIMITS, basis_of
from app.data.spreadsheets.reading.columns.definitions import SIZED_FIELDS
from app.data.spreadsheets.reading.columns.headers import header_key
from solvers import quoted

_LOADS: dict[Kind, tuple[str, ...]] = {
    "hubs": ("stock", *STOCK_LIMITS),
    "lanes": ("capacity",),
    "safety_stocks": ("safety_stock",),
    "trucks": ("capacity",),
    "products": ("load",),
    "stock": ("count", "supply"),
    **dict.fromkeys(("orders", "forecasts", "history", "deliveries"), ("delivery", "pickup")),
}
"""The fields that are in the firm's unit."""
_AS_THEY_STAND = {"units": "The quantities are right as they stand"}


def draft_in_own_unit(drafter: Callable[[Session, Draft], None], session: Session, draft: Draft) -> None:
    """Run `drafter` on a copy of the draft's table in the firm's unit, and add any doubt about units to `draft`.

    While the firm has not set its unit, the first that a table states becomes it.
    """
    table = draft.table
    if table.kind not in _LOADS or not table.rows:
        return drafter(session, draft)
    units = _Units(session, draft)
    units.hold_headers()
    units.hold_price()
    align_measures(draft, units.stored)
    drafter(session, draft)
    units.conclude()
    draft.table = table


class _Units:
    """The units of one draft. `unit` is the one that its quantities are stored in."""

    def __init__(self, session: Session, draft: Draft) -> None:
        self.session, self.draft, table = session, draft, draft.table
        # Orders and stock can only be the sample's while the firm has no sites.
        of_sample = table.kind not in ("hubs", "trucks", "products") and not has_own_records(session)
        self.stored = StoredAmounts(session, of_sample=of_sample)
        self.unit = unit_of_label((get_settings if of_sample else own_settings)(session).unit)
        self.is_settled = of_sample or is_set(session, "unit")
        self.by_product = "product" in table.fields and has_products(session)
        self.is_accepted = "units" in table.options.accept
        self.adopted_from: Column | None = None
        self.doubts: list[Question] = []

    def hold_headers(self) -> None:
        """Convert each column of loads, or doubt it. One without a unit is in that of the others."""
        self._leave_out_other_limits()
        table = self.draft.table
        columns = [
            column
            for column in table.columns
            if column.field in _LOADS[table.kind] and not column.date
            if next(loads_in(table, column.field or "", by_product=self.by_product), None) is not None
        ]
        stated = {column: unit for column in columns if (unit := unit_in_header(column.header, self.unit.name))}
        if stated and not self.is_settled:
            self._settle(*next(iter(stated.items())))
        if self.is_settled:
            self._offer_further_measure(stated)
        # What a hub can store is often measured otherwise than its stock is counted.
        common = next((unit for column, unit in stated.items() if column.field != "storage"), self.unit)
        for column in columns if stated else ():
            source = stated.get(column) or common
            factor = source.factor_to(self.unit)
            if factor is None and column in stated:
                self._doubt(
                    f"the column {quoted(column.header)} is in {source.name}, but your unit is {self.unit.name}, and "
                    "one cannot be converted to the other"
                )
            elif factor and factor != 1 and not self._is_stored_in(source, column):
                convert(self.draft, column, source, self.unit, by_product=self.by_product)

    def hold_price(self) -> None:
        """Convert a lane's price per unit, or doubt it, if its header names another unit than the firm's."""
        for column in self.draft.table.columns:
            if column.field == "cost_per_unit" and (basis := basis_of(column.header)):
                if (factor := basis.factor_to(self.unit)) is None:
                    self._doubt(
                        f"the column {quoted(column.header)} is by {basis.name}, but your unit is {self.unit.name}"
                    )
                elif factor != 1:
                    convert_price(self.draft, column, basis, self.unit)

    def _leave_out_other_limits(self) -> None:
        """Leave out a hub's storage or safety stock in a unit that does not convert, as m3 do not to tonnes."""
        columns = self.draft.table.columns if self.draft.table.kind == "hubs" else []
        units = {column: unit_in_header(column.header, self.unit.name) for column in columns}
        of_stock = next((unit for column, unit in units.items() if column.field == "stock"), None)
        own = of_stock if of_stock and not self.is_settled else self.unit
        for column, unit in units.items():
            is_other = column.field in STOCK_LIMITS and unit and not unit.factor_to(own)
            if unit and is_other and not self._is_matched_by_hand(column):
                leave_out(self.draft, column, f"it is in {unit.name}, but your unit is {own.name}")

    def _settle(self, column: Column, stated: QuantityUnit) -> None:
        """Take the first stated unit as the firm's, unless its trucks show that it does count in the default."""
        capacity, table = self._capacity_that_stays(), self.draft.table
        loads = loads_in(table, column.field or "", by_product=self.by_product)
        if capacity and not could_be_a_truck(capacity, stated):
            exceeds_it = any(table.rows[index][column.field or ""] > capacity for index in loads)
            if exceeds_it and stated.factor_to(self.unit) and could_be_a_truck(capacity, self.unit):
                return
            self._doubt(
                f"the column {quoted(column.header)} is in {stated.name}, but a stored truck of {capacity:,.10g} can "
                f"hardly be. If your trucks are in another unit, such as {'t' if stated.name == 'kg' else 'kg'}, "
                "choose that in the settings, and the file is converted"
            )
        elif stated.factor_to(self.unit) != 1 and self.stored.has_plans():
            self._doubt(
                f"the column {quoted(column.header)} is in {stated.name}, but your plans so far are shown in "
                f"{self.unit.name}. If all your quantities are in {stated.name}, that can become your unit"
            )
        self.unit, self.adopted_from = stated, column

    def _capacity_that_stays(self) -> float | None:
        rows = self.draft.table.rows if self.draft.table.kind == "trucks" else ()
        replaced = {row.get("id") for row in rows}
        return max(
            (t.capacity for t in self.stored.trucks if replaced.isdisjoint((t.id, t.name or t.id))), default=None
        )

    def _is_stored_in(self, source: QuantityUnit, column: Column) -> bool:
        """Return whether the stored trucks are plainly in `source` under a wrong label, and raise a doubt if so.

        Version 1.0.0 converted nothing, so such a firm's plans were right. Converting one file would spoil them.
        """
        capacity = self.stored.largest_capacity
        if not capacity or could_be_a_truck(capacity, self.unit) or not could_be_a_truck(capacity, source):
            return False
        converted = capacity * (source.factor_to(self.unit) or 1)
        if self.draft.table.kind == "trucks" and not absurdity(self.stored.loads, converted, "order"):
            return False
        self._doubt(
            f"the column {quoted(column.header)} is in {source.name} and your unit is {self.unit.name}, but a stored "
            f"truck of {capacity:,.10g} must be in {source.name} too, so nothing is converted. Change the unit in "
            "the settings, or correct the trucks"
        )
        return True

    def _offer_further_measure(self, stated: dict[Column, QuantityUnit]) -> None:
        """Ask which column is the load, where one that is read as a further measure is in the firm's unit."""
        table = self.draft.table
        quantity, sizes = next(iter(SIZED_FIELDS.get(table.kind, {"": ""}).items()))
        main = next((column for column in table.columns if column.field == quantity), None)
        unit = main and stated.get(main)
        if self.by_product or (unit and unit.factor_to(self.unit)):
            return
        for column in table.columns:
            field, _, measure = (column.field or "").partition(".")
            if field != sizes or not measure or not unit_of_label(measure).factor_to(self.unit):
                continue
            is_in_use = table.kind == "trucks" or measure in self.stored.truck_measures
            is_given = main is not None and table.kind == "products"
            if not self._is_matched_by_hand(main or column) and (unit or not (is_in_use or is_given)):
                self._ask_for_column(quantity, main, column)
                return

    def _is_matched_by_hand(self, column: Column) -> bool:
        names = self.draft.table.options.columns
        return column.letter in names or header_key(column.header) in map(header_key, names)

    def _ask_for_column(self, quantity: str, main: Column | None, other: Column) -> None:
        now = f"is read from {quoted(main.header)}" if main else "of one item is taken as 1"
        cause = f"your unit is {self.unit.name}, which {quoted(other.header)} gives, but the {quantity} {now}"
        kept = main or other
        choices = {
            f"{other.letter}={quantity}": f"Take {quoted(other.header)} as the {quantity}",
            f"{kept.letter}={kept.field}": "Keep it as it is",
        }
        self.doubts.append(Question("columns", cause, choices))

    def _doubt(self, cause: str) -> None:
        self.doubts.append(Question("accept", cause, _AS_THEY_STAND))

    def conclude(self) -> None:
        """Add the first doubt to the draft, as the others follow from it. Without any, adopt the stated unit."""
        draft = self.draft
        is_new = draft.counts["added"] or draft.counts["changed"] or self.adopted_from
        if is_new and not self.doubts and (absurd := why_absurd(self.session, draft.table, self.stored)):
            self._doubt(f"{absurd}. They may be in different units, such as t and kg")
        if self.doubts and not self.is_accepted:
            draft.doubts.append(self.doubts[0])
        elif self.adopted_from:
            message = f"is in {self.unit.name}, which becomes your unit for all quantities; the settings can change it"
            draft.warnings.append(about(self.adopted_from, message))
            draft.new_unit = self.unit.name
            draft.writes.insert(0, partial(change_settings, self.session, {"unit": self.unit.name}))
