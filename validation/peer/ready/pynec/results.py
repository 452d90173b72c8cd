"""PyNEC's results, which it keeps in one list of each kind and gives only by their index."""

from collections import Counter
from typing import Any

from PyNEC import nec_context


class Results:
    """Those of one `context`, which owns them: none may be used once that is gone."""

    def __init__(self, context: nec_context) -> None:
        self.context = context
        self._seen: Counter[str] = Counter()

    def new(self, kind: str) -> Any:
        """The last that `get_KIND` has, or None if none has come since this was last asked."""
        newest = None
        while (result := getattr(self.context, f"get_{kind}")(self._seen[kind])) is not None:
            newest = result
            self._seen[kind] += 1
        return newest
