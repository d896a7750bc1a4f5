"""Units as headings spell them, and their size in N, mm and MPa.

A table serves better than a units library here: headings are written in any letter case, "lb"
and "kg" mean forces, and strain must be told from other pure numbers.
"""

import re
import unicodedata
from typing import NamedTuple

from scipy import constants

from .vocabulary import Quantity, quantity_named

_INCH = 25.4
_PSI = constants.psi / 1e6

_SPELLINGS: dict[Quantity, dict[str, float]] = {
    "displacement": {
        "mm millimeter millimeters millimetre millimetres мм": 1.0,
        "cm": 10.0,
        "m meter meters metre metres": 1e3,
        "μm um micron microns мкм": 1e-3,
        "in inch inches": _INCH,
        "mil mils": _INCH / 1e3,
        "ft": 12 * _INCH,
    },
    "strain": {
        "fraction 1 - mm/mm in/in m/m ratio unitless dimensionless": 1.0,
        "% percent pct %strain": 1e-2,
        "‰ mm/m millistrain": 1e-3,
        "μ με μe ue uε μst ust μstrain ustrain microstrain μm/m um/m μin/in uin/in "
        "10-6 x10-6 ×10-6 1e-6": 1e-6,
    },
    "force": {
        "n newton newtons н": 1.0,
        "dan": 10.0,
        "kn kilonewton kilonewtons кн": 1e3,
        "lbf lb lbs": constants.lbf,
        "kip kips klbf": 1e3 * constants.lbf,
        "kgf kg kp кгс": constants.g,
        "tf": 1e3 * constants.g,
    },
    "stress": {
        "mpa n/mm2 nmm-2 mn/m2 мпа": 1.0,
        "pa n/m2": 1e-6,
        "kpa kn/m2": 1e-3,
        "gpa kn/mm2": 1e3,
        "kn/cm2": 10.0,
        "psi lbf/in2 lb/in2": _PSI,
        "ksi kip/in2 kips/in2": 1e3 * _PSI,
        "kgf/mm2 kg/mm2": constants.g,
        "kgf/cm2 kg/cm2": constants.g / 100,
    },
    "other": {
        "s sec secs seconds ms msec min h hz °c °f degc v mv mv/v mm/s mm/min in/min 1/s %/s "
        "mm/mm/s n/s kn/s mpa/s mm2 in2 j deg rad cycles segments 秒": 1.0,
    },
}
BASE_UNITS = {"displacement": "mm", "strain": "a fraction", "force": "N", "stress": "MPa"}
EXAMPLES = {
    "displacement": "mm, m, um, in",
    "strain": "fraction, %, microstrain",
    "force": "N, kN, MN, lbf, kip, kgf",
    "stress": "MPa, GPa, Pa, ksi, psi",
}
AXIS_OF = {"displacement": "x", "strain": "x", "force": "y", "stress": "y"}


class Unit(NamedTuple):
    name: str
    quantity: Quantity
    factor: float


_KNOWN = {
    spelling: (quantity, factor)
    for quantity, sizes in _SPELLINGS.items()
    for spellings, factor in sizes.items()
    for spelling in spellings.split()
}
_TOLD_BY_CASE = {"MN": 1e6, "mN": 1e-3}


def parse_unit(text: str) -> Unit | None:
    """The unit that all of `text` spells, with or without brackets."""
    name = unicodedata.normalize("NFKC", text).strip("()[]{}<> ").replace("−", "-")
    if name in _TOLD_BY_CASE:
        return Unit(name, "force", _TOLD_BY_CASE[name])
    known = _KNOWN.get(re.sub(r"[\s^*·]|\.$", "", name).casefold())
    return Unit(name, *known) if known else None


def split_heading(heading: str) -> tuple[str, Unit | None]:
    """A heading's name and unit.

    >>> split_heading("Kraft in kN")
    ('Kraft', Unit(name='kN', quantity='force', factor=1000.0))
    """
    if re.search(r"[x×*] ?10|10\^|1000", heading, re.IGNORECASE) and "-6" not in heading:
        return heading, None  # A multiplier: the unit alone would be wrong.
    for bracket in reversed(list(re.finditer(r"[(\[{<][^()\[\]{}<>]*[)\]}>]", heading))):
        unit = parse_unit(bracket[0])
        if unit and unit.name != "1":  # "Strain (1)" may be the first of several gauges.
            return (heading[: bracket.start()] + heading[bracket.end() :]).strip(" _"), unit
    for gap in re.finditer(r"[\s_/,:]+|(?=%)|(?<=[\u3040-\u9fff])(?=[A-Za-zμ])", heading):
        name, suffix = heading[: gap.start()], heading[gap.end() :]
        unit = parse_unit(suffix.replace("_per_", "/").replace("_", "/"))
        if name and unit and _fits_as_suffix(name, unit, gap[0]):
            return re.sub(r" (in|en)$", "", name, flags=re.IGNORECASE), unit
    return heading, None


def _fits_as_suffix(name: str, unit: Unit, gap: str) -> bool:
    """Without brackets, a last word may be a label: "Gauge N", "Strain 1", "F_m"."""
    if unit.name in ("1", "-") or ("/" in gap and parse_unit(name.split()[-1])):
        return False
    if re.search(r"[\s/](0[.,]0*1|10+)$", name):
        return False  # A dial gauge's column may count in steps of "0.01 mm".
    named = quantity_named(name)
    if named is None:
        return len(unit.name) > 1 or not unit.name.isascii() or unit.name == "%" or gap != "_"
    if named == "strain" and unit.name.lower() in ("m", "in"):
        return False
    return AXIS_OF.get(named) == AXIS_OF.get(unit.quantity)
