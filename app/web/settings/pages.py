from typing import Any

from fastapi import APIRouter, Request, Response

from app.core.database import Database
from app.data.lanes.service import has_lanes
from app.data.network.fleet import fleet_traits
from app.data.overnight.following import change_settings_and_nights
from app.data.overnight.service import can_end_elsewhere
from app.data.settings import service
from app.data.settings.schemas import BREAK_RULES, Settings, time_zones
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from solvers import BreakRule, InputError

router = APIRouter()

OWN_RULE = "own"


@router.get("/settings")
def show_settings(request: Request, database: Db) -> Response:
    with database.reading() as session:
        settings = service.own_settings(session)
    rule = settings.break_rule
    preset = rule and next((name for name, each in BREAK_RULES.items() if each == rule), OWN_RULE)
    return _page(request, database, Form.showing(settings, breaks=preset).remembering())


@router.post("/settings")
def save_settings(request: Request, form: PostedForm, database: Db) -> Response:
    try:
        form.require("currency", "unit", "time_zone", "speed_kmh", "road_factor")
        changes = form.changes(Settings) | _changed_break_rule(form)
        with database.writing() as session:
            change_settings_and_nights(session, changes)
    except InputError as error:
        return _page(request, database, form.refused_whole(error))
    return redirect("/settings", done="saved")


def _changed_break_rule(form: Form) -> dict[str, Any]:
    if not form.has("breaks"):
        return {}
    rule, shown = _break_rule(form), form.first_shown
    return {} if shown and rule == _break_rule(shown) else {"break_rule": rule}


def _break_rule(form: Form) -> BreakRule | None:
    """Return the chosen preset, or the rule that is typed in. Raises `InputError` at the control that is at fault."""
    choice = form.text("breaks")
    if choice not in ("", OWN_RULE, *BREAK_RULES):
        raise InputError("must be one of the choices", field="breaks")
    if choice != OWN_RULE:
        return BREAK_RULES.get(choice)
    try:
        return BreakRule.parse({part: form.number(f"break_rule_{part}") for part in BreakRule.model_fields})
    except InputError as error:
        raise InputError(error.cause, field=f"break_rule_{error.field}") from None


def _page(request: Request, database: Database, form: Form) -> Response:
    with database.reading() as session:
        context: dict[str, Any] = {
            "fleet": fleet_traits(session),
            "lent": service.lent_by_sample(session),
            "break_rules": BREAK_RULES,
        }
        context |= {"has_lanes": has_lanes(session), "can_end_elsewhere": can_end_elsewhere(session)}
    return render(request, "settings/form.html", form.status, form=form, time_zones=sorted(time_zones()), **context)
