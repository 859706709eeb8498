"""A week's orders from suppliers and its transfers, whether advised or booked, as its page and Home list them."""

from collections.abc import Iterable
from dataclasses import dataclass

from app.data.transfers.schemas import Booking
from app.runs.weeks.schemas import Advice
from app.web.weeks.view import DayNames


@dataclass(frozen=True)
class Load:
    """An order or a transfer. Once advice is booked, its figures are those of the booking."""

    facts: Advice | Booking
    day: int
    arrival_day: int
    index: int | None = None
    """Its place among the plan's advice, or None if it was booked before."""

    @property
    def booking(self) -> Booking | None:
        return self.facts if isinstance(self.facts, Booking) else None


@dataclass(frozen=True)
class Loads:
    """The advice by when it leaves, and what was booked before."""

    past: list[Load]
    current: list[Load]
    """What leaves today, or on the first day of a week that has yet to begin."""
    later: list[Load]
    known: list[Load]

    @property
    def to_accept(self) -> list[Load]:
        return [load for load in self.current if not load.booking]

    @property
    def advised(self) -> list[Load]:
        return [*self.past, *self.current, *self.later]


def sort_loads(days: DayNames, advice: Iterable[Advice], known: Iterable[Booking] = ()) -> Loads:
    def booked(booking: Booking, index: int | None = None) -> Load:
        return Load(booking, days.number(booking.leaves_on), days.number(booking.arrives_on), index)

    advised = [
        booked(each.booking, each.index) if each.booking else Load(each, each.day, each.arrival_day, each.index)
        for each in advice
    ]
    advised.sort(key=lambda load: (load.day, -load.facts.quantity, load.index))
    return Loads(
        past=[load for load in advised if load.day < days.current],
        current=[load for load in advised if load.day == days.current],
        later=[load for load in advised if load.day > days.current],
        known=sorted(map(booked, known), key=lambda load: load.arrival_day),
    )
