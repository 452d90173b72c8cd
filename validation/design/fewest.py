"""Find the fewest capacitors that reach a ripple."""

from bisect import bisect_left
from collections.abc import Callable

from validation.design.tuning import Tuned
from validation.errors import InputError
from validation.options.uniform import MAX_CAPACITORS
from validation.results.records import Record, Values, variable
from validation.sweeps.progress import track

_STALLED = 0.97  # doubling the capacitors has gained less than this
_SHORT = 0.1  # wavelengths: sections this short no longer resonate, so a stall is the floor


class Tried(Record):
    tried_count: Values = variable("number of capacitors tried", on="tried_count")
    tried_ripple: Values = variable("ripple that it reached", on="tried_count")


def fewest(
    design: Callable[[int], Tuned], target: float, feeds: int, size: float, progress: bool
) -> tuple[Tuned, Tried]:
    """The design, or the best if the target is out of reach, and each count's ripple."""
    tried: dict[int, Tuned] = {}
    refusals: list[InputError] = []

    def reaches(count: int) -> bool:
        try:
            tried[count] = design(count)
        except InputError as refusal:  # too few to tune, or too many to fit
            refusals.append(refusal)
            return False
        return tried[count].ripple <= target

    doubling = [feeds * 2**n for n in range(9) if feeds * 2**n <= MAX_CAPACITORS]
    for count in track(doubling, "Adding capacitors", progress):
        if reaches(count):
            between = range(count // 2 // feeds * feeds + feeds, count, feeds)
            enough = [*between, count][bisect_left(between, True, key=reaches)]
            return tried[enough], _ripples(tried)
        before = tried.get(count // 2)
        if (
            before
            and count in tried
            and size / count < _SHORT / 2
            and tried[count].ripple > _STALLED * before.ripple
        ):
            break
    if not tried:
        raise refusals[0]
    return min(tried.values(), key=lambda tuned: tuned.ripple), _ripples(tried)


def _ripples(tried: dict[int, Tuned]) -> Tried:
    return Tried(tried_count=sorted(tried), tried_ripple=[tried[n].ripple for n in sorted(tried)])
