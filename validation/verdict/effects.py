"""What each finding of the model checks does to a peer's answer, in words."""

from validation.results.vocabulary import Finding

# Findings that mean that the model is not the antenna meant.
FAULTS = {
    Finding.DETACHED_SOURCE: "the source drives only a stub, and the rest is a parasite",
    Finding.SOURCE_AT_FREE_END: (
        "hardly any current flows there, so the impedance is the segment's own"
    ),
}
# The same, and those by which it is not the one that NEC solves.
NEC_FAULTS = FAULTS | {
    Finding.MAGNETIC_WIRE: "NEC-2 ignores the permeability, and finds too little loss"
}
# What strains any code that works on segments, the gravest first.
STRAINS = {
    Finding.OVERLAPPING_WIRES: "no solver can tell which of them carries the current",
    Finding.CROSSING: "the answer then depends on the segments there",
    Finding.WIRE_AT_GROUND: "the answer then depends on the segments there",
    Finding.NEAR_MISS: "segments cannot resolve the field in so small a gap",
    Finding.THICK_SEGMENTS: "a thin-wire kernel is in error on them",
    Finding.LONG_SEGMENTS: "they cannot follow the current",
}
# What strains NEC, the gravest first.
NEC_STRAINS = {
    Finding.OVERLAPPING_WIRES: "no solver can tell which of them carries the current",
    Finding.CROSSING: "the answer then depends on the segments there",
    Finding.WIRE_AT_GROUND: "the answer then depends on the segments there",
    Finding.NEAR_MISS: "NEC cannot resolve the field in so small a gap",
    Finding.DEEP_SKIN: "nec2c takes the skin as shallow, and finds too little loss",
    Finding.SHORT_SEGMENTS: "NEC-2 loses precision on them",
    Finding.THICK_SEGMENTS: "NEC's thin-wire kernel is then in error",
    Finding.LONG_SEGMENTS: "they cannot follow the current",
    Finding.UNEVEN_FEED: "NEC then applies the wrong voltage",
    Finding.RADIUS_STEP: "NEC-2 misjudges the charge at one",
    Finding.FEED_AT_JUNCTION: "NEC's source model is poor there",
}
