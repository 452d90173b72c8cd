"""Turn signed estimates of an error's parts into a bar."""

import numpy as np

from mom import calibration
from mom.arrays import Floats


def of_sites(net: np.ndarray, gross: Floats) -> Floats:
    """A bar from the signed sum of the estimates at all sites, and the sum of their sizes."""
    return calibration.NET * np.abs(net) + calibration.EACH_SITE * gross


def of_groups(net: Floats, gross: Floats) -> Floats:
    """A bar from groups of sites: the size of their sum, and the sum of their sizes."""
    return calibration.NET_OF_GROUPS * net + calibration.EACH_GROUP * gross


def of_real(changes: Floats, whole: Floats) -> Floats:
    """A real number's bar, from each group's change of it along a last axis.

    `whole` is the sum of the sizes of the groups' complex changes. A share of it is added, since no
    estimate is sure of their phase.
    """
    gross = np.abs(changes).sum(axis=-1)
    return of_groups(np.abs(changes.sum(axis=-1)), gross) + calibration.ASKEW * whole
