"""Make a plain `Problem` of a model."""

from dataclasses import replace

import numpy as np

import mom
from mom.inner import Floats
from validation import problem
from validation.model.antenna import Line, Metal, Model, TwoPort
from validation.model.ground import LOSSY, Ground
from validation.model.layout import Layout
from validation.model.series import Series
from validation.peer.writer import frequency_card, model_cards
from validation.results.vocabulary import FRESNEL, MININEC, SOMMERFELD

_NO_METAL = np.inf, 1.0


class Posed:
    """A model that has only voltage sources, and nothing split, as plain wires.

    A wire is cut where another joins it, and where its metal changes. The segments keep their
    order. NEC's approximation of a soil becomes the soil itself. A cliff and a screen are left
    out, so gains must not be compared where there is one.
    """

    def __init__(self, model: Model) -> None:
        self._metal = _metals(model)
        geometry = model.geometry
        nodes = Layout(model).nodes
        plain = np.bincount(nodes.ravel())[nodes[:, 0]] == 2
        same_metal = (self._metal == np.roll(self._metal, 1, axis=0)).all(axis=1)
        ground = model.ground.plain()
        self.model = replace(
            model,
            geometry=replace(geometry, follows=geometry.follows & plain & same_metal),
            ground=replace(ground, method=SOMMERFELD) if ground.method == FRESNEL else ground,
        )
        self._layout = Layout(self.model)

    def at(
        self, frequency: float, directions: Floats, electric: Floats, magnetic: Floats
    ) -> problem.Problem:
        """The problem at one frequency, in hertz.

        `directions` are rows of theta and phi in degrees, and the others rows of points in metres.
        """
        model = self.model
        lines, networks = [], []
        for link in model.links:
            first, second = self._place(link.first), self._place(link.second)
            if isinstance(link, Line):
                values = link.impedance, link.length, link.crossed, link.shunts
                lines.append(problem.Line(first, second, *values))
            else:
                y = (
                    link.admittances
                    if isinstance(link, TwoPort)
                    else link.admittances_at(frequency)
                )
                networks.append(problem.Network(first, second, *y))
        return problem.Problem(
            frequency=frequency,
            wavelength=mom.SPEED_OF_LIGHT / frequency,
            wires=self._wires(),
            feeds=tuple(
                problem.Feed(*self._place(source.segment), complex(source.strength))
                for source in model.sources
            ),
            loads=self._loads(frequency),
            lines=tuple(lines),
            networks=tuple(networks),
            ground=_ground(model.ground),
            directions=directions,
            electric_points=electric,
            magnetic_points=magnetic,
            _cards=(*model_cards(model, frequency=frequency), frequency_card(frequency)),
        )

    def _place(self, segment: int) -> problem.Place:
        wire = int(self._layout.places[0][segment])
        return wire, int(segment - self._layout.wires[0][wire])

    def _wires(self) -> tuple[problem.Wire, ...]:
        axes = self._layout.axes
        first, counts = self._layout.wires
        columns = axes.start, axes.end, axes.radius, counts, *self._metal[first].T
        return tuple(
            problem.Wire(tuple(start), tuple(end), radius, count, _finite(sigma), mu)
            for start, end, radius, count, sigma, mu in zip(
                *(column.tolist() for column in columns), strict=True
            )
        )

    def _loads(self, frequency: float) -> tuple[problem.Load, ...]:
        """One load for each loaded segment. A load per metre is lumped, as is a second metal."""
        geometry = self.model.geometry
        ohms: dict[int, complex] = {}
        has_metal: set[int] = set()
        for load in self.model.loads:
            for n in np.unique(load.segments).tolist():
                if isinstance(load, Metal) and n not in has_metal:
                    has_metal.add(n)
                    continue
                lump = Series((load,), geometry.segments.length[n], geometry.radius[n])
                ohms[n] = ohms.get(n, 0j) + complex(lump(frequency))
        return tuple(problem.Load(*self._place(n), ohms[n]) for n in sorted(ohms))


def _metals(model: Model) -> Floats:
    """Each segment's conductivity and permeability: those of the first metal that it is given."""
    metal = np.tile(_NO_METAL, (len(model.geometry), 1))
    for load in reversed(model.loads):
        if isinstance(load, Metal):
            metal[load.segments] = load.conductivity, load.permeability
    return metal


def _finite(conductivity: float) -> float | None:
    return conductivity if np.isfinite(conductivity) else None


def _ground(ground: Ground) -> problem.Ground | None:
    if ground.kind != LOSSY:
        return problem.Ground("perfect", joined=ground.joined) if ground.present else None
    kind = "mininec" if ground.method == MININEC else "soil"
    return problem.Ground(kind, *ground.soil, joined=ground.joined)
