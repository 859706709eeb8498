import datetime as dt
import re
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from app.automation.schedules.models import Outcome, Reason
from app.core.dates import WEEKDAYS, Day, Weekdays
from app.data.settings.schemas import Settings
from app.runs.planning.schemas import DayOptions
from app.runs.weeks.schemas import DayCount
from solvers import ALSO_AS_FLOAT, Id, InputError, Network, Record, quoted

MAX_DAYS_AHEAD = 14
_TIME = "^([01][0-9]|2[0-3]):[0-5][0-9]$"


def _time_of_day(text: str) -> str:
    if not re.fullmatch(_TIME, text):
        raise ValueError(f"must be a time from 00:00 to 23:59, as HH:MM, not {quoted(text)}")
    return text


def _as_in_settings(name: str) -> str:
    return Settings.parse({"time_zone": name}, "schedule").time_zone


Flag = Annotated[bool, Field(strict=True)]


class ScheduleOptions(DayOptions):
    """The options for every run that a schedule starts. The schedule itself supplies the date."""

    network: Network | None = Field(None, description="If absent, the settings' network at the time of each firing.")


class ScheduleRequest(Record):
    name: Id = Field(description="Must be unique among schedules.")
    time: Annotated[Id, AfterValidator(_time_of_day)] = Field(json_schema_extra={"pattern": _TIME})
    weekdays: Weekdays = Field(
        WEEKDAYS, description="The weekdays on which it fires, not those it plans.", json_schema_extra={"minItems": 1}
    )
    time_zone: Annotated[Id, AfterValidator(_as_in_settings)] | None = Field(
        None, description="If absent, the settings' time zone at the time of saving.", examples=["Asia/Bangkok"]
    )
    days_ahead: Annotated[int, Field(strict=True, ge=0, le=MAX_DAYS_AHEAD), ALSO_AS_FLOAT] = Field(
        1, description="Which day to plan: 0 is the day on which it fires, in its own time zone, and 1 the next."
    )
    days: DayCount = Field(
        1, description="More than 1 plans a week of so many days, from that day on. It books none of the week's advice."
    )
    options: ScheduleOptions = ScheduleOptions()
    compute_forecasts: Flag = Field(True, description="Before planning, compute missing forecasts from history.")
    auto_approve: Flag = Field(False, description="Approve the plan automatically if it serves every order.")
    enabled: Flag = True

    @model_validator(mode="after")
    def _week_of_whole_network(self) -> Self:
        if self.days > 1 and self.options.cluster:
            raise InputError("must be 1 for a cluster: a week is planned for the whole network", field="days")
        return self


class RunNowRequest(Record):
    date: Day | None = Field(
        None, description="The day to plan. If absent, today in the schedule's time zone plus its `days_ahead`."
    )


class NextFiring(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    due_at: dt.datetime
    date: dt.date = Field(description="The day that it will plan.")


class Firing(BaseModel):
    """One time that a schedule went off, and what came of it."""

    model_config = ConfigDict(from_attributes=True)

    date: dt.date = Field(description="The day to plan.")
    cluster: str | None = Field(description="The cluster to plan, or null for the whole network.")
    due_at: dt.datetime | None = Field(description="When it was due, or null if it was started by hand.")
    fired_at: dt.datetime
    run: str | None = Field(validation_alias="run_id", description="The run's id, or null if there is no run.")
    week: str | None = Field(
        validation_alias="week_id",
        description="The week's id, if it plans several days. `run` is then the first day's, once the week has a plan.",
    )
    outcome: Outcome
    reason: Reason | None = Field(description="A stable code for `cause`, for programs to act on.")
    cause: str | None = Field(description="In plain words: what went wrong, or why the plan was not approved.")


class Schedule(ScheduleRequest):
    """A stored schedule. It can be sent back as it is: `id`, `next_firing` and `last_firing` are then ignored."""

    id: str
    time_zone: str
    next_firing: NextFiring | None = Field(None, description="Null while the schedule is disabled.")
    last_firing: Firing | None = None
