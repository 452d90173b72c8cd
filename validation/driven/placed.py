"""Say of a solver's refusal where in the user's file its cause is."""

from collections.abc import Iterator
from contextlib import contextmanager

import mom
from validation.driven.sweep import BudgetError
from validation.model.origin import PlacedError
from validation.model.wiring import Wiring


@contextmanager
def at_its_origin(wiring: Wiring) -> Iterator[None]:
    """Raise a refusal of the solver's again, with the place in the file that caused it.

    The solver knows wires by number, and their author by their place in the file.
    """
    try:
        yield
    except (mom.ModelError, BudgetError) as error:
        if isinstance(error, mom.ModelError) and error.wire is not None:
            raise PlacedError(wiring.origin(error.wire), error.said_of("this wire")) from error
        waves = wiring.model.waves
        origin, noun = (waves.origin, "wave") if waves else (wiring.sources[0].origin, "source")
        raise PlacedError(origin, f"this {noun}'s run cannot be solved: {error}") from error
