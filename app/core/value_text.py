"""Lists of names, and other stored values, as one line of text."""

import re
import unicodedata
from collections.abc import Iterable

_SEPARATORS = r",;|\r\n"
_NAME = re.compile(rf'\s*(?:"((?:[^"]|"")*)"\s*(?=[{_SEPARATORS}]|\Z)|([^{_SEPARATORS}]+))')
_NEEDS_QUOTES = re.compile(rf'[{_SEPARATORS}]|^"')
_CLOCK = re.compile(r"\d+:\d\d")


def join_names(names: Iterable[str]) -> str:
    """Return the names with commas between them, in a form that `split_names` reads back."""
    return ", ".join(
        '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) or name != _plain(name) else name
        for name in names
    )


def split_names(text: str) -> list[str]:
    """Return the names that commas, semicolons, bars or line breaks separate. Double quotes keep a name whole."""
    return [name for quoted, plain in _NAME.findall(text) if (name := quoted.replace('""', '"') or _plain(plain))]


def _plain(name: str) -> str:
    """Return the name with single, ordinary spaces and composed accents, so that names which look alike are equal."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def value_text(value: object) -> str:
    """Return a field's value for people to read, such as "08:00 to 12:00, 14:00 to 18:00" or "m3 17"."""
    match value:
        case None:
            return "none"
        case float():
            return f"{value:.12g}"
        case dict():
            return ", ".join(f"{name} {value_text(each)}" for name, each in value.items())
        case [str(start), str(end)] if _CLOCK.fullmatch(start):
            return f"{start} to {end}"
        case [*entries]:
            return ", ".join(map(value_text, entries))
    return str(value)
