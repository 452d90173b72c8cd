"""Refuse a number that no antenna has, by its name and place."""

from validation.model.origin import Origin, PlacedError

_LARGEST, _SMALLEST = 1e12, 1e-12


def finite(origin: Origin, name: str, *values: float) -> None:
    """Refuse only infinity and NaN, since a polynomial's coefficients may be of any size."""
    for value in values:
        if not abs(value) < float("inf"):
            raise PlacedError(origin, f"its {name} is {value:g}; the file may be damaged")


def within(origin: Origin, name: str, value: float, low: float, high: float = _LARGEST) -> float:
    if not low <= value <= high:
        raise PlacedError(origin, f"its {name} cannot be {value:g}")
    return value


def positive(origin: Origin, name: str, value: float) -> float:
    return within(origin, name, value, _SMALLEST)


def signed(origin: Origin, name: str, value: float) -> float:
    return within(origin, name, value, -_LARGEST)


def hertz(origin: Origin, name: str, megahertz: float) -> float:
    """A positive frequency in MHz, as hertz. 0 stands for none, and is kept."""
    return megahertz and float(f"{1e6 * positive(origin, name, megahertz):.14g}")
