"""Which differences between variants are smaller than their doubt.

That is the sum of the two error bars, and the greater of the two doubts about the model: variants
share most of what their models leave open.
"""

from itertools import combinations

import numpy as np
import xarray as xr

from validation.results.dataset import variant_axes
from validation.results.records import NO_BAR, Record, Values, as_dataset, variable
from validation.results.vocabulary import Varied

_MOST_IN_ALL_PAIRS = 12  # models; of more, each is compared with the next alone
_PAIR = "pair varied"


class _Differences(Record):
    pair_axis: Values = variable("the dimension along which two variants differ", on="pair")
    pair_variant: Values = variable(
        "each one's number from 0, the last axis fastest", on="pair end"
    )
    varied: Values = variable("a figure that is compared", on="varied")
    difference: Values = variable(
        "its size, at the first port and each one's middle frequency",
        "ohm, 1, Hz or dB",
        _PAIR,
        NO_BAR,
    )
    difference_doubt: Values = variable(
        "its error bars and model's doubt", "ohm, 1, Hz or dB", _PAIR
    )
    difference_unclear: Values = variable("whether it is smaller than that doubt", on=_PAIR)


def at_the_lead(results: xr.Dataset) -> xr.Dataset:
    """Each variant at its own middle frequency, and at the first port."""
    apart = np.abs(results.frequency - results.lead_frequency.fillna(0))
    return results.isel(frequency=apart.argmin("frequency"), port=0)


def with_differences(results: xr.Dataset) -> xr.Dataset:
    """The results, with the differences between neighbours along each symbol, and models."""
    axes = variant_axes(results)
    lead = at_the_lead(results)

    def flat(name: str) -> np.ndarray:
        return lead.get(name, np.nan * lead.lead_frequency).transpose(*axes).values.ravel()

    with np.errstate(all="ignore"):
        swr = flat("swr")
        figures = {
            Varied.IMPEDANCE: (
                flat("resistance") + 1j * flat("reactance"),
                flat("uncertainty"),
                flat("model_uncertainty"),
            ),
            Varied.SWR: (swr, flat("swr_high") - swr, flat("swr_model_uncertainty")),
            Varied.RESONANCE: (
                flat("resonance_frequency"),
                flat("resonance_uncertainty"),
                flat("resonance_model_uncertainty"),
            ),
            Varied.GAIN: (
                10 * np.log10(flat("gain")),
                flat("gain_uncertainty_db"),
                flat("model_gain_uncertainty_db"),
            ),
            Varied.FRONT_TO_BACK: (
                flat("front_to_back_db"),
                flat("front_to_back_uncertainty_db"),
                flat("front_to_back_model_uncertainty_db"),
            ),
        }
        along, pairs = _pairs(axes, results.status.shape)
        difference = np.column_stack([np.abs(np.diff(x[pairs])) for x, _, _ in figures.values()])
        doubt = np.column_stack(
            [
                bar[pairs].sum(axis=1) + np.nan_to_num(model[pairs], posinf=np.inf).max(axis=1)
                for _, bar, model in figures.values()
            ]
        )
    record = _Differences(
        pair_axis=np.array(along, str),
        pair_variant=pairs,
        varied=list(map(str, figures)),
        difference=difference,
        difference_doubt=doubt,
        difference_unclear=np.isfinite(difference) & ~(difference >= doubt),
    )
    return results.merge(as_dataset(record))


def _pairs(axes: list[str], shape: tuple[int, ...]) -> tuple[list[str], np.ndarray]:
    """The variants to compare: each pair's axis, and rows of their two flat indices."""
    numbers = np.arange(np.prod(shape)).reshape(shape)
    along = []
    pairs = []
    for n, (axis, count) in enumerate(zip(axes, shape, strict=True)):
        steps = [(m, m + 1) for m in range(count - 1)]
        if n == 0 and count <= _MOST_IN_ALL_PAIRS:
            steps = list(combinations(range(count), 2))
        for step in steps:
            new_pairs = np.moveaxis(numbers.take(step, axis=n), n, -1).reshape(-1, 2).tolist()
            pairs += new_pairs
            along += [axis] * len(new_pairs)
    return along, np.array(pairs, int).reshape(-1, 2)
