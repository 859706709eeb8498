"""Value types and the base class shared by every input record."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from solvers.errors import InputError, explain, quoted, unknown_field

TOLERANCE = 5e-7
"""How far a quantity, time or distance may pass its limit: 0.1 + 0.2 must fit a truck of 0.3."""
MAX_MEASURES, MAX_FEATURES, MAX_WINDOWS = 8, 50, 12
LARGEST_AMOUNT = 1e9  # Beyond this a float no longer holds a quantity to the evaluator's tolerance.
LONGEST_LEG = 1e7
_REMEMBERED_TIMES = 4_096  # A large plan converts the same few times of day a million times.
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f]")


def tidy(value: float) -> float:
    """Return `value` rounded to nine decimals and never as -0.0, which removes the noise of floating-point sums."""
    # Rounding to decimals is slow, and changes no whole number.
    return (value if value % 1 == 0 else round(value, 9)) + 0.0


@lru_cache(maxsize=_REMEMBERED_TIMES)
def clock_minutes(clock: str) -> float:
    """Return the minutes since midnight of an `HH:MM` time, which may pass 24:00.

    Raises `ValueError` for other text.
    """
    match = _CLOCK.fullmatch(clock)
    if not match:
        raise ValueError(f"must hold times as HH:MM, such as '08:30', not {quoted(clock)}")
    return int(match[1]) * 60.0 + int(match[2])


def clock_text(minutes: float) -> str:
    """Return `minutes` since midnight as `HH:MM`, to the nearest minute."""
    return _whole_minutes_text(round(minutes))


@lru_cache(maxsize=_REMEMBERED_TIMES)
def _whole_minutes_text(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return f"{hours:02d}:{rest:02d}"


def is_absent(value: object) -> bool:
    """Return whether `value` is None. As a field's `exclude_if`, it keeps the field out of files that do not use it."""
    return value is None


def _ordered_pair_of_times(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2 or not all(isinstance(time, str) for time in value):
        raise ValueError('must be two times, such as ["08:00", "12:00"]')
    start, end = map(clock_minutes, value)
    if end < start:
        raise ValueError(
            f"ends ({value[1]}) before it starts ({value[0]}); "
            f"for a time after midnight, count on: {clock_text(end + 24 * 60)}"
        )
    return value


def _time_of_day(value: Any) -> Any:
    if not isinstance(value, str) or not _CLOCK.fullmatch(value):
        raise ValueError(f"must be a time as HH:MM, such as '08:30', not {quoted(value)}")
    return value


def _usable_id(value: str) -> str:
    if not value.strip() or _CONTROL_CHARACTER.search(value):
        raise ValueError("must not be blank or hold control characters")
    return value


def _storable_text(value: str) -> str:
    if "\x00" in value:
        raise ValueError("must not hold a NUL character")
    return value


def _whole_float_as_int(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


ALSO_AS_FLOAT = BeforeValidator(_whole_float_as_int)
"""Lets a strict integer be written 3.0. It goes last in `Annotated`, or the JSON schema loses the bounds."""

Network = Literal["open", "closed", "balanced"]
Id = Annotated[str, Field(strict=True, max_length=100), AfterValidator(_usable_id)]
Text = Annotated[str, Field(strict=True, max_length=500), AfterValidator(_storable_text)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0, le=LARGEST_AMOUNT)]
PositiveAmount = Annotated[Number, Field(gt=0, le=LARGEST_AMOUNT)]
Step = Annotated[Number, Field(ge=0.001, le=1_000_000)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
PlanarKm = Annotated[Number, Field(ge=-1e6, le=1e6)]
Leg = Annotated[Number, Field(ge=0, le=LONGEST_LEG)]
TimeSpan = Annotated[tuple[str, str], BeforeValidator(_ordered_pair_of_times)]
TimeOfDay = Annotated[str, BeforeValidator(_time_of_day)]
Windows = Annotated[tuple[TimeSpan, ...], Field(max_length=MAX_WINDOWS)]
Features = Annotated[tuple[Id, ...], Field(max_length=MAX_FEATURES)]
Sizes = Annotated[dict[Id, Amount], Field(max_length=MAX_MEASURES)]
"""Amounts by the name of their measure, such as `{"m3": 2.5}`."""
VehicleNumber = Annotated[int, Field(strict=True, ge=1, le=2_000_000), ALSO_AS_FLOAT]


class Record(BaseModel):
    """An immutable input record. A null field counts as absent, and an unknown field is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_fields_without_nulls(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = cls.model_fields
        for name in data:
            if name not in known and name not in (names := [field.alias or key for key, field in known.items()]):
                raise unknown_field(str(name), names)
        return {name: value for name, value in data.items() if value is not None}

    @classmethod
    def parse(cls, data: object, record: str | None = None) -> Self:
        """Return the record for plain `data`, such as decoded JSON.

        Raises `InputError` for the first fault. `record` names `data` in that message.
        """
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise explain(error.errors()[0], data, record or cls.__name__.lower()) from None

    def replace(self, **changes: Any) -> Self:
        """Return a copy with the fields in `changes` replaced. Raises `InputError` if the copy is not valid."""
        return self.parse({name: getattr(self, name) for name in type(self).model_fields} | changes)


def require_together(record: BaseModel, first: str, second: str) -> None:
    """Raise `InputError` if `record` has only one of the fields `first` and `second`."""
    for given, other in ((first, second), (second, first)):
        if getattr(record, given) is not None and getattr(record, other) is None:
            raise InputError(f"is required when {given} is given", field=other)
