"""The field that a header means by its words, where it is none of the listed headers."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product

from app.data.spreadsheets.reading.columns.definitions import COLUMNS, ColumnDefinition
from app.data.spreadsheets.reading.columns.vocabulary import MEANINGS
from app.data.spreadsheets.reading.columns.words import PACKS, words_of
from app.data.spreadsheets.reading.formats.units import KM, MINUTES, RATE_FIELDS
from app.data.spreadsheets.reading.types import Kind

Words = frozenset[str]
SITE_KINDS: tuple[Kind, ...] = ("hubs", "retailers")
SHOP_WORDS = frozenset(("customer", "consignee"))
OTHER_PARTIES = frozenset(
    ("hub", "truck", "driver", "pickup", "start", "origin", "source", "src", "sender", "shipper", "supplier", "vendor")
) | {"plant", "home", "base", "billing", "bill", "office", "city", "centroid", "old", "previous", "actual", "delivered"}
"""A position under one of these words is not that of the row's own site."""
_WITH_OWNER = 1_000
"""Added to the rank of a header that fits only without its prefix."""

_HOURS = "window|delivery|receiving|customer|unloading|service"
# In a phrase, | stands between alternatives, of which an empty one leaves the word out. Order does not matter.
_PHRASES = {
    "lat": "lat position|address| y| deg|",
    "lon": "lon position|address| x| deg|",
    "x": "x position|utm|",
    "y": "y position|utm|",
    "position": "lat lon position|, position site| map|link|, x y position|, map link|pin|site|, site link|pin",
    "address": "address full|street| 1|, address|street line| 1|",
    "phone": "phone contact| no|1|",
    "type": "site type, role site|",
    "service_minutes": "service|unloading time|duration|, stop|drop|site|visit|delivery duration|min, "
    "stop|drop|visit time, on site time|duration|min",
    "loading_minutes": "loading|load time|duration",
    "window_start": f"start|open|earliest {_HOURS}|arrival| window| time|hours|, open start time|hours|, ready time",
    "window_end": f"end|close|latest|due {_HOURS}|arrival| window| time|hours|, open end time|hours|, due date",
    "window": "window delivery|receiving|service| time|hours|, hours open|delivery|receiving|business|service|, "
    "delivery time",
    "capacity": "capacity|payload|load max|, capacity load|carrying|loading max|",
    "count": "trucks no|count|quantity|name|available available|, count|quantity|no available",
    "fixed_cost": "fixed cost day|daily|use|, startup|activation cost",
    "range_km": "range max|",
    "cost_per_km": "cost|rate|price km|mi variable|running|transport|",
    "shift_start": "start shift|work|working|available time|hours| driver|, start hours, "
    "earliest start|departure| time|",
    "shift_end": "end shift|work|working|available time|hours| driver|, end hours, latest end|return| time|",
    "max_shift_hours": "max time|duration route|work|working|shift|",
    "delivery": "demand|delivery|ordered|quantity quantity|requested|, order|ordered quantity|size, "
    "quantity shipped|dispatched|invoiced|sold",
    "pickup": "pickup|returns|return|collected|empties|empty quantity|demand|",
    "cancelled": "status line|document|delivery order|",
    "stock": "stock quantity|initial|start|available|level",
    "date": "date delivery|requested|ship|demand requested|, delivery day, date receipt requested|confirmed, "
    "date shipment|shipping|dispatch|due|promised|scheduled|planned delivery|, date invoice|posting|transaction",
    "retailer": "consignee id|no||name, customer|delivery site id|no|name|, stop|drop id|name, customer ref",
    "event": "promotion name|type|, reason, description event|, name",
}
_DOCUMENTS = "invoice|po|ticket|consignment id|no|, delivery note id|no|, delivery|shipment id|no"
_PHRASES_OF_KIND: dict[Kind, dict[str, str]] = {
    "retailers": {
        "id": "consignee id|no, customer id no, customer|delivery site id|no, stop|drop id, customer ref",
        "name": "consignee name|, name 1|display, company name|, customer|delivery site name|, stop|drop name",
    },
    "trucks": {"id": "plate no|", "name": "model, description"},
    "stock": {"count": _PHRASES["stock"]},
    "products": {"name": "product description"},
    "lanes": {
        "from": "start|origin|source hub|site|city| id|name|",
        "to": "end|consignee|target|receiving hub|site|city| id|name|",
        "mode": "transport type|, truck type, type, by, via",
        "capacity": "load size",
        "days": "lead|transit|travel time|duration day|days|",
    },
    # In day totals, a number only shows that rows are lines of orders, so that of any document will do.
    "forecasts": {"reference": _DOCUMENTS},
    "history": {"reference": _DOCUMENTS},
}
_GOODS_OWNERS = "customer order line total daily"
_OWNERS: dict[Kind, str] = {
    "retailers": "customer consignee site stop drop delivery shipping",
    "hubs": "hub site customer",
    "trucks": "truck",
    "products": "product item",
    "suppliers": "supplier",
    "lanes": "lane",
    "stock": "hub total",
    **dict.fromkeys(("orders", "forecasts", "history"), _GOODS_OWNERS),
}
"""The words that may stand before or after any header of a kind."""
_VAGUE = frozenset(
    ("type", "kind", "status", "note", "service", "sales", "sold", "orders", "id", "name", "ref", "reference", "day")
)
"""With a prefix, these mean something else: "Customer type", "Total sales", "Line id"."""
_UNITS_OF_TYPE = dict.fromkeys(("minutes", "hours", "time", "window", "windows"), frozenset(MINUTES))
_UNITS_OF_FIELD = (
    dict.fromkeys(("x", "y", "range_km"), frozenset(KM))
    | dict.fromkeys(("stock", "supply", "storage", "safety_stock"), frozenset((PACKS, "kg", "t", "pallets", "m3")))
    | {"days": frozenset(MINUTES), "co2_kg": frozenset(("kg", "t"))}
    | dict.fromkeys(("capacity", "delivery", "pickup"), frozenset((PACKS,)))
)
_ANY_UNIT = frozenset().union(*_UNITS_OF_TYPE.values(), *_UNITS_OF_FIELD.values())


def guess(words: Iterable[str], kind: Kind, prefix: Words = frozenset()) -> tuple[int, str] | None:
    """Return the rank of the phrase that a header's `words` make (0 is best) and its field, or None.

    Every word must be accounted for: by the phrase, as a unit that fits the field, or as a name for the table's rows.
    `prefix` has the file's own such names.
    """
    said, phrases = frozenset(words), _phrases(kind)
    own = said - prefix - frozenset(_OWNERS.get(kind, "").split())
    if own <= _VAGUE:
        own = said
    for penalty, rest in ((0, said), (_WITH_OWNER, said - prefix), (_WITH_OWNER, own)):
        for units in (frozenset[str](), rest & _ANY_UNIT):
            if (found := phrases.get(rest - units)) and units <= _units(found[1], kind):
                return found[0] + penalty, found[1].field
    return None


def file_prefix(headers: Iterable[str], kind: Kind) -> Words:
    """Return what a file calls its rows, as in "School latitude", or in TBL_ID and TBL_NAME."""
    said = [words for words in map(words_of, headers) if words]
    latitudes = [set(words) - {"lat"} for words in said if len(words) == 2 and "lat" in words and kind in SITE_KINDS]
    firsts = [words[0] for words in said if words[1:]][:200]
    shared = {word for word in firsts if firsts.count(word) > max(1, len(said) / 2)}
    return frozenset(shared.union(*latitudes[:1]) - OTHER_PARTIES - MEANINGS.keys())


def _units(column: ColumnDefinition, kind: Kind) -> Words:
    field = "stock" if (kind, column.field) in (("stock", "count"), ("lanes", "capacity")) else column.field
    return _UNITS_OF_FIELD.get(field) or _UNITS_OF_TYPE.get(column.type, frozenset())


@cache
def _phrases(kind: Kind) -> dict[Words, tuple[int, ColumnDefinition]]:
    # Without their order, the words do not tell km per litre from litres per km, nor which priority comes first.
    columns = [column for column in COLUMNS[kind] if column.field not in (*RATE_FIELDS, "priority")]
    further = _PHRASES | _PHRASES_OF_KIND.get(kind, {})
    found: dict[Words, tuple[int, ColumnDefinition]] = {}
    for column in columns:
        own = () if column.field in column.synonyms else (column.field,)
        for rank, header in enumerate((*own, *column.synonyms)):
            found.setdefault(frozenset(words_of(header)), (rank, column))
    for column in columns:
        for rank, words in enumerate(_spelt_out(further.get(column.field, ""))):
            found.setdefault(words, (len(column.synonyms) + 1 + rank, column))
    return {words: match for words, match in found.items() if words - {PACKS}}


def _spelt_out(phrases: str) -> Iterator[Words]:
    for phrase in phrases.split(", "):
        for words in product(*(place.split("|") for place in phrase.split())):
            yield frozenset(filter(None, words))
