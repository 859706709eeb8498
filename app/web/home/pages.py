from fastapi import APIRouter, Request, Response

from app.automation.schedules.failures import unresolved_failures
from app.core.database import Database
from app.data.addresses.waiting import waiting_sites
from app.data.clusters.service import clusters_to_plan
from app.data.forecasting.service import last_history_day
from app.data.master_data.service import HUBS, RETAILERS, count_records
from app.data.sample import service as sample
from app.data.settings.service import get_settings
from app.dispatch.outlook.service import coming_days, earlier_days
from app.dispatch.outlook.setup import setup_progress
from app.runs.planning.limits import Limits
from app.runs.planning.schemas import RunRequest
from app.runs.planning.submission import submit_run
from app.web.common.authorization import CurrentCaller
from app.web.common.dependencies import Db
from app.web.common.errors import headers_of, status_of
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.weeks.panel import home_panel
from solvers import InputError, Options

router = APIRouter()


@router.get("/")
def show_home(request: Request, database: Db) -> Response:
    return _page(request, database, None)


@router.post("/")
def plan_day(request: Request, form: PostedForm, caller: CurrentCaller, database: Db) -> Response:
    try:
        form.require("date")
        run_request = RunRequest.parse(form.data(RunRequest))
        run = submit_run(database, run_request, caller.label, limits=Limits.of(request.app.state.config))
    except InputError as error:
        page = _page(request, database, form.refused(error))
        page.status_code = status_of(error)
        page.headers.update(headers_of(error))
        return page
    return redirect(f"/runs/{run.id}")


def _page(request: Request, database: Database, form: Form | None) -> Response:
    with database.reading() as session:
        settings = get_settings(session)
        today = settings.today()
        days, earlier = coming_days(session, today), earlier_days(session, today)
        first = next((day.date for day in days + earlier if day.orders), today)
        options = Limits.of(request.app.state.config).fit(Options())
        usual = Form.showing(options, date=first, network=settings.network, shortage=settings.shortage)
        # A day's own button sends only its date, and perhaps a cluster or a policy.
        form = Form({**usual.values, **form.values}, form.error) if form else usual
        is_sample_only = all(day.is_sample for day in days if day.orders)
        loaded = sample.loaded_sample(session)
        has_sample = loaded is not None
        return render(
            request,
            "home/home.html",
            form.status,
            form=form,
            settings=settings,
            today=today,
            schedule_failures=unresolved_failures(session),
            clusters=clusters_to_plan(session),
            days=days,
            earlier=earlier,
            weeks=home_panel(session, today, has_sample=has_sample),
            history_end=last_history_day(session) if has_sample and is_sample_only else None,
            unplaced=waiting_sites(session),
            setup=setup_progress(session),
            hubs=count_records(session, HUBS),
            retailers=count_records(session, RETAILERS),
            has_sample=has_sample,
            sample=loaded,
            sample_end=sample.last_day(session) if has_sample else None,
        )
