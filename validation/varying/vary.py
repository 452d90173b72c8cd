"""Solve several models, or one over ranges of its symbols, and set the variants side by side."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, product

import numpy as np
import xarray as xr

import mom
from validation.errors import InputError, printable
from validation.model.origin import in_file
from validation.options import symbols
from validation.options.driven import DEFAULT_RTOL
from validation.options.option import taking
from validation.options.symbols import Amount
from validation.options.vary import SHARED, Vary
from validation.readers import Template
from validation.results.check_names import Convergence, Requirement
from validation.results.checks import with_checks
from validation.results.dataset import SET, provenance
from validation.results.records import Label, rename_bars
from validation.results.vocabulary import Status
from validation.sweeps.runner import Runner
from validation.varying.variant import solve_variant, taken
from validation.verdict.differences import with_differences
from validation.verification.verify import thinned

MAX_POINTS = 100_000  # variants times frequencies times ports
_BLANK = {"U": "", "b": False, "i": 0, "f": np.nan}  # by the kind of dtype
_UNITS = {
    "metres": "m",
    "farads": "F",
    "henries": "H",
    "megahertz": "MHz",
    "ohms": "ohm",
    "degrees": "degree",
}
_CHECKS = {
    Convergence.OVERALL: Status.NOT_CONVERGED,
    Requirement.POWER_BALANCE: Status.UNBALANCED,
    Requirement.SOLVED: Status.NOT_SOLVED,
}


@taking(Vary)
def vary(options: Vary) -> xr.Dataset:
    """Each of the `models`, at every combination of the values in `set`.

    `set` maps symbols to values: a list, "A,B,C" or "A:B:COUNT". The dataset has the dimension
    `model`, and `set_NAME` for each. With `trim`, that symbol is first given the value nearest to
    its own at which the first source is resonant, at the middle frequency; `set_NAME` is then a
    result. A variant that cannot be solved has its `status` and a `remark`, and the rest are kept.
    The other options are as for `verify`. No other solver is run.
    """
    templates = [
        Template.of(path, options.dialect, None, options.frequency) for path in options.models
    ]
    trim = options.trim
    starts = {
        name: x[0] for name, x in options.set.items() if trim and name.lower() == trim.lower()
    }
    ranges = {name: values for name, values in options.set.items() if name not in starts}
    variants = []
    for template in templates:
        if trim:
            template.symbol(trim)
        values = [
            [template.value_for(name, x) for x in amounts] for name, amounts in ranges.items()
        ]
        begun = template.given(starts)
        variants += [
            begun.at(dict(zip(ranges, chosen, strict=True))) for chosen in product(*values)
        ]
    remarks = _surveyed(variants[:: len(variants) // len(templates)], len(variants), options)

    shared = {name: options.given[name] for name in SHARED}
    tasks = [partial(solve_variant, variant, trim, shared) for variant in variants]
    solved = [one.results for one in Runner.of(options).run(tasks, "Solving the variants")]
    if all(one.status == Status.NOT_SOLVED for one in solved):
        raise InputError(
            f"no variant can be solved. {templates[0].path}: {solved[0].remark.item()}"
        )

    axes = {"model": xr.Variable("model", _names(templates), Label("", "1", "the file").attributes)}
    axes |= {SET + name: _axis(name, amounts) for name, amounts in ranges.items()}
    results = with_differences(_stacked(solved, axes).assign_attrs(axes=" ".join(axes)))
    checks = dict(_CHECKS)
    if trim:
        results = _named_for(results, trim, list(axes))
        checks[Requirement.RESONANCE] = Status.NO_RESONANCE
    failing = {name: results.status.values == status for name, status in checks.items()}
    results = with_checks(
        results, {n: np.stack([x, 0 * x], -1) for n, x in failing.items()}, " ".join(axes)
    )
    inputs = {
        "set": symbols.as_text(options.given["set"]),
        "trim": trim,
        "rtol": options.rtol or DEFAULT_RTOL,
        "ground": options.ground,
        "ends": options.ends,
        "remarks": " ".join(remarks) or None,
    }
    command = options.command("vary", *map(str, options.models), ground=options.ground)
    return results.assign_attrs(provenance("vary", command, mom.WAVE_IMPEDANCE, **inputs))


def _surveyed(firsts: Sequence[Template], variants: int, options: Vary) -> list[str]:
    """Refuse too many points, by each file's first variant. Returns what is left out."""
    frequencies: set[float] = set()
    ports = 1
    remarks = []
    for template in firsts:
        with suppress(InputError), in_file(template.path):  # that variant's own row will say why
            model = taken(template.read())
            frequencies.update(thinned(model.runs, options.max_frequencies))
            ports = max(ports, len(model.sources))
            if len(list(islice(template.read().models(), 2))) > 1:
                name = printable(template.path.name)
                remarks.append(
                    f"{name} changes between runs: only its first antenna with a source is taken."
                )
    if (points := variants * len(frequencies) * ports) > MAX_POINTS:
        raise InputError(
            f"vary takes up to {MAX_POINTS:,} variants times frequencies times ports, and this "
            f"makes {points:,}; use --frequency or --max-frequencies"
        )
    return remarks


def _names(templates: Sequence[Template]) -> list[str]:
    """The files' own names, or their whole paths where two are alike."""
    paths = [template.path for template in templates]
    for path in (path for n, path in enumerate(paths) if path in paths[:n]):
        raise InputError(f"{path} is given twice")
    names = [path.name for path in paths]
    return [printable(x.name if names.count(x.name) == 1 else x.as_posix()) for x in paths]


def _axis(name: str, amounts: list[Amount]) -> xr.Variable:
    """The coordinate of one symbol's values."""
    label = Label("", _UNITS.get(amounts[0].measure, "1"), f"value given to {name}")
    return xr.Variable(SET + name, [amount.value for amount in amounts], label.attributes)


def _stacked(variants: list[xr.Dataset], axes: dict[str, xr.Variable]) -> xr.Dataset:
    """Variants in the order of their `axes`. Where one lacks a value, it is NaN, 0, False or ""."""
    coords: dict[str, xr.Variable] = {}
    for dim in dict.fromkeys(str(dim) for one in variants for dim in one.dims):
        labels = [one[dim] for one in variants if dim in one.dims]
        values = np.concatenate([x.values for x in labels])
        order = np.unique(values, return_index=True)[1]
        coords[dim] = xr.Variable(
            dim, values[order if dim == "frequency" else np.sort(order)], labels[0].attrs
        )
    whole = xr.Dataset(coords=coords)
    places = [
        {dim: whole.indexes[dim].get_indexer(x.values) for dim, x in one.coords.items()}
        for one in variants
    ]

    stacked = {}
    for name in dict.fromkeys(name for one in variants for name in one.data_vars):
        having = {n: one.variables[name] for n, one in enumerate(variants) if name in one}
        first = next(iter(having.values()))
        dtype = np.result_type(*{x.dtype for x in having.values()})
        # A goal that a variant does not have is met.
        blank = 0.0 if "goal" in first.dims else _BLANK[dtype.kind]
        values = np.full((len(variants), *(whole.sizes[dim] for dim in first.dims)), blank, dtype)
        for n, part in having.items():
            values[(n, *np.ix_(*(places[n][dim] for dim in first.dims)))] = part.values
        shape = *(len(axis) for axis in axes.values()), *values.shape[1:]
        stacked[name] = xr.Variable((*axes, *first.dims), values.reshape(shape), first.attrs)
    return xr.Dataset(stacked, coords=axes | coords)


def _named_for(results: xr.Dataset, trim: str, axes: list[str]) -> xr.Dataset:
    """The results, with the trimmed value under its symbol's name, even if no variant has one."""
    names = {f"trimmed{x}": f"{SET}{trim}{x}" for x in ("", "_uncertainty", "_model_uncertainty")}
    none = xr.Variable(
        axes, np.full(results.status.shape, np.nan), Label("", "1", "none was found").attributes
    )
    results = results.assign({name: none for name in names if name not in results}).rename(names)
    rename_bars(results, lambda bar: names.get(bar, bar))
    return results
