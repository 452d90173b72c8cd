"""What is legal, and true to the antenna, but beyond NEC-2."""

from collections.abc import Iterator

import numpy as np

import mom
from mom.inner import Floats
from validation.model.antenna import Metal, Model
from validation.model.layout import Layout
from validation.model.origin import Note, the_other
from validation.model.overlaps import SAME_RADIUS
from validation.model.surface import below, refractive_index
from validation.results.vocabulary import Finding

# The NEC-2 manual's guidelines: segment lengths in wavelengths, and in radii.
_LONGEST, _SHORTEST = 0.1, 0.001
_SLENDER, _SLENDER_EXTENDED = 8, 2
_DEEP_SKIN = 0.2  # of the radius, where a flat surface has a tenth too little resistance
_MAGNETIC = 1.02  # a permeability that adds a hundredth to the loss


def radius_steps(layout: Layout) -> Iterator[Note]:
    """Joints at which the radius changes, the greatest step first."""
    geometry = layout.model.geometry
    # Pairs of segments that share a node: enough of them to link all those at each.
    ends = np.argsort(layout.nodes.ravel(), kind="stable")
    shared = np.flatnonzero(np.diff(layout.nodes.ravel()[ends]) == 0)
    one, other = ends[shared] // 2, ends[shared + 1] // 2
    ratio = np.exp(np.abs(np.log(geometry.radius[one] / geometry.radius[other])))
    for n in np.argsort(-ratio, kind="stable")[: np.count_nonzero(ratio > SAME_RADIUS)]:
        late, early = geometry.origin(other[n]), geometry.origin(one[n])
        text = (
            f"The radius changes by a factor of {ratio[n]:.3g} at a joint with "
            f"{the_other(late, early)}. For NEC-2, use one equivalent radius."
        )
        yield Note(late, Finding.RADIUS_STEP, text)


def guidelines(model: Model, lowest: float, highest: float) -> Iterator[Note]:
    """Each wire's worst segment that is too long, short or thick for NEC, in a band in hertz."""
    geometry = model.geometry
    length = geometry.segments.length
    slender = _SLENDER_EXTENDED if model.extended_kernel else _SLENDER
    buried = below(geometry) & model.ground.half_space
    code = "NEC" if buried.any() else "NEC-2"

    def wavelengths(frequency: float) -> Floats:
        return length * refractive_index(model, frequency) * frequency / mom.SPEED_OF_LIGHT

    rules = (
        (Finding.LONG_SEGMENTS, wavelengths(highest), -1, _LONGEST, "wavelengths"),
        (Finding.SHORT_SEGMENTS, wavelengths(lowest), 1, _SHORTEST, "wavelengths"),
        (Finding.THICK_SEGMENTS, length / geometry.radius, 1, slender, "radii"),
    )
    for kind, measure, sign, limit, unit in rules:
        broken = np.flatnonzero(sign * measure < sign * limit * (1 - sign * 1e-3))
        broken = broken[np.argsort(sign * measure[broken], kind="stable")]
        most, change = ("at least", "fewer") if sign > 0 else ("at most", "more")
        for n in broken[np.sort(np.unique(geometry.number[broken], return_index=True)[1])]:
            where = " in the soil" if buried[n] and unit == "wavelengths" else ""
            if unit == "wavelengths" and lowest < highest:
                where += f" at {(lowest if sign > 0 else highest) / 1e6:.6g} MHz"
            text = (
                f"Segments are {measure[n]:.3g} {unit} long{where}; {code} wants {most} {limit:g}. "
                f"Use {change} segments."
            )
            yield Note(geometry.origin(n), kind, text)


def metals(model: Model, lowest: float) -> Iterator[Note]:
    """Metals whose loss NEC-2 misjudges: magnetic, or with a deep skin at `lowest` hertz."""
    vacuum = mom.WAVE_IMPEDANCE / mom.SPEED_OF_LIGHT
    instead = "For NEC-2, give the wire's impedance as a load per metre instead."
    for load in model.loads:
        if not isinstance(load, Metal):
            continue
        if load.permeability > _MAGNETIC:
            text = (
                f"NEC-2 ignores this metal's permeability of {load.permeability:g}, and finds too "
                "little loss. For NEC-2, write a conductivity of "
                f"{load.conductivity / load.permeability:.3g} S/m and no permeability."
            )
            yield Note(load.origin, Finding.MAGNETIC_WIRE, text)
        depth = (np.pi * lowest * vacuum * load.permeability * load.conductivity) ** -0.5
        share = depth / model.geometry.radius[load.segments].min()
        if share > _DEEP_SKIN:
            at = f"at {lowest / 1e6:.6g} MHz"
            text = f"The skin depth is {share:.3g} of the radius {at}. {instead}"
            yield Note(load.origin, Finding.DEEP_SKIN, text)
