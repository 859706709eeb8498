from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.settings.models import Setting
from app.data.settings.schemas import DEFAULT_LIMITS, Settings
from solvers import InputError


def get_settings(session: Session) -> Settings:
    stored = {setting.name: setting.value for setting in session.scalars(select(Setting))}
    return Settings.parse(DEFAULT_LIMITS | stored)


def change_settings(session: Session, changes: object) -> Settings:
    """Set the given fields and keep the rest. Null lifts a limit, and puts any other field back to its default."""
    if not isinstance(changes, dict):
        raise InputError("must be an object", record="settings")
    settings = Settings.parse(dict(get_settings(session)) | changes)
    values = settings.model_dump(mode="json")
    for name in changes:
        session.merge(Setting(name=name, value=values[name]))
    return settings
