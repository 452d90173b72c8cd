"""All that `validation` may use of `mom` besides its public names. It can change in any version."""

from mom.arrays import Complexes, Floats, Integers
from mom.errors import MAX_SEGMENTS, MatrixSizeError, OverBudgetError, require_matrices_fit
from mom.fields.radiation import filament_field
from mom.geometry.proximity import approaches
from mom.geometry.segments import enumerate_runs, offsets
from mom.kernel.gauss import MAX_ORDER
from mom.model.conductors import conductors
from mom.model.lengthening import lengthened
from mom.records import padded
from mom.solver.driven import driver_on
from mom.solver.forced import TOLERANCE as FORCED_TOLERANCE
from mom.solver.limits import MOST_UNKNOWNS
from mom.solver.tips import plain_lengths
from mom.sweep.design import Design, Outcome
from mom.sweep.equations import require_room
from mom.threads import thread_count
