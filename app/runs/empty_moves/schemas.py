from collections.abc import Iterable
from typing import Literal, Self

from pydantic import BaseModel, Field

from app.data.settings.schemas import Overnight

Infeasibility = Literal["unreachable", "range", "driving_limit"]


class Standing(BaseModel):
    """How many trucks of one type a hub has before and after a plan. Idle trucks count only if their hub is known."""

    hub: str
    truck: str
    morning: int
    tonight: int


class EmptyMove(BaseModel):
    """An empty drive between two hubs by `count` trucks of one type. The figures are null if no way is known."""

    truck: str
    from_hub: str
    to_hub: str
    count: int
    leg_km: float | None = Field(description="For one truck.")
    leg_minutes: float | None = Field(description="For one truck.")
    cost: float | None = Field(
        description="For all `count` trucks: per km, per hour of driving and for carbon. No fixed cost or break."
    )
    co2_kg: float | None = Field(description="For all `count` trucks.")
    source: Literal["matrix", "estimated", "via_retailer"] | None = Field(
        description="matrix: the run's own leg, by road or uploaded. estimated: from the straight line. "
        "via_retailer: the matrix's shortest way past one retailer."
    )
    obstacles: list[Infeasibility] = Field(description="Why it cannot be driven in one go. Empty if it can.")


class MoveTotals(BaseModel):
    """The sums of a plan's empty moves. An `unreachable` move counts only in `trucks` and `trucks_with_obstacles`."""

    trucks: int
    trucks_with_obstacles: int
    distance_km: float
    driving_minutes: float
    cost: float
    co2_kg: float


class DayTotals(BaseModel):
    """A plan's totals, with its empty moves if trucks move back in the night after its day."""

    cost: float
    distance_km: float
    co2_kg: float
    empty_moves: MoveTotals | None = Field(description="The part of these that is empty moves. Null if none counts.")


class EmptyMoveSums(BaseModel):
    """The cheapest empty moves that give every hub its fleet back after one or more days' plans."""

    trucks: int = Field(description="The number of moves: a truck counts once for each day on which it has to move.")
    trucks_without_way: int = Field(description="The moves for which no way is known. The other figures omit them.")
    distance_km: float
    estimated_km: float = Field(description="The part of `distance_km` for which no matrix has a direct leg.")
    cost: float = Field(description="Per km, per hour of driving and for carbon, without fixed costs or breaks.")
    co2_kg: float = Field(description="From distance alone, at the trucks' stated consumption.")

    @classmethod
    def total(cls, parts: Iterable[Self]) -> Self:
        parts = list(parts)
        return cls(**{name: round(sum(getattr(part, name) for part in parts), 9) for name in cls.model_fields})

    def without(self, part: Self) -> Self:
        return type(self)(**{name: round(value - getattr(part, name), 9) for name, value in self})


class Repositioning(BaseModel):
    run: str
    version: int
    is_balanced: bool = Field(description="Every hub has tonight the trucks that it had this morning.")
    standings: list[Standing]
    moves: list[EmptyMove] = Field(
        description="Chosen for the fewest trucks without a known way, then the fewest past a limit, then least cost."
    )
    totals: MoveTotals
    overnight: Overnight = Field(
        description="What the trucks do in that night. Only with `move_back` do the moves count, and with `stay` "
        "they are not driven."
    )
    day_totals: DayTotals
    balanced_cost: float | None = Field(
        description="If the moves count: the cost of the same routes when each ends where its truck has to move, which "
        "is a plan for a balanced network. Null if that breaks a rule."
    )
