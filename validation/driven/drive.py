"""What the transmitter sees and gives: each source's volts and amperes, the coax, the mismatch."""

from collections.abc import Iterator

import numpy as np

import mom
from mom.inner import Complexes, Floats
from validation.driven.meter import Meter, Reading
from validation.driven.swr import swr
from validation.results.records import NO_BAR, Record, Values, variable

_AT, _PORT = "frequency", "frequency port"


class _Drives(Record):
    source_voltage_real: Values = variable(
        "the source's peak voltage, real part", "V", _PORT, bar="source_voltage_uncertainty"
    )
    source_voltage_imag: Values = variable(
        "the source's peak voltage, imaginary part", "V", _PORT, bar="source_voltage_uncertainty"
    )
    source_voltage_uncertainty: Values = variable("bound on that voltage's error", "V", _PORT)
    source_current_real: Values = variable(
        "the source's peak current, real part", "A", _PORT, bar="source_current_uncertainty"
    )
    source_current_imag: Values = variable(
        "the source's peak current, imaginary part", "A", _PORT, bar="source_current_uncertainty"
    )
    source_current_uncertainty: Values = variable("bound on that current's error", "A", _PORT)


class _Realized(Record):
    realized_gain: Values = variable(
        "peak gain after the mismatch, and any coax", on=_AT, bar="realized_gain_uncertainty_db"
    )
    realized_gain_uncertainty_db: Values = variable("bound on that gain's error", "dB", _AT)
    realized_gain_model_uncertainty_db: Values = variable(
        "doubt about the model, in that gain", "dB", _AT, bar=NO_BAR
    )


class _Coax(Record):
    coax_length: float = variable("length of the coax between the feed and the meter", "m")
    coax_impedance: float = variable("its characteristic impedance", "ohm")
    coax_velocity_factor: float = variable("its velocity factor")
    coax_matched_loss_db: Values = variable("its loss if it were matched", "dB", _AT)
    coax_loss_db: Values = variable("its loss with this antenna", "dB", _AT, bar=NO_BAR)
    feed_swr: Values = variable("standing-wave ratio at the feed", on=_PORT, bar=NO_BAR)
    meter_resistance: Values = variable(
        "resistance at the meter", "ohm", _PORT, bar="meter_uncertainty"
    )
    meter_reactance: Values = variable(
        "reactance at the meter", "ohm", _PORT, bar="meter_uncertainty"
    )
    meter_uncertainty: Values = variable("bound on that impedance's error", "ohm", _PORT)
    meter_model_uncertainty: Values = variable(
        "doubt about the model, in that impedance", "ohm", _PORT, bar=NO_BAR
    )


def labelled(solution: mom.Solution, structure: mom.Structure, meter: Meter) -> Iterator[Record]:
    """Each source's voltage and current, the gain after mismatch, and what any coax does."""
    reading = meter.at(solution.frequency)
    impedance, bar = solution.impedance
    by_voltage = np.array([isinstance(source, mom.VoltageSource) for source in structure.sources])
    strength = np.array(
        [x.voltage if isinstance(x, mom.VoltageSource) else x.current for x in structure.sources]
    )
    with np.errstate(all="ignore"):
        current = np.where(by_voltage, strength / impedance, strength)
        voltage = np.where(by_voltage, strength, strength * impedance)
        # How far a voltage source's current may be off, as a share of it.
        of_current = np.where(by_voltage, bar / (np.abs(impedance) - bar).clip(0), 0.0)
    yield _Drives(
        source_voltage_real=voltage.real,
        source_voltage_imag=voltage.imag,
        source_voltage_uncertainty=np.where(by_voltage, 0.0, np.abs(strength) * bar),
        source_current_real=current.real,
        source_current_imag=current.imag,
        source_current_uncertainty=np.abs(current) * of_current,
    )
    doubt = solution.doubt.total if solution.doubt else None
    if solution.radiation:
        gain = solution.radiation.figures.gain
        match = _Match(reading, impedance, np.abs(current) ** 2, by_voltage)
        of_model = None
        if doubt:
            of_model = 10 * np.log10(1 + doubt.gain) + match.bar(doubt.impedance, doubt.resistance)
        yield _Realized(
            realized_gain=gain.value * match.share,
            realized_gain_uncertainty_db=gain.bound + match.bar(bar, solution.resistance.bound),
            realized_gain_model_uncertainty_db=of_model,
        )
    if coax := meter.coax:
        seen = reading.impedance(impedance)
        with np.errstate(all="ignore"):
            given = seen.real * np.abs(reading.c * impedance + reading.d) ** 2
            lost = 10 * np.log10(given / impedance.real)[:, 0]
        yield _Coax(
            coax_length=coax.length,
            coax_impedance=coax.impedance,
            coax_velocity_factor=coax.velocity_factor,
            coax_matched_loss_db=[coax.loss(frequency) for frequency in solution.frequency],
            coax_loss_db=lost,
            feed_swr=swr(impedance, meter.line),
            meter_resistance=seen.real,
            meter_reactance=seen.imag,
            meter_uncertainty=reading.impedance_bar(impedance, bar),
            meter_model_uncertainty=doubt and reading.impedance_bar(impedance, doubt.impedance),
        )


class _Match:
    """The `share` of the transmitters' forward power that the feeds take, at each frequency."""

    def __init__(
        self, reading: Reading, impedance: Complexes, squared: Floats, by_voltage: np.ndarray
    ) -> None:
        """`squared` is the square of each source's current."""
        self._reading = reading
        self._impedance = impedance
        self._by_voltage = by_voltage
        self._squared = squared
        self._taken = squared * impedance.real / 2
        self._sent = squared * reading.forward_power(impedance)
        self.share = self._taken.sum(axis=1) / self._sent.sum(axis=1)

    def bar(self, of_impedance: Floats, of_resistance: Floats) -> Floats:
        """The bar of the `share` in dB, to first order, from these bars on Z and R in ohms."""
        taken, sent = self._taken.sum(axis=1), self._sent.sum(axis=1)
        with np.errstate(all="ignore"):
            of_taken = self._squared * of_resistance / 2 / np.abs(taken[:, None])
            of_sent = 2 * self._reading.forward_share_bar(self._impedance, of_impedance)
            # A current that changes moves both powers, and so matters only among several sources.
            of_squared = 2 * self._by_voltage * of_impedance / np.abs(self._impedance)
            unequal = np.abs(self._taken / taken[:, None] - self._sent / sent[:, None])
            parts = of_taken + of_sent * self._sent / sent[:, None] + of_squared * unequal
            return -10 * np.log10((1 - parts.sum(axis=1)).clip(0))
