import numpy as np
from structures import FREQUENCY
from swept_structures import long_yagi

import validation


def test_a_beamwidths_bar_spans_the_jump_where_a_shoulder_touches_half_power():
    structure = long_yagi(np.random.default_rng(17))[0]
    frequencies = FREQUENCY * np.linspace(1.070, 1.074, 17)
    results = validation.solve(structure, frequencies, gap_sensitivity=False)
    width, bar = results.beamwidth_elevation.values, results.beamwidth_elevation_uncertainty.values
    (before,) = np.flatnonzero(np.diff(width) > 30)
    assert bar[before + 1] > width[before + 1] - width[before]
    assert max(bar[0], bar[-1]) < 0.2
