"""A boom through a Yagi's elements, whose chief effect no model of thin wires has."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from mom.inner import Floats, approaches
from validation.model.layout import Layout
from validation.model.origin import Note
from validation.numbers import rough
from validation.results.vocabulary import Finding

_ACROSS = 0.2  # the most that the cosine between a boom and an element may be
_OPPOSITE = -0.99  # the cosine between an element's two halves
# Of the boom's diameter, on one of 0.04 wavelength, and less on a thinner one: Viezbicke's
# measurements, in figure 10 of NBS Technical Note 688.
_MOST_SHORTENING = 0.7


def booms(layout: Layout) -> Iterator[Note]:
    """The first wire through which thinner ones pass, at right angles, in two places or more."""
    radius = layout.axes.radius
    for boom, places in sorted(_arms(layout).items()):
        if sum(map(_passes_through, places.values())) > 1:
            most = _MOST_SHORTENING * 2 * radius[boom]
            text = (
                "A boom hides the middle of each element that passes through it, which then acts "
                f"as if it were shorter, here by up to {rough(1000 * most, 2)} mm. That is not "
                "modelled, by momcheck or by NEC. Give the elements their lengths less your boom "
                "correction."
            )
            yield Note(layout.origin(boom), Finding.BOOM, text)
            return


def _arms(layout: Layout) -> dict[int, dict[int, list[Floats]]]:
    """By wire, and by place along it: the directions in which thinner wires leave its inside."""
    axes = layout.axes
    near = approaches(axes, axes.radius)
    cosine = np.abs((axes.direction[near.host] * axes.direction[near.guest]).sum(axis=1))
    is_inside = near.distance < axes.radius[near.host]
    is_thinner = axes.radius[near.guest] < axes.radius[near.host]
    near = near.where(is_inside & is_thinner & (cosine < _ACROSS))
    arms: dict[int, dict[int, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for host, at, guest, guest_at, _ in zip(*near, strict=True):
        place = round(at * axes.length[host] / axes.radius[host])
        along = axes.direction[guest]
        leaving = arms[int(host)][place]
        if guest_at < 1:
            leaving.append(along)
        if guest_at > 0:
            leaving.append(-along)
    return arms


def _passes_through(arms: list[Floats]) -> bool:
    directions = np.array(arms)
    return bool((directions @ directions.T).min() < _OPPOSITE)
