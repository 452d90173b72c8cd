"""Gain in any direction, with a bound from currents that stand for the mesh's error."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mom import calibration, margins
from mom.arrays import Complexes, Floats
from mom.bounded import Bounded
from mom.fields import sphere
from mom.fields.peak import Peaks, peaks
from mom.fields.radiators import Radiators

_TINY = float(np.finfo(float).tiny) ** 0.5
_BOUND_PHASE = 0.6  # radians
_MOST_AT_ONCE = 200_000  # directions
_TYPICAL = 24  # directions, over which a bar on the radiated power is averaged
_OF_THE_SUM = 10  # times the sources' tolerance: what the rule over all directions may leave


class Sample(NamedTuple):
    """Fields whose squares are gains. `errors` has an axis more, before the last."""

    field: Complexes  # theta and phi
    errors: Complexes
    size: Floats
    changes: Floats  # what each error adds to the size, to first order
    whole: Floats  # the sum of the errors' own sizes
    rest: Floats  # what else may add to the size: the second order, the integrals and rounding

    @property
    def bound(self) -> Floats:
        """On the error of the size."""
        return margins.of_real(self.changes, self.whole) + self.rest


def sample_of(field: Complexes, errors: Complexes, floor: Floats) -> Sample:
    """A `Sample`, from the currents' field, their errors', and what the integrals may add."""
    field_parts = field.view(np.float64)
    error_parts = errors.view(np.float64)
    size = np.sqrt(np.einsum("...i,...i", field_parts, field_parts))
    whole = np.sqrt(np.einsum("...i,...i", error_parts, error_parts)).sum(axis=-1)
    changes = np.einsum("...gi,...i->...g", error_parts, field_parts) / (size[..., None] + _TINY)
    # In a null, an error of any phase adds all of itself.
    most = margins.of_groups(whole, whole)
    second_order = most**2 / (2 * size + most + _TINY)
    return Sample(field, errors, size, changes, whole, second_order + floor)


@dataclass(frozen=True)
class Pattern:
    """An antenna's far field at some frequencies, with its error bars.

    `radiators` has the antenna's currents and then the errors', all for an input of one watt.

    `floor` is what the integrals and rounding may add, relative to the peak; NaN if nothing is
    known.
    """

    radiators: Radiators
    floor: Floats

    @property
    def direction(self) -> tuple[Floats, Floats]:
        """The peak's theta and phi at each frequency, in radians."""
        return self._peaks.theta, self._peaks.phi

    @property
    def at_pole(self) -> np.ndarray:
        """Whether the peak is straight up or down."""
        return self._peaks.theta % np.pi == 0

    @property
    def runner_up(self) -> Floats:
        """The field of the next highest lobe over the peak's, if that is near 1."""
        return self._peaks.runner_up

    @cached_property
    def _peaks(self) -> Peaks:
        return peaks(self.radiators)

    @cached_property
    def peak(self) -> Sample:
        """The field at the peak, as a sample of one direction."""
        peak = self.at(*(angle[:, None] for angle in self.direction))
        return peak._replace(rest=peak.rest + 2 * self.ripple[:, None])

    @property
    def ripple(self) -> Floats:
        """The height of the fringes from faint and remote wires, which no search follows."""
        return self.radiators.ripple * np.sqrt(2 * np.pi / self.radiators.eta)

    @property
    def gain_bound(self) -> Floats:
        """The bar on the peak gain, in dB."""
        return decibel_bound(self.peak.size, self.peak.bound)[:, 0]

    @property
    def sky_share(self) -> Bounded:
        """The share of the input that is radiated. Over a ground, it is what reaches the sky."""
        share = self.radiators.power
        typical = self.towards(self.radiators.typical_directions(_TYPICAL))
        weight = 2 / (typical.size + _TINY) / _TYPICAL
        changes = np.einsum("fd,fdg->fg", weight, typical.changes)
        whole, rest = ((weight * part).sum(axis=1) for part in (typical.whole, typical.rest))
        relative = margins.of_real(changes, whole) + rest
        relative += _OF_THE_SUM * self.radiators.tolerance + 2 * self.ripple**2 / (share + _TINY)
        # A cliff or a screen does not conserve power, and its pattern can jump.
        return Bounded(share, share * (np.nan if self.radiators.terrain else relative))

    def at(self, theta: ArrayLike, phi: ArrayLike) -> Sample:
        """The field towards these angles: one row of them for all frequencies, or one for each."""
        return self.towards(self._angles(theta, phi))

    def towards(self, angles: Floats) -> Sample:
        """The field towards (frequencies, directions, 4) sines and cosines, as `sphere.angles`."""
        waves = self._waves(angles, self.radiators.currents.shape[1])
        turn, height = self._reference
        field, errors = waves[..., 0, :], waves[..., 1:, :]
        errors -= turn[:, None, :, None] * field[..., None, :]
        above_ground = field.any(axis=-1)
        return sample_of(field, errors, np.where(above_ground, (self.floor * height)[:, None], 0.0))

    def fields(self, theta: ArrayLike, phi: ArrayLike) -> tuple[Bounded, Bounded]:
        """As `at`, for any number of directions: each polarisation's gain, and its phasor.

        The first bar is on the root of the two gains' sum, and the second on the complex vector.
        """
        angles = self._angles(theta, phi)
        pieces = -(-angles[..., 0].size // _MOST_AT_ONCE)
        parts = map(self._phasors, np.array_split(angles, min(pieces, angles.shape[1]), axis=1))
        phasor, of_phasor, of_size = (np.concatenate(x, axis=1) for x in zip(*parts, strict=True))
        return Bounded(np.abs(phasor) ** 2, of_size), Bounded(phasor, of_phasor)

    def _phasors(self, angles: Floats) -> tuple[Complexes, Floats, Floats]:
        """The fields with their phase at the origin, a bar on each, and one on its size alone."""
        sample = self.towards(angles)
        turn = self._reference[0]
        net = np.linalg.norm(sample.errors.sum(axis=2), axis=-1)
        # The errors' turn of the whole pattern was taken out of them, and counts here.
        common = margins.of_sites(turn.sum(axis=1), np.abs(turn).sum(axis=1))
        common += self.floor / calibration.INTEGRALS_IN_PATTERN
        bar = margins.of_groups(net, sample.whole) + sample.rest + common[:, None] * sample.size
        sine, cosine, sin_phi, cos_phi = np.moveaxis(angles, -1, 0)
        x, y, z = self.radiators.centre
        nearer = sine * (x * cos_phi + y * sin_phi) + z * cosine
        shift = np.exp(1j * self.radiators.k[:, None] * nearer)
        return sample.field * shift[..., None], bar, sample.bound

    def cuts(self, theta: Floats, phi: Floats) -> tuple[Floats, Floats]:
        """The gain and the bound along cuts, given as (frequencies, cuts, even steps round a turn).

        A bound changes no faster than the pattern, so it is found only as often as that needs.
        """
        shape = theta.shape
        steps = theta.shape[2] - 1
        gain = self.size(self._angles(theta.reshape(shape[0], -1), phi.reshape(shape[0], -1))) ** 2
        most = _BOUND_PHASE / (self.radiators.extent.whole + 2) * steps / (2 * np.pi)
        most = 1 if self.radiators.terrain else most  # its pattern can jump
        stride = max(n for n in range(1, 11) if steps % n == 0 and (n <= most or n == 1))
        rough = (angle[..., ::stride].reshape(shape[0], -1) for angle in (theta, phi))
        bound = self.at(*rough).bound.reshape(*shape[:2], -1)
        before = np.arange(steps + 1) // stride
        after = -(-np.arange(steps + 1) // stride)
        gain = gain.reshape(shape)
        return gain, np.where(gain > 0, np.maximum(bound[..., before], bound[..., after]), 0.0)

    def size(self, angles: Floats) -> Floats:
        """The root of the gain, with no bar, towards `angles` as `towards` takes them."""
        parts = self._waves(angles, 1)[..., 0, :].view(np.float64)
        return np.sqrt(np.einsum("...i,...i", parts, parts))

    @cached_property
    def _reference(self) -> tuple[Complexes, Floats]:
        """How far each error turns the peak's phase, which matters to no gain; and the peak."""
        angles = self._angles(*(angle[:, None] for angle in self.direction))
        waves = self._waves(angles, self.radiators.currents.shape[1])[:, 0]
        products = np.einsum("fgi,fi->fg", waves, waves[:, 0].conj())
        gain = products[:, 0].real
        return 1j * products[:, 1:].imag / (gain[:, None] + np.finfo(float).tiny), np.sqrt(gain)

    def _angles(self, theta: ArrayLike, phi: ArrayLike) -> Floats:
        angles = sphere.angles(theta, phi).reshape(*np.broadcast(theta, phi).shape, 4)
        return np.broadcast_to(angles, (len(self.floor), angles.shape[-2], 4))

    def _waves(self, angles: Floats, sets: int) -> Complexes:
        count, directions = angles.shape[:2]
        flat = np.array(angles.reshape(-1, 4), order="C")
        waves = self.radiators.waves(np.repeat(np.arange(count), directions), flat, sets)
        waves *= np.sqrt(2 * np.pi / self.radiators.eta)
        return waves.reshape(count, directions, sets, 2)


def decibel_bound(size: Floats, bound: Floats) -> Floats:
    """A field's bar in dB, on the side towards a null, which is the wider."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return -20 * np.log10((1 - bound / size).clip(0))
