"""Where a lossy ground is not solved as the soil that it is."""

from collections.abc import Iterator

import numpy as np

import mom
from validation.model.layout import Layout
from validation.model.origin import Note
from validation.model.wiring import Wiring
from validation.results.vocabulary import MININEC, Finding

_LOWEST = 0.2  # wavelengths
_LEVEL = 0.5**0.5  # the sine of the steepest slope that counts as level
# So little level wire, in wavelengths and as a share of all, is a feed's jog or a small hat.
_SHORT, _SMALL_SHARE = 0.05, 0.1


def contact(wiring: Wiring) -> Iterator[Note]:
    if wiring.ground.method == wiring.model.ground.method:
        return
    first = np.flatnonzero(Layout(wiring.model).touching.any(axis=1))[0]
    text = (
        "Its impedance depends on a ground system that the model does not describe. The values "
        "are for one with no loss (MININEC's ground): add your own system's loss as a load."
    )
    if not wiring.ground.screen:
        text += " NEC's own number for such a wire depends on its segments, and does not converge."
    yield Note(wiring.model.geometry.origin(first), Finding.ENDS_ON_SOIL, text)


def screen_is_left_out(wiring: Wiring) -> bool:
    """Whether a screen acts on NEC-2's currents in a way that ours lack.

    Its centre is a perfect conductor to NEC-2, and that is all that a mast on it sees.
    """
    geometry = wiring.model.geometry
    on_the_axis = (np.hypot(*geometry.ends[:, :, :2].T) <= geometry.radius).all()
    return bool(wiring.ground.screen) and not (on_the_axis and wiring.ground.method == MININEC)


def low_wires(layout: Layout, frequency: float) -> Iterator[Note]:
    """One finding, at the lowest of them."""
    model, wavelength = layout.model, mom.SPEED_OF_LIGHT / frequency
    if model.ground.method != MININEC:
        return
    segments, heights = model.geometry.segments, model.geometry.ends[:, :, 2].mean(axis=1)
    low = (np.abs(segments.direction[:, 2]) < _LEVEL) & (heights < _LOWEST * wavelength)
    if segments.length[low].sum() < min(_SHORT * wavelength, _SMALL_SHARE * segments.length.sum()):
        return
    lowest = np.flatnonzero(low)[heights[low].argmin()]
    exact = "--ground {:g},{:g} solves the soil exactly".format(*model.ground.soil)
    advice = "With no wire ending on it, " * bool(layout.touching.any()) + exact
    text = (
        f"This level wire is {heights[lowest] / wavelength:.2g} wavelengths up. Below {_LOWEST}, "
        f"that ground misses the soil's loss, so impedance and gain can be far off. {advice}."
    )
    yield Note(model.geometry.origin(lowest), Finding.TOO_LOW, text)
