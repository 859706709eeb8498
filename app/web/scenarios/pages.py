from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy.orm import Session

from app.core.database import Database
from app.core.errors import NotFoundError
from app.core.formats import quantity
from app.data.plans.models import RunRow
from app.data.settings.service import get_settings
from app.problems.evaluator_cache import evaluator_of
from app.runs.empty_moves.counting import day_totals
from app.runs.planning.limits import Limits
from app.runs.planning.schemas import CancelRequest, RunFilter
from app.runs.planning.service import get_plan, get_run, list_runs
from app.runs.scenarios import comparing, sweeping, what_if
from app.runs.scenarios.batches import stop_runs
from app.runs.scenarios.front import describe_sweep
from app.runs.scenarios.networks import NAMES, NETWORKS
from app.runs.scenarios.requests import ComparisonRequest, FromPlan, SweepRequest
from app.runs.scenarios.schemas import Compared
from app.runs.scenarios.sides import Side, find_side, find_sides, query_for, with_parent
from app.runs.scenarios.steps import steps_of, words_of
from app.web.common.authorization import CurrentCaller
from app.web.common.dependencies import Db
from app.web.common.errors import status_of
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.runs.api import VersionQuery
from app.web.runs.view import PlanView
from app.web.scenarios import what_if_form
from app.web.scenarios.chart import co2_decimals, trade_off_chart
from solvers import HubBalance, Id, InputError, Options, vehicles_used

router = APIRouter()

References = Annotated[list[str], Query(default_factory=list)]
LabelledRuns = list[tuple[str, RunRow]]
HubLine = tuple[Compared, HubBalance, bool]


@router.get("/comparisons")
def show_comparison(request: Request, runs: References, database: Db) -> Response:
    runs = list(filter(None, runs))
    with database.reading() as session:
        if len(runs) < 2:
            return _choice_page(request, session, find_side(session, runs[0]) if runs else None, None)
        sides = find_sides(session, runs)
        comparison = comparing.compare(sides)
        views = [
            PlanView(side.problem, side.version) if side.row and comparison.is_finished else None for side in sides
        ]
        context = {"comparison": comparison, "views": views, "sides": sides, "labelled": _labelled_by_name(sides)}
        context["hub_rows"] = _hub_rows(comparison.entries, views)
        return render(request, "scenarios/comparison.html", query=query_for(runs), **context)


@router.post("/comparisons")
def start_comparison(request: Request, form: PostedForm, caller: CurrentCaller, database: Db) -> Response:
    try:
        form.require("run" if "run" in form.values else "date")
        wanted = ComparisonRequest.parse(form.data(ComparisonRequest) | {"problem": None}, "comparison")
        runs = comparing.start_comparison(database, wanted, caller.label, None, _limits(request))
    except InputError as error:
        if "run" in form.values:
            raise
        with database.reading() as session:
            return _choice_page(request, session, None, form.refused(error))
    return redirect(f"/comparisons?{query_for(runs)}")


@router.get("/comparisons/progress")
def show_comparison_progress(request: Request, runs: References, database: Db) -> Response:
    with database.reading() as session:
        return _progress(request, _labelled_by_name(find_sides(session, runs)))


@router.post("/comparisons/cancel")
def stop_comparison(runs: References, form: PostedForm, database: Db) -> Response:
    keep_best = CancelRequest.parse(form.data(CancelRequest)).keep_best
    with database.writing() as session:
        stop_runs(session, [side.run for side in find_sides(session, runs)], keep_best=keep_best)
    return redirect(f"/comparisons?{query_for(runs)}")


@router.get("/comparisons/{batch}")
def open_comparison(batch: Id, database: Db) -> Response:
    with database.reading() as session:
        return redirect(f"/comparisons?{query_for(comparing.ids_in_comparison(session, batch))}")


@router.get("/runs/{id}/what-if")
def show_what_if(request: Request, id: Id, database: Db, version: VersionQuery = None) -> Response:
    return _what_if_page(request, database, id, version, None)


@router.post("/runs/{id}/what-if")
def ask_what_if(request: Request, id: Id, form: PostedForm, caller: CurrentCaller, database: Db) -> Response:
    version = FromPlan.parse({"version": form.number("version")}, "what-if").version
    with database.reading() as session:
        problem = evaluator_of(get_run(session, id)).problem
    try:
        wanted = what_if_form.read_form(form, problem)
        runs = with_parent(what_if.ask_what_if(database, id, wanted, caller.label, None, _limits(request)))
    except InputError as error:
        return _what_if_page(request, database, id, version, form.refused(error))
    return redirect(f"/comparisons?{query_for(runs)}")


@router.post("/runs/{id}/sweeps")
def start_sweep(request: Request, id: Id, form: PostedForm, caller: CurrentCaller, database: Db) -> Response:
    # A comma inside a number is refused, as it may mark thousands or decimals.
    words = filter(None, (word.rstrip(",;") for word in form.text("prices").split()))
    prices = [Form({"price": word}).number("price") for word in words]
    try:
        wanted = SweepRequest.parse(form.data(SweepRequest) | {"prices": prices or None})
        batch = sweeping.start_sweep(database, id, wanted, caller.label, None, _limits(request))
    except InputError as error:
        if not form.text("batch").isalnum() or isinstance(error, NotFoundError):
            raise
        fault = InputError(error.cause, field=error.field and error.field.partition("[")[0])
        return _sweep_page(request, database, form.text("batch"), form.refused(fault), status_of(error))
    return redirect(f"/sweeps/{batch}")


@router.get("/sweeps/{batch}")
def show_sweep(request: Request, batch: Id, database: Db) -> Response:
    return _sweep_page(request, database, batch, None, 200)


@router.get("/sweeps/{batch}/progress")
def show_sweep_progress(request: Request, batch: Id, database: Db) -> Response:
    with database.reading() as session:
        return _progress(request, _labelled_by_price(sweeping.runs_in_sweep(session, batch)))


@router.post("/sweeps/{batch}/cancel")
def stop_sweep(batch: Id, database: Db) -> Response:
    with database.writing() as session:
        sweeping.stop_sweep(session, batch)
    return redirect(f"/sweeps/{batch}")


def _limits(request: Request) -> Limits:
    return Limits.of(request.app.state.config)


def _labelled_by_name(sides: list[Side]) -> LabelledRuns:
    return [(comparing.title_of(name), side.run) for name, side in zip(comparing.names_of(sides), sides, strict=True)]


def _hub_rows(entries: list[Compared], views: list[PlanView | None]) -> list[tuple[str, list[HubLine]]]:
    """Return each hub's name, with its balance in each plan that has it and whether it is closed there."""
    hubs: dict[str, tuple[str, list[HubLine]]] = {}
    for entry, view in zip(entries, views, strict=True):
        if view is None:
            continue
        for balance in view.plan.hubs:
            _, lines = hubs.setdefault(balance.hub, (view.hub_names[balance.hub], []))
            lines.append((entry, balance, balance.hub in (view.problem.unavailable_hubs or ())))
    return list(hubs.values())


def _labelled_by_price(runs: list[RunRow]) -> LabelledRuns:
    return [(f"{quantity(sweeping.price_of(run), run.currency, 6)} per tonne", run) for run in runs]


def _progress(request: Request, labelled: LabelledRuns) -> Response:
    """Return the part of a waiting page that changes, or 204 once every run has ended."""
    if all(run.is_finished for _, run in labelled):
        return Response(status_code=204)
    return render(request, "scenarios/_progress.html", labelled=labelled)


def _choice_page(request: Request, session: Session, chosen: Side | None, form: Form | None) -> Response:
    wanted = RunFilter(status=["succeeded"], purpose=["plan", "comparison", "what_if", "replan"])
    runs = list(list_runs(session, wanted)[0])
    if chosen and chosen.run not in runs:
        runs.insert(0, chosen.run)
    form = form or Form.showing(_limits(request).fit(Options()), date=get_settings(session).today())
    context = {"runs": runs, "chosen": chosen, "day_totals": day_totals}
    return render(request, "scenarios/choose.html", form.status, form=form, **context)


def _what_if_page(request: Request, database: Database, id: str, version: int | None, form: Form | None) -> Response:
    with database.reading() as session:
        run = get_run(session, id)
        plan, problem = get_plan(session, run, version), evaluator_of(run).problem
        form = form or what_if_form.blank_form(run, problem, _limits(request).time_limit)
        routed = plan.read()
        return render(
            request,
            "scenarios/what_if.html",
            form.status,
            form=form,
            run=run,
            version=plan,
            plan=routed,
            used=vehicles_used(routed.routes),
            types_with_hours=what_if_form.MOST_TYPES_WITH_HOURS,
            problem=problem,
            trucks=problem.trucks[: what_if_form.MOST_TRUCK_TYPES],
            changes=words_of(steps_of(run)),
            networks=[(network, f"{network.capitalize()}: the {NAMES[network]}") for network in NETWORKS],
        )


def _sweep_page(request: Request, database: Database, batch: str, form: Form | None, status: int) -> Response:
    with database.reading() as session:
        sweep, runs = describe_sweep(session, batch), sweeping.runs_in_sweep(session, batch)
        parent = get_run(session, sweep.parent.run)
        prices = " ".join(f"{entry.carbon_price:.10g}" for entry in sweep.runs)
        form = form or Form.holding({"prices": prices, "time_limit": runs[0].options["time_limit"]})
        context = {"sweep": sweep, "labelled": _labelled_by_price(runs), "parent": parent}
        context |= {"trade_off_chart": trade_off_chart, "decimals": co2_decimals(sweep)}
        return render(request, "scenarios/sweep.html", status, form=form, changes=words_of(steps_of(parent)), **context)
