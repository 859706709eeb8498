import datetime as dt
import json
from typing import Any, Literal, get_args
from uuid import uuid4

from sqlalchemy import ForeignKey, LargeBinary, Text, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.columns import Base, Json
from app.core.dates import now
from app.data.plans.from_now import FromNow
from app.data.plans.matrices import unpack_matrix
from app.data.roads.legs import Gaps
from app.data.roads.models import Measure
from app.data.roads.schemas import DistanceBasis
from app.data.settings.schemas import Shortage
from solvers import Catalog, Hub, Network, Plan, Problem, Product, Retailer, Route, Rules, UnderWay, Week

RunStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Purpose = Literal["plan", "comparison", "what_if", "sweep", "replan"]
PlanStatus = Literal["optimal", "feasible", "partial", "invalid"]
MATRIX_FIELDS: tuple[Measure, ...] = get_args(Measure)


class RunRow(Base):
    """One request for a plan, with a frozen copy of all its input. It refers to no master data."""

    __tablename__ = "runs"
    __table_args__ = (UniqueConstraint("requested_by", "idempotency_key"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=lambda: uuid4().hex)
    date: Mapped[dt.date | None] = mapped_column(index=True)
    name: Mapped[str | None]
    network: Mapped[Network]
    cluster: Mapped[str | None]
    """The cluster that is planned, or None for the whole network."""
    shortage: Mapped[Shortage | None]
    """The shortage policy. It is None for an inline problem, which states its own priorities and cuts."""
    is_sample: Mapped[bool]
    is_week: Mapped[bool] = mapped_column(default=False, server_default=false())
    """Whether it plans several days. It then has a `WeekRow`, and no `date` or `plans`: no day takes it for its own."""
    options: Mapped[dict[str, Any]] = mapped_column(Json)
    currency: Mapped[str]
    unit: Mapped[str]
    time_zone: Mapped[str]
    notes: Mapped[list[str]] = mapped_column(Json)
    distances: Mapped[dict[str, Any] | None] = mapped_column(Json)
    """A `DistanceBasis`. It is None, and the input may still change, until the worker has settled the distances."""

    purpose: Mapped[Purpose] = mapped_column(default="plan", server_default="plan")
    """This column and the next eight say how the run derives from others. See `app.runs.planning.lineage`."""
    parent: Mapped[str | None] = mapped_column(index=True)
    batch: Mapped[str | None] = mapped_column(index=True)
    waits_for: Mapped[str | None] = mapped_column(index=True)
    """The id of the run that must end first. While it is set, this run has no job in the queue."""
    scenario: Mapped[dict[str, Any] | None] = mapped_column(Json)
    is_hypothetical: Mapped[bool] = mapped_column(default=False, server_default=false())
    locked_routes: Mapped[int] = mapped_column(default=0, server_default="0")
    """How many of the routes in `RunInput.start`, counted from the first, the search must leave unchanged."""
    locked_numbers: Mapped[list[int] | None] = mapped_column(Json)
    """The route numbers that the locked routes keep. None stands for 1, 2 and so on."""
    from_now_fields: Mapped[dict[str, Any] | None] = mapped_column("from_now", Json)
    """A `FromNow`, if the run plans the rest of a day that is under way."""

    requested_by: Mapped[str]
    idempotency_key: Mapped[str | None]
    request_digest: Mapped[str | None]

    status: Mapped[RunStatus] = mapped_column(default="queued", index=True)
    progress: Mapped[dict[str, Any] | None] = mapped_column(Json)
    stop_requested: Mapped[bool] = mapped_column(default=False)
    """Whether a user has asked the search to end early with its best plan so far."""
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str | None]
    created_at: Mapped[dt.datetime] = mapped_column(default=now, index=True)
    started_at: Mapped[dt.datetime | None]
    finished_at: Mapped[dt.datetime | None]

    input: Mapped["RunInput"] = relationship()
    plans: Mapped[list["PlanRow"]] = relationship(order_by="PlanRow.version")

    @property
    def is_finished(self) -> bool:
        return self.status not in ("queued", "running")

    @property
    def locked(self) -> list[int]:
        """The numbers of the locked routes."""
        return self.locked_numbers or list(range(1, self.locked_routes + 1))

    @property
    def from_now(self) -> FromNow | None:
        return FromNow.model_validate(self.from_now_fields) if self.from_now_fields else None

    @property
    def kept(self) -> list[int]:
        """The numbers of the routes that had begun when the run was planned from now."""
        return self.from_now.kept if self.from_now else []

    @property
    def planned_from(self) -> str | None:
        return self.from_now.now if self.from_now else None

    @property
    def basis(self) -> DistanceBasis:
        """The source of the run's distances. Use it only once they are settled, as they are for a run with a plan."""
        return DistanceBasis.model_validate(self.distances)

    @property
    def latest_plan(self) -> "PlanRow | None":
        return self.plans[-1] if self.plans else None


NEWEST_FIRST = (RunRow.created_at.desc(), RunRow.id)


class StoredMatrix(Base):
    """A stored `PackedMatrix`. It is deleted once no run uses it."""

    __tablename__ = "run_matrices"

    digest: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[bytes] = mapped_column(LargeBinary, deferred=True)


class RunInput(Base):
    """A run's problem. It has its own table because SQLite rewrites a whole row for each report of progress."""

    __tablename__ = "run_inputs"

    run_id: Mapped[str] = mapped_column(ForeignKey(RunRow.id, ondelete="CASCADE"), primary_key=True)
    document: Mapped[str] = mapped_column(Text)
    """The problem file without its matrices. A run that version 1.0.0 stored has them in here."""
    gaps: Mapped[bytes | None] = mapped_column(LargeBinary, deferred=True)
    """The packed `Gaps`, which mark the legs of the matrices that no upload had and that hold a stand-in."""
    start: Mapped[list[Any] | None] = mapped_column(Json, deferred=True)
    """The outlines of the routes that the search starts from."""
    uploads_until: Mapped[dt.datetime | None]
    """When the uploaded matrices had last changed at the time that the problem was frozen, if that is known."""
    backordered: Mapped[list[str] | None] = mapped_column(Json, deferred=True, deferred_group="orders")
    """The retailers whose order held a backorder."""
    firm_orders: Mapped[list[str] | None] = mapped_column(Json, deferred=True, deferred_group="orders")
    """The retailers that had an order with a reference."""

    matrices: Mapped[list["InputMatrix"]] = relationship(cascade="all, delete-orphan", passive_deletes=True)

    def read(self) -> Problem:
        return Problem.parse(self._fields())

    def read_week(self) -> Week:
        """Return the input of a run that plans several days."""
        return Week.parse(self._fields())

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(self.document)
        return fields | {entry.field: unpack_matrix(entry.matrix.content) for entry in self.matrices}

    def read_without_matrices(self) -> Problem:
        """Return the problem's rules, products and sites. It is not validated, as sites may lack their positions."""
        fields = json.loads(self.document)
        rules = Rules.model_validate({name: fields.get(name) for name in Rules.model_fields})
        hubs, retailers = map(Hub.model_validate, fields["hubs"]), map(Retailer.model_validate, fields["retailers"])
        products = tuple(map(Product.model_validate, fields.get("products", ()))) or None
        catalog = Catalog(products)
        return Problem.model_construct(
            **dict(rules),
            products=products,
            hubs=tuple(hub if hub.stocks is None else hub.with_stocks(hub.stocks, catalog) for hub in hubs),
            retailers=tuple(r.with_deliveries(r.deliveries, catalog) if r.deliveries else r for r in retailers),
            trucks=(),
            under_way=UnderWay.model_validate(fields["under_way"]) if "under_way" in fields else None,
        )

    def as_file(self) -> str:
        """Return the whole problem, as `hubroute solve` reads it."""
        return self.read().model_dump_json(exclude_none=True) if self.matrices else self.document

    def gaps_of(self, problem: Problem) -> Gaps | None:
        """Return the gaps in the matrices of `problem`, which must be the result of `read`."""
        return Gaps.unpack(self.gaps, len(problem.sites)) if self.gaps else None


class InputMatrix(Base):
    """Says which stored matrix is the `distance_km` or `duration_minutes` of a run's problem."""

    __tablename__ = "run_input_matrices"

    run_id: Mapped[str] = mapped_column(ForeignKey(RunInput.run_id, ondelete="CASCADE"), primary_key=True)
    field: Mapped[Measure] = mapped_column(primary_key=True)
    digest: Mapped[str] = mapped_column(ForeignKey(StoredMatrix.digest), index=True)

    matrix: Mapped[StoredMatrix] = relationship()


class PlanRow(Base):
    """A plan, never changed once stored. The solver's is version 1. Its totals are columns too, for lists."""

    __tablename__ = "plans"
    __table_args__ = (UniqueConstraint("run_id", "version"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[str] = mapped_column(ForeignKey(RunRow.id, ondelete="CASCADE"))
    version: Mapped[int]
    status: Mapped[PlanStatus]
    cost: Mapped[float]
    distance_km: Mapped[float]
    co2_kg: Mapped[float]
    unserved_quantity: Mapped[float]
    created_at: Mapped[dt.datetime] = mapped_column(default=now)
    edited_by: Mapped[str | None]
    note: Mapped[str | None]
    violations: Mapped[list[dict[str, Any]] | None] = mapped_column(Json, deferred=True)
    """The rules that an edit breaks. Its `status` is then `invalid`, whatever its document says."""
    document: Mapped[str] = mapped_column(Text, deferred=True)
    road_legs: Mapped[list[Any] | None] = mapped_column(Json, deferred=True)
    """The GeoJSON coordinates along the road of each leg of each route. A leg without a known shape has None."""
    route_numbers: Mapped[list[int] | None] = mapped_column(Json)
    """The number of each route, which can have gaps. None stands for 1, 2 and so on."""

    @classmethod
    def of(cls, plan: Plan, version: int, **more: Any) -> "PlanRow":
        totals = plan.totals.model_dump(include={"cost", "distance_km", "co2_kg", "unserved_quantity"})
        status = "invalid" if more.get("violations") else plan.status
        return cls(version=version, status=status, document=plan.model_dump_json(), **totals, **more)

    def read(self) -> Plan:
        return Plan.model_validate_json(self.document)

    def numbers_of(self, plan: Plan) -> list[int]:
        """Return the number of each route of `plan`, which must be the result of `read`."""
        return self.route_numbers or list(range(1, len(plan.routes) + 1))

    def routes_of(self, plan: Plan) -> dict[int, Route]:
        """Return the routes of `plan` by their numbers. `plan` must be the result of `read`."""
        return dict(zip(self.numbers_of(plan), plan.routes, strict=True))

    def read_routes(self) -> dict[int, Route]:
        """Return the routes by their numbers."""
        return self.routes_of(self.read())
