"""The checks on a driven run: that each of its goals converged, and that its power balances."""

import numpy as np
import xarray as xr

import mom
from mom.inner import Floats
from validation.results.check_names import Convergence, Requirement
from validation.results.goals import GOALS

# These are judged by their goal's bar over its tolerance.
_BY_GOAL = (
    Convergence.PORT_MATRIX,
    Convergence.LOAD_CURRENT,
    Convergence.EFFICIENCY,
    Convergence.NEAR_FIELD,
    Convergence.CROSS_SECTION,
)
_LEAST_IMBALANCE = 1e-5  # what the far field's integral may leave, however tight the tolerance
_INTO_SOIL = 1e-6  # of the input: the most that a soil may seem to give back


def relative_bar(solution: mom.Solution) -> float:
    """The widest bar on an impedance or a resistance, relative to its value."""
    parts = solution.impedance, solution.resistance
    return max(float((part.bound / np.abs(part.value)).max()) for part in parts)


def checks_of(results: xr.Dataset, structure: mom.Structure, rtol: float) -> dict[str, Floats]:
    """Each check's residual and tolerance, as a row for each frequency."""
    with np.errstate(divide="ignore", invalid="ignore"):
        convergence = _of_feeds(results, rtol) if "level_unknowns" in results else {}
        return convergence | goal_checks(results, rtol) | _of_power(results, structure, rtol)


def goal_checks(results: xr.Dataset, rtol: float) -> dict[str, Floats]:
    """The checks of the goals other than the feeds' impedances and the peak gain.

    There are none if the mesh was not refined.
    """
    if "goal" not in results:
        return {}
    names = {GOALS[kind]: kind for kind in _BY_GOAL}
    if "direction_gain_theta" in results:
        names[GOALS[Convergence.PATTERN]] = Convergence.PATTERN
    ratios = zip(results.goal.values, results.goal_bar_over_tolerance.values.T, strict=True)
    return {names[goal]: _check(rtol * ratio, rtol) for goal, ratio in ratios if goal in names}


def _check(residual: Floats, tolerance: Floats | float) -> Floats:
    return np.column_stack(np.broadcast_arrays(residual, tolerance))


def _of_feeds(results: xr.Dataset, rtol: float) -> dict[str, Floats]:
    """That the impedances, the resistances and the peak gain have converged."""
    resistance = np.abs(results.resistance.values)
    of_impedance = results.uncertainty.values / np.hypot(resistance, results.reactance.values)
    of_resistance = results.resistance_uncertainty.values / resistance
    decibels = float(results.gain_tolerance_db)
    return {
        Convergence.IMPEDANCE: _check(of_impedance.max(axis=1), rtol),
        Convergence.RESISTANCE: _check(of_resistance.max(axis=1), rtol),
        Convergence.GAIN: _check(results.gain_uncertainty_db.values, decibels),
    }


def _of_power(results: xr.Dataset, structure: mom.Structure, rtol: float) -> dict[str, Floats]:
    """That the input is accounted for, and that a soil gives none of it back."""
    axes = structure.axes
    given = results.power_input.values
    into_soil = results.power_soil.values
    imbalance = np.abs(
        results.efficiency.values - (results.power_radiated.values + into_soil) / given
    )
    imbalance[np.isnan(given)] = 0.0  # no far field was computed there
    # Between wires that are not coaxial, the kernel holds to second order in their girth.
    wavenumber = 2 * np.pi * results.frequency.values / mom.SPEED_OF_LIGHT
    allowed = max(rtol, _LEAST_IMBALANCE) + (wavenumber * axes.radius.max()) ** 2
    if not isinstance(structure.ground, mom.Soil):
        return {Requirement.POWER_BALANCE: _check(imbalance, allowed)}
    if not structure.is_buried:  # the flux into the soil is then taken from a filament's field
        lowest = np.minimum(axes.start[:, 2], axes.end[:, 2])
        allowed += min(0.1, ((axes.radius / (2 * lowest)) ** 2).max())
    if structure.ground.has_terrain:  # which can send more to the sky than the soil would take
        return {Requirement.POWER_BALANCE: _check(imbalance, allowed)}
    given_back = (-np.nan_to_num(into_soil / np.abs(given))).clip(0)
    return {
        Requirement.POWER_BALANCE: _check(imbalance, allowed),
        Requirement.POWER_INTO_SOIL: _check(given_back, _INTO_SOIL),
    }
