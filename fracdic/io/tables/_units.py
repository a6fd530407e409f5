"""Units as exports spell them, each with its size in N, mm or s."""

import unicodedata

FORCE = {
    "n": 1.0,
    "newton": 1.0,
    "newtons": 1.0,
    "kilonewtons": 1e3,
    "kn": 1e3,
    "dan": 10.0,
    "cn": 0.01,
    "lbf": 4.4482216,
    "lb": 4.4482216,
    "lbs": 4.4482216,
}
FORCE |= {"kip": 4448.2216, "kips": 4448.2216, "kgf": 9.80665, "kp": 9.80665, "gf": 0.00980665, "н": 1.0, "кн": 1e3}
LENGTH = {"mm": 1.0, "μm": 1e-3, "um": 1e-3, "micron": 1e-3, "cm": 10.0, "m": 1e3, "in": 25.4, "inch": 25.4, "мм": 1.0}
LENGTH |= {"millimeters": 1.0, "millimetres": 1.0, "inches": 25.4}
TIME = {"s": 1.0, "sec": 1.0, "secs": 1.0, "sek": 1.0, "seg": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "с": 1.0}
TIME |= {"min": 60.0, "h": 3600.0}
VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3}
PIXELS = ("px", "pix", "pixel", "pixels")
_OTHER = ("%", "mpa", "gpa", "n/mm2", "mm/mm", "psi", "ksi", "°c", "nm", "mm/min", "mm2", *VOLTS, *PIXELS)


def normal(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).strip().casefold()


def size_of(unit: str, table: dict[str, float]) -> float | None:
    """None if the unit is not one of the table's."""
    if table is FORCE and unit.strip() in ("mN", "MN"):  # the one pair that case tells apart
        return 1e-3 if unit.strip() == "mN" else 1e6
    return table.get(normal(unit))


def is_unit(text: str) -> bool:
    return normal(text) in _OTHER or any(size_of(text, table) for table in (FORCE, LENGTH, TIME))
