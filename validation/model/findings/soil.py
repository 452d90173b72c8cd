"""Where a lossy ground is not solved as the soil that it is."""

from collections.abc import Iterator

import numpy as np

import mom
from validation.model.layout import Layout
from validation.model.origin import Note, the_other
from validation.model.sleeves import stand_ins
from validation.model.wiring import Wiring
from validation.results.vocabulary import MININEC, Finding

_LOWEST = 0.2  # wavelengths
_LEVEL = 0.5**0.5  # the sine of the steepest slope that counts as level
# Less level wire than both of these is a feed's jog or a small hat. Earthed ends that are nearer
# than the first share one ground system, as a tower's legs do.
_SHORT = 0.05  # wavelengths
_SMALL_SHARE = 0.1  # of all the wire


def contact(wiring: Wiring) -> Iterator[Note]:
    """One finding, if a wire ends on soil and so is given an ideal ground system."""
    if wiring.ground.method == wiring.model.ground.method:
        return
    first = np.flatnonzero(Layout(wiring.model).touching.any(axis=1))[0]
    text = (
        "Its impedance depends on a ground system that the model does not describe. The values "
        "are for one with no loss (MININEC's ground): add your own system's loss as a load. To "
        "have a real one solved, draw it: continue the wire down into the soil as a rod, or join "
        "buried radials to it, as in examples/buried-radials.nec."
    )
    if not wiring.ground.screen:
        text += " NEC's own number for such a wire depends on its segments, and does not converge."
    yield Note(wiring.model.geometry.origin(first), Finding.ENDS_ON_SOIL, text)


def earthed_apart(wiring: Wiring, frequency: float) -> Iterator[Note]:
    """One finding, if a current returns through the soil from one earthed end to a far one."""
    layout = wiring.layout
    ground = wiring.ground
    if ground.method != MININEC or not ground.joined:
        return
    geometry = layout.model.geometry
    earthed = np.flatnonzero(layout.touching.any(axis=1))
    feet = geometry.ends[layout.touching]
    apart = np.linalg.norm(feet[:, None] - feet, axis=2)
    apart *= layout.parts[earthed, None] == layout.parts[earthed]
    if apart.max(initial=0) < _SHORT * mom.SPEED_OF_LIGHT / frequency:
        return
    early, late = sorted(map(geometry.origin, earthed[list(divmod(apart.argmax(), len(feet)))]))
    exact = ""
    if not wiring.model.ground.half_space:
        exact = ", and give --ground {:g},{:g}".format(*ground.soil)
    text = (
        f"This wire is earthed {apart.max():.3g} m from where {the_other(late, early)} is, so "
        "their current returns through the soil. MININEC's ground, or an ideal ground system, "
        "cannot describe that: it has a perfect conductor there. Draw the rods: add a wire from "
        f"each earthed end at z = 0 down to its rod's depth, such as z = -1.5 m{exact}."
    )
    yield Note(late, Finding.EARTHED_APART, text)


def buried_feeds(layout: Layout) -> Iterator[Note]:
    """Sources on bare wire just below the surface, which were likely meant to be just above."""
    model = layout.model
    surface = layout.surface
    in_the_air = ((model.geometry.ends[:, :, 2] > 0) & ~surface.on).any(axis=1)
    at_the_top = np.isin(layout.nodes, layout.nodes[in_the_air]).any(axis=1) & surface.buried
    for load in stand_ins(model):
        at_the_top[load.segments] = False
    for source in model.sources:
        if at_the_top[list(source.segments)].any():
            text = (
                "This source's gap is wholly or partly in the soil, which conducts across it, so "
                "the impedance depends on its width. For a feed at the base, put it on a segment "
                "that is above z = 0."
            )
            yield Note(source.origin, Finding.FEED_IN_SOIL, text)


def screen_is_left_out(wiring: Wiring) -> bool:
    """Whether a screen acts on NEC-2's currents in a way that ours lack.

    Its centre is a perfect conductor to NEC-2, and that is all that a mast on it sees.
    """
    geometry = wiring.model.geometry
    on_the_axis = (np.hypot(*geometry.ends[:, :, :2].T) <= geometry.radius).all()
    return bool(wiring.ground.screen) and not (on_the_axis and wiring.ground.method == MININEC)


def low_wires(layout: Layout, frequency: float) -> Iterator[Note]:
    """One finding, at the lowest level wire, if much of that is too low for MININEC's ground."""
    model = layout.model
    wavelength = mom.SPEED_OF_LIGHT / frequency
    if model.ground.method != MININEC:
        return
    segments = model.geometry.segments
    heights = model.geometry.ends[:, :, 2].mean(axis=1)
    low = (np.abs(segments.direction[:, 2]) < _LEVEL) & (heights < _LOWEST * wavelength)
    if segments.length[low].sum() < min(_SHORT * wavelength, _SMALL_SHARE * segments.length.sum()):
        return
    lowest = np.flatnonzero(low)[heights[low].argmin()]
    advice = "--ground {:g},{:g} solves the soil exactly".format(*model.ground.soil)
    if layout.touching.any():
        advice = f"With a rod or radials at each earthed end, {advice}"
    text = (
        f"This level wire is {heights[lowest] / wavelength:.2g} wavelengths up at "
        f"{frequency / 1e6:.6g} MHz. Below {_LOWEST}, that ground misses the soil's loss, so "
        f"impedance and gain can be far off. {advice}."
    )
    yield Note(model.geometry.origin(lowest), Finding.TOO_LOW, text)
