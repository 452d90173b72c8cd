"""PyNEC's patterns and near fields, for the currents that it solved last."""

from typing import Any

import numpy as np

from mom.inner import Floats
from validation.model.grids import ELECTRIC, MAGNETIC, PATTERN, Grid
from validation.model.ground import FREE, LOSSY
from validation.peer.listing import Solution
from validation.peer.ready.pynec.cards import Card
from validation.peer.ready.pynec.results import Results
from validation.peer.tables import GROUND_WAVE, NOTHING, Table

_LAST_THETA = 90.01  # degrees: over a ground NEC-2 skips the rest, and nec2++ leaves them unset
_CLIFF_MODES = 2, 3, 5, 6
_ONLY_AVERAGE = 2
# A pattern that misses no more than this share of the sky covers it, as in a listing.
_WHOLE_SKY = 0.0025
# Directions in the sky that lie in no plane of symmetry, so that they cannot all be nulls.
_OBLIQUE = Grid(PATTERN, (2, 2), (37.0, 23.0), (34.0, 104.0))


def efficiency(results: Results) -> float:
    """The radiated share of the input, or NaN if either power is not positive.

    PyNEC has no power budget, but its power gain over its directive gain is the efficiency.
    """
    power, directive = (
        _pattern(results, _OBLIQUE, directive=choice).get_gain_tot() for choice in (0, 1)
    )
    strongest = np.argmax(power)
    if not min(power[strongest], directive[strongest]) > NOTHING:
        return np.nan
    return float(10 ** ((power[strongest] - directive[strongest]) / 10))


def add_pattern(results: Results, card: Card, cliff: tuple[float, ...], solution: Solution) -> None:
    """Add an RP card's power gains to the solution. `cliff` has the numbers of the GD card."""
    mode, thetas, phis, options = card.integers
    if mode == 1:
        _add_ground_wave(results, card, solution)
        return
    grid = Grid(PATTERN, (max(thetas, 1), max(phis, 1)), card.reals[:2], card.reals[2:4])
    averaging = options % 10 if min(grid.counts) > 1 else 0
    beyond = mode > 1
    if beyond:
        results.context.gd_card(*cliff)
        solution.cliff = True
        solution.far_soil = (cliff[0], cliff[1]) if mode in _CLIFF_MODES and not cliff[2] else None
    pattern = _pattern(results, grid, mode, averaging=averaging)

    assert solution.ground is not None
    grounded = solution.ground.kind != FREE
    directions = grid.rows()
    printed = np.full(len(grid), averaging != _ONLY_AVERAGE)
    if grounded:
        printed &= directions[:, 0] <= _LAST_THETA
    decibels = np.column_stack([pattern.get_gain_vert(), pattern.get_gain_horiz()])[printed]
    gains = _ratios(decibels)
    solution.patterns += (Table(directions[printed], gains, beyond),)
    if np.isnan(solution.first_gain) and len(gains):
        total = gains[0].sum()
        solution.first_gain = float(10 * np.log10(total)) if total > 0 else np.inf
    if averaging:
        _add_average(pattern, solution, halves=1 + grounded)


def add_near(results: Results, card: Card, solution: Solution) -> None:
    """Add the near field of an NE or an NH card to the solution."""
    electric = card.name == "NE"
    context = results.context
    (context.ne_card if electric else context.nh_card)(*card.integers, *card.reals)
    near = results.new("near_field_pattern")
    points = np.column_stack([near.get_x(), near.get_y(), near.get_z()])
    field = np.column_stack([near.get_field_x(), near.get_field_y(), near.get_field_z()])
    size = np.hypot.reduce(np.abs(field), axis=1, keepdims=True)
    table = Table(points, np.where(np.isfinite(size), size, np.inf))
    solution.near.setdefault(ELECTRIC if electric else MAGNETIC, []).append(table)


def _add_ground_wave(results: Results, card: Card, solution: Solution) -> None:
    """Add the field of RP 1, whose theta is a height, and whose range is from the z axis."""
    heights, phis = (max(count, 1) for count in card.integers[1:3])
    grid = Grid(PATTERN, (heights, phis), card.reals[:2], card.reals[2:4])
    distance = card.reals[4]
    results.context.rp_card(1, *grid.counts, 0, 0, 0, 0, *grid.first, *grid.steps, distance, 0.0)
    wave = results.new("radiation_pattern")
    field = np.column_stack([wave.get_e_theta(), wave.get_e_phi(), wave.get_e_r()])
    size = np.hypot.reduce(np.abs(field), axis=1, keepdims=True)
    height, phi = grid.rows().T
    places = np.column_stack([np.full(len(grid), distance), phi, height])
    table = Table(places, np.where(np.isfinite(size), size, np.inf))
    solution.near.setdefault(GROUND_WAVE, []).append(table)


def _pattern(
    results: Results, grid: Grid, mode: int = 0, directive: int = 0, averaging: int = 0
) -> Any:
    """PyNEC's pattern on a grid: by theta and phi parts, not normalised, and at no stated range."""
    options = 1, 0, directive, averaging
    results.context.rp_card(mode, *grid.counts, *options, *grid.first, *grid.steps, 0.0, 0.0)
    return results.new("radiation_pattern")


def _ratios(decibels: Floats) -> Floats:
    """Power ratios from decibels: zero at NEC's floor, and infinite for what is no number."""
    with np.errstate(all="ignore"):
        gains = np.where(decibels < NOTHING, 0.0, 10 ** (decibels / 10))
    return np.where(np.isfinite(gains), gains, np.inf)


def _add_average(pattern: Any, solution: Solution, halves: int) -> None:
    """Add a pattern's average gain. `halves` is 2 over a ground, where the sky is half of space."""
    average = pattern.get_average_power_gain()
    share_of_space = pattern.get_average_power_solid_angle() / 4  # it is given in units of pi
    solution.pattern_powers += (average * share_of_space,)
    assert solution.ground is not None
    # Soil takes a share of the power that NEC does not compute.
    lossy = solution.cliff or solution.ground.kind == LOSSY
    if np.isclose(share_of_space * halves, 1, rtol=0, atol=_WHOLE_SKY) and not lossy:
        solution.average_gain = average / halves
