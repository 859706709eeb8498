"""Units that headers name, as factors to the unit that is stored."""


def _factors(*groups: tuple[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in groups for name in names.split()}


KM = _factors(
    ("km kms kilometres kilometers kilometre kilometer kilometros quilometros км กม กิโลเมตร 公里 千米", 1),
    ("m metres meters metre meter metros metri mtr м เมตร 米", 0.001),
    ("mi mile miles", 1.609344),
)
MINUTES = _factors(
    ("min mins minute minutes minuten minutos minuti menit мин นาที 分钟 分鐘 分", 1),
    ("s sec secs second seconds sek sekunden secondes segundos detik сек วินาที 秒", 1 / 60),
    ("h hr hrs hour hours std stunden heures horas ч ชม ชั่วโมง 小时 小時", 60),
)
DAYS = {name: minutes / (24 * 60) for name, minutes in MINUTES.items()} | _factors(
    ("d day days night nights tag tage día días dia dias jour jours giorni dagen hari дн дней วัน 天 日", 1),
    ("wk week weeks woche wochen semana semanas semaine semaines สัปดาห์", 7),
)
FIELD_UNITS = {
    "x": KM,
    "y": KM,
    "range_km": KM,
    "service_minutes": MINUTES,
    "loading_minutes": MINUTES,
    "days": DAYS,
}
RATE_ENDINGS = {"per100km": 0.01, "kgperl": 1000.0, "kgperkwh": 1000.0}
RATE_FIELDS = ("fuel_l_per_km", "kwh_per_km", "co2_g_per_l", "co2_g_per_kwh")


def scaled(value: float, factor: float) -> float:
    """Return `value * factor`, rounded to drop floating-point noise such as that of 27376.7 * 0.001."""
    return value if factor == 1 else round(value * factor, 9)
