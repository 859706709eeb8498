"""The operator's limits on the length of the queue and on a run's time limit."""

from dataclasses import dataclass
from typing import Self, TypeVar

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.config import Config
from app.core.errors import QueueFullError
from app.data.plans.models import RunRow
from solvers import InputError, Options

SomeOptions = TypeVar("SomeOptions", bound=Options)


@dataclass(frozen=True)
class Limits:
    queued_runs: int
    time_limit: float

    @classmethod
    def of(cls, config: Config) -> Self:
        return cls(config.max_queued_runs, config.max_time_limit)

    def fit(self, options: SomeOptions, record: str = "run") -> SomeOptions:
        """Return the options with a time limit that the server allows.

        A default time limit that is too long is shortened. One that the caller asked for raises `InputError`.
        """
        if options.time_limit <= self.time_limit:
            return options
        if "time_limit" in options.model_fields_set:
            cause = f"must be at most {self.time_limit:,g} seconds on this server, not {options.time_limit:,g}"
            raise InputError(cause, record=record, field="time_limit")
        return options.model_copy(update={"time_limit": self.time_limit})

    def require_room(self, session: Session, runs: int = 1) -> None:
        waiting = session.execute(select(func.count()).where(RunRow.status == "queued")).scalar_one()
        if waiting + runs > self.queued_runs:
            raise QueueFullError(
                f"The queue has no room: it holds {waiting:,} of at most {self.queued_runs:,} runs. "
                "Try again later, or cancel some."
            )
