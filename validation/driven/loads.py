"""A solution's lumped loads and their currents, as a dataset's variables."""

from collections.abc import Iterator

import numpy as np

import mom
from validation.driven.ports import gap_places
from validation.numbers import rough
from validation.results.records import NO_BAR, Record, Values, variable

_LOAD = "frequency load"
_EXCITED = "frequency * load"  # the wildcard is for plane waves, each of which acts alone


class _Loads(Record):
    load: Values = variable("lumped load, from 1", on="load")
    load_position: Values = variable("middle of the load's gap", "m", "load axis")
    load_circuit: Values = variable("its resistor, coil and capacitor, if it has such", on="load")
    load_resistance: Values = variable("the load's resistance", "ohm", _LOAD)
    load_reactance: Values = variable("the load's reactance", "ohm", _LOAD)


class _Currents(Record):
    load_current_real: Values = variable(
        "peak current in the load, real part", "A", _EXCITED, bar="load_current_uncertainty"
    )
    load_current_imag: Values = variable(
        "peak current in the load, imaginary part", "A", _EXCITED, bar="load_current_uncertainty"
    )
    load_current_uncertainty: Values = variable("bound on that current's error", "A", _EXCITED)
    load_current_model_uncertainty: Values = variable(
        "doubt about the model, in that current's size", "A", _EXCITED, bar=NO_BAR
    )
    load_voltage: Values = variable(
        "peak voltage across the load", "V", _EXCITED, bar="load_voltage_uncertainty"
    )
    load_voltage_uncertainty: Values = variable("bound on that voltage's error", "V", _EXCITED)
    load_power: Values = variable(
        "power lost in the load", "W", _EXCITED, bar="load_power_uncertainty"
    )
    load_power_uncertainty: Values = variable("bound on that power's error", "W", _EXCITED)


def labelled(solution: mom.Solution, structure: mom.Structure) -> Iterator[Record]:
    """Each lumped load's place, impedance, current, voltage and power, if there are any."""
    lumped = [load for load in structure.loads if isinstance(load, mom.Load)]
    gaps = [structure.spans_of(load) for load in lumped]
    if not gaps:
        return
    yield _Loads(
        load=1 + np.arange(len(gaps)),
        load_position=gap_places(structure, gaps)[0],
        load_circuit=[_circuit(load) for load in lumped],
        load_resistance=solution.load_impedance.real,
        load_reactance=solution.load_impedance.imag,
    )
    if current := (solution.reception or solution).load_current:
        doubt = solution.doubt
        size = np.abs(current.value)
        impedance = solution.load_impedance
        if solution.reception:
            impedance = impedance[:, None]
        with np.errstate(invalid="ignore"):  # a load of no ohms, and a current with no bound
            voltage_bar = current.bound * np.abs(impedance)
            power_bar = current.bound * (size + current.bound / 2) * np.abs(impedance.real)
        yield _Currents(
            load_current_real=current.value.real,
            load_current_imag=current.value.imag,
            load_current_uncertainty=current.bound,
            load_current_model_uncertainty=doubt.total.load_current if doubt else None,
            load_voltage=size * np.abs(impedance),
            load_voltage_uncertainty=voltage_bar,
            load_power=size**2 * impedance.real / 2,
            load_power_uncertainty=power_bar,
        )


def _circuit(load: mom.Load) -> str:
    """The load's R, L and C in words. Empty if it is given in another way."""
    parts = load.impedance
    if not isinstance(parts, mom.SeriesRLC | mom.ParallelRLC):
        return ""
    sizes = (
        (parts.resistance, 1, "Ω"),
        (parts.inductance, 1e6, "µH"),
        (parts.capacitance, 1e12, "pF"),
    )
    named = [f"{rough(size * scale, 4)} {unit}" for size, scale, unit in sizes if size]
    way = " in series" if isinstance(parts, mom.SeriesRLC) else " in parallel"
    return ", ".join(named) + (way if len(named) > 1 else "")
