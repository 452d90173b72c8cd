"""A solution's impedances, powers and doubts, as a dataset's variables."""

from collections.abc import Iterator, Sequence

import numpy as np

import mom
from mom.inner import Floats
from validation.driven.meter import Meter, Reading
from validation.results.records import NO_BAR, Record, Values, variable

_AT, _PORT = "frequency", "frequency port"
_PAIR = "frequency port source_port"
_LEVEL = "frequency level port"


class _Ports(Record):
    port: Values = variable("source, from 1", on="port")
    source_port: Values = variable("port into which the current flows", on="source_port")
    port_position: Values = variable("middle of the source's gap", "m", "port axis")
    gap_width: Values = variable("width of the source's gap", "m", "port")
    line_impedance: Values = variable("impedance of the line to which the SWR refers", "ohm")
    efficiency: Values = variable(
        "share of the input that is not lost", on=_AT, bar="efficiency_uncertainty"
    )
    efficiency_uncertainty: Values = variable("bound on the efficiency's error", on=_AT)
    resistance: Values = variable(
        "resistance, with all sources on", "ohm", _PORT, bar="resistance_uncertainty"
    )
    reactance: Values = variable("reactance, with all sources on", "ohm", _PORT, bar="uncertainty")
    uncertainty: Values = variable("bound on the impedance's error", "ohm", _PORT)
    resistance_uncertainty: Values = variable("bound on the resistance's error", "ohm", _PORT)
    swr: Values = variable("standing-wave ratio, at the meter", on=_PORT, bar="swr_low swr_high")
    swr_low: Values = variable("least standing-wave ratio within the error bars", on=_PORT)
    swr_high: Values = variable("greatest standing-wave ratio within the error bars", on=_PORT)
    port_resistance: Values = variable(
        "open-circuit matrix, real part", "ohm", _PAIR, bar="port_uncertainty"
    )
    port_reactance: Values = variable(
        "open-circuit matrix, imaginary part", "ohm", _PAIR, bar="port_uncertainty"
    )


class _Powers(Record):
    power_input: Values = variable(
        "power from the sources", "W", _AT, bar="power_input_uncertainty"
    )
    power_input_uncertainty: Values = variable("bound on that power's error", "W", _AT)
    power_wires: Values = variable("power lost along the wires", "W", _AT, bar=NO_BAR)
    power_loads: Values = variable("power lost in lumped loads", "W", _AT, bar=NO_BAR)
    power_networks: Values = variable("power lost in networks", "W", _AT, bar=NO_BAR)
    power_radiated: Values = variable(
        "power in the far field; over a ground, to the sky", "W", _AT, bar=NO_BAR
    )
    power_soil: Values = variable("power that the soil takes", "W", _AT, bar=NO_BAR)


class _Refinement(Record):
    port_uncertainty: Values = variable("bound on each entry's error", "ohm", _PAIR)
    level_unknowns: Values = variable("unknowns of each mesh", on="frequency level")
    level_resistance: Values = variable("resistance on each mesh", "ohm", _LEVEL, bar=NO_BAR)
    level_reactance: Values = variable("reactance on each mesh", "ohm", _LEVEL, bar=NO_BAR)
    level_estimate: Values = variable("each mesh's estimate of its own error", "ohm", _LEVEL)
    interpolated: Values = variable(
        "whether fields and model uncertainty are interpolated here", on=_AT
    )


class _ModelDoubt(Record):
    """It stands beside the error bar, and is never mixed into it."""

    model_uncertainty: Values = variable(
        "doubt about the model: its parts' sum", "ohm", _PORT, bar=NO_BAR
    )
    feed_width_uncertainty: Values = variable(
        "effect of the feeds' width", "ohm", _PORT, bar=NO_BAR
    )
    load_width_uncertainty: Values = variable(
        "effect of the loads' width", "ohm", _PORT, bar=NO_BAR
    )
    crowding_uncertainty: Values = variable(
        "crowding that is not modelled", "ohm", _PORT, bar=NO_BAR
    )
    ends_uncertainty: Values = variable("open tubes or solid rods", "ohm", _PORT, bar=NO_BAR)
    insulation_uncertainty: Values = variable(
        "what the equivalent of a sleeve leaves open", "ohm", _PORT, bar=NO_BAR
    )
    height_uncertainty: Values = variable(
        "effect of a centimetre in the height or depth of low wires", "ohm", _PORT, bar=NO_BAR
    )
    height_gain_uncertainty_db: Values = variable("the same in the gain", "dB", _AT, bar=NO_BAR)
    solid_resistance: Values = variable(
        "resistance for rods, to first order, if the ends were not given", "ohm", _PORT, bar=NO_BAR
    )
    solid_reactance: Values = variable("reactance for rods, likewise", "ohm", _PORT, bar=NO_BAR)
    swr_model_uncertainty: Values = variable("the same doubt in the SWR", on=_PORT, bar=NO_BAR)
    front_to_back_model_uncertainty_db: Values = variable(
        "the same doubt in the front-to-back ratio", "dB", _AT, bar=NO_BAR
    )
    model_resistance_uncertainty: Values = variable(
        "the same doubt in R alone", "ohm", _PORT, bar=NO_BAR
    )
    model_gain_uncertainty_db: Values = variable(
        "the same doubt in the peak gain", "dB", _AT, bar=NO_BAR
    )
    model_efficiency_uncertainty: Values = variable(
        "the same doubt in the efficiency", on=_AT, bar=NO_BAR
    )
    crowding_resistance_uncertainty: Values = variable(
        "crowding's part of the doubt in R", "ohm", _PORT, bar=NO_BAR
    )
    crowding_power_uncertainty: Values = variable(
        "its part of the doubt in the gain and the efficiency, as a share", on=_AT, bar=NO_BAR
    )
    soil_sensitivity: Values = variable(
        "how far Z moves with the conductivity", "ohm", _PORT, bar=NO_BAR
    )
    soil_gain_sensitivity_db: Values = variable("the same for the peak gain", "dB", _AT, bar=NO_BAR)
    gap_scale: Values = variable("factor on the width of every gap", on="gap_scale")
    gap_scaled_width: Values = variable("width that the gap had room for", "m", "gap_scale port")
    gap_resistance: Values = variable(
        "resistance with scaled gaps", "ohm", "frequency gap_scale port", bar=NO_BAR
    )
    gap_reactance: Values = variable(
        "reactance with scaled gaps", "ohm", "frequency gap_scale port", bar=NO_BAR
    )
    gap_sensitivity: Values = variable(
        "how far scaling all the gaps moves Z", "ohm", _PORT, bar=NO_BAR
    )


def labelled(solution: mom.Solution, structure: mom.Structure, meter: Meter) -> Iterator[Record]:
    """The ports' impedances; and the powers, meshes and model's doubt if the solution has them."""
    reading = meter.at(solution.frequency)
    yield _ports(solution, structure, reading)
    if power := solution.power:
        yield _Powers(
            power_input=power.input,
            power_input_uncertainty=_input_bar(solution, structure),
            power_wires=power.wires,
            power_loads=power.loads,
            power_networks=power.networks,
            power_radiated=power.radiated,
            power_soil=power.soil,
        )
    if history := solution.history:
        yield _Refinement(
            port_uncertainty=solution.port_matrix.bound if solution.port_matrix else None,
            level_unknowns=history.unknowns,
            level_resistance=history.impedance.real,
            level_reactance=history.impedance.imag,
            level_estimate=history.estimate,
            interpolated=solution.interpolated,
        )
    if doubt := solution.doubt:
        assert solution.radiation is not None
        total = doubt.total
        soil = doubt.soil
        impedance = solution.impedance.value
        low, high = reading.swr_band(impedance, total.impedance, total.resistance)
        behind = 10 ** (-solution.radiation.figures.front_to_back.value / 20)
        with np.errstate(all="ignore"):  # the doubt has no end where it could reach a null
            of_swr = np.maximum(high - reading.swr(impedance), reading.swr(impedance) - low)
            of_ratio = -20 * np.log10((1 - total.back / behind).clip(0)) + 0.0
        yield _ModelDoubt(
            model_uncertainty=total.impedance,
            feed_width_uncertainty=doubt.feeds.impedance,
            load_width_uncertainty=doubt.loads.impedance,
            crowding_uncertainty=doubt.crowding.impedance,
            ends_uncertainty=doubt.ends.impedance,
            insulation_uncertainty=doubt.insulation.impedance,
            height_uncertainty=doubt.height.impedance,
            height_gain_uncertainty_db=10 * np.log10(1 + doubt.height.gain),
            solid_resistance=(impedance + doubt.to_solid).real,
            solid_reactance=(impedance + doubt.to_solid).imag,
            swr_model_uncertainty=of_swr,
            front_to_back_model_uncertainty_db=of_ratio,
            model_resistance_uncertainty=total.resistance,
            model_gain_uncertainty_db=10 * np.log10(1 + total.gain),
            model_efficiency_uncertainty=total.efficiency,
            crowding_resistance_uncertainty=doubt.crowding.resistance,
            crowding_power_uncertainty=doubt.crowding.gain,
            soil_sensitivity=soil.impedance if soil else None,
            soil_gain_sensitivity_db=10 * np.log10(1 + soil.gain) if soil else None,
            gap_scale=doubt.scales,
            gap_scaled_width=doubt.widths,
            gap_resistance=doubt.rescaled.real,
            gap_reactance=doubt.rescaled.imag,
            gap_sensitivity=doubt.gap_sensitivity,
        )


def _ports(solution: mom.Solution, structure: mom.Structure, reading: Reading) -> _Ports:
    assert solution.efficiency is not None
    matrix = solution.port_matrix
    impedance, bar = solution.impedance
    low, high = reading.swr_band(impedance, bar, solution.resistance.bound)
    numbers = 1 + np.arange(len(structure.sources))
    middles, widths = gap_places(structure, structure.ports.gaps[: len(numbers)])
    return _Ports(
        port=numbers,
        source_port=numbers,
        port_position=middles,
        gap_width=widths,
        line_impedance=reading.meter.line,
        efficiency=solution.efficiency.value,
        efficiency_uncertainty=solution.efficiency.bound,
        resistance=impedance.real,
        reactance=impedance.imag,
        uncertainty=bar,
        resistance_uncertainty=solution.resistance.bound,
        swr=reading.swr(impedance),
        swr_low=low,
        swr_high=high,
        port_resistance=matrix.value.real if matrix else None,
        port_reactance=matrix.value.imag if matrix else None,
    )


def _input_bar(solution: mom.Solution, structure: mom.Structure) -> Floats:
    """A bound on the input power's error, in watts, by frequency.

    A current source gives |I|^2 R / 2, and a voltage source |V|^2 R / (2 |Z|^2).
    """
    resistance = np.abs(solution.resistance.value)
    resistance_bar = solution.resistance.bound
    size = np.abs(solution.impedance.value)
    least_size = (size - solution.impedance.bound).clip(0)
    with np.errstate(divide="ignore", invalid="ignore"):
        conductance_bar = (resistance + resistance_bar) / least_size**2 - resistance / size**2
    by_source = [
        abs(source.current) ** 2 * resistance_bar[:, n]
        if isinstance(source, mom.CurrentSource)
        else abs(source.voltage) ** 2 * conductance_bar[:, n]
        for n, source in enumerate(structure.sources)
    ]
    return np.sum(by_source, axis=0) / 2


def gap_places(
    structure: mom.Structure, gaps: Sequence[Sequence[mom.Span]]
) -> tuple[Floats, Floats]:
    """The middle of each gap, as rows of x, y and z, and its width. Both are in metres."""
    middles, widths = np.zeros((len(gaps), 3)), np.zeros(len(gaps))
    for n, spans in enumerate(gaps):
        wire, start, stop = map(np.array, zip(*spans, strict=True))
        middles[n] = structure.axes.at(wire, (start + stop) / 2).mean(axis=0)
        widths[n] = np.abs(stop - start) @ structure.axes.length[wire]
    return middles, widths
