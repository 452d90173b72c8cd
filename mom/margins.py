"""Turn signed estimates of an error's parts into a bar."""

import numpy as np

from mom import calibration
from mom.arrays import Floats


def of_sites(net: np.ndarray, gross: Floats) -> Floats:
    """From the sum of the estimates at all sites, and the sum of their sizes."""
    return calibration.NET * np.abs(net) + calibration.EACH_SITE * gross


def of_groups(net: Floats, gross: Floats) -> Floats:
    """The same for groups of sites, from the size of their sum and the sum of their sizes."""
    return calibration.NET_OF_GROUPS * net + calibration.EACH_GROUP * gross


def of_real(changes: Floats, whole: Floats) -> Floats:
    """For a real number, from each group's change of it along a last axis.

    `whole` is the sum of the groups' complex changes, of whose phase no estimate is sure.
    """
    gross = np.abs(changes).sum(axis=-1)
    return of_groups(np.abs(changes.sum(axis=-1)), gross) + calibration.ASKEW * whole
