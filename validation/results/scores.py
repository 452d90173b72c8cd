"""The values of a benchmark's text variables. Stored runs hold them, so they never change."""

from enum import StrEnum


class Status(StrEnum):
    """How a solver fared on a case: `status`."""

    REACHES = "reaches the reference"
    SETTLES_ELSEWHERE = "settles elsewhere"
    DRIFTS = "drifts"
    DECLINED = "declined"
    CRASHED = "crashed"
    NOT_JUDGED = "not judged"  # the reference did not converge


WRONG = Status.SETTLES_ELSEWHERE, Status.DRIFTS
FAILING = *WRONG, Status.CRASHED


class ReferenceSource(StrEnum):
    """Where a case's reference comes from: `reference_source`."""

    FORMULA = "formula"
    OUTSIDE = "outside code"
    CONVERGED = "momcheck"


class Quantity(StrEnum):
    """What is judged: `quantity`."""

    IMPEDANCE = "impedance"
    RESISTANCE = "resistance"
    GAIN = "gain"


class Property(StrEnum):
    """What a solver's own answers must have, whatever the reference: `property`."""

    RECIPROCITY = "reciprocity"
    SYMMETRY = "the square's symmetry"
    TURNING = "invariance under turning"
    MOVING = "invariance under moving"
    SCALING = "invariance under scaling"
    REVERSING = "invariance under reversing wires"


class Feature(StrEnum):
    """What a case has that a solver may get wrong: `feature`."""

    THICK = "thick wire"
    SMALL = "a small size"
    BEND = "a bend"
    JUNCTION = "a junction"
    STEP = "a step in radius"
    CLOSE = "close wires"
    LOOP = "a closed loop"
    COUPLING = "separate wires"
    FEEDS = "several feeds"
    LOAD = "a load"
    METAL = "skin loss"
    LINE = "a transmission line"
    NETWORK = "a network"
    GROUND = "a ground"
    IMAGE = "a perfect ground's images"
    SOIL = "a soil"
    MININEC = "MININEC's ground"
    CONTACT = "a wire on the ground"
    BURIED = "a wire in the soil"


class Diagnosis(StrEnum):
    """What a solver's failures have in common, if not a `Feature`: `diagnosis_kind`."""

    CONVENTION = "time convention"
    FACTOR = "common factor"
    RADIUS = "radius"
    PLAIN = "plain wire"
    TROUBLE = "same trouble"
    NOTHING = "nothing"


class Outcome(StrEnum):
    """The checks of a benchmark, besides the properties."""

    CASES = "reaching the references"
    ANSWERS = "an answer to any case"
