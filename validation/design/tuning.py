"""Choose the capacitors: from the forced voltages first, then on the driven solution."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize

import mom
from mom.inner import Complexes, Floats, Integers, driver_on
from validation.design.layout import Layout
from validation.driven.sweep import Settings
from validation.errors import InputError

_MESH_RTOL = 3e-4
_TRIED = np.geomspace(0.02, 50, 320)  # times the forced reactance
_LEAST = 1e-3  # of the equal reactance: an optimum that sinks to this wants an inductor


class NeedsInductorError(InputError):
    """Capacitors alone cannot tune this loop."""


@dataclass(frozen=True)
class Loop:
    """A layout with its materials. `loss` is one over the capacitors' Q."""

    layout: Layout
    frequency: float
    conductivity: float | None
    loss: float

    def capacitance(self, reactance: Floats) -> Floats:
        """Farads from ohms, and equally ohms from farads."""
        return 1 / (2 * np.pi * self.frequency * reactance)

    def loaded(self, reactance: Floats) -> mom.Structure:
        parts = zip(
            self.layout.capacitors.tolist(),
            self.loss * reactance,
            self.capacitance(reactance),
            strict=True,
        )
        loads = [
            mom.Load(mom.Span(side), mom.SeriesRLC(r or None, None, c)) for side, r, c in parts
        ]
        return self.layout.structure(self.layout.feeds, [*loads, *self.metal])

    @property
    def metal(self) -> list[mom.Conductor]:
        return [] if self.conductivity is None else [mom.Conductor(self.conductivity)]

    def solved(self, reactance: Floats) -> mom.Solution:
        return Settings(_MESH_RTOL).impedance(self.loaded(reactance), self.frequency)

    def forced_reactances(self) -> Floats:
        """What each capacitor must cancel: the voltage of the wire that is nearest to it."""
        layout = self.layout
        wavelength = mom.SPEED_OF_LIGHT / self.frequency
        forced = mom.force_uniform(layout.path, wavelength, layout.counts.tolist())
        ends = layout.edges[0] + np.cumsum(np.append(0, forced.segments.length))
        voltage = np.cumsum(np.append(0, forced.voltage.imag))
        at = layout.middles(layout.capacitors)
        around = np.concatenate([at[-1:] - layout.perimeter, at, at[:1] + layout.perimeter])
        laps, bounds = np.divmod((around[1:] + around[:-1]) / 2 - ends[0], layout.perimeter)
        needed = np.diff(np.interp(bounds + ends[0], ends, voltage) + laps * voltage[-1])
        for n in np.flatnonzero(needed <= 0):
            raise NeedsInductorError(
                f"the section round capacitor {n + 1}, {at[n]:.3g} m from the feed, would need an "
                f"inductor: with uniform current its reactance is {needed[n]:.3g} ohms"
            )
        return needed


def gauss_points(layout: Layout) -> tuple[Integers, Floats, Floats]:
    """Sides, fractions and weights that take a mean along the wire."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    side = np.repeat(np.arange(len(layout.counts)), layout.counts)
    index = np.arange(len(side)) - np.searchsorted(side, side)
    count = layout.counts[side]
    fraction = (index[:, None] + (nodes + 1) / 2) / count[:, None]
    weight = np.outer(layout.path.sides.length[side] / count, weights)
    return np.repeat(side, 3), fraction.ravel(), weight.ravel() / weight.sum()


def ripple(current: Complexes, weight: Floats) -> float:
    """The root mean square of |I / mean(I) - 1|."""
    return float(np.sqrt(weight @ np.abs(current / (weight @ current) - 1) ** 2))


class Multiport:
    """The loop with every gap a port, from one factorisation. Any capacitors are then algebra."""

    def __init__(self, loop: Loop, reactance: Floats) -> None:
        layout = loop.layout
        band = (loop.frequency, loop.frequency)
        bare = layout.structure(np.concatenate([layout.feeds, layout.capacitors]), loop.metal)
        solution = driver_on(loop.solved(reactance).mesh, bare, band)(loop.frequency)
        side, fraction, self.weight = gauss_points(layout)
        self.feeds = len(layout.feeds)
        self.per_ohm = loop.loss - 1j
        self.admittance = np.linalg.inv(solution.port_matrix)
        self.currents = solution.current_per_volt(side, fraction)

    def voltages(self, reactance: Floats) -> tuple[Complexes, Complexes]:
        """Across every gap with one volt on each feed, and the system that gave them."""
        k = self.feeds
        z = self.per_ohm * reactance
        coupled = np.eye(len(z)) + z[:, None] * self.admittance[k:, k:]
        across_capacitors = np.linalg.solve(coupled, -z * self.admittance[k:, :k].sum(axis=1))
        return np.append(np.ones(k), across_capacitors).astype(complex), coupled.astype(complex)

    def impedance(self, reactance: Floats) -> complex:
        """A feed's impedance, in ohms. The mean current is taken if the feeds differ."""
        return complex(1 / (self.admittance[: self.feeds] @ self.voltages(reactance)[0]).mean())

    def current(self, reactance: Floats) -> Complexes:
        return self.currents @ self.voltages(reactance)[0]

    def ripple(self, reactance: Floats) -> float:
        return ripple(self.current(reactance), self.weight)

    def tuned(self, start: Floats) -> Floats:
        """The multiple of `start` that has the least ripple of all those with no feed reactance."""

        def phase(scale: float) -> float:
            return float(np.angle(self.impedance(scale * start)))

        crossings = np.flatnonzero(np.diff(np.sign([phase(scale) for scale in _TRIED])))
        roots = [brentq(phase, _TRIED[n], _TRIED[n + 1], xtol=1e-14) for n in crossings]
        if not roots:
            raise NeedsInductorError(
                "no capacitors in these places bring the feed's reactance to zero: "
                "it would need an inductor. Use more capacitors"
            )
        return min((root * start for root in roots), key=self.ripple)

    def freed(self, equal: Floats, forced: Floats) -> Floats:
        """Unequal reactances near the equal ones: the least ripple with no feed reactance."""
        start = min(equal, self.tuned(forced), key=self.ripple)
        scale = start.mean()
        unit = self.ripple(start) ** 2
        optimum = minimize(
            lambda x: tuple(part / unit for part in self._slopes(scale * x, scale)[:2]),
            start / scale,
            jac=True,
            method="SLSQP",
            bounds=[(_LEAST, None)] * len(start),
            constraints={
                "type": "eq",
                "fun": lambda x: self._slopes(scale * x, scale)[2],
                "jac": lambda x: self._slopes(scale * x, scale)[3],
            },
            options={"ftol": 1e-10, "maxiter": 300},
        )
        for n in np.flatnonzero(optimum.x < 1.01 * _LEAST):
            raise NeedsInductorError(
                f"for the least ripple, the section round capacitor {n + 1} would need an "
                "inductor; "
                "use equal capacitors, or add feeds"
            )
        best = scale * optimum.x
        in_tune = abs(np.angle(self.impedance(best))) < 1e-6
        return best if in_tune and self.ripple(best) < self.ripple(start) else start

    def _slopes(self, reactance: Floats, scale: float) -> tuple[float, Floats, float, Floats]:
        """The squared ripple and the feed's phase, each with its gradient in units of `scale`."""
        k = self.feeds
        voltage, coupled = self.voltages(reactance)
        change = np.linalg.inv(coupled) * (-self.per_ohm * scale * (self.admittance[k:] @ voltage))
        current = self.currents @ voltage
        moved = self.currents[:, k:] @ change
        mean = self.weight @ current
        excess = current / mean - 1
        slope = (
            2
            * (
                (self.weight * excess.conj())
                @ (moved - np.outer(current / mean, self.weight @ moved))
                / mean
            ).real
        )
        feed = self.admittance[:k].sum(axis=0)
        fed = feed @ voltage
        return (
            float(self.weight @ np.abs(excess) ** 2),
            slope,
            float(np.angle(fed)),
            (feed[k:] @ change / fed).imag,
        )


@dataclass(frozen=True)
class Tuned:
    """A loop with its capacitors' `reactance`, and the `forced` one from which tuning began."""

    loop: Loop
    multiport: Multiport
    forced: Floats
    reactance: Floats

    @property
    def ripple(self) -> float:
        return self.multiport.ripple(self.reactance)


def tune(loop: Loop, unequal: bool) -> Tuned:
    forced = loop.forced_reactances()
    start = np.full(len(forced), forced.mean())
    multiport = Multiport(loop, start)
    equal = multiport.tuned(start)
    return Tuned(loop, multiport, forced, multiport.freed(equal, forced) if unequal else equal)
