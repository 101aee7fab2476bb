"""Units, by family, with the ways in which people spell them."""

import re
from dataclasses import dataclass
from typing import Any

from fishbook.studies.reading.text import squash


@dataclass(frozen=True)
class Unit:
    """A value x in this unit is (x - zero) * size in the family's base. Spellings have no spaces or punctuation."""

    family: str
    size: float
    spellings: str
    zero: float = 0.0


ACRE = 0.40468564224
UNITS = {
    "mm": Unit("length", 0.001, "mm millimetre millimetres millimeter millimeters"),
    "cm": Unit("length", 0.01, "cm centimetre centimetres centimeter centimeters"),
    "m": Unit("length", 1, "m metre metres meter meters"),
    "km": Unit("length", 1000, "km kilometre kilometres kilometer kilometers"),
    "in": Unit("length", 0.0254, "in ins inch inches"),
    "ft": Unit("length", 0.3048, "ft foot feet"),
    "yd": Unit("length", 0.9144, "yd yds yard yards"),
    "mi": Unit("length", 1609.344, "mi mile miles"),
    "g": Unit("mass", 1, "g gm gram grams"),
    "kg": Unit("mass", 1000, "kg kilogram kilograms"),
    "lb": Unit("mass", 453.59237, "lb lbs pound pounds"),
    "oz": Unit("mass", 28.349523125, "oz ounce ounces"),
    "c": Unit("temperature", 1, "c oc degc degreesc celsius degreescelsius centigrade"),
    "f": Unit("temperature", 5 / 9, "f degf degreesf fahrenheit degreesfahrenheit", zero=32),
    "ha": Unit("area", 1, "ha hectare hectares"),
    "acres": Unit("area", ACRE, "ac acre acres"),
    "km2": Unit("area", 100, "km2 sqkm"),
    "m2": Unit("area", 1e-4, "m2 sqm"),
    "per_ha": Unit("density", 1, "ha perha hectare perhectare"),
    "per_acre": Unit("density", 1 / ACRE, "ac acre perac peracre"),
    "per_m2": Unit("density", 1e4, "m2 perm2"),
    "j_per_g": Unit("energy", 1, "j jg jperg joules joulespergram kjkg"),
    "kj_per_g": Unit("energy", 1000, "kj kjg kjperg mjkg"),
    "cal_per_g": Unit("energy", 4.184, "cal calg calperg calories caloriespergram kcalkg"),
    "kcal_per_g": Unit("energy", 4184, "kcal kcalg kcalperg"),
    "years": Unit("time", 1, "y yr yrs year years"),
    "months": Unit("time", 1 / 12, "mo month months"),
    "days": Unit("time", 1 / 365.25, "d day days"),
}
_MULTIPLES = {
    r"billion|10\^?9|1e9": 1e9,
    r"million|10\^?6|1e6|000[, ]?000": 1e6,
    r"thousand|10\^?3|1e3|(?<!\d)(1,?)?000(?!\d)": 1e3,
}
_SPELT = {(unit.family, spelling): name for name, unit in UNITS.items() for spelling in unit.spellings.split()}


def kin(unit: str | None) -> list[str]:
    """The units that can be converted into this one."""
    return [name for name, other in UNITS.items() if unit and other.family == UNITS[unit].family]


def spelt(text: str, like: str | None) -> str | None:
    """The unit that some text spells, if it is of the same family as `like`."""
    return _SPELT.get((UNITS[like].family, "in" if text in ('"', "″") else squash(text))) if like else None


def is_unit(text: str) -> bool:
    return any(spelt(text, unit) for unit in UNITS)


def convert(values: Any, given: str, wanted: str) -> Any:
    start, end = UNITS[given], UNITS[wanted]
    return values if given == wanted else (values - start.zero) * (start.size / end.size) + end.zero


def multiple(header: str) -> float:
    """1,000 for a header such as 'Return (thousands)' or 'Eggs x 1000'."""
    return next((size for pattern, size in _MULTIPLES.items() if re.search(pattern, header, re.IGNORECASE)), 1)


def label(unit: str | None) -> str:
    return {"in": "inches", "c": "°C", "f": "°F", "j_per_g": "J/g"}.get(unit or "", (unit or "").replace("_", " "))
