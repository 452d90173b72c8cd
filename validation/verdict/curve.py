"""The impedances that other widths of a gap would give: a curve in the plane of Z.

To first order, a feed's width is a capacitance across it. So between widths that were solved, the
curve is straight in the admittance.
"""

import numpy as np


def nearest_on(curve: np.ndarray, impedance: np.ndarray) -> np.ndarray:
    """The point of each curve that is nearest to each impedance, relative to its size.

    `curve` has impedances in order of width along its first axis. The rest is as `impedance`.
    """
    with np.errstate(all="ignore"):
        corners, target = 1 / curve, 1 / impedance
        steps = np.diff(corners, axis=0)
        along = np.nan_to_num(((target - corners[:-1]) / steps).real).clip(0, 1)
        feet = corners[:-1] + along * steps
        best = np.nan_to_num(np.abs(feet - target), nan=np.inf).argmin(axis=0)
        return 1 / np.take_along_axis(feet, best[None], axis=0)[0]
