"""Reservations: the stock, trucks and retailers that a cluster's approved plan takes from the others that day."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.approvals.models import ApprovalRow
from app.data.network.models import TruckRow
from solvers import Plan, Problem, Route, vehicle_days, vehicles_used


class Vehicle(BaseModel, frozen=True):
    """One truck of a type, as a plan knows it."""

    truck: str
    number: int
    name: str | None

    @classmethod
    def of(cls, route: Route) -> Self | None:
        """Return the vehicle that drives `route`, or None in a plan of version 1.0.0, which numbers none."""
        return cls(truck=route.truck, number=route.vehicle, name=route.vehicle_name) if route.vehicle else None


def vehicles_of(routes: Sequence[Route]) -> list[Vehicle]:
    """Return each numbered vehicle that drives any of `routes`."""
    return [vehicle for day in vehicle_days(routes) if (vehicle := Vehicle.of(routes[day[0]]))]


class HubReservation(BaseModel):
    shipped: float
    opening: float | None
    """The hub's whole opening stock when the plan was approved. The plan itself saw only what other clusters left."""
    holding_cost: float


class Reservation(BaseModel):
    """What one cluster's approved plan uses. It is stored with the approval, so that others need not read the plan."""

    retailers: list[str]
    trucks: dict[str, int]
    hubs: dict[str, HubReservation]
    vehicles: list[Vehicle] = []

    @classmethod
    def of(cls, problem: Problem, plan: Plan, opening: Mapping[str, float]) -> Self:
        """Return the reservation of `plan`. `opening` is the load of all the stock of each counted hub."""
        shipped = {hub.hub: hub.shipped for hub in plan.hubs}
        used, vehicles = vehicles_used(plan.routes), vehicles_of(plan.routes)
        idle = problem.under_way.broken_vehicles - problem.under_way.days.keys() if problem.under_way else set()
        for truck in problem.trucks:
            for number in sorted(number for id, number in idle if id == truck.id):
                # No other cluster can use a vehicle that has broken down.
                used[truck.id] += number not in (problem.reserved_vehicles or {}).get(truck.id, ())
                vehicles.append(Vehicle(truck=truck.id, number=number, name=truck.name_of(number)))
        return cls(
            retailers=sorted({stop.retailer for route in plan.routes for stop in route.stops}),
            trucks=used,
            vehicles=vehicles,
            hubs={
                hub.id: HubReservation(
                    shipped=shipped[hub.id], opening=opening.get(hub.id), holding_cost=hub.holding_cost
                )
                for hub in problem.hubs
            },
        )


@dataclass
class Reserved:
    """The trucks and retailers that the approved plans of the other clusters use on one day."""

    trucks: Counter[str] = field(default_factory=Counter)
    retailers: dict[str, str] = field(default_factory=dict)
    """The cluster whose approved plan visits each retailer, by retailer id."""
    vehicles: dict[Vehicle, str] = field(default_factory=dict)
    """The cluster whose approved plan uses each vehicle."""

    def trucks_left(self, truck: TruckRow, absent: Mapping[str, int]) -> int:
        """Return how many trucks of this type are neither absent nor used by another cluster."""
        return max(0, truck.count - absent.get(truck.id, 0) - self.trucks[truck.id])


def reservations_on(session: Session, date: dt.date) -> dict[str, Reservation]:
    """Return the reservation of each cluster that has an approved plan on `date`."""
    query = select(ApprovalRow.cluster, ApprovalRow.reservation).filter_by(date=date).order_by(ApprovalRow.cluster)
    return {
        cluster: Reservation.model_validate(reservation)
        for cluster, reservation in session.execute(query)
        if reservation
    }


def reserved_by_others(cluster: str | None, reservations: Mapping[str, Reservation]) -> Reserved:
    """Return the sum of the reservations of all clusters but `cluster`.

    It is empty for the whole network (None), whose plan would replace those of all clusters.
    """
    return reserved_by({other: each for other, each in reservations.items() if cluster and other != cluster})


def reserved_by(reservations: Mapping[str, Reservation]) -> Reserved:
    """Return the sum of `reservations`, which are given by cluster."""
    reserved = Reserved()
    for cluster, reservation in reservations.items():
        reserved.trucks.update(reservation.trucks)
        reserved.retailers |= dict.fromkeys(reservation.retailers, cluster)
        reserved.vehicles |= dict.fromkeys(reservation.vehicles, cluster)
    return reserved


def holding_cost(reservations: Iterable[Reservation]) -> float:
    """Return the holding cost of one day's reservations, which must be given oldest first.

    Each hub is charged once, for the stock that all the plans together leave there.
    """
    shipped: dict[str, float] = defaultdict(float)
    latest: dict[str, HubReservation] = {}
    for reservation in reservations:
        latest |= reservation.hubs
        for hub, use in reservation.hubs.items():
            shipped[hub] += use.shipped
    return sum(use.holding_cost * max(0.0, (use.opening or 0) - shipped[hub]) for hub, use in latest.items())
