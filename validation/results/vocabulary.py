"""The values of a dataset's text variables that code tells apart.

Stored runs hold these strings, and users select by them, so they never change.
"""

from enum import StrEnum

# How a file asks for a lossy ground to be treated, in `peer_ground`. mom solves the first two
# exactly.
SOMMERFELD = "Sommerfeld"
FRESNEL = "reflection coefficients"
MININEC = "MININEC"

MEASUREMENT = "measurement"  # the `engine`, and the rows' `method`, if that is the peer
IGNORED_CARDS = "ignored cards"  # the `reading_cause` if an engine passes over some of a deck's own


class Finding(StrEnum):
    """What a model check found: `finding_kind`."""

    DUPLICATE_WIRE = "duplicate wire"
    OVERLAPPING_WIRES = "overlapping wires"
    CROSSING = "crossing without a junction"
    BOOM = "boom through the elements"
    NEAR_MISS = "ends that nearly meet"
    WIRE_AT_GROUND = "wire at the ground"
    ENDS_ON_SOIL = "wire ends on soil"
    EARTHED_APART = "earthed in several places"
    FEED_IN_SOIL = "feed in the soil"
    TOO_LOW = "too low for MININEC's ground"
    RADIUS_STEP = "radius step"
    LONG_SEGMENTS = "long segments"
    SHORT_SEGMENTS = "short segments"
    THICK_SEGMENTS = "thick segments"
    MAGNETIC_WIRE = "magnetic wire"
    DEEP_SKIN = "deep skin"
    DETACHED_SOURCE = "source on a detached wire"
    SOURCE_AT_FREE_END = "source at a free end"
    FEED_OFF_CENTRE = "feed off centre"
    UNEVEN_FEED = "uneven segments at a feed"
    FEED_AT_JUNCTION = "feed at a junction"
    SOURCES_ON_ONE_SPOT = "two sources on one spot"
    LOADS_ON_ONE_SPOT = "two loads on one spot"


# The source is not where its author can have meant it.
MISPLACED_SOURCES = (Finding.DETACHED_SOURCE, Finding.SOURCE_AT_FREE_END)
# What is solved may not be the antenna that was meant, so a report's first screen spells these out.
GRAVE_FINDINGS = frozenset(
    {
        *MISPLACED_SOURCES,
        Finding.BOOM,
        Finding.MAGNETIC_WIRE,
        Finding.OVERLAPPING_WIRES,
        Finding.DUPLICATE_WIRE,
        Finding.ENDS_ON_SOIL,
        Finding.EARTHED_APART,
        Finding.FEED_IN_SOIL,
        Finding.TOO_LOW,
    }
)


class NoteKind(StrEnum):
    """What a reader did with a part of a file: `note_kind`."""

    READING = "reading"
    SKIPPED = "skipped"
    SET = "set"  # a symbol has the user's value
    RP_OPTIONS = "RP options"
    TERRAIN = "cliff or screen"  # the pattern is over one, in NEC-2's approximation
    SCREEN = "screen not in the currents"


class LeftOut(StrEnum):
    """The `note_subject` of what is skipped although a user would take it to be judged."""

    GROUND_WAVE = "RP"
    COUPLING = "CP"
    CLIFF = "second ground"
    SCREEN = "screen"


class Cause(StrEnum):
    """Why a peer differs: `cause_kind`, which may also be a `Finding`."""

    IGNORED_PARTS = "ignored parts"
    SOIL = "soil"
    GROUND_WAVE = "ground wave"
    SMALL_DIFFERENCE = "small difference"
    APPROXIMATE_GROUND = "approximate ground"
    POWER_BALANCE = "power balance"
    FEED_WIDTH = "feed width"
    LOAD_WIDTH = "load width"
    CROWDING = "crowding"
    ENDS = "ends"
    INSULATION = "insulation"
    SEGMENTS = "segments"
    DETUNING = "detuning"
    FEED_LINE = "line before the feed"
    EXTRA_LOSS = "extra loss"
    SCREEN = "screen"
    NOT_CONVERGED = "not converged"
    AS_SEGMENTED = "as segmented"
    NONE = "none"


class Sampling(StrEnum):
    """How the builds within the tolerances were found: `tolerance_sampling`."""

    SLOPES = "first order"
    BUILDS = "solved"


class Status(StrEnum):
    """What became of a variant: `status`."""

    SOLVED = "solved"
    NOT_CONVERGED = "not converged"
    UNBALANCED = "unbalanced"
    NO_RESONANCE = "no resonance"
    NOT_SOLVED = "not solved"


class Varied(StrEnum):
    """A figure that builds or variants move: `varied`."""

    IMPEDANCE = "impedance"
    SWR = "SWR"
    RESONANCE = "resonance"
    GAIN = "gain"
    FRONT_TO_BACK = "front-to-back"


class Part(StrEnum):
    """What a model has besides bare wires and sources: `ignored_part`."""

    LOADS = "loads"
    METAL = "wire loss"
    LINES = "transmission lines"
    NETWORKS = "networks"
    GROUND = "ground"


class Failure(StrEnum):
    """How a solver came to give no answer: `failure`."""

    DECLINED = "declined"
    CRASHED = "crashed"
    HUNG = "hung"
    NOT_A_NUMBER = "not a number"
    WRONG_SHAPE = "wrong shape"


class ReadingStatus(StrEnum):
    """Whether the peer reads a deck as momcheck does: `reading_status`."""

    AGREES = "agrees"
    EXPLAINED = "explained"
    UNEXPLAINED = "unexplained"
    NOT_CHECKED = "not checked"


class Polarisation(StrEnum):
    """The far field's at its peak: `polarisation`."""

    RIGHT_HAND = "right-hand"
    LEFT_HAND = "left-hand"
    HORIZONTAL = "horizontal"
    VERTICAL = "vertical"
    SLANT = "slant"


class Lobe(StrEnum):
    """What the far field's peak is a point of: `peak_lobe`."""

    SINGLE = "single"
    TIED = "tied"
    RING = "ring"


class Hand(StrEnum):
    """Which way a plane wave's field turns, seen along its travel: `wave_hand`."""

    LINEAR = "linear"
    RIGHT = "right-hand"
    LEFT = "left-hand"


class Inside(StrEnum):
    """What holds a point at which no near field is given: `near_inside`."""

    WIRE = "wire"
    SOIL = "soil"


class Spacing(StrEnum):
    """How `resegment` laid out a mesh: `mesh_spacing`."""

    OWN = "own"
    EVEN = "even"
    GRADED = "graded"


class DeckOutcome(StrEnum):
    """How a deck fared in a survey: `outcome`."""

    CONVERGED = "converged"
    NOT_CONVERGED = "not converged"
    UNBALANCED = "unbalanced"
    REFUSED = "refused"


class ClaimVerdict(StrEnum):
    """What became of one of the paper's claims: the audit's `verdict`."""

    HOLDS = "holds"
    HOLDS_IN_PART = "holds in part"
    FAILS = "fails"


class PublishedBy(StrEnum):
    """Where a published figure comes from: `published_by`."""

    NEC4 = "NEC-4"
    NEC5 = "NEC-5"
    MEASURED = "measured"


class Obstacle(StrEnum):
    """Why a refinement stopped short."""

    UNKNOWNS = "unknowns"
    MEMORY = "memory"
    STALLED = "stalled"
