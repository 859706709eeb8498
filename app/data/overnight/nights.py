"""What the trucks do in each night. A night is known by the day before it."""

import datetime as dt

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.approvals.models import ApprovalRow
from app.data.overnight.models import ChoiceRow
from app.data.settings.schemas import Overnight
from app.data.settings.service import get_settings

ONE_DAY = dt.timedelta(days=1)
ALWAYS = dt.date(1000, 1, 1)
"""A day before any that can be planned."""


class Nights:
    """The choice for every night."""

    def __init__(self, session: Session) -> None:
        self._changes = session.execute(select(ChoiceRow.since, ChoiceRow.choice).order_by(ChoiceRow.since)).all()

    def after(self, date: dt.date | None) -> Overnight:
        """Return what the trucks do after `date`. An inline problem has none, and its way back is not counted."""
        return self._change_for(date)[1] if date else "uncounted"

    def staying_since(self, morning: dt.date) -> dt.date | None:
        """Return the day since which trucks have stayed where they ended until `morning`, or None if they have not."""
        since, choice = self._change_for(morning - ONE_DAY)
        return since if choice == "stay" else None

    @property
    def first_stay(self) -> dt.date | None:
        """The first day after which trucks stayed where they ended, if there is one."""
        return next((since for since, choice in self._changes if choice == "stay"), None)

    def _change_for(self, date: dt.date) -> tuple[dt.date, Overnight]:
        earlier = [(since, choice) for since, choice in self._changes if since <= date]
        return earlier[-1] if earlier else (ALWAYS, "uncounted")


def first_open_night(session: Session) -> dt.date:
    """Return the first day for whose night the choice can still change.

    A night is settled once a later day that has an approved plan has begun, as that plan has started from somewhere.
    """
    begun = select(ApprovalRow.date).where(ApprovalRow.date <= get_settings(session).today())
    latest = session.scalars(begun.distinct().order_by(ApprovalRow.date.desc()).limit(2)).all()
    return latest[1] + ONE_DAY if latest[1:] else ALWAYS
