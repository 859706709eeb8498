"""What the active trucks limit and offer, which decides the columns and hints that pages show."""

from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.network.models import TruckRow


class FleetTraits(NamedTuple):
    measures: list[str]
    features: list[str]
    has_second_trips: bool


def fleet_traits(session: Session) -> FleetTraits:
    query = select(TruckRow.capacities, TruckRow.features, TruckRow.max_trips).where(TruckRow.active)
    trucks = session.execute(query).all()
    return FleetTraits(
        measures=sorted({measure for truck in trucks for measure in truck.capacities or ()}),
        features=sorted({feature for truck in trucks for feature in truck.features or ()}),
        has_second_trips=any(truck.max_trips > 1 for truck in trucks),
    )
