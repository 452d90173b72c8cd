"""Solve one variant: a file at some values of its symbols, with one of them perhaps trimmed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from validation.driven.placed import at_its_origin
from validation.driven.sweep import Settings
from validation.errors import InputError, printable
from validation.model.antenna import Model, ModelFile
from validation.model.origin import in_file
from validation.model.surface import on_ground
from validation.model.wiring import Wiring
from validation.numbers import rough
from validation.options.driven import DEFAULT_RTOL, Verify
from validation.readers import Template
from validation.results.checks import PASSED, verdict
from validation.results.records import NO_BAR, Record, Values, as_dataset, variable
from validation.results.vocabulary import GRAVE_FINDINGS, NoteKind, Status
from validation.varying.trim import REACH, Reactance, trimmed
from validation.verification.verify import thinned, verify_models

_KEPT_ON = {"frequency", "port", "goal"}  # a result with any other dimension is left out
_BESIDES = "line_impedance", "gain_tolerance_db", "over_ground"
_OF_THE_PATTERN = "pattern", "azimuth_cut_theta"


class Variant(Record):
    results: Any  # a dataset


class _State(Record):
    status: str = variable("solved, not converged, unbalanced, no resonance or not solved")
    remark: str = variable("why it is not solved, or what to look at in the model")
    lead_frequency: float = variable("the middle frequency, at which variants are compared", "Hz")


class _Resonance(Record):
    resonance_frequency: Values = variable(
        "the first port's resonance nearest to the middle", "Hz", bar="resonance_uncertainty"
    )
    resonance_uncertainty: Values = variable("bound on that frequency's error", "Hz")
    resonance_model_uncertainty: Values = variable("doubt about the model, in it", "Hz", bar=NO_BAR)


class _Trim(Record):
    trimmed: float = variable(
        "value for resonance, in the deck's own unit", bar="trimmed_uncertainty"
    )
    trimmed_uncertainty: float = variable("bound on that value's error")
    trimmed_model_uncertainty: float = variable("doubt about the model, in it", bar=NO_BAR)


def taken(file: ModelFile) -> Model:
    """The model that `vary` takes from a file: the first that has a source."""
    for model in file.models():
        if not model.waves:
            return model
    raise InputError(f"{file.path} has only plane waves, and vary needs a source")


def solve_variant(template: Template, trim: str | None, shared: dict[str, Any]) -> list[Variant]:
    """One variant's results, in a list, as a `Runner` wants them.

    `shared` are options of `verify`. A variant that cannot be solved has only its state.
    """
    try:
        with in_file(template.path):
            results = _Solver(Verify(template.path, against="none", **shared)).run(template, trim)
    except InputError as error:
        remark = printable(str(error).removeprefix(str(template.path)).lstrip(", "))
        results = as_dataset(_State(status=Status.NOT_SOLVED, remark=remark, lead_frequency=np.nan))
    return [Variant(results=results)]


@dataclass(frozen=True)
class _Solver:
    options: Verify

    def run(self, template: Template, trim: str | None) -> xr.Dataset:
        """The variant's results, after the symbol `trim`, if any, is set for resonance."""
        resonant = None
        remarks = []
        if trim:
            start = template.symbol(trim).value
            if not start:
                raise InputError(f"{trim} is 0, so give it a value to start from with --set")
            resonant = trimmed(
                lambda x, tighter: self._reactance(template.at({trim: x}), tighter), start
            )
            if resonant:
                template = template.at({trim: resonant.value})
            else:
                ends = " to ".join(rough(start * x, 4) for x in (1 / REACH, REACH))
                remarks.append(
                    f"No {trim} from {ends} makes it resonant; shown is {rough(start, 6)}."
                )
        file = template.read()
        model = taken(file)
        model.requests = {}
        results = verify_models(file, [model], self.options)
        lead = self._middle(model)
        status = Status.SOLVED
        if verdict(results) != PASSED:
            status = Status.UNBALANCED if results.converged.all() else Status.NOT_CONVERGED
        elif trim and not resonant:
            status = Status.NO_RESONANCE
        elif resonant and not np.isfinite(resonant.bar):
            status = Status.NOT_CONVERGED
        remark = printable(" ".join([*remarks, *_remarks(results)]))
        records: list[Record] = [_State(status=status, remark=remark, lead_frequency=lead)]
        records += _nearest_resonance(results, lead)
        if resonant:
            doubts = results.get("model_uncertainty", np.nan * results.resistance)
            doubt = float(doubts.sel(frequency=lead)[0])
            records.append(
                _Trim(
                    trimmed=resonant.value,
                    trimmed_uncertainty=resonant.bar,
                    trimmed_model_uncertainty=doubt / abs(resonant.slope),
                )
            )
        return _kept(results, lead).merge(as_dataset(*records))

    def _middle(self, model: Model) -> float:
        frequencies = thinned(model.runs, self.options.max_frequencies)
        return frequencies[len(frequencies) // 2]

    def _reactance(self, template: Template, tighter: float) -> Reactance:
        """X at the first port and the middle frequency, to `tighter` times the tolerance."""
        options = self.options
        model = taken(template.read())
        wiring = Wiring(replace(on_ground(model, options.ground), ends=options.ends))
        rtol = tighter * (options.rtol or DEFAULT_RTOL)
        settings = Settings(rtol, options.max_unknowns, with_doubt=False)
        with at_its_origin(wiring):
            solution = settings.impedance(wiring.structure(), self._middle(model))
        value, bar = (part[0, 0] for part in solution.impedance)
        return Reactance(float(value.imag), float(bar), bool(solution.converged[0]))


def _kept(results: xr.Dataset, lead: float) -> xr.Dataset:
    """The results by frequency and port, and the pattern's cuts at the `lead` frequency."""
    names = [
        name
        for name, values in results.data_vars.items()
        if name in _BESIDES
        or str(name).startswith("coax_")
        or ("frequency" in values.dims and set(values.dims) <= _KEPT_ON)
    ]
    kept = results[[name for name in names if name not in _OF_THE_PATTERN]]
    cuts = results[list(_OF_THE_PATTERN)].sel(frequency=lead, drop=True)
    cuts["pattern"] = cuts.pattern.assign_attrs(error_bar=NO_BAR)
    return kept.merge(cuts).drop_attrs(deep=False)


def _nearest_resonance(results: xr.Dataset, lead: float) -> list[Record]:
    """The first port's resonance nearest to the `lead` frequency. Empty if it has none."""
    if "resonance" not in results.dims or not (results.resonance_port == 1).any():
        return []
    apart = np.abs(results.resonance_frequency.values - lead)
    nearest = results.isel(resonance=np.where(results.resonance_port == 1, apart, np.inf).argmin())
    return [_Resonance(**{name: nearest.get(name, np.nan) for name in vars(_Resonance())})]


def _remarks(results: xr.Dataset) -> list[str]:
    """The first of each kind of grave finding, and how a cliff or a screen is taken."""

    def last_first(dim: str) -> Iterator[tuple[str, ...]]:
        columns = (results[f"{dim}_{x}"].values[::-1] for x in ("kind", "place", "text"))
        return zip(*columns, strict=True)

    grave = {*GRAVE_FINDINGS, NoteKind.TERRAIN, NoteKind.SCREEN}
    firsts = {
        kind: f"{place.capitalize()}: {text}"
        for kind, place, text in (*last_first("finding"), *last_first("note"))
        if kind in grave
    }
    return list(firsts.values())
