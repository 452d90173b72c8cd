"""A symbol of a user's deck, and what a user changes of it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from validation.errors import InputError
from validation.model.origin import Origin
from validation.options.symbols import Amount, Measure

# A value with a unit that is so many times smaller than the deck's own shows that the deck counts
# in another unit, as in `len/1000` or `C*1e-12`.
_OTHER_UNIT = 300


@dataclass(frozen=True)
class Changes:
    """The `values` that a user sets for symbols, and the `errors` that are added to them.

    Both are by the symbol's name in lower case, and in the deck's units.
    """

    values: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)


class Symbol(NamedTuple):
    """A symbol that an SY card defines, with its value in the deck's own unit.

    `factor` is the unit that follows it, as in `h*ft`, and `scale` that of its wires' GS cards.
    Either is NaN where the deck's uses of it differ.
    """

    name: str
    origin: Origin
    value: float
    is_used: bool
    factor: float
    scale: float

    def in_own_unit(self, amount: Amount) -> float:
        """An amount, as the deck counts this symbol. A percentage is of its value."""
        if amount.measure == Measure.BARE:
            return amount.value
        if amount.measure == Measure.SHARE:
            return amount.value * abs(self.value)
        unit = self.factor * (self.scale if amount.measure == Measure.LENGTH else 1.0)
        if not 0 < unit < math.inf:
            raise InputError(
                f"the deck uses {self.name} with several units or scales, so give it a bare number"
            )
        return float(f"{amount.value / unit:.15g}")

    def value_for(self, amount: Amount) -> float:
        """As `in_own_unit`, for a new value. One that suggests a mistaken unit is refused."""
        value = self.in_own_unit(amount)
        if amount.measure != Measure.BARE and 0 < _OTHER_UNIT * abs(value) < abs(self.value):
            raise InputError(
                f"{self.origin} has {self.name} = {self.value:.6g}, and the value given is "
                f"{value:.6g} {amount.measure}. If the deck counts it in another unit, give a bare "
                "number in that unit; a bare number is always taken as it is"
            )
        return value
