"""Doubt about the model, which stands beside the error bar and is never mixed into it."""

import numpy as np

from mom.inner import Solutions
from validation.results.records import Record, Values, variable


class ModelDoubt(Record):
    model_uncertainty: Values = variable("doubt about the model: its parts' sum", "ohm", "port")
    feed_width_uncertainty: Values = variable("effect of the feeds' width", "ohm", "port")
    load_width_uncertainty: Values = variable("effect of the loads' width", "ohm", "port")
    crowding_uncertainty: Values = variable("crowding that is not modelled", "ohm", "port")
    model_resistance_uncertainty: Values = variable("the same doubt in R alone", "ohm", "port")
    model_gain_uncertainty_db: Values = variable("the same doubt in the peak gain", "dB")
    model_efficiency_uncertainty: Values = variable("the same doubt in the efficiency")
    soil_sensitivity: Values = variable("how far Z moves with the conductivity", "ohm", "port")
    soil_gain_sensitivity_db: Values = variable("the same for the peak gain", "dB")
    gap_resistance: Values = variable("resistance with scaled gaps", "ohm", "gap_scale port")
    gap_reactance: Values = variable("reactance with scaled gaps", "ohm", "gap_scale port")
    gap_sensitivity: Values = variable("how far scaling all the gaps moves Z", "ohm", "port")


def model_doubt(found: Solutions) -> ModelDoubt:
    feeds, loads, crowding, soil, rescaled = found.doubts
    parts = feeds, loads, crowding
    return ModelDoubt(
        model_uncertainty=sum(part.impedance for part in parts),
        feed_width_uncertainty=feeds.impedance,
        load_width_uncertainty=loads.impedance,
        crowding_uncertainty=crowding.impedance,
        model_resistance_uncertainty=sum(part.resistance for part in parts),
        model_gain_uncertainty_db=10 * np.log10(1 + sum(part.gain for part in parts)),
        model_efficiency_uncertainty=sum(part.efficiency for part in parts),
        soil_sensitivity=soil.impedance if soil else None,
        soil_gain_sensitivity_db=10 * np.log10(1 + soil.gain) if soil else None,
        gap_resistance=rescaled.real,
        gap_reactance=rescaled.imag,
        gap_sensitivity=np.abs(rescaled - found.state.impedance[:, None]).max(axis=1),
    )
