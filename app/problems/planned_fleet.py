"""The trucks of a day's problem: which take part, how many of each, and where their vehicles start."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.network.models import HubRow, TruckRow
from app.data.overnight.matching import Start, match_vehicles
from app.data.overnight.places import Place
from app.problems.fleet_day import FleetDay
from app.problems.records import truck_of
from app.problems.reservations import Reserved
from solvers import Truck, UnderWay

Remarks = dict[str, list[str]]
"""For `remarks`, which makes notes of them."""

ELSEWHERE = "Trucks that stand at a hub which is not in this plan are left out"
HUB_HAS_GONE = "Trucks that ended at a hub which is no longer in use start as if they had gone back"
ASSUMED_ABSENT = "An absence names no vehicle, so those that have stood longest are taken to be unavailable"


class Starts(NamedTuple):
    fields: dict[str, Any]
    remarks: Remarks


class PlannedFleet:
    """Those of the active `trucks` that can start from one of `hubs` on `date`, less what others have `reserved`.

    A truck of one of `other_hubs` works for another cluster, so leaving it out needs no remark. Unless
    `knows_places`, trucks start as their types say even if they stay overnight, as on the later days of a week.
    """

    def __init__(
        self,
        session: Session,
        date: dt.date,
        trucks: Sequence[TruckRow],
        hubs: Collection[str],
        reserved: Reserved | None = None,
        other_hubs: Collection[str] = (),
        *,
        knows_places: bool = True,
    ) -> None:
        reserved = reserved or Reserved()
        self._session, self._hubs, self._day = session, hubs, FleetDay(session, date, reserved)
        self._places = (self._day.places if knows_places else None) or {}
        rows = [
            truck
            for truck in trucks
            if self._is_here(truck.hub) or any(self._is_here(p.hub) for p in self._places.get(truck.id, {}).values())
        ]
        self.fields: dict[str, Any] = {
            "trucks": [truck_of(truck, self._day.left(truck.id)) for truck in rows],
            "reserved_vehicles": self._day.reserved_vehicles(rows),
        }
        """The problem's fields, which `starts` completes."""
        names = {truck.id: truck.name or truck.id for truck in rows}
        homeless = [truck for truck in trucks if truck.id not in names and truck.hub not in other_hubs]
        self.remarks: Remarks = {
            "Trucks whose hub is not in this plan are left out": [truck.name or truck.id for truck in homeless],
            "Trucks that are unavailable on this day are left out": _counted(names, self._day.absent),
            "Trucks that the approved plans of other clusters use are left out": _counted(names, reserved.trucks),
        }

    def _is_here(self, hub: str | None) -> bool:
        return hub is None or hub in self._hubs

    def starts(self, data: Mapping[str, Any]) -> Starts:
        """Return the fields that start each vehicle where it stands, given the problem's other fields as `data`."""
        if not self._places:
            return Starts({}, {})
        reserved = {id: set(numbers) for id, numbers in (data["reserved_vehicles"] or {}).items()}
        hub_names = {id: name or id for id, name in self._session.execute(select(HubRow.id, HubRow.name))}
        trucks, starts, remarks = [], {}, defaultdict(list)
        for truck in data["trucks"]:
            taken = reserved.setdefault(truck.id, set())
            busy, places = self._free_places(truck, data.get("under_way"), taken)
            longest_first = sorted(places, key=lambda number: (places[number].since or dt.date.min, -number))
            absent = longest_first[: max(0, len(places) + len(busy) - truck.count)]
            elsewhere = [n for n in longest_first[len(absent) :] if not self._is_here(places[n].hub)]
            present = {number: places[number] for number in sorted(places.keys() - {*absent, *elsewhere})}
            is_a_guess = truck.id in self._day.absent and len({place.hub for place in places.values()}) > 1
            for remark, hubs in (
                (ASSUMED_ABSENT, [places[n].hub for n in absent if is_a_guess]),
                (ELSEWHERE, [places[n].hub for n in elsewhere if places[n].hub != truck.hub]),
                (HUB_HAS_GONE, [place.left_hub for place in present.values()]),
            ):
                for hub, count in Counter(filter(None, hubs)).items():
                    remarks[remark].append(f"{truck.name or truck.id} at {hub_names.get(hub, hub)} ({count:,})")
            if truck.id in self._day.told_apart:
                taken.update(absent, elsewhere)
            else:
                numbers = (n for n in range(1, len(present) + len(busy | taken) + 1) if n not in busy | taken)
                present = dict(zip(numbers, present.values(), strict=False))
            home, by_hub = truck.hub if self._is_here(truck.hub) else None, defaultdict(list)
            for number, place in present.items():
                if place.hub != home:
                    by_hub[place.hub].append(number)
            trucks.append(truck.model_copy(update={"hub": home, "count": min(truck.count, len(present) + len(busy))}))
            starts[truck.id] = dict(by_hub)
        numbers_away = {id: sorted(some) for id, some in reserved.items()}
        fields: dict[str, dict[str, Any]] = {"vehicle_starts": starts, "reserved_vehicles": numbers_away}
        filled = {name: {id: some for id, some in by_id.items() if some} or None for name, by_id in fields.items()}
        return Starts(filled | {"trucks": trucks}, dict(remarks))

    def _free_places(
        self, truck: Truck, under_way: UnderWay | None, reserved: set[int]
    ) -> tuple[set[int], dict[int, Place]]:
        """Return the vehicles of `truck` that have begun or broken down, and where the others stand."""
        places = {n: place for n, place in self._places.get(truck.id, {}).items() if n not in reserved}
        days = under_way.days if under_way else {}
        out = {*days, *under_way.broken_vehicles} if under_way else set()
        busy = {number for id, number in out if id == truck.id} - reserved
        gone: Collection[int | None] = busy
        if truck.id not in self._day.told_apart:
            # The numbers of vehicles that are only counted mean nothing beyond their plan.
            begun = [Start(None, days[truck.id, n][0].start_hub) for n in sorted(busy) if (truck.id, n) in days]
            gone = set(match_vehicles({number: place.hub for number, place in places.items()}, begun))
        return busy, {number: place for number, place in places.items() if number not in gone}


def _counted(names: Mapping[str, str], counts: Mapping[str, int]) -> list[str]:
    return [f"{name} ({counts[id]:,})" for id, name in names.items() if counts.get(id)]
