"""Prepares the tables of all dropped files for one preview."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from app.data.imports.progress import Progress
from app.data.spreadsheets.reading import Kind, Notice, Question
from app.data.spreadsheets.reading.columns.guesses import SITE_KINDS
from app.dispatch.imports.batch import Batch, Step
from app.dispatch.imports.drop import DroppedSheet
from app.web.imports.view import Finding, Preview, findings


class Asked(NamedTuple):
    """A question, with the kinds of its sheet that raise it. One answer serves them all."""

    question: Question
    kinds: list[Kind]


@dataclass(frozen=True)
class SheetPreview:
    sheet: DroppedSheet
    steps: list[tuple[Step, Preview]]

    @cached_property
    def asked(self) -> list[Asked]:
        asked: dict[tuple[str, str], Asked] = {}
        for step, _ in self.steps:
            for question in (*step.draft.questions, *step.draft.doubts):
                entry = asked.setdefault((question.option, question.cause), Asked(question, []))
                entry.kinds.append(step.reading.kind)
        return list(asked.values())

    @property
    def faults(self) -> list[Finding]:
        return _merged(step.draft.faults for step, _ in self.steps)

    @property
    def warnings(self) -> list[Finding]:
        return _merged(step.draft.warnings for step, _ in self.steps)

    @property
    def fault_count(self) -> int:
        return len({fault._replace(field=None) for step, _ in self.steps for fault in step.draft.faults})

    def in_words(self, message: str) -> str:
        """Return a message with the labels of the page's controls in place of names such as `service_minutes`."""

        def label(match: re.Match[str]) -> str:
            return self._labels.get(match[0], match[0]) if match[0][0].isalpha() else match[0]

        # What stands in quotes is the user's own text.
        return re.sub(r"""'[^']*'|"[^"]*"|\b[a-z0-9]+(_[a-z0-9]+)+\b""", label, message)

    @cached_property
    def _labels(self) -> dict[str, str]:
        return {field: label.lower() for _, view in self.steps for field, label in view.labels.items()}


@dataclass(frozen=True)
class BatchPreview:
    batch: Batch
    before: Progress
    """What is stored without the batch."""
    has_products: bool
    today: dt.date

    @cached_property
    def sheets(self) -> list[SheetPreview]:
        has_products = self.has_products or "products" in self._kinds
        previews = [(step, Preview(step.draft, step.reading.kind, has_products)) for step in self.batch.steps]
        return [
            SheetPreview(sheet, [(step, view) for step, view in previews if step.sheet is sheet])
            for sheet in self.batch.sheets
        ]

    @property
    def question_count(self) -> int:
        return sum(len(view.asked) + bool(view.sheet.question) for view in self.sheets)

    @property
    def fault_count(self) -> int:
        unread = sum(sheet.error is not None for sheet in self.batch.sheets)
        return unread + sum(view.fault_count for view in self.sheets)

    def count(self, outcome: str) -> int:
        """Return how many records have `outcome`. The legs of matrices would drown them, unless they are all."""
        records = [step for step in self.batch.steps if not step.reading.table.matrix] or self.batch.steps
        return sum(step.draft.counts[outcome] for step in records)

    @property
    def offers_products(self) -> bool:
        """Whether the word may appear: someone with one product never sees it."""
        views = (view for sheet in self.sheets for _, view in sheet.steps)
        is_unknown = any(sheet.is_unrecognised for sheet in self.batch.sheets)
        return self.has_products or "products" in self._kinds or is_unknown or any(v.names_products for v in views)

    @property
    def offers_supply(self) -> bool:
        """Whether suppliers and safety stock are among the choices. They are of use only with lanes."""
        kinds: tuple[Kind, ...] = ("lanes", "suppliers", "safety_stocks")
        is_unknown = any(sheet.is_unrecognised for sheet in self.batch.sheets)
        return is_unknown or any(self.before.stored[kind] or kind in self._kinds for kind in kinds)

    @property
    def needs(self) -> list[str]:
        """What a first plan would still lack, and can be typed in."""
        before = self.before
        after = replace(before, stored=before.stored | dict.fromkeys(self._kinds, 1))
        has_quantities = not self._kinds.isdisjoint(("orders", "forecasts", "history"))
        has_unit = before.has_unit or any(step.draft.new_unit for step in self.batch.steps)
        is_first = not (has_unit or before.stored["orders"] or before.stored["history"])
        return [*after.lacking, *(["unit"] if has_quantities and is_first else [])]

    @property
    def next_days(self) -> list[tuple[dt.date, str]]:
        return [(self.today, "today"), (self.today + dt.timedelta(days=1), "tomorrow")]

    @property
    def hub_name(self) -> str:
        """The name that the trucks give their hub, as a start for typing it in."""
        tables = (step.reading.table for step in self.batch.steps if step.reading.kind == "trucks")
        return next((row["hub"] for table in tables for row in table.rows if "hub" in row), "")

    def map_data(self) -> list[dict[str, Any]]:
        """Return the pins of the files' sites and of the stored ones, or none if no file has a position."""
        pins: dict[tuple[object, ...], dict[str, Any]] = {}
        for step in (step for step in self.batch.steps if step.reading.kind in SITE_KINDS):
            warnings = step.draft.warnings
            doubted = {warning.row for warning in warnings if warning.field in ("lat", "lon") and warning.row}
            for pin in step.draft.pins:
                # A later table sees the sites of an earlier one as stored.
                site = pin.label, pin.is_hub, pin.lat, pin.lon
                if pin.row or site not in pins:
                    pins[site] = pin._asdict() | {"is_doubted": pin.row in doubted}
        return list(pins.values()) if any(pin["row"] for pin in pins.values()) else []

    @property
    def _kinds(self) -> set[Kind]:
        return {step.reading.kind for step in self.batch.steps}


def _merged(lists: Iterable[list[Notice]]) -> list[Finding]:
    """Return the findings of a sheet's readings, which often say the same of its cells."""
    return list(dict.fromkeys(finding for notices in lists for finding in findings(notices)))
