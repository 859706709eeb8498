"""A lane's mode, timetable and lead time. Each parser raises `ValueError` with the cause."""

import re
from collections.abc import Callable

from app.core.dates import WEEKDAYS, Weekday
from app.data.spreadsheets.reading.formats.cells import cell_text, elapsed_minutes, normalized
from app.data.spreadsheets.reading.formats.units import DAYS, scaled
from app.data.spreadsheets.reading.types import Cell
from solvers import Mode, quoted

_MODES: dict[Mode, re.Pattern[str]] = {
    "rail": re.compile(
        r"\b(rail(way|road|car)?|(block)?train|wagon(load)?|intermodal|(eisen)?bahn|zug|schiene|tren|trem|treno"
        r"|ferro\w*|fer|spoor|trein|kolej|kereta|поезд|жд)s?\b|รถไฟ|ราง|铁路|鉄道"
    ),
    "road": re.compile(
        r"\b(road|truck(load)?|lorry|lorries|van|trailer|ftl|ltl|wheeler|lkw|stra(ß|ss)e|cami[oó]n|caminhão|carretera"
        r"|rodovi\w+|route|routier|strada|gomma|weg|truk|авто)s?\b|รถ(?!ไฟ)|ถนน|公路|トラック"
    ),
}
_DAY_NAMES = (
    "mo mon monday montag lun lunes lundi seg segunda จ จันทร์",
    "tu tue tues tuesday di dienstag mar martes mardi ter terça อ อังคาร",
    "we wed weds wednesday mi mittwoch mié mie miércoles mer mercredi qua quarta พ พุธ",
    "th thu thur thurs thursday do donnerstag jue jueves jeu jeudi qui quinta พฤ พฤหัส พฤหัสบดี",
    "fr fri friday freitag vie viernes ven vendredi sex sexta ศ ศุกร์",
    "sa sat saturday samstag sáb sab sábado sam samedi ส เสาร์",
    "su sun sunday so sonntag dom domingo dim dimanche อา อาทิตย์",
)
_DAYS_NAMED = {name: {number} for number, names in enumerate(_DAY_NAMES) for name in names.split()} | {
    name: set(numbers)
    for names, numbers in (
        ("daily everyday all any always täglich diario diário quotidien ทุกวัน", range(7)),
        ("weekday workday", range(5)),
        ("weekend", (5, 6)),
    )
    for name in names.split()
}
_EXCEPT = re.compile(r"\b(?:except|excl|not on|but not|außer|excepto|sauf)\b|ยกเว้น")
_THROUGH = re.compile(r" ?(?:[-–—~]|\b(?:to|through|thru|till|bis|a|à|au)\b|ถึง) ?")
_FILLERS = frozenset(("and", "und", "y", "e", "et", "และ", "every", "on", "only"))
_NIGHTS = {"same day": 0, "overnight": 1, "next day": 1}


def as_mode(cell: Cell) -> Mode:
    modes = [mode for mode, words in _MODES.items() if words.search(normalized(cell))]
    if len(modes) != 1:
        raise ValueError(f"must be road or rail, not {quoted(cell_text(cell))}")
    return modes[0]


def as_weekdays(cell: Cell) -> list[Weekday]:
    """Parse a timetable such as "Mon, Thu", "Mo-Fr", "daily" or "daily except Sun"."""
    text = re.sub(r"\b(every|all|any|work|week)(?:ing)? days?\b|\b7 days(?: a week)?", _in_one_word, normalized(cell))
    running, *idle = _EXCEPT.split(text, maxsplit=1)
    try:
        days = _days_in(running or "daily") - _days_in("".join(idle))
    except KeyError:
        days = set()
    if not days:
        # Firms number the days from Sunday or from Monday, and from 0 or from 1.
        raise ValueError(f"must name days, as Mon, Thu or Mon-Fri or daily do, not {quoted(cell_text(cell))}")
    return [WEEKDAYS[number] for number in sorted(days)]


def _in_one_word(phrase: re.Match[str]) -> str:
    return "weekday" if phrase[1] in ("work", "week") else "daily"


def _days_in(text: str) -> set[int]:
    """Return the days that a list of names and spans covers, from 0. Raises `KeyError` for any other word."""
    days = set[int]()
    for part in re.split(r"[\s,;/&+|()]+", _THROUGH.sub("-", text.replace(".", " ").replace("  ", " "))):
        named = [_named(name) for name in part.split("-")] if part and part not in _FILLERS else []
        if len(named) == 2:
            first, last = min(named[0]), max(named[1])
            days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
        else:
            # Mon-Wed-Fri is a list.
            days.update(*named)
    return days


def _named(name: str) -> set[int]:
    name = name.removeprefix("วัน")
    return _DAYS_NAMED.get(name) or _DAYS_NAMED[name.removesuffix("s")]


def as_days(number: Callable[[Cell], float], days_per_number: float, cell: Cell) -> float:
    """Parse a lead time such as 2, "2 days", "36 h", "D+1" or "overnight" into days."""
    text = normalized(cell)
    if text in _NIGHTS:
        return _NIGHTS[text]
    if match := re.fullmatch(r"[adjt] ?\+ ?(\d{1,3})", text):
        return int(match[1])
    if (match := re.fullmatch(r"([\d.,]+) ?(\D+?)\.?", text)) and match[2] in DAYS:
        return scaled(number(match[1]), DAYS[match[2]])
    if (minutes := elapsed_minutes(cell)) is not None:
        return scaled(minutes, DAYS["min"])
    return scaled(number(cell), days_per_number)
