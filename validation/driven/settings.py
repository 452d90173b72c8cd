"""How accurately a driven structure is solved."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import mom
from mom.inner import MOST_LEVELS, Accuracy, OverBudgetError, Refined, refine
from validation.errors import InputError
from validation.options.driven import DEFAULT_BUDGET, DEFAULT_LINE, DEFAULT_RTOL


class BudgetError(InputError):
    """Not even the first mesh fits in --max-unknowns."""


@contextmanager
def within_budget() -> Iterator[None]:
    try:
        yield
    except OverBudgetError as error:
        raise BudgetError(f"{error}; raise it with --max-unknowns") from error


@dataclass(frozen=True)
class Settings:
    rtol: float = DEFAULT_RTOL
    budget: int = DEFAULT_BUDGET
    eta: float = mom.WAVE_IMPEDANCE
    line_impedance: float = DEFAULT_LINE
    with_doubt: bool = True  # whether the model's uncertainty is wanted
    most_levels: int = MOST_LEVELS

    @property
    def accuracy(self) -> Accuracy:
        """The peak gain is held to 0.01 dB at the default tolerance, and to 1e-4 dB at the best."""
        return Accuracy(self.rtol, max(10 * self.rtol, 1e-4))

    def refine(self, structure: mom.Structure, frequency: float, loosest: float = 0.0) -> Refined:
        """The impedance alone. `loosest` relaxes the tolerance, for a side question."""
        return self._refine(structure, [frequency], Accuracy(max(self.rtol, loosest)))

    def refine_band(self, structure: mom.Structure, frequencies: list[float]) -> Refined:
        """The impedance and the gain."""
        return self._refine(structure, frequencies, self.accuracy)

    def _refine(
        self, structure: mom.Structure, frequencies: list[float], accuracy: Accuracy
    ) -> Refined:
        with within_budget():
            return refine(structure, frequencies, accuracy, self.budget, self.eta, self.most_levels)
