"""Each kind of number's error over its bar, against a far tighter solve."""

from collections import defaultdict

import numpy as np

from mom.records import selected

TIGHT = 1e-5
FAR_TIGHTER = 0.3


def checked_frequencies(case):
    """The numbers of up to three, none of which is at an end or the middle of a sweep."""
    count = len(case.frequencies)
    return np.unique((np.array([0.13, 0.46, 0.81]) * count).astype(int))


def references(case):
    """Each checked frequency alone, so that it shares nothing with a sweep."""
    return [case.solve(TIGHT, [n]) for n in checked_frequencies(case)]


def shares(case, solution, tight):
    """By kind. Only what has converged is a promise, and so counts."""
    found = defaultdict(list)
    for n, exact in zip(checked_frequencies(case), tight, strict=True):
        rough = selected(solution, np.array([n]))
        if rough.converged.all():
            for kind, error, bar, own in _errors(case, rough, exact):
                error = np.abs(error)
                # A reference that is not far tighter shows nothing, unless it shows a miss.
                telling = (own <= FAR_TIGHTER * bar) | (error > own + bar)
                known = np.isfinite(error) & np.isfinite(bar) & telling
                found[kind] += (error[known] / bar[known]).tolist()
    return found


def table(found):
    """Rows of kind, count, share covered, worst error over bar, and median bar over error."""
    return [
        (kind, len(x), np.mean(np.less_equal(x, 1)), np.max(x), 1 / np.median(x))
        for kind, x in found.items()
        if len(x)
    ]


def _plain(kind, rough, exact):
    return kind, rough.value - exact.value, rough.bound, exact.bound


def _root(kind, rough, exact):
    """Of a gain or a cross-section by polarisation, whose bar is on the root of the sum."""
    return (
        kind,
        rough.value.sum(axis=-1) ** 0.5 - exact.value.sum(axis=-1) ** 0.5,
        rough.bound,
        exact.bound,
    )


def _near(kind, rough, exact):
    for name in ("electric", "magnetic"):
        if (near := getattr(rough, name)) is not None:
            tight = getattr(exact, name).field
            apart = np.linalg.norm(near.field.value - tight.value, axis=-1)
            yield f"{kind}, {name}", apart, near.field.bound, tight.bound


def _errors(case, rough, exact):
    structure = case.structure
    if structure.sources:
        yield _plain("impedance", rough.impedance, exact.impedance)
        yield _plain("resistance", rough.resistance, exact.resistance)
        if len(structure.sources) > 1:
            yield _plain("port matrix", rough.port_matrix, exact.port_matrix)
        yield _plain("load current", rough.load_current, exact.load_current)
        if exact.efficiency.value < 1 - 1e-9:
            yield _plain("efficiency", rough.efficiency, exact.efficiency)
        if exact.power.soil:  # or else it is the efficiency
            yield _plain("sky's share", rough.radiation.efficiency, exact.radiation.efficiency)
        yield _root("gain in a direction", rough.radiation.gain, exact.radiation.gain)
        phasor, tight = rough.radiation.phasor, exact.radiation.phasor
        apart = np.linalg.norm(phasor.value - tight.value, axis=-1)
        yield "far field with its phase", apart, phasor.bound, tight.bound
        yield from _figures(rough.radiation.figures, exact.radiation.figures)
        yield from _near("near field", rough, exact)
    if case.waves:
        rough, exact = rough.reception, exact.reception
        if rough.load_current:
            yield _plain("received current", rough.load_current, exact.load_current)
        yield _plain("backscatter", rough.backscatter, exact.backscatter)
        yield _root("bistatic cross-section", rough.cross_section, exact.cross_section)
        yield from _near("scattered near field", rough, exact)


def _figures(rough, exact):
    yield (
        "peak gain",
        10 * np.log10(rough.gain.value / exact.gain.value),
        rough.gain.bound,
        exact.gain.bound,
    )
    turned = (rough.phi.value - exact.phi.value + np.pi) % (2 * np.pi) - np.pi
    tilted = rough.theta.value - exact.theta.value
    if rough.lobe == "tied" and np.hypot(turned, tilted) > 3 * (
        rough.theta.bound + rough.phi.bound
    ):
        return  # it said that there are others as high, and the tighter solve took one of them

    def measured(kind, error, *bars):
        """Unless symmetry makes it exact, so that there is no error to cover."""
        return kind, np.where(np.abs(error) > 1e-9, error, np.nan), *bars

    for error, own, tight in ((tilted, rough.theta, exact.theta), (turned, rough.phi, exact.phi)):
        if own.bound < np.pi:
            yield measured("peak direction", error, own.bound, tight.bound)
    for kind, name in [
        ("front-to-back", "front_to_back"),
        ("front-to-rear", "front_to_rear"),
        ("beamwidth", "elevation_width"),
        ("beamwidth", "azimuth_width"),
        ("axial ratio", "axial_ratio"),
    ]:
        with np.errstate(invalid="ignore"):
            if abs(getattr(exact, name).value) > 1e-4:  # or else front and back are alike
                yield measured(*_plain(kind, getattr(rough, name), getattr(exact, name)))
