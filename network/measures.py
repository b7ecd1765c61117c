"""The measures that enter a blending formula, in the ways that people spell them."""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple
from unicodedata import normalize


class Scale(NamedTuple):
    """A measure's steps in one unit of a formula, and its reading at the formula's zero."""

    steps: float = 1.0
    zero: float = 0.0

    def absolute(self, reading: float) -> float:
        return (reading - self.zero) / self.steps

    def reading(self, absolute: float) -> float:
        return absolute * self.steps + self.zero


# Each table goes from a pattern, for what `_plain` leaves of a spelling, to its scale.
TEMPERATURES = {
    "c|celsius|centigrade": Scale(1.0, -273.15),
    "f|fahrenheit": Scale(1.8, -459.67),
    "k|kelvins?": Scale(),
    "ra?|rankine": Scale(1.8),
}
KINEMATIC = {
    "cst|cs|centistokes?|mm2/s(ec)?": Scale(),
    "st|stokes?|cm2/s": Scale(1e-2),
    "m2/s": Scale(1e-6),
}
_ATMOSPHERE = {
    "pa|pascals?": 101325.0,
    "hpa|mbar|millibars?": 1013.25,
    "kpa|kilopascals?": 101.325,
    "mpa": 0.101325,
    "bars?": 1.01325,
    "atm": 1.0,
    "psi|lbf?/in2": 14.695949,
    "kgf?/cm2": 1.033227,
    "mmhg|torr": 760.0,
    "inhg": 29.92126,
}
_TESTS = "rvp|reid|dvpe|tvp"
# A power of a pressure blends alike in any unit, so only the zero has to be put right.
PRESSURES = {
    f"({_TESTS})?({'|'.join(_ATMOSPHERE)})(a|abs|absolute)?({_TESTS})?|{_TESTS}": Scale(),
    **{f"({unit})(g|ga|gau?ge)": Scale(zero=-air) for unit, air in _ATMOSPHERE.items()},
}
API = {"api(gravity)?|gravityapi": Scale()}
# Likewise, only the ratios of densities count. All but API are in proportion to one another.
DENSITIES = {
    **API,
    "(kg|gm?|t|mt|tonnes?|lb[sm]?|pounds?)/(us|uk|imp)?"
    "([cd]?m3|cc|cum|[mk]?l|ltr?|lit(re|er)|gal(lon)?|ft3|cuft|bbl|barrel)(us|uk|imp)?": Scale(),
    "kgm3|gcm3|kgl1|gml1|ppg|pcf|sg|spgr|spgravity|specificgravity|rd|rel(ative)?density": Scale(),
}
MASSES = {"[km]?(t|mt|te|tonnes?|tons?)|(metric|short|long)ton(ne)?s?|kgs?|k?lbs?": Scale()}
# The temperature of a test, as in "cSt at 50 C", "kg/m3 (15C)" or "SG 60/60".
_CONDITIONS = re.compile(r"(@|\bat\b|[\s(,]\d\d).*")


@cache
def _plain(measure: str) -> str:
    text = normalize("NFKC", measure.replace("\N{MASCULINE ORDINAL INDICATOR}", "")).casefold()
    text = re.sub(r"\bper\b", "/", _CONDITIONS.sub("", text))
    return re.sub(r"deg(rees?)?|[^a-z0-9/]", "", text)


def scale_of(measure: str, scales: Mapping[str, Scale]) -> Scale | None:
    """None if the measure is not one of these."""
    plain = _plain(measure)
    return next((scale for pattern, scale in scales.items() if re.fullmatch(pattern, plain)), None)
