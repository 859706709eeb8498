from pydantic import BaseModel, Field

from app.runs.editing.schemas import RouteNumber
from solvers import Id, Record


class Driver(Record):
    route: RouteNumber = Field(description="The route's number. Its driver drives all trips of its vehicle.")
    name: Id | None = None


class Origin(BaseModel):
    run: str
    version: int


class Drivers(BaseModel):
    version: int
    drivers: list[Driver] = Field(description="One entry for each route of the plan.")
    vehicles: int = Field(description="How many vehicles the plan has, each of which needs one driver.")
    vehicles_with_driver: int
    carried_from: Origin | None = Field(
        description="The earlier plan from which the names are inherited. Null if they are this version's own."
    )
    warnings: list[str] = Field(
        description="A sentence for each driver who has two routes at once, in this plan or with another approved plan."
    )
