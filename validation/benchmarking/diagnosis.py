"""What a solver's failures have in common: one mistake that explains them, or a kind of case."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mom.inner import Complexes
from validation.numbers import counted, percent, rough
from validation.results.scores import FAILING, WRONG, Diagnosis, Feature, Status

_LEFT = 1 / 3  # of a case's error: a mistake explains the case if undoing it leaves no more
_MOST = 2 / 3  # of the cases that it is tried on, or that have a feature
_LEAST_WRONG = 1 / 3  # of the answers, for a mistake that would spoil every case to be tried
_FAR_WORSE = 3  # times the plain wires' median miss
_MOST_NAMED = 4  # cases, in one sentence
_RADII = {2.0: "a diameter taken for a radius", 0.5: "a radius taken for a diameter"}


class Result(NamedTuple):
    """A solver on one case. `impedance` is its limit, or else its finest answer, or NaN."""

    case: str
    features: dict[Feature, bool]
    status: Status
    miss: float
    impedance: complex
    reference: complex
    trouble: str
    # The reference with every radius times a factor. NaN where that is not to be tried.
    with_radius: Callable[[float], complex]


class Finding(NamedTuple):
    kind: Diagnosis | Feature
    text: str


def diagnose(results: Sequence[Result]) -> list[Finding]:
    """What one solver's wrong answers have in common, and what its crashes have. Empty if none."""
    answered = [x for x in results if x.status in (Status.REACHES, *WRONG)]
    findings = []
    if any(x.status in WRONG for x in answered):
        mistake = next(_mistakes(answered), None)
        findings += [mistake] if mistake else _by_kind_of_case(answered)
    if crashed := [x for x in results if x.status == Status.CRASHED]:
        trouble, count = Counter(x.trouble for x in crashed).most_common(1)[0]
        text = f"In {count} of {counted(len(crashed), 'case')} without an answer, {trouble}."
        findings.append(Finding(Diagnosis.TROUBLE, text))
        tried = [x for x in results if x.status in (Status.REACHES, *FAILING)]
        if len(crashed) < len(tried):
            findings += _by_feature(tried, [x.status == Status.CRASHED for x in tried], "silent")
    return findings


def _mistakes(answered: Sequence[Result]) -> Iterator[Finding]:
    """Mistakes that would spoil every case. Each is undone, and must then mend most of them."""
    wrong = np.array([x.status in WRONG for x in answered])
    if wrong.mean() < _LEAST_WRONG:
        return
    theirs, right = np.array([(x.impedance, x.reference) for x in answered]).T

    def mends(values: Complexes, references: Complexes) -> str:
        """In how many cases, in words. Empty unless in most."""
        tried = wrong & np.isfinite(references)
        mended = tried & (np.abs(values - references) <= _LEFT * np.abs(theirs - right))
        if mended.sum() < max(1, _MOST * tried.sum()):
            return ""
        return f"{mended.sum()} of the {counted(int(tried.sum()), 'wrong case')}"

    if cases := mends(theirs.conj(), right):
        text = f"Its reactance has the other sign in {cases}: time must go as exp(+jωt)."
        yield Finding(Diagnosis.CONVENTION, text)
    factor = float(np.median((theirs / right).real))
    if len(answered) > 2 and factor and (cases := mends(theirs / factor, right)):
        text = f"Its impedance is about {rough(factor)} times the reference in {cases}."
        yield Finding(Diagnosis.FACTOR, text)
    for ratio, mistake in _RADII.items():
        others = [x.with_radius(ratio) if x.status in WRONG else np.nan for x in answered]
        if cases := mends(theirs, np.array(others)):
            text = f"It has the impedance for {ratio:g} times the radius in {cases} tried"
            yield Finding(Diagnosis.RADIUS, f"{text}: is {mistake}?")


def _by_kind_of_case(answered: Sequence[Result]) -> list[Finding]:
    """The features that the wrong cases share.

    If even a plain wire is wrong, a feature stands out only by being far worse.
    """
    wrong = [x.status in WRONG for x in answered]
    plain = [x for x in answered if not any(x.features.values())]
    misses = [x.miss for x in plain if x.status in WRONG]
    if len(answered) == 1 or 2 * len(misses) < max(len(plain), 1):
        return _by_feature(answered, wrong, "wrong")
    usual = float(np.median(misses))
    text = (
        f"Even a plain straight wire is wrong, by about {percent(usual)} in {len(misses)} of "
        f"{counted(len(plain), 'case')}: look at the kernel, the feed and the wire's ends."
    )
    worse = [bad and x.miss > _FAR_WORSE * usual for x, bad in zip(answered, wrong, strict=True)]
    return [Finding(Diagnosis.PLAIN, text), *_by_feature(answered, worse, "far worse")]


def _by_feature(tried: Sequence[Result], failures: Sequence[bool], word: str) -> list[Finding]:
    """The features whose cases mostly fail, the surest first, and then the cases that are left."""
    failed = np.array(failures)
    has = {feature: np.array([x.features[feature] for x in tried]) for feature in Feature}
    names = np.array([x.case for x in tried])
    left = failed.copy()
    findings = []
    while left.any() and not failed.all():
        # A case that another feature explains is no evidence for this one, or against it.
        open_cases = {feature: cases & (left | ~failed) for feature, cases in has.items()}
        ranks = {
            feature: (left[cases].mean(), left[cases].sum(), -has[feature].sum())
            for feature, cases in open_cases.items()
            if cases.any()
        }
        best = max(ranks, key=ranks.__getitem__, default=None)
        if best is None or ranks[best][0] < _MOST:
            break
        cases = has[best]
        share = f"{(cases & failed).sum()} of {cases.sum()} cases"
        share = share if cases.sum() > 1 else "the only case"
        text = f"With {best}, it is {word} in {share}: {_listed(names[cases & failed])}."
        findings.append(Finding(best, text))
        left &= ~cases
    if left.any():
        if findings:
            text = f"It is also {word} in: {_listed(names[left])}."
        else:
            text = f"It is {word} in: {_listed(names[left])}. No kind of case stands out."
        findings.append(Finding(Diagnosis.NOTHING, text))
    return findings


def _listed(names: np.ndarray) -> str:
    more = len(names) - _MOST_NAMED
    named = ", ".join(names[:_MOST_NAMED])
    return f"{named} and {more} more" if more > 0 else named
