"""The capacitors that give a real loop a nearly uniform current."""

import numpy as np
import xarray as xr

import mom
from mom.inner import Floats, driver_on
from validation import units
from validation.design import performance
from validation.design.fewest import fewest
from validation.design.layout import even_positions, lay_out
from validation.design.series import decade, nearest
from validation.design.tuning import Loop, Tuned, tune
from validation.driven.checks import relative_bar
from validation.errors import InputError
from validation.numbers import counted
from validation.options.driven import DEFAULT_RTOL
from validation.options.option import taking
from validation.options.uniform import Realize
from validation.results.check_names import Convergence, Requirement
from validation.results.checks import with_checks
from validation.results.dataset import provenance
from validation.results.records import Record, Values, as_dataset, variable
from validation.uniform.antenna import Antenna, antennas
from validation.uniform.shapes import choose

_LARGEST = 30.0  # wavelengths round
_IN_TUNE = 0.02  # of the resistance


@taking(Realize)
def realize(options: Realize) -> xr.Dataset:
    """Tune series capacitors round a closed `shape` for the least ripple at zero feed reactance.

    Give the number of `capacitors`, or the `ripple` to reach with the fewest, or their places
    `capacitor_at`. Places are fractions of the perimeter from the middle of the first side.
    `series` rounds the values, as "E24"; `tolerance` adds their spread. The attribute `nec_deck`
    is the design as a NEC-2 deck.
    """
    chosen = choose(options)
    if not chosen.closed:
        raise InputError(
            "an open wire cannot carry uniform current to its ends: realize needs a closed loop"
        )
    hertz = options.frequency or chosen.frequency
    if hertz is None:
        raise InputError("a design needs a frequency (--frequency)")
    antenna, *others = antennas(chosen, options.size, options.radius, hertz, mom.WAVE_IMPEDANCE)
    if others or antenna.size > _LARGEST:
        raise InputError(f"realize takes one size, of up to {_LARGEST:g} wavelengths")
    if [options.capacitors, options.ripple, options.capacitor_at].count(None) != 2:
        raise InputError("give exactly one of --capacitors, --ripple and --capacitor-at")
    if options.feeds is not None and options.feed_at is not None:
        raise InputError("give --feeds or --feed-at, not both")
    count = options.feeds or 1
    gap = options.gap
    series = options.series
    target = options.ripple
    wavelength = mom.SPEED_OF_LIGHT / hertz
    values = None if series is None else decade(series)
    width = None if gap is None else units.wavelengths("gap", gap, hertz) * wavelength
    loss = 1 / (options.capacitor_q or np.inf)

    def design(number: int) -> Tuned:
        if options.capacitor_at is None:
            places = even_positions(number, count)
        else:
            places = np.array(options.capacitor_at), np.arange(count) / count
        fed = places[1] if options.feed_at is None else np.array(options.feed_at)
        layout = lay_out(antenna, wavelength, places[0], fed, width)
        return tune(Loop(layout, hertz, options.conductivity, loss), options.unequal)

    records: list[Record] = []
    if target is None:
        tuned = design(options.capacitors or 0)
    else:
        tuned, tried = fewest(design, target, count, antenna.size, options.progress)
        records.append(tried)
    loop = tuned.loop
    ideal = tuned.loop.capacitance(tuned.reactance)
    parts = ideal if values is None else nearest(ideal, values)
    built = loop.solved(loop.capacitance(parts))
    limits = hertz * (1 - performance.WIDEST_SWEEP), hertz * (1 + performance.WIDEST_SWEEP)
    solve = driver_on(built.mesh, loop.loaded(loop.capacitance(parts)), limits)
    driven = solve(hertz)
    line = options.line_impedance or tuned.multiport.impedance(tuned.reactance).real
    feed = _feed(built, driven, antenna)
    currents = performance.currents(tuned, driven)
    records += [_parts(tuned, parts), feed, currents, performance.patterns(loop, driven)]
    records.append(performance.bandwidth(loop, solve, line))
    if options.tolerance is not None:
        records.append(performance.spread(tuned, loop.capacitance(parts), options.tolerance, line))

    girth = (2 * np.pi * antenna.path.radius.max()) ** 2
    checks: dict[str, tuple] = {
        Convergence.OVERALL: (relative_bar(built), DEFAULT_RTOL),
        Requirement.POWER_BALANCE: (abs(driven.power.imbalance), DEFAULT_RTOL + girth),
    }
    if values is None:  # a fresh solution of the loaded loop, against the tuning's algebra
        checks["zero feed reactance"] = abs(feed.reactance / feed.resistance), _IN_TUNE
    if target is not None:
        checks[Requirement.RIPPLE_TARGET] = currents.ripple, target
    title = f"A loop with {counted(len(parts), 'capacitor')} for uniform current, by momcheck."
    inputs = chosen.inputs() | {
        "frequency": hertz,
        "conductivity": options.conductivity,
        "capacitor_q": options.capacitor_q,
        "series": series and series.upper(),
        "tolerance": options.tolerance,
        "ripple_target": target,
        "unequal": int(options.unequal),
        "nec_deck": performance.nec_deck(loop, loop.capacitance(parts), title),
    }
    command = options.command("realize", chosen.argument)
    results = with_checks(as_dataset(*records), checks)
    return results.assign_attrs(provenance("realize", command, mom.WAVE_IMPEDANCE, **inputs))


class _Parts(Record):
    capacitor: Values = variable("capacitor, from 1", on="capacitor")
    capacitance: Values = variable("capacitance as built", "F", "capacitor")
    tuned_capacitance: Values = variable(
        "capacitance before rounding to a series", "F", "capacitor"
    )
    forced_capacitance: Values = variable(
        "capacitance that the forced voltages ask for", "F", "capacitor"
    )
    position: Values = variable("distance along the wire from the first feed", "m", "capacitor")
    capacitor_point: Values = variable("middle of the capacitor's gap", "m", "capacitor axis")
    feed: Values = variable("feed, from 1", on="feed")
    feed_position: Values = variable("distance along the wire from the first feed", "m", "feed")
    feed_point: Values = variable("middle of the feed's gap", "m", "feed axis")
    vertices: Values = variable("corners of the loop and edges of its gaps", "m", "vertex axis")
    perimeter: Values = variable("length of the loop as built", "m")
    radius: Values = variable("wire radius", "m")
    gap: Values = variable("width of a gap", "m")
    cut_corners: Values = variable("corners that a part cuts across")


def _parts(tuned: Tuned, capacitance: Floats) -> _Parts:
    loop = tuned.loop
    layout = tuned.loop.layout
    middles = (layout.path.sides.start + layout.path.sides.end) / 2
    return _Parts(
        capacitor=1 + np.arange(len(capacitance)),
        capacitance=capacitance,
        tuned_capacitance=loop.capacitance(tuned.reactance),
        forced_capacitance=loop.capacitance(tuned.forced),
        position=layout.middles(layout.capacitors),
        capacitor_point=middles[layout.capacitors],
        feed=1 + np.arange(len(layout.feeds)),
        feed_position=layout.middles(layout.feeds),
        feed_point=middles[layout.feeds],
        vertices=layout.path.vertices,
        perimeter=layout.perimeter,
        radius=layout.path.radius.max(),
        gap=layout.gap,
        cut_corners=layout.cut_corners,
    )


class _Feed(Record):
    size: float = variable("perimeter of the shape", "wavelength")
    resistance: float = variable("resistance at a feed", "ohm")
    reactance: float = variable("reactance at a feed", "ohm")
    uncertainty: Values = variable("bound on that impedance's error", "ohm")
    feed_resistance: Values = variable("resistance at each feed", "ohm", "feed")
    feed_reactance: Values = variable("reactance at each feed", "ohm", "feed")
    uniform_resistance: Values = variable(
        "radiation resistance of uniform current, by analytic", "ohm"
    )


def _feed(built: mom.Solution, driven: mom.DrivenSolution, antenna: Antenna) -> _Feed:
    by_feed = built.impedance.value[0]
    mean = performance.feed_impedance(driven)
    return _Feed(
        size=antenna.size,
        resistance=mean.real,
        reactance=mean.imag,
        uncertainty=np.mean(built.impedance.bound[0] * np.abs(mean / by_feed) ** 2),
        feed_resistance=by_feed.real,
        feed_reactance=by_feed.imag,
        uniform_resistance=antenna.shape.resistance(antenna.size, antenna.eta),
    )
