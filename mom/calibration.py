"""The tuned constants of the error bars.

docs/driven.md gives each one's reason or its fit. For each, tests/mom/test_calibration.py has a
case in which a bar fails without it.
"""

# What an element's missing functions are worth, in units of its highest. Beside a singularity,
# that is for each degree.
SMOOTH_TAIL = 0.1
TIP_TAIL = (0.26, 0.58)  # on an element of one radius or less, and on one of thirty or more
JOINT_TAIL = 0.28
GAP_TAIL = 0.12
LONG_TAIL = 0.25  # on a long element whose degree is above two

# The share of one Legendre term's energy that the next has.
LEAST_DECAY = (0.02, 0.1, 0.3)  # by the number of the element's singular ends
SLOWEST_DECAY = 0.7
PASSING_DECAY = 0.2  # a wire whose field decays more slowly than this is allowed for in advance

# The metres of wire whose charge has the energy that a long element misses.
JOINT_ENERGY = 0.46  # radii, times the square of the joint's kink
JOINT_REACH = 5.0  # radii: an element this long misses half of that
STEP_KINK = 1.5  # for each neper of a wire's radius over the mean at its joint
TIP_ENERGY = 0.9
LINE_ENERGY = 0.4  # spacings

# From the signed estimates to a bar: the factors on their sum, and on the sum of their sizes.
NET = 1.5
EACH_SITE = 1.3
NET_OF_GROUPS = 1.2
EACH_GROUP = 0.8
GROUPS = 7
EACH_IN_NEAR_FIELD = 1.5  # there, the sum's own size says nothing more
CLOSE_BY = 1.5  # on the missing functions' own field, beside their element
DECAY_CLOSE_BY = 0.2  # the least that is believed there, on a smooth element

# How much of an error in quadrature is counted, since no estimate is sure of its phase.
ASKEW = 0.1  # in a pattern or a backscatter
ASKEW_IN_EFFICIENCY = 0.1

# The last change of a number, held against what the previous mesh's estimate promised.
CHANGE_MARGIN = 1.5
LEAST_PROMISE = 0.25  # of that estimate

# Of the integrals' tolerance, times the energy stored round the wires.
INTEGRALS = 0.25
INTEGRALS_IN_PATTERN = 0.08  # of what that comes to in the impedance

# A residual is weighed by the matrix's diagonal. These allow for the rest of its inverse.
RESIDUAL_GAIN = 1000.0
RESIDUAL_GAIN_IN_FIELDS = 20.0

CORNER_DEGREE = 5  # the least, near an acute corner
ELEMENT_OVER_DISTANCE = 2.0  # the longest element at a singular end, over a field point's distance
NULL = 1e-2  # the least scale of a number that cancels, over what it would be if it did not
GRAZING = 0.005  # of the field: what a parabola through three samples of a cut may miss
INTERPOLATION = 50.0  # on the next term of an interpolating polynomial
