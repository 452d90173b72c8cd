"""Everything that `mom` says of one antenna, each number with its uncertainty."""

import numpy as np

import mom
from mom.inner import FORCED_TOLERANCE, MAX_ORDER, Floats
from validation.results.records import Record, Values, variable
from validation.uniform.antenna import GROUND_TOLERANCE, Antenna, gauss_error
from validation.uniform.ladder import Ladder, Measured

MOST_SIDES_KEPT = 64
# What the near corrections leave, relative to the reactance before its terms cancel.
_REACTANCE_FLOOR = 1e-7
# A polygon's inductance has logarithms in its error, and a repeated power removes one.
_POLYGON_POWERS = (2, 2, 4)
# A ridge of the pattern that is level to this is not followed to its highest point.
_PEAK_SEARCH = 1e-6

Directions = tuple[Floats, Floats]


class Quantities(Record):
    """What one method finds."""

    resistance: float = variable("resistance: of radiation, and of any soil's loss", "ohm")
    resistance_uncertainty: float = variable("bound on the resistance's error", "ohm")
    reactance: float = variable("reactance", "ohm")
    reactance_uncertainty: float = variable("bound on the reactance's error", "ohm")
    added_resistance: float = variable("resistance that the ground adds", "ohm")
    added_resistance_uncertainty: float = variable("bound on the added resistance's error", "ohm")
    added_reactance: float = variable("reactance that the ground adds", "ohm")
    added_reactance_uncertainty: float = variable("bound on the added reactance's error", "ohm")
    efficiency: float = variable("share of the power that reaches the sky")
    efficiency_uncertainty: float = variable("bound on the efficiency's error")
    directivity: float = variable("peak directivity")
    directivity_uncertainty: float = variable("bound on the peak directivity's error")
    pattern: Values = variable("directivity", on="cut angle")
    pattern_uncertainty: float = variable("bound on the pattern's error")
    side_resistance: Values = variable("resistance between sides", "ohm", "side source_side")
    side_resistance_uncertainty: float = variable("bound on each side resistance's error", "ohm")


def quantities(by_name: dict[str, Measured]) -> Quantities:
    bars = {f"{name}_uncertainty": number.uncertainty for name, number in by_name.items()}
    return Quantities(**{name: number.value for name, number in by_name.items()}, **bars)


def has_side_matrix(antenna: Antenna) -> bool:
    return not antenna.shape.curved and len(antenna.path.sides) <= MOST_SIDES_KEPT


def exact_order(antenna: Antenna, segments: int) -> int:
    """The fewest Gauss points that leave only rounding on these segments, or the most there are."""
    phase = 2 * np.pi * antenna.solve(segments, 1).segments.length.max()
    return next((q for q in range(3, MAX_ORDER) if gauss_error(q, phase) < 1e-17), MAX_ORDER)


def refined(ladder: Ladder, directions: Directions) -> dict[str, Measured]:
    """The limits of the ladder."""
    antenna = ladder.antenna
    resistance = ladder.resistance
    scout = next((level for level in ladder.levels if len(level.segments) > 100), ladder.levels[-1])
    theta, phi = map(np.append, directions, scout.far_field.peak_direction)
    intensity = ladder.limit(lambda level: level.far_field.intensity(theta, phi))
    radiated = _to_the_sky(ladder) if antenna.site else resistance
    directivity = 8 * np.pi * intensity.value / radiated.value
    relative = FORCED_TOLERANCE + radiated.uncertainty / radiated.value
    spread = 8 * np.pi * intensity.uncertainty / radiated.value + directivity[-1] * relative
    # A polygon's peak lies a little off its circle's, which costs the square of its area's error.
    off_peak = _PEAK_SEARCH + antenna.shape.curved * (np.pi / len(scout.segments)) ** 4
    by_name = {
        "resistance": resistance,
        "reactance": _reactance(ladder),
        "pattern": Measured(directivity[:-1].reshape(directions[0].shape), spread[:-1].max()),
        "directivity": Measured(directivity[-1], spread[-1] + off_peak * directivity[-1]),
    }
    if has_side_matrix(antenna):
        value, uncertainty = ladder.limit(lambda level: level.side_matrix.real)
        floor = ladder.floor(np.abs(value).max()) + antenna.charge_floor
        by_name["side_resistance"] = Measured(value, uncertainty.max() + floor)
    if antenna.site:
        added = ladder.added
        efficiency = radiated.value / resistance.value
        doubt = abs(efficiency) * (relative + resistance.uncertainty / abs(resistance.value))
        by_name |= {
            "added_resistance": Measured(added.value.real, added.uncertainty),
            "added_reactance": Measured(added.value.imag, added.uncertainty),
            "efficiency": Measured(efficiency, doubt),
        }
    return by_name


def _to_the_sky(ladder: Ladder) -> Measured:
    """The part of the resistance that the sky takes."""
    value, uncertainty = ladder.limit(lambda level: 2 * level.far_field.power)
    return Measured(float(value), float(uncertainty + GROUND_TOLERANCE * value))


def as_given(
    solution: mom.ForcedSolution, limits: dict[str, Measured], directions: Directions
) -> dict[str, Measured]:
    """One mesh's own numbers. Each is as uncertain as it is far from the solver's limit."""
    values = {
        "resistance": solution.resistance,
        "reactance": solution.reactance,
        "pattern": solution.far_field.directivity(*directions),
        "directivity": solution.far_field.peak_directivity,
    }
    if "side_resistance" in limits:
        values["side_resistance"] = solution.side_matrix.real
    if "efficiency" in limits:
        values |= {
            "added_resistance": solution.added_impedance.real,
            "added_reactance": solution.added_impedance.imag,
            "efficiency": 2 * solution.far_field.power / solution.resistance,
        }
    # The per cent keeps the bar from being exactly the error, which its own rounding could break.
    return {
        name: Measured(values[name], 1.01 * np.abs(values[name] - limit).max() + uncertainty)
        for name, (limit, uncertainty) in limits.items()
    }


def _reactance(ladder: Ladder) -> Measured:
    antenna = ladder.antenna
    if antenna.shape.curved:
        value, uncertainty = ladder.limit(lambda level: level.reactance, _POLYGON_POWERS)
        # The corners of a thick wire add a term in the first power, which no step removes.
        step = abs(ladder.levels[-1].reactance - value)
        uncertainty = max(2 * uncertainty, step)
    else:
        coarse, value = (level.reactance for level in ladder.levels[-2:])
        uncertainty = abs(value - coarse)
    if antenna.site:
        uncertainty += ladder.added.uncertainty
    scale = max(abs(value), antenna.eta * antenna.size)
    return Measured(float(value), float(uncertainty) + _REACTANCE_FLOOR * scale)
