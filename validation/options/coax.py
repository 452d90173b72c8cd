"""A length of coax, as people describe it: `20m`, `66ft,RG-58`, `20m,75ohm,0.8,2dB/100m@10MHz`."""

import math
import re
from typing import Any, NamedTuple

from validation import units
from validation.errors import InputError

_HUNDRED_FEET = 30.48  # metres
_MOST_METRES = 10_000


class Coax(NamedTuple):
    """A length of cable.

    Its matched loss at F megahertz is `skin` sqrt(F) + `dielectric` F, in dB a metre.
    """

    length: float  # metres
    impedance: float
    velocity_factor: float
    skin: float
    dielectric: float

    def loss(self, frequency: float) -> float:
        """Of the whole length when it is matched, in dB, at so many hertz."""
        megahertz = frequency / 1e6
        return self.length * (self.skin * math.sqrt(megahertz) + self.dielectric * megahertz)


# Typical of the makers' tables, which differ by some tens of per cent: ohms, the velocity factor,
# and the two terms of the loss in dB for 100 feet.
CABLES = {
    "RG-58": (50.0, 0.66, 0.40, 0.008),
    "RG-8X": (50.0, 0.80, 0.27, 0.0055),
    "RG-213": (50.0, 0.66, 0.18, 0.003),
    "LMR-400": (50.0, 0.85, 0.122, 0.0003),
}
_USUAL = "RG-213"
_LOSS = re.compile(r"(.*?db)\s*(?:/(.+?))?\s*@(.+)", re.I)
_FORMS = (
    f"a length such as 20m; then, with commas between, one of {', '.join(CABLES)}; or ohms, a "
    "velocity factor and a loss, as in 20m,75ohm,0.8,2dB/100m@10MHz"
)


def coax(option: str, given: Any) -> Coax:
    """The cable that an option's value describes.

    What is not given is that of the cable named, or else of RG-213. A bare length is metres.
    """
    first, *rest = (
        (item.strip() for item in given.split(",")) if isinstance(given, str) else [given]
    )
    length = units.positive(f"{option}: the length", first, {"": 1.0} | units.METRES)
    if length > _MOST_METRES:
        raise InputError(f"{option} may be up to {_MOST_METRES:,} m long, not {first}")
    names = {_plain(name): name for name in CABLES}
    named = [names[_plain(item)] for item in rest if _plain(item) in names]
    ohms, velocity, skin, dielectric = CABLES[named[0] if named else _USUAL]
    cable = Coax(length, ohms, velocity, skin / _HUNDRED_FEET, dielectric / _HUNDRED_FEET)
    changes = [_change(option, item, length) for item in rest if _plain(item) not in names]
    merged = {name: value for change in changes for name, value in change.items()}
    if len(named) > 1 or len(merged) < sum(map(len, changes)):
        raise InputError(f"{option} {given!r} says one thing twice; it takes {_FORMS}")
    return cable._replace(**merged)


def _plain(name: str) -> str:
    return re.sub(r"[-\s]|/?u$", "", name.lower())


def _change(option: str, item: str, length: float) -> dict[str, float]:
    """The fields of `Coax` that one item gives."""
    if match := _LOSS.fullmatch(item):
        loss = units.finite(f"{option}: the loss", match[1], {"dB": 1.0})
        if loss < 0:
            raise InputError(f"{option}: the loss must not be negative, as in {item}")
        if match[2]:
            per = match[2] if match[2][0].isdigit() else f"1{match[2]}"
            length = units.positive(f"{option}: the loss's length", per, units.METRES)
        hertz = units.stated_hertz(f"{option}: the loss's frequency", match[3])
        return {"skin": loss / length / math.sqrt(hertz / 1e6), "dielectric": 0.0}
    unit = units.unit_of(item).lower()
    if unit == "ohm":
        return {"impedance": units.ohms(option, item)}
    if item and not unit and 0.1 <= (velocity := units.finite(option, item)) <= 1:
        return {"velocity_factor": velocity}
    raise InputError(f"{option} cannot use {item!r}: it takes {_FORMS}")
