"""What a file says lies under the antenna."""

from dataclasses import dataclass, replace

import mom
from validation.model.origin import NOWHERE, Note, Origin, PlacedError

FREE, PERFECT, LOSSY = "free space", "perfect ground", "lossy ground"


@dataclass(frozen=True)
class Ground:
    """`joined` says whether wires that end on it are joined to it, or would be if it were there.

    `named` is the file's own word for it, and `notes` are about that choice.
    """

    kind: str = FREE
    origin: Origin = NOWHERE
    joined: bool = True
    named: str = ""
    notes: tuple[Note, ...] = ()

    @property
    def present(self) -> bool:
        return self.kind != FREE

    def replaced(self, asked: str | None) -> "Ground":
        """By what the user asked for, if anything."""
        if asked is None:
            return self
        kind, words = (PERFECT, "a perfect ground") if asked == "perfect" else (FREE, FREE)
        note = Note(
            self.origin, "reading", f"The deck's {self.kind} is replaced by {words}, as asked."
        )
        return replace(self, kind=kind, notes=(note,) * (kind != self.kind))

    def for_mom(self) -> mom.PerfectGround | None:
        if self.kind == LOSSY:
            raise PlacedError(
                self.origin,
                f"a lossy ground ({self.named}) is not supported; "
                "use --ground perfect or --ground none, which apply to the peer too",
            )
        return mom.PerfectGround(self.joined) if self.present else None
