"""The columns of each kind of table, and the headers that people give them."""

from typing import Literal, NamedTuple

from app.data.orders.sizes import SIZE_FIELDS
from app.data.spreadsheets.reading.types import Kind

ValueType = Literal[
    "id",
    "text",
    "names",
    "number",
    "size",
    "latitude",
    "longitude",
    "position",
    "minutes",
    "hours",
    "boolean",
    "date",
    "time",
    "window",
    "windows",
    "outcome",
    "cancellation",
    "mode",
    "weekdays",
    "days",
    "whole",
    "price",
]
PRIORITY_HEADER = "priority (9 first)"
"""The header in templates and exports. It states the direction, so that they are read back without doubt."""


class ColumnDefinition(NamedTuple):
    field: str
    label: str
    required: bool
    example: str | float | None
    """The value in the template, or None to leave the column out of it."""
    type: ValueType
    synonyms: tuple[str, ...]
    """Other headers that mean this column, the best match first."""
    is_tentative: bool = False
    """Whether a column under one of its synonyms is ignored, and not refused, if none of its cells can be read.

    Such a header may well mean something else: a column "Shift" can hold "day" and "night".
    """


def _column(
    field: str, label: str, type: ValueType, example: str | float | None, synonyms: str = "", required: bool = False
) -> ColumnDefinition:
    return ColumnDefinition(field, label, required, example, type, tuple(filter(None, synonyms.split(", "))))


def _tentative(field: str, label: str, type: ValueType, synonyms: str = "") -> ColumnDefinition:
    return _column(field, label, type, None, synonyms)._replace(is_tentative=True)


def _numbered(synonyms: str, number: int) -> str:
    """Return the headers of a first or second window, such as "opens 2", for comma-separated synonyms."""
    return ", ".join(f"{synonym} {number}" for synonym in synonyms.split(", "))


def _ids(nouns: str) -> str:
    """Return the headers of an id column, such as "store code", for comma-separated nouns."""
    thai = [f"รหัส{noun}" for noun in nouns.split(", ") if not noun.isascii()]
    english = [noun for noun in nouns.split(", ") if noun.isascii()]
    return ", ".join([f"{noun} {word}" for noun in english for word in ("id", "code", "no", "number")] + thai)


def _names(nouns: str) -> str:
    """Return the headers of a name column, such as "store name", for comma-separated nouns."""
    return ", ".join([f"{noun} name" if noun.isascii() else f"ชื่อ{noun}" for noun in nouns.split(", ")] + [nouns])


_SHOP = "retailer, store, shop, customer, outlet, branch, client, ร้าน, ร้านค้า, สาขา, ลูกค้า"
_HUB = "hub, depot, warehouse, dc, distribution centre, distribution center, คลัง, คลังสินค้า, ศูนย์กระจายสินค้า, ฮับ"
_TRUCK = "truck, vehicle, truck type, vehicle type, รถ, รถบรรทุก, ประเภทรถ"
_PLATE = "plate, licence plate, license plate, ทะเบียน, ทะเบียนรถ"
PLATE_HEADERS = tuple(_PLATE.split(", "))
"""These give a truck's id if no other column does, and else the names of its vehicles."""
_SUPPLIER = "supplier, vendor, ผู้ขาย, ซัพพลายเออร์"
_PLACE = "site, location"
_TYPE = _column("type", "Type (hub or retailer)", "text", None, "site type, location type, kind, ประเภท")


def _identity(nouns: str, id: str, name: str, last_resort: str = "") -> tuple[ColumnDefinition, ...]:
    return (
        _column("id", "Id", "id", id, f"{_ids(nouns)}, code, รหัส, {last_resort}", required=True),
        _column("name", "Name", "text", name, f"ชื่อ, {_names(nouns)}"),
    )


def _reference(field: str, nouns: str, example: str) -> ColumnDefinition:
    # Beside "Store", a bare "id" may only number the rows.
    synonyms = f"{_ids(nouns)}, {nouns}, id, code, รหัส, {_names(nouns)}, name, ชื่อ"
    return _column(field, field.title(), "id", example, synonyms, required=True)


def _site(lat: float, lon: float) -> tuple[ColumnDefinition, ...]:
    return (
        _column("lat", "Latitude", "latitude", lat, "gps lat, gps latitude, ละติจูด"),
        _column("lon", "Longitude", "longitude", lon, "long, lng, gps lon, gps long, gps longitude, ลองจิจูด, ลองติจูด"),
        _column("x", "Planar x (km)", "number", None, "x km"),
        _column("y", "Planar y (km)", "number", None, "y km"),
        _column("position", "Position in one cell", "position", None),
        _column("cluster", "Cluster", "text", "", "คลัสเตอร์"),
        _column("address", "Address", "text", "", "street address, street, ที่อยู่"),
        _column("phone", "Phone", "text", "", "phone number, telephone, tel, mobile, โทรศัพท์, เบอร์โทร, โทร"),
        _TYPE,
    )


_ACTIVE = _column("active", "Active", "boolean", "yes", "is active, enabled, in use, ใช้งาน")
_DATE = _column(
    "date",
    "Date",
    "date",
    "2027-03-01",
    "delivery date, forecast date, order date, sales date, count date, day, วันที่, วันที่ส่ง",
    required=True,
)
_FUEL = "fuel per km, l per km, litres per km, fuel l per 100 km, l per 100 km, fuel consumption l per 100 km"
_STOCK = "opening stock, on hand, stock on hand, inventory, สต็อก, สต๊อก, คงเหลือ, สินค้าคงคลัง"
_STORAGE = (
    "storage capacity, storage limit, max storage, stock capacity, max stock, maximum stock, max stock level, "
    "stock limit, max inventory, höchstbestand"
)
_SAFETY = (
    "safety stock level, safety stock qty, safety stock quantity, min stock, minimum stock, min stock level, "
    "minimum stock level, min inventory, buffer stock, reserve stock"
)
_OPENS = "window start, time window start, tw start, window from, opens, open, opening time, earliest, from, เวลาเปิด"
_CLOSES = "window end, time window end, tw end, window to, closes, close, closing time, latest, until, to, เวลาปิด"
_WINDOW = "window, time window, delivery window, opening hours, ช่วงเวลา"
_READY = _tentative("ready", "Goods ready at", "time", "ready at, goods ready, order ready, release time")
_GOODS = "sku, product, material, article, สินค้า"
# "Item" comes last, as it may also number the lines of an order.
_PRODUCT = _column(
    "product",
    "Product",
    "id",
    "P1",
    f"{_ids(_GOODS)}, item code, {_GOODS}, {_ids('item')}, {_names(f'{_GOODS}, item')}",
)
_RETAILER = _reference("retailer", f"{_SHOP}, sell to customer, {_PLACE}", "R1")
_CONSIGNEE = _reference("retailer", f"ship to, {_SHOP}, sell to customer, {_PLACE}", "R1")
_DELIVERY = _column(
    "delivery",
    "Delivery",
    "number",
    12,
    "deliveries, delivery quantity, delivery qty, delivered, demand, forecast, quantity, qty, sales, sold, "
    "orders, units, pallets, ยอดส่ง, จำนวนส่ง, ความต้องการ, ยอดขาย, จำนวน",
)
_PICKUP = _column(
    "pickup",
    "Pickup",
    "number",
    2,
    "pickups, pickup quantity, pickup qty, returns, return, returned, collection, รับคืน, ยอดคืน, สินค้าคืน",
)
_ORDER_NUMBER = _column(
    "reference",
    "Order number",
    "id",
    "1001",
    f"order number, {_ids('order, sales order, so')}, order nr, order num, order ref, order reference, sales order, "
    f"order, reference, ref, {_ids('document, doc, po, invoice')}, เลขที่คำสั่งซื้อ, เลขที่ใบสั่งขาย, เลขที่ใบสั่งซื้อ, "
    "เลขที่ออเดอร์, เลขที่เอกสาร",
)
_CANCELLED = _column(
    "cancelled", "Cancelled", "cancellation", "", "canceled, is cancelled, cancel, ยกเลิก, order status, status, สถานะ"
)
_DAY_TOTALS = (
    *(_DATE, _RETAILER, _PRODUCT, _DELIVERY, _PICKUP, _TYPE),
    *(column._replace(example=None) for column in (_ORDER_NUMBER, _CANCELLED)),
)
# A retailer's "Notes" or "Comments" may be meant for the office alone.
_NOTE = "driver note, driver notes, delivery instructions, instructions"


def _preferring(column: ColumnDefinition, synonyms: str, *others: str) -> ColumnDefinition:
    """Return `column` with `synonyms` as better matches than its own name, and `others` as the worst."""
    return column._replace(synonyms=(*synonyms.split(", "), column.field, *column.synonyms, *others))


COLUMNS: dict[Kind, tuple[ColumnDefinition, ...]] = {
    "hubs": (
        *_identity(f"{_HUB}, {_SHOP}, {_PLACE}", "H1", "North hub"),
        *_site(13.95, 100.62),
        _column("stock", "Stock", "number", 500, _STOCK),
        _column("holding_cost", "Holding cost", "number", 0.1, "holding cost per unit, storage cost, ค่าเก็บรักษา"),
        _tentative(
            "loading_minutes",
            "Loading minutes",
            "minutes",
            "loading time, loading time min, load time, loading min, loading, reload time, เวลาขึ้นสินค้า",
        ),
        _tentative("window_start", "Opens", "time", f"{_OPENS}, open from, opens at, open time, opening, start time"),
        _tentative("window_end", "Closes", "time", f"{_CLOSES}, open until, closes at, close time, closing, end time"),
        _tentative("window", "Opening hours", "window", f"{_WINDOW}, depot hours, operating hours, hours, เวลาทำการ"),
        _column("storage", "Storage", "number", None, _STORAGE),
        _column("safety_stock", "Safety stock", "number", None, _SAFETY),
        _ACTIVE,
    ),
    "retailers": (
        *_identity(f"{_SHOP}, {_PLACE}", "R1", "Corner shop"),
        *_site(13.75, 100.5),
        _column(
            "service_minutes",
            "Service minutes",
            "minutes",
            10,
            "service time, service min, service, unloading time, unloading minutes, stop time, เวลาบริการ, เวลาลงสินค้า",
        ),
        _column(
            "window_start",
            "Window start",
            "time",
            "08:00",
            f"{_OPENS}, window 1 start, {_numbered(_OPENS, 1)}",
        ),
        _column(
            "window_end",
            "Window end",
            "time",
            "12:00",
            f"{_CLOSES}, window 1 end, {_numbered(_CLOSES, 1)}",
        ),
        _column("window", "Window", "windows", None, f"{_WINDOW}, windows, time windows, {_numbered(_WINDOW, 1)}"),
        _tentative("window2_start", "Second window start", "time", f"{_numbered(_OPENS, 2)}, reopens"),
        _tentative("window2_end", "Second window end", "time", _numbered(_CLOSES, 2)),
        _tentative("window2", "Second window", "windows", f"{_numbered(_WINDOW, 2)}, 2nd window, afternoon window"),
        _tentative("requires", "Needs a truck with", "names", "required features, required equipment, required skills"),
        _READY,
        _column("priority", "Priority (9 first)", "number", 0, "priority 1 first, prio, ลำดับความสำคัญ, ความสำคัญ"),
        _column("note", "Note for the driver", "text", "", _NOTE),
        _ACTIVE,
    ),
    "trucks": (
        *_identity(f"{_TRUCK}, type", "T1", "Six-wheeler", _PLATE),
        _column("capacity", "Capacity", "number", 26, "payload, max load, pallets, ความจุ", required=True),
        _column("count", "Count", "number", 4, "number of trucks, trucks, quantity, qty, available, จำนวน, จำนวนคัน"),
        _column("hub", "Hub", "id", "", f"{_ids(_HUB)}, home hub, start hub, base, {_names(_HUB)}"),
        _column("fixed_cost", "Fixed cost", "number", 50, "cost per day, daily cost, ต้นทุนคงที่"),
        _column("cost_per_km", "Cost per km", "number", 0.9, "km cost, rate per km, ต้นทุนต่อกม"),
        _column("fuel_l_per_km", "Fuel (l per km)", "number", 0.25, _FUEL),
        _column("co2_g_per_l", "CO2 (g per l)", "number", 2621, "co2 kg per l"),
        _column("kwh_per_km", "kWh per km", "number", "", "kwh per 100 km"),
        _column("co2_g_per_kwh", "CO2 (g per kWh)", "number", "", "co2 kg per kwh"),
        _column("range_km", "Range (km)", "number", "", "range, max km, max distance"),
        _tentative(
            "max_trips",
            "Trips a day",
            "number",
            "trips, trips per day, max trips per day, number of trips, rounds, จำนวนเที่ยว, เที่ยวต่อวัน",
        ),
        _tentative(
            "returns_home",
            "Ends where it began",
            "boolean",
            "return to depot, returns to depot, return to hub, return to base",
        ),
        _tentative(
            "shift_start",
            "Shift start",
            "time",
            "shift from, shift begin, start of shift, start time, available from, เวลาเริ่มงาน",
        ),
        _tentative(
            "shift_end",
            "Shift end",
            "time",
            "shift to, shift until, end of shift, end time, available until, เวลาเลิกงาน",
        ),
        _tentative("shift", "Shift", "window", "shift time, shift times, กะ"),
        _tentative(
            "max_shift_hours",
            "Longest working time",
            "hours",
            "max working time, max working hours, working time, working hours, work time, shift length, "
            "shift duration, shift hours, max shift, max hours, ชั่วโมงทำงาน",
        ),
        _tentative(
            "cost_per_hour",
            "Cost per hour",
            "number",
            "cost per h, cost per hr, hourly cost, hourly rate, rate per hour, driver cost per hour, ต้นทุนต่อชั่วโมง",
        ),
        _tentative("features", "Features", "names", "feature, equipment, skills, อุปกรณ์"),
        _tentative(
            "vehicle_names",
            "Names or plates",
            "names",
            "plates, licence plates, license plates, number plates, number plate, registrations, registration",
        ),
        _ACTIVE,
    ),
    "products": (
        _column("id", "Id", "id", "P1", f"{_ids(_GOODS)}, sku, {_ids('item')}, code, รหัส", required=True),
        _column(
            "name", "Name", "text", "Apples", f"ชื่อ, {_names('product, material, article, item, สินค้า')}, description"
        ),
        _column("load", "Load of one item", "number", 1, "load per item, load per unit, unit load, capacity use"),
        _tentative("requires", "Needs a truck with", "names", "required features, required equipment")._replace(
            example=""
        ),
        _ACTIVE,
    ),
    "suppliers": (
        *_identity(f"{_SUPPLIER}, farm, grower, factory, plant", "S1", "Hill farm"),
        *(column for column in _site(14.35, 100.57) if column.field not in ("cluster", "type")),
        _column("products", "Products", "names", None, f"supplies, goods, items, {_ids(_GOODS)}, {_GOODS}"),
        _ACTIVE,
    ),
    "lanes": (
        _column("id", "Id", "id", None, f"{_ids('lane, route')}, code, รหัส"),
        _column("name", "Name", "text", None, f"{_names('lane, route')}, description, ชื่อ"),
        _column("from", "From", "id", "S1", "from id, from hub, origin, source, ship from, von, origen, จาก, ต้นทาง"),
        _column("supplier", "Supplier", "id", None, f"{_ids(_SUPPLIER)}, {_names(_SUPPLIER)}"),
        _column(
            "to",
            "To",
            "id",
            "H1",
            f"to id, to hub, destination, ship to, deliver to, nach, ziel, ถึง, ปลายทาง, {_ids(_HUB)}, {_names(_HUB)}",
            required=True,
        ),
        _column(
            "mode", "Mode", "mode", "road", "transport mode, mode of transport, verkehrsträger, modo, รูปแบบการขนส่ง"
        ),
        _column(
            "capacity",
            "Load size",
            "number",
            26,
            "load capacity, capacity per load, quantity per load, qty per load, units per load, full load, payload, "
            "max load, lot size, truck size, wagon size, truck capacity, wagon capacity, load, pallets, ความจุ",
            required=True,
        ),
        _column(
            "cost",
            "Price per load",
            "price",
            240,
            "price, fare, rate, freight, freight cost, freight rate, transport cost, load cost, load price, tariff, "
            "preis, precio, prix, ราคา, ค่าขนส่ง",
            required=True,
        ),
        _column("cost_per_unit", "Price per unit", "price", None, "unit rate, unit freight"),
        _column("co2_kg", "CO2 per load (kg)", "number", 90, "co2, co2e, emissions, co2 emissions"),
        _column(
            "days",
            "Lead time (days)",
            "days",
            1,
            "lead time, lead time days, lead days, transit days, days in transit, days on the way, nights, "
            "transit time, transit, travel time, delivery time, duration, laufzeit, lieferzeit, ระยะเวลา, days",
        ),
        _column(
            "max_loads",
            "Most loads a day",
            "whole",
            "",
            "max loads per day, loads per day, max loads a day, loads a day, maximum loads, max trucks per day, "
            "trucks per day, max wagons per day, wagons per day, max wagons, departures per day",
        ),
        _column(
            "weekdays",
            "Runs on",
            "weekdays",
            "Mon-Fri",
            "runs, leaves on, departs on, departure days, departure day, operating days, running days, service days, "
            "shipping days, days of week, days of the week, days of operation, weekday, on days, timetable, schedule, "
            "departures, frequency, verkehrstage, วันที่วิ่ง",
        ),
        _ACTIVE,
    ),
    "safety_stocks": (
        _reference("hub", f"{_HUB}, {_PLACE}", "H1"),
        _PRODUCT,
        _column("safety_stock", "Safety stock", "number", 40, _SAFETY, required=True),
        _DATE._replace(required=False, example=None),
    ),
    "orders": (
        _ORDER_NUMBER,
        # Beside "Delivery date", an ERP's "Date" is when the order was taken.
        _preferring(
            _DATE,
            "delivery date, requested delivery date, deliver on, วันที่ส่ง, วันที่จัดส่ง, กำหนดส่ง, ship date, "
            "shipping date, requested date, required date",
            "due date",
        ),
        _CONSIGNEE,
        _PRODUCT,
        _preferring(
            _DELIVERY,
            "order quantity, order qty, ordered quantity, ordered qty, quantity ordered, qty ordered, quantity, qty",
            *("ordered", "cases", "cartons", "pieces", "pcs", "items"),
        ),
        _PICKUP,
        _READY,
        _tentative("window_start", "Window start", "time", _OPENS),
        _tentative("window_end", "Window end", "time", _CLOSES),
        _tentative("window", "Window", "window", _WINDOW),
        _column(
            "note", "Note for the driver", "text", "", f"{_NOTE}, notes, remarks, remark, comments, comment, หมายเหตุ"
        ),
        _CANCELLED,
        _TYPE,
    ),
    "forecasts": (*_DAY_TOTALS, _READY),
    "history": _DAY_TOTALS,
    "stock": (
        _DATE,
        _reference("hub", f"{_HUB}, {_PLACE}", "H1"),
        _PRODUCT,
        _column("count", "Count", "number", 500, f"stock count, counted, stock, {_STOCK}, quantity, qty, จำนวน"),
        _column("supply", "Supply", "number", 120, "inbound, inbound supply, incoming, received, receipts, รับเข้า"),
    ),
    "deliveries": (
        _column("date", "Date", "date", "2027-03-01", "delivery date, date delivered, delivered on, day, วันที่ส่ง, วันที่"),
        _CONSIGNEE._replace(required=False),
        _ORDER_NUMBER._replace(example=""),
        _column("route", "Route", "id", "", "route number, route no"),
        _column("stop_id", "Stop id", "id", None),
        _column("status", "Status", "outcome", "short", "delivery status, outcome, result, สถานะ"),
        _PRODUCT,
        _column(
            "delivery",
            "Delivered",
            "number",
            10,
            "delivered, delivered quantity, delivered qty, quantity delivered, qty delivered, actual quantity, "
            "actual, received, delivery quantity, delivery qty, delivery, quantity, qty, ยอดส่ง, จำนวนส่ง, จำนวน",
        ),
        _PICKUP._replace(synonyms=("collected", "picked up", "pickup quantity", "pickup qty", "returns", "รับคืน")),
        _column("reason", "Reason", "text", "Damaged", "failure reason, cause, เหตุผล, สาเหตุ"),
    ),
    "events": (
        _column(
            "date",
            "Date",
            "date",
            "2027-03-01",
            "day, first day, start date, valid from, from, start, วันที่",
            required=True,
        ),
        _column("until", "Last day", "date", "2027-03-07", "end date, valid to, last date, to, end, through, ถึงวันที่"),
        # Beside a date, "Name" is the event's.
        _RETAILER._replace(
            required=False,
            synonyms=(*(name for name in _RETAILER.synonyms if name not in ("name", "ชื่อ")), "cluster", "where"),
        ),
        _column(
            "event",
            "Event",
            "text",
            "promotion",
            "event name, event type, occasion, holiday, holiday name, campaign, campaign name, promotion name, what, "
            "เหตุการณ์",
            required=True,
        ),
    ),
    "distances": (),
    "durations": (),
}


SIZED_FIELDS: dict[Kind, dict[str, str]] = {
    "trucks": {"capacity": "capacities"},
    "products": {"load": "sizes"},
    "orders": SIZE_FIELDS,
    "forecasts": SIZE_FIELDS,
}
"""For each quantity, the field that has it in further measures. One column gives one measure, as `capacities.m3`."""
REMINDERS = ("retailer name", "product name", "planned delivery", "planned pickup")
"""The columns of a download of stops that only help to fill it in. They are ignored without a warning."""
SPAN_FIELDS = ("window", "window2", "shift")
"""Each can also come in two columns, `NAME_start` and `NAME_end`."""


def definition_of(kind: Kind, field: str) -> ColumnDefinition | None:
    """Return the definition of a field of `kind`, which may be one measure such as `capacities.m3`, or None."""
    whole, _, measure = field.partition(".")
    for quantity, sizes in SIZED_FIELDS.get(kind, {}).items():
        if whole == sizes and measure:
            return _tentative(field, f"{quantity.title()} in {measure}", "size")
    return next((column for column in COLUMNS[kind] if column.field == field), None)


def site_field(kind: Kind) -> str:
    """Return the field that names the site in a table with dates."""
    return "hub" if kind == "stock" else "retailer"


def written_header(field: str) -> str:
    return PRIORITY_HEADER if field == "priority" else field


HUB_TYPES = (
    *_HUB.split(", "),
    "hubs",
    "pi hub",
    "distribution hub",
    "cross dock",
    "fulfilment centre",
    "fulfillment center",
    *("depósito", "deposito", "dépôt", "depo", "almacén", "armazém", "entrepôt", "magazijn", "magazyn", "gudang"),
    *("centro de distribución", "centro de distribuição", "склад", "仓库", "配送中心"),
)
"""Values of a type column that mean a hub, unless the user names others."""

SHEET_NAMES: dict[Kind, tuple[str, ...]] = {
    "hubs": tuple(_HUB.split(", ")),
    "retailers": tuple(_SHOP.split(", ")),
    "trucks": (*_TRUCK.split(", "), "fleet"),
    "products": (*_GOODS.split(", "), "item"),
    "suppliers": tuple(_SUPPLIER.split(", ")),
    "lanes": ("lane", "transfer", "linehaul", "line haul", "freight rate"),
    "safety_stocks": ("safety stock", "min stock", "minimum stock"),
    "orders": ("order", "order line", "sales order", "forecast", "demand"),
    "forecasts": ("forecast", "demand", "order"),
    "deliveries": ("delivery", "deliveries", "stop"),
    "events": ("event", "calendar", "holiday", "promotion", "closure"),
    "history": ("history", "sales", "ยอดขาย"),
    "stock": ("stock", "inventory", "สต็อก"),
    "distances": ("distance", "ระยะทาง"),
    "durations": ("duration", "time", "travel time"),
}
