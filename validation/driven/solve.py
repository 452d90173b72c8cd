"""A driven structure's converged results, with error bars, as a dataset."""

import xarray as xr

from validation.driven.checks import checks_of
from validation.driven.meter import Meter
from validation.driven.resonances import with_bands
from validation.driven.sweep import Settings, Sweep
from validation.options.driven import Solve
from validation.options.option import taking
from validation.results.checks import with_checks
from validation.results.dataset import provenance
from validation.sweeps.runner import Runner


@taking(Solve)
def solve(options: Solve) -> xr.Dataset:
    """Refine until every port's impedance and, separately, its resistance meet `rtol`.

    `frequency` is one or several, in hertz or as text with a unit. If `max_unknowns` runs out
    first, the best value is returned and marked as not converged. With `gap_sensitivity`, the
    model's own uncertainty stands beside each error bar. The SWR refers to `line_impedance`,
    and a sweep's bands to `swr_limit`. With `coax`, such as "20m,RG-58", they are those at its far
    end. `matrix` adds each frequency's whole impedance matrix, with its right-hand side, its
    solution and each basis function's place.
    """
    structure = options.structure
    rtol = options.rtol
    budget = options.max_unknowns
    meter = Meter(options.line_impedance, options.coax)
    settings = Settings(rtol, budget, options.eta, meter, options.gap_sensitivity)
    sweep = Sweep(structure, options.frequency, settings)
    results = sweep.dataset(Runner.of(options), matrix=options.matrix)
    results = with_bands(results, options.swr_limit)
    results = with_checks(results, checks_of(results, structure, rtol), "frequency")
    keywords = f"rtol={rtol}, max_unknowns={budget}"
    if options.matrix:
        keywords += ", matrix=True"
    if options.coax:
        keywords += f", coax={options.given['coax']!r}"
    call = f"validation.solve(structure, frequency, {keywords})"
    return results.assign_attrs(
        provenance("solve", call, settings.eta, rtol=rtol, max_unknowns=settings.most_unknowns)
    )
