"""What others have computed and measured for a mast on buried radials.

NEC-4's figures are from L. B. Cebik, "Ground-Plane Notes", tables 4-40-1, 4-40-4 and 4-160-4, each
on one mesh. NEC-5's is extrapolated, and second-hand from stevenmburns/antennaknobs. The
measurements are figures 36 and 37 of Brown, Lewis and Epstein, Proc. IRE 25(6), 1937, as read in
stevenmburns/momwire.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import mom
from validation.measured.vertical import Vertical
from validation.results.vocabulary import PublishedBy

_AVERAGE = mom.Soil(13, 0.005)
_COPPER = 5.8e7

FORTY_METRES = Vertical(
    frequency=7.15e6,
    soil=_AVERAGE,
    height=10.067,
    mast_radius=0.0125,
    gap=10.067 / 11,
    knee=0.953,
    tip=10.4823,
    depth=0.04193,
    radius=0.002,
)
_TOP_BAND = Vertical(
    frequency=1.85e6,
    soil=_AVERAGE,
    height=38.9076,
    mast_radius=0.04826,
    gap=38.9076 / 11,
    knee=3.68,
    tip=40.5125,
    depth=0.16205,
    radius=0.00773,
)
_THIN = Vertical(
    frequency=7.1e6,
    soil=_AVERAGE,
    height=10.556,
    mast_radius=5e-4,
    gap=0.05,
    tip=6.334,
    depth=0.15,
    radius=5e-4,
)
# The permittivity is the transcriber's guess. The gap and the hub are ours.
_OF_1937 = Vertical(
    frequency=3e6,
    soil=mom.Soil(15, 0.002),
    height=21.4,
    mast_radius=0.03175,
    gap=0.3,
    tip=41.15,
    depth=0.152,
    radius=0.00163,
    conductivity=_COPPER,
)


class Published(NamedTuple):
    """One antenna's impedance in ohms, or its resistance alone, and its peak gain in dBi or NaN."""

    series: str
    published_by: PublishedBy
    vertical: Vertical
    resistance: float
    reactance: float
    gain_db: float


def _series(
    name: str,
    source: PublishedBy,
    vertical: Vertical,
    ohms: dict[int, complex],
    gains_db: Sequence[float] = (),
) -> Iterator[Published]:
    """One antenna with several numbers of radials. `ohms` is by that number."""
    gains = gains_db or [np.nan] * len(ohms)
    for (count, impedance), gain in zip(ohms.items(), gains, strict=True):
        reactance = np.nan if source == PublishedBy.MEASURED else impedance.imag
        antenna = vertical._replace(radials=count)
        yield Published(name, source, antenna, impedance.real, reactance, gain)


PUBLISHED = (
    *_series(
        "7.15 MHz, average soil",
        PublishedBy.NEC4,
        FORTY_METRES,
        {
            4: 64.600 + 7.492j,
            8: 53.287 + 6.222j,
            16: 44.467 + 4.682j,
            32: 38.311 + 2.071j,
            64: 35.134 - 0.372j,
        },
        (-2.36, -1.41, -0.57, 0.00, 0.26),
    ),
    *_series(
        "7.15 MHz, poor soil",
        PublishedBy.NEC4,
        FORTY_METRES._replace(soil=mom.Soil(5, 0.001)),
        {
            4: 88.943 + 29.218j,
            8: 52.799 + 18.818j,
            16: 37.760 + 7.197j,
            32: 32.437 + 0.470j,
            64: 30.480 - 2.621j,
        },
    ),
    *_series(
        "1.85 MHz, average soil",
        PublishedBy.NEC4,
        _TOP_BAND,
        {
            4: 53.830 + 9.584j,
            8: 47.845 + 6.618j,
            16: 43.273 + 4.280j,
            32: 39.741 + 2.264j,
            64: 37.349 + 0.532j,
        },
        (-0.29, 0.24, 0.69, 1.03, 1.24),
    ),
    *_series("7.1 MHz, thin wire", PublishedBy.NEC5, _THIN, {4: 78.08 + 45.97j}),
    *_series(
        "3 MHz, long radials", PublishedBy.MEASURED, _OF_1937, {15: 34, 30: 30, 60: 26, 113: 24.3}
    ),
    *_series(
        "3 MHz, short radials",
        PublishedBy.MEASURED,
        _OF_1937._replace(tip=13.72),
        {15: 33, 30: 31, 60: 31, 113: 31},
    ),
)
