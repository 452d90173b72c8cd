"""What any solver's answers must have among themselves. These need no reference."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

import mom
from mom.inner import Floats
from validation.benchmarking.cases import model_of
from validation.model.antenna import Model
from validation.peer.interface import Peer, PeerError, Question
from validation.peer.ports import admittances
from validation.peer.writer import card, frequency_card
from validation.results.scores import Property
from validation.results.vocabulary import Failure

# Only a Galerkin method is reciprocal on any mesh, so that is held to the accepted error. The
# others hold on the same mesh, to a tenth of it, or to twice the last of NEC's five digits.
_EXACT = 0.1
_PRINTED = 2e-4
_RADIUS = 2e-4  # wavelengths
_TURN = Rotation.from_rotvec([0.9, -0.5, 0.7])
_SHIFT = np.array([1.7, -2.3, 0.9])
_SCALE = 7.0


class Held(NamedTuple):
    """How well a property holds. `residual` is relative, and NaN if the solver gave no answer."""

    name: Property
    residual: float
    tolerance: float
    stopped: PeerError | None = None


class _Antenna(NamedTuple):
    """Wires in metres, for a wavelength of `size`. Each feed is a wire and a segment, from 0."""

    ends: Floats  # (wires, 2, 3)
    counts: tuple[int, ...]
    feeds: tuple[tuple[int, int], ...]
    size: float = 1.0

    @property
    def frequency(self) -> float:
        return mom.SPEED_OF_LIGHT / self.size

    def model(self) -> Model:
        wires = [
            card("GW", tag, count, *ends.ravel(), _RADIUS * self.size, digits=15)
            for tag, (count, ends) in enumerate(zip(self.counts, self.ends, strict=True), 1)
        ]
        feeds = [card("EX", 0, wire + 1, segment + 1, 0, 1.0) for wire, segment in self.feeds]
        return model_of([*wires, *feeds, frequency_card(self.frequency)])

    def turned(self) -> "_Antenna":
        return self._replace(ends=_TURN.apply(self.ends.reshape(-1, 3)).reshape(-1, 2, 3))

    def moved(self) -> "_Antenna":
        return self._replace(ends=self.ends + _SHIFT)

    def scaled(self) -> "_Antenna":
        return self._replace(ends=self.ends * _SCALE, size=self.size * _SCALE)

    def reversed(self) -> "_Antenna":
        """With only the first wire, which is the one fed, drawn the other way."""
        ((_, segment),) = self.feeds
        ends = np.concatenate([self.ends[:1, ::-1], self.ends[1:]])
        return self._replace(ends=ends, feeds=((0, self.counts[0] - 1 - segment),))


_ARM = (0, 0, -0.15), (0, 0, 0.17)
_BENT = _Antenna(np.array([_ARM, [_ARM[1], (0.12, 0.09, 0.23)]]), (20, 10), ((0, 12),))
_STRAIGHT = _Antenna(np.array([[(0, 0, -0.25), (0, 0, 0.25)]]), (31,), ((0, 10),))
_UNLIKE_PAIR = _Antenna(
    np.array([[(0, 0, -0.25), (0, 0, 0.25)], [(0.15, -0.05, -0.12), (0.2, 0.08, 0.26)]]),
    (41, 33),
    ((0, 20), (1, 12)),
)
_CORNERS = np.array([(0, 0, 0), (0.3, 0, 0), (0.3, 0.3, 0), (0, 0.3, 0), (0, 0, 0)])
_SQUARE = _Antenna(
    np.stack([_CORNERS[:-1], _CORNERS[1:]], axis=1), (11,) * 4, tuple((n, 5) for n in range(4))
)
_CHANGES = {
    Property.TURNING: _Antenna.turned,
    Property.MOVING: _Antenna.moved,
    Property.SCALING: _Antenna.scaled,
    Property.REVERSING: _Antenna.reversed,
}


def properties(peer: Peer, accept: float) -> Iterator[Held]:
    """Test the solver for each property, in the order of `Property`."""

    def matrix(antenna: _Antenna) -> np.ndarray:
        try:
            return np.linalg.inv(admittances(peer, antenna.model(), antenna.frequency))
        except np.linalg.LinAlgError as error:
            raise PeerError("its port matrix is singular", Failure.NOT_A_NUMBER) from error

    def reciprocity() -> float:
        z = matrix(_UNLIKE_PAIR)
        return _apart(z[0, 1], z[1, 0])

    def symmetry() -> float:
        z = matrix(_SQUARE)
        return _apart(z[0, 1], z[0, 3])

    def impedance(antenna: _Antenna) -> complex:
        (solution,) = peer.solve(antenna.model(), [Question(antenna.frequency)])
        return next(iter(solution.impedances.values()))

    @cache
    def original() -> tuple[_Antenna, complex]:
        """A bent wire, or a straight one for a solver that takes no other."""
        try:
            return _BENT, impedance(_BENT)
        except PeerError as error:
            if error.failure != Failure.DECLINED:
                raise
        return _STRAIGHT, impedance(_STRAIGHT)

    def invariance(change: Callable[[_Antenna], _Antenna]) -> float:
        antenna, before = original()
        return _apart(before, impedance(change(antenna)))

    exact = max(_EXACT * accept, _PRINTED)
    yield _held(Property.RECIPROCITY, reciprocity, accept)
    yield _held(Property.SYMMETRY, symmetry, exact)
    for name, change in _CHANGES.items():
        yield _held(name, partial(invariance, change), exact)


def _apart(one: complex, other: complex) -> float:
    if not np.isfinite([one, other]).all():
        raise PeerError("its impedance is not a number", Failure.NOT_A_NUMBER)
    return abs(one - other) / (max(abs(one), abs(other)) or 1.0)


def _held(name: Property, residual: Callable[[], float], tolerance: float) -> Held:
    try:
        return Held(name, residual(), tolerance)
    except PeerError as error:
        return Held(name, np.nan, tolerance, error)
