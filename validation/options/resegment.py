"""The options of `resegment`."""

from validation import units
from validation.options.driven import DEFAULT_RTOL, NamingAPeer, Verify
from validation.options.option import REQUIRED, Option, counted, optional, switch

DEFAULT_SEGMENTS = 1000  # nec2c then takes a second or so at each frequency
_VERIFY = Verify.declared()


class Resegment(NamingAPeer):
    model = Option(
        "MODEL: A NEC, EZNEC or MMANA file.", _VERIFY["deck"].check, REQUIRED, positional=True
    )
    set = _VERIFY["set"]
    frequency = _VERIFY["frequency"]
    accept = Option("X: How far off the other solver's Z and R may be.", units.fraction, "5%")
    keep_segments = switch("Only convert to NEC-2, on the model's own segments.")
    max_segments = optional(
        f"N: The most to try: {DEFAULT_SEGMENTS} by default, or twice the model's own.",
        counted(1, 20_000),
        typed=int,
    )
    run = optional(
        "N: The run to take, if the file changes the antenna. The first by default.",
        counted(1, 10**9),
        typed=int,
    )
    rtol = optional(
        f"X: Accuracy of the converged answer: {DEFAULT_RTOL} by default, or a tenth of --accept.",
        units.fraction,
    )
    max_frequencies = _VERIFY["max_frequencies"]
    ground = _VERIFY["ground"]
    dialect = _VERIFY["dialect"]
    max_unknowns = _VERIFY["max_unknowns"]
    peer_timeout = _VERIFY["peer_timeout"]
